// Each relation has one search for its pairs. In the comments, the left span is [a,b] and the right [c,d].
#include "algebra/relations.hpp"

#include "algebra/operators.hpp"
#include "algebra/ordering.hpp"
#include "algebra/upcoming.hpp"

#include <utility>

namespace phen {
namespace {

struct Names {
    std::string_view forward;
    std::string_view inverse;
};

// In the order of the enumeration.
constexpr std::array<Names, 7> names{{{"before", "after"},
                                      {"meets", "met_by"},
                                      {"overlaps", "overlapped_by"},
                                      {"starts", "started_by"},
                                      {"finishes", "finished_by"},
                                      {"equals", "equals"},
                                      {"contains", "during"}}};

// For `before`, this leaves out the rule that nothing comes between.
bool holds(Relation relation, Span left, Span right) {
    if (left.is_open() && right.is_open())
        return false;
    switch (relation) {
    case Relation::before:
        return left.end < right.start;
    case Relation::meets:
        return left.end == right.start && !left.is_instant() && !right.is_instant();
    case Relation::overlaps:
        return left.start < right.start && right.start < left.end && left.end < right.end;
    case Relation::starts:
        return left.start == right.start && left.end < right.end;
    case Relation::finishes:
        return right.start < left.start && left.end == right.end;
    case Relation::equals:
        return left == right;
    case Relation::contains:
        return left.start < right.start && right.end < left.end;
    }
    return false;
}

// The result of every relation covers just its two operands.
Span hull(Span left, Span right) {
    return {std::min(left.start, right.start), std::max(left.end, right.end)};
}

bool is_disjoint(SpanView spans) {
    const auto overlap = [](Span first, Span second) { return second.start < first.end; };
    return std::adjacent_find(spans.begin(), spans.end(), overlap) == spans.end();
}

// Recognises a result [a,d] that has been seen, given left spans in order of start.
class Repeats {
public:
    // A result can only repeat when left spans share a start and right spans share an end.
    Repeats(SpanView left, SpanView right) {
        const auto same_start = [](Span first, Span second) { return first.start == second.start; };
        if (std::adjacent_find(left.begin(), left.end(), same_start) == left.end() || is_disjoint(right))
            return;
        const ByEnd by_end(right);
        Cursor cursor(by_end.spans());
        last_start.assign(right.size() + 1, open_end);
        slot_of_end.reserve(right.size());
        for (const Span span : right) {
            poll_interrupts();
            slot_of_end.push_back(cursor.skip([&](Span other) { return other.end < span.end; }).size());
        }
    }

    bool is_repeat(Time left_start, std::size_t right_index) {
        return !slot_of_end.empty() &&
               std::exchange(last_start[slot_of_end[right_index]], left_start) == left_start;
    }

private:
    std::vector<std::size_t> slot_of_end;
    std::vector<Time> last_start;
};

enum class Wanted : std::uint8_t { every_pair, pair_per_result };

template <Wanted wanted, typename Visit>
class PairSearch {
public:
    PairSearch(Relation sought, SpanView left, SpanView right, Visit visitor)
        : relation(sought), lefts(left), rights(right), visit(visitor) {}

    void run() {
        if (lefts.empty() || rights.empty())
            return;
        switch (relation) {
        case Relation::before:
            return before();
        case Relation::meets:
            return join_on_right_start([](Span left) { return left.end; });
        case Relation::overlaps:
            return is_disjoint(lefts) ? scan_inside_each_left() : overlaps();
        case Relation::contains:
            return is_disjoint(lefts) ? scan_inside_each_left() : contains();
        case Relation::starts:
            return join_each_right(lefts, rights,
                                   [](Span left, Span right) { return left.start < right.start; });
        case Relation::finishes:
            return join_each_right(ByEnd(lefts).spans(), ByEnd(rights).spans(),
                                   [](Span left, Span right) { return !ends_earlier(right, left); });
        case Relation::equals:
            return join_each_right(lefts, rights, std::less<>());
        }
    }

private:
    static constexpr bool skips_repeats = wanted == Wanted::pair_per_result;

    // Visits the pair if the relation holds.
    bool offer(Span left, Span right) {
        poll_interrupts();
        if (!holds(relation, left, right))
            return false;
        visit(left, right);
        return true;
    }

    void before() {
        const ByEnd by_end(lefts);
        Cursor left_ends(by_end.spans());
        Cursor right_starts(rights);
        join_on_right_start([&](Span left) {
            const SpanView later = right_starts.skip([&](Span right) { return right.start <= left.end; });
            const SpanView rivals = left_ends.skip([&](Span other) { return other.end <= left.end; });
            if (later.empty() || (!rivals.empty() && rivals.front().end < later.front().start))
                return open_end;
            return later.front().start;
        });
    }

    // Pairs each left span with the right spans that start at the time given for it.
    template <typename StartFor>
    void join_on_right_start(StartFor start_for) {
        Repeats repeats(skips_repeats ? lefts : SpanView(), rights);
        Cursor cursor(rights);
        for (const Span left : lefts) {
            poll_interrupts();
            const Time start = start_for(left);
            if (start == open_end)
                continue;
            const SpanView rest = cursor.skip([&](Span right) { return right.start < start; });
            for (auto index = rights.size() - rest.size();
                 index < rights.size() && rights[index].start == start; ++index) {
                poll_interrupts();
                if (!repeats.is_repeat(left.start, index))
                    offer(left, rights[index]);
            }
        }
    }

    // For the relations whose result is the right span, and whose left spans for it lie side by side.
    template <typename TooEarly>
    void join_each_right(SpanView ordered_lefts, SpanView ordered_rights, TooEarly too_early) {
        Cursor cursor(ordered_lefts);
        for (const Span right : ordered_rights)
            for (const Span left : cursor.skip([&](Span other) { return too_early(other, right); }))
                if (!offer(left, right) || skips_repeats)
                    break;
    }

    // With disjoint left spans, a right span starts inside one at most, so no index is needed.
    void scan_inside_each_left() {
        Cursor cursor(rights);
        for (const Span left : lefts) {
            poll_interrupts();
            for (const Span right : cursor.skip([&](Span other) { return other.start <= left.start; })) {
                if (right.start >= left.end)
                    break;
                if (offer(left, right) && skips_repeats && relation == Relation::contains)
                    break;
            }
        }
    }

    // If any pair gives [a,d], so does that of the latest b below d and the earliest c above a.
    void overlaps() {
        Upcoming upcoming(rights, skips_repeats);
        for (auto left = lefts.begin(); left != lefts.end(); ++left) {
            poll_interrupts();
            const auto longer = left + 1;
            const bool hands_over = skips_repeats && longer != lefts.end() && longer->start == left->start;
            const Time last_end = hands_over ? longer->end : open_end;
            upcoming.advance_to(left->start);
            auto place = upcoming.next(upcoming.first_place_ending_after(left->end), left->end);
            for (; place && upcoming.at(*place).end <= last_end; place = upcoming.next(*place + 1, left->end))
                offer(*left, upcoming.at(*place));
        }
    }

    void contains() {
        Upcoming upcoming(rights, false);
        for (const Span left : lefts) {
            poll_interrupts();
            upcoming.advance_to(left.start);
            auto place = upcoming.next(0, open_end);
            while (place && offer(left, upcoming.at(*place)) && !skips_repeats)
                place = upcoming.next(*place + 1, open_end);
        }
    }

    Relation relation;
    SpanView lefts;
    SpanView rights;
    Visit visit;
};

template <Wanted wanted, typename Visit>
void find_pairs(Relation relation, SpanView left, SpanView right, Visit visit) {
    PairSearch<wanted, Visit>(relation, left, right, visit).run();
}

} // namespace

std::string_view relation_name(Relation relation) {
    return names.at(static_cast<std::size_t>(relation)).forward;
}

std::optional<Relation> relation_named(std::string_view name) {
    for (const Relation relation : all_relations)
        if (relation_name(relation) == name)
            return relation;
    return std::nullopt;
}

bool takes_left_instant(Relation relation) {
    return relation == Relation::before || relation == Relation::starts || relation == Relation::finishes;
}

bool takes_right_instant(Relation relation) {
    return relation == Relation::before || relation == Relation::contains;
}

Spans relate(Relation relation, SpanView left, SpanView right) {
    Spans results;
    find_pairs<Wanted::pair_per_result>(
        relation, left, right, [&](Span first, Span second) { append(results, hull(first, second)); });
    sort_unique(results);
    return results;
}

void for_each_pair(Relation relation, SpanView left, SpanView right,
                   const std::function<void(const RelatedPair&)>& visit) {
    find_pairs<Wanted::every_pair>(
        relation, left, right, [&](Span first, Span second) { visit({first, second, hull(first, second)}); });
}

std::optional<std::string_view> allen_name(Span left, Span right) {
    for (const Relation relation : all_relations) {
        if (holds(relation, left, right))
            return relation_name(relation);
        if (holds(relation, right, left))
            return names.at(static_cast<std::size_t>(relation)).inverse;
    }
    return std::nullopt;
}

} // namespace phen
