#include "algebra/upcoming.hpp"

#include <bit>

namespace phen {
namespace {

constexpr Time absent = open_end;
constexpr std::size_t root = 1;

} // namespace

Upcoming::Upcoming(SpanView spans, bool first_per_end)
    : by_end(spans), leaves(std::bit_ceil(spans.size())), earliest(2 * leaves, absent) {
    for (std::size_t place = 0; place < spans.size(); ++place) {
        poll_interrupts();
        if (!first_per_end || !shares_end_with_previous(place))
            earliest[leaves + place] = at(place).start;
    }
    for (std::size_t node = leaves - 1; node >= root; --node)
        earliest[node] = std::min(earliest[2 * node], earliest[2 * node + 1]);
}

void Upcoming::advance_to(Time time) {
    const Time limit = time == open_end ? time : time + 1;
    std::size_t from = 0;
    while (const auto place = next(from, limit)) {
        poll_interrupts();
        set_start(*place, absent);
        from = *place + 1;
        if (from < by_end.spans().size() && shares_end_with_previous(from))
            set_start(from, at(from).start);
    }
}

std::size_t Upcoming::first_place_ending_after(Time time) const {
    const SpanView spans = by_end.spans();
    const auto found =
        std::partition_point(spans.begin(), spans.end(), [&](Span span) { return span.end <= time; });
    return static_cast<std::size_t>(found - spans.begin());
}

std::optional<std::size_t> Upcoming::next(std::size_t from, Time limit) const {
    if (from >= leaves || earliest[root] >= limit)
        return std::nullopt;
    std::size_t node = leaves + from;
    while (earliest[node] >= limit) {
        // On to the largest subtree that begins where this one ends. Past the last leaf, that is the root.
        ++node;
        node >>= std::countr_zero(node);
        if (node == root)
            return std::nullopt;
    }
    while (node < leaves)
        node = earliest[2 * node] < limit ? 2 * node : 2 * node + 1;
    return node - leaves;
}

bool Upcoming::shares_end_with_previous(std::size_t place) const {
    return place > 0 && at(place - 1).end == at(place).end;
}

void Upcoming::set_start(std::size_t place, Time start) {
    earliest[leaves + place] = start;
    for (std::size_t node = (leaves + place) / 2; node >= root; node /= 2)
        earliest[node] = std::min(earliest[2 * node], earliest[2 * node + 1]);
}

} // namespace phen
