// Sorting and searching spans, in ways that can be cancelled and cost little on input already in order.
#pragma once

#include "algebra/interrupt.hpp"
#include "algebra/span.hpp"

#include <algorithm>
#include <functional>
#include <tuple>

namespace phen {

template <typename Less = std::less<>>
auto interruptible(Less less = {}) {
    return [less](const auto& first, const auto& second) {
        poll_interrupts();
        return less(first, second);
    };
}

template <typename Iterator, typename Less = std::less<>>
void put_in_order(Iterator first, Iterator last, Less less = {}) {
    if (!std::is_sorted(first, last, less))
        std::sort(first, last, interruptible(less));
}

// Most results have a few spans, which should cost one allocation, and many have none.
inline void append(Spans& spans, Span span) {
    constexpr std::size_t first_capacity = 4;
    if (spans.capacity() == 0)
        spans.reserve(first_capacity);
    spans.push_back(span);
}

inline constexpr auto ends_earlier = [](Span first, Span second) {
    return std::tie(first.end, first.start) < std::tie(second.end, second.start);
};

// The same spans by end, then start. States and instants are in that order already, and are not copied.
class ByEnd {
public:
    explicit ByEnd(SpanView spans) : original(spans) {
        if (std::is_sorted(spans.begin(), spans.end(), ends_earlier))
            return;
        copy.assign(spans.begin(), spans.end());
        std::sort(copy.begin(), copy.end(), interruptible(ends_earlier));
    }

    SpanView spans() const { return copy.empty() ? original : copy; }

private:
    SpanView original;
    Spans copy;
};

// A binary search that sets out from its last answer, so that searches in ascending order take linear time
// in all.
class Cursor {
public:
    explicit Cursor(SpanView sorted) : spans(sorted) {}

    // What is left after the leading spans for which `too_early` holds.
    template <typename Predicate>
    SpanView skip(Predicate too_early) {
        std::size_t low = 0;
        std::size_t high = position;
        if (position == 0 || too_early(spans[position - 1])) {
            low = position;
            for (std::size_t step = 1; high < spans.size() && too_early(spans[high]); step *= 2) {
                low = high + 1;
                high = std::min(high + step, spans.size());
            }
        }
        const SpanView window = spans.subspan(low, high - low);
        position = low + static_cast<std::size_t>(
                             std::partition_point(window.begin(), window.end(), too_early) - window.begin());
        return spans.subspan(position);
    }

private:
    SpanView spans;
    std::size_t position = 0;
};

} // namespace phen
