#include <array>
#include <atomic>

#include "postgres/batch/costs.hpp"

extern "C" {
#include "utils/timeout.h"
#include "utils/timestamp.h"
}

namespace phen {
namespace {

std::array<std::atomic<std::int64_t>, nobody + 1> milliseconds_for; // each statement
bool is_timing = false;

TimeoutId cost_timeout() {
    static TimeoutId id = MAX_TIMEOUTS;
    if (id == MAX_TIMEOUTS)
        id = RegisterTimeout(USER_TIMEOUT, [] { ++milliseconds_for[working_for]; });
    return id;
}

} // namespace

void Costs::add_rows(const Stream& stream, const Plan& plan, const Division& division,
                     std::span<const std::int64_t> spans_given) {
    std::vector<std::int64_t> given_by(plan.phenomena.size());
    for (const Output& definition : division.definitions) {
        const Phenomenon& phenomenon = plan.phenomena[definition.phenomenon];
        std::int64_t rows_in = 0;
        for (const std::size_t used : phenomenon.depends_on)
            rows_in += given_by[used];
        for (const std::size_t node : definition.own_nodes)
            rows_in += division.nodes[node].method == Method::leaf ? spans_given[node] : 0;
        given_by[definition.phenomenon] = spans_given[definition.node];
        if (rows_in + spans_given[definition.node] > 0) {
            Cost& cost = by_id[stream.phenomena[phenomenon.number()].id];
            cost.rows_in += rows_in;
            cost.rows_out += spans_given[definition.node];
        }
    }
}

std::vector<std::int64_t> Costs::numbers() const {
    std::vector<std::int64_t> all;
    for (const auto& [id, cost] : by_id)
        all.insert(all.end(), {id, cost.milliseconds, cost.rows_in, cost.rows_out});
    return all;
}

void Costs::add(std::span<const std::int64_t> others) {
    for (; !others.empty(); others = others.subspan(4)) {
        Cost& cost = by_id[others[0]];
        cost.milliseconds += others[1];
        cost.rows_in += others[2];
        cost.rows_out += others[3];
    }
}

CostTimer::CostTimer() : is_outermost(!is_timing) {
    if (!is_outermost)
        return;
    for (auto& count : milliseconds_for)
        count.store(0, std::memory_order_relaxed);
    server([] {
        enable_timeout_every(cost_timeout(), TimestampTzPlusMilliseconds(GetCurrentTimestamp(), 1), 1);
    });
    is_timing = true;
}

CostTimer::~CostTimer() {
    if (!is_outermost)
        return;
    disable_timeout(cost_timeout(), false);
    is_timing = false;
}

void CostTimer::add_to(Costs& costs, const Stream& stream) const {
    for (std::size_t number = 0;
         is_outermost && number < std::min<std::size_t>(stream.phenomena.size(), nobody); ++number)
        if (const std::int64_t count = milliseconds_for[number].exchange(0); count > 0)
            costs.by_id[stream.phenomena[number].id].milliseconds += count;
}

} // namespace phen
