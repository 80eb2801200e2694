// Random operands for the algebra's property tests, on so short a time line that end points often coincide.
#pragma once

#include "algebra/span.hpp"

#include <ostream>
#include <random>
#include <set>

namespace phen {

inline std::ostream& operator<<(std::ostream& out, Span span) {
    return out << '[' << span.start << ',' << span.end << ']';
}

inline Spans in_order(const std::set<Span>& spans) {
    return {spans.begin(), spans.end()};
}

inline Spans instants_at(std::initializer_list<Time> times) {
    Spans instants;
    for (const Time time : times)
        instants.push_back({time, time});
    return instants;
}

class SpanSampler {
public:
    static constexpr Time horizon = 24;

    explicit SpanSampler(unsigned seed) : random(seed) {}

    Time up_to(Time most) { return std::uniform_int_distribution<Time>(0, most)(random); }

    Spans instants() {
        std::set<Span> spans;
        for (Time count = up_to(12); count > 0; --count) {
            const Time time = up_to(horizon);
            spans.insert({time, time});
        }
        return in_order(spans);
    }

    Spans intervals() {
        std::set<Span> spans;
        const Time longest = up_to(horizon / 2);
        for (Time count = up_to(up_to(40)); count > 0; --count) {
            const Time start = up_to(horizon / 2);
            spans.insert(sometimes_unbounded({start, start + 1 + up_to(longest)}));
        }
        return in_order(spans);
    }

    Spans state() {
        Spans spans;
        for (Time start = up_to(8); start < horizon - 4; start = spans.back().end + 1 + up_to(5))
            spans.push_back({start, start + 1 + up_to(3)});
        spans.front().start = sometimes_unbounded(spans.front()).start;
        spans.back().end = sometimes_unbounded(spans.back()).end;
        spans.resize(up_to(9) == 0 ? 0 : spans.size());
        return spans;
    }

private:
    Span sometimes_unbounded(Span span) {
        return {up_to(9) == 0 ? distant_past : span.start, up_to(7) == 0 ? open_end : span.end};
    }

    std::mt19937 random;
};

} // namespace phen
