// F over W with c. Its state is a ledger, with running totals for each undecided interval of W.
//
// Say a voyage begins on Monday at 15:00. Its reports are added to the ledger under that start, and are then
// let go. At each midnight a copy of the ledger goes into the history. A repair on Thursday at 10:00 takes
// Thursday's copy, and reads ten hours of rows again, even if Monday's are purged.
//
// If the horizon is on Thursday at 08:00, that copy is of no use. The voyage's totals then stand as they were
// until Friday's copy, the later ledger. So does its result, if it ended before then.
#include "algebra/days.hpp"
#include "algebra/interrupt.hpp"
#include "engine/causes.hpp"
#include "engine/operators/items.hpp"
#include "engine/operators/ledger.hpp"

#include <set>

namespace phen {
namespace {

constexpr std::size_t source = 0;
constexpr std::size_t window = 1;

Time midnight_from(Time time) {
    return next_midnight(earlier_by(time, 1));
}

bool fits(const Key& pattern, const Key& key) {
    return std::ranges::equal(
        pattern, key, [](Value wanted, Value value) { return wanted == no_value || wanted == value; });
}

// An instant counts with both ends included. An interval is cut to fit, and counts if it has a length.
std::optional<Span> within(Span item, Span interval) {
    const Span cut{std::max(item.start, interval.start), std::min(item.end, interval.end)};
    return cut.start < cut.end || (item.is_instant() && cut.is_instant()) ? std::optional(cut) : std::nullopt;
}

// One group's items, found by time.
class Timeline {
public:
    explicit Timeline(Items all) : items(std::move(all)) {
        if (std::ranges::is_sorted(items.spans, {}, &Span::end))
            return;
        for (const Span span : items.spans)
            latest_ends.push_back(
                std::max(span.end, latest_ends.empty() ? distant_past : latest_ends.back()));
    }

    // Adds those within the interval whose own ends are in [ends.start, ends.end).
    void add_to(Totals& totals, Span interval, Span ends) const {
        const Time earliest = std::max(interval.start, ends.start);
        auto place = static_cast<std::size_t>(
            latest_ends.empty()
                ? std::ranges::lower_bound(items.spans, earliest, {}, &Span::end) - items.spans.begin()
                : std::ranges::lower_bound(latest_ends, earliest) - latest_ends.begin());
        for (; place < items.size() && items.spans[place].start <= std::min(interval.end, ends.end);
             ++place) {
            poll_interrupts();
            const Item item = items[place];
            if (const std::optional<Span> cut = within(item.span, interval);
                cut && item.span.end >= ends.start && (item.span.end < ends.end || ends.end == open_end))
                totals.add({*cut, item.values});
        }
    }

    Time first_end_from(Time time) const {
        if (latest_ends.empty()) {
            const auto found = std::ranges::lower_bound(items.spans, time, {}, &Span::end);
            return found == items.spans.end() ? open_end : found->end;
        }
        Time first = open_end;
        for (const Span span : items.spans)
            if (span.end >= time)
                first = std::min(first, span.end);
        return first;
    }

    Items items;

private:
    std::vector<Time> latest_ends; // of each item and those before it, unless they are in order anyway
};

// Where an interval of W starts or may start, and until when that is so.
struct Opening {
    Binding binding;
    Span span;
};

std::vector<Opening> openings_of(const Step& step) {
    std::vector<Opening> openings;
    const auto add = [&](const Key& key, Span span) {
        if (Binding binding = step.empty_binding(); step.operands[window].bind(key, binding))
            openings.push_back({std::move(binding), span});
    };
    const Frontier& frontier = step.sources[window]->frontier;
    for (const PendingStart& point : frontier.pending)
        add(point.key, {point.start, open_end});
    for_each_span(step.operands[window].rows(), [&](const Key& key, Span span) {
        add(key, {span.start, span.end >= frontier.ends ? open_end : span.end});
    });
    return openings;
}

Time settled_ends(const Step& step) {
    const Frontier& windows = step.sources[window]->frontier;
    return std::min({windows.ends, windows.starts, step.coverage_of(source)});
}

// The ledger's note is an instant, and with none there is nothing to carry. A later ledger's lasts until its
// time.
Ledger decode(const Step& step, const Note& note) {
    return Ledger::decode(step.engine, step.node, note.bytes, note.span.end);
}

Ledger ledger_in(const Step& step, const NodeMemory& memory) {
    return memory.instant_note() != nullptr ? decode(step, *memory.instant_note()) : Ledger{memory.from, {}};
}

std::optional<Note> later_note(const NodeMemory& memory) {
    return memory.lasting_note() != nullptr ? std::optional(*memory.lasting_note()) : std::nullopt;
}

// Those of the intervals that are under way at the time that the node resumes. Only the present ledger knows
// of input intervals that reach into the window.
std::set<Time> starts_under_way(const Step& step, const NodeMemory& present) {
    std::set<Time> starts;
    // If W has gone back further than the horizon lets this node go, any of its intervals may come again.
    if (const Time undecided = step.sources[window]->frontier.starts; undecided < step.memory.from)
        starts.insert(undecided);
    for (const Opening& opening : openings_of(step))
        if (covers(opening.span, step.memory.from))
            starts.insert(opening.span.start);
    for (const Note& note : present.notes)
        for (const auto& [start, accounts] : decode(step, note).starts)
            if (start < step.memory.from)
                starts.insert(start);
    return starts;
}

// Sets the frontier and the note for the node's time. Returns the operands' spans to keep, but for F's.
std::vector<Table> hold_back(const Step& step, const Ledger& ledger) {
    const Time from = step.memory.from;
    step.memory.notes.clear();
    if (!ledger.starts.empty() || ledger.until != from)
        step.memory.notes.push_back({{ledger.until, ledger.until}, ledger.encode(step.engine)});
    Frontier& frontier = step.flow.frontier;
    frontier = {from, std::min(from, step.sources[window]->frontier.starts), {}};
    for (const Opening& opening : openings_of(step))
        if (covers(opening.span, from))
            frontier.pending.push_back({project(opening.binding, step.node.columns), opening.span.start});
    sort_unique(frontier.pending);
    return {Table(), ending_within(step.operands[window].rows(), from, step.sources[window]->frontier.ends)};
}

// One query of the node.
class Accounting {
public:
    explicit Accounting(const Step& current)
        : step(current), evaluator(step.evaluator()), reckoner(evaluator.reckoner(step.node.expression)),
          grouping(grouping_variables(step.node)), ledger(ledger_in(step, step.memory)),
          openings(openings_of(step)) {
        if (const std::optional<Note> note = later_note(step.memory))
            later = decode(step, *note);
        for_each_group(evaluator, step, [&](const Binding& group, const Items& items) {
            timelines.emplace(project(group, grouping), items);
        });
    }

    std::vector<Table> run() && {
        add_closed_intervals();
        step.memory.from = std::max(step.memory.from, settled_ends(step));
        // A repair may not yet have read as far as the node's time.
        for (const Time until = std::min(step.memory.from, settled_ends(step)); ledger.until < until;)
            pass_a_day(until);
        const std::optional<Note> note = later_note(step.memory);
        std::vector<Table> kept = hold_back(step, ledger);
        drop_ending_before(step.memory.stems, step.memory.from);
        if (note && ledger.until < note->span.end) {
            step.memory.notes.push_back(*note);
            step.return_when_settled(note->span.end);
        }
        for (const auto& [key, timeline] : timelines)
            for (std::size_t place = 0; place < timeline.items.size(); ++place)
                if (const Time end = timeline.items.spans[place].end;
                    end >= ledger.until && end < step.sources[source]->frontier.ends)
                    timeline.items.add_to(kept[source], step.node, place, place + 1);
        normalise(kept[source], step.source(source).kind());
        return kept;
    }

private:
    std::unique_ptr<Totals> totals_of(const Binding& group, Span interval, Time ends_before) const {
        const Key key = project(group, grouping);
        reckoner.choose_group(group);
        std::unique_ptr<Totals> totals = reckoner.start_totals();
        const Ledger& latest = is_known(interval.start) ? ledger : later;
        if (const auto accounts = latest.starts.find(interval.start);
            accounts != latest.starts.end() && accounts->second.contains(key))
            totals->load(accounts->second.at(key));
        if (const auto timeline = timelines.find(key); timeline != timelines.end())
            timeline->second.add_to(*totals, interval, {latest.until, ends_before});
        return totals;
    }

    bool is_known(Time start) const { return start >= ledger.until || ledger.starts.contains(start); }

    void add_standing(const Binding& group, Span interval) const {
        const Key pattern = project(group, step.node.columns);
        for (const Row& row : step.memory.stems)
            if (fits(pattern, row.key) && std::ranges::binary_search(row.spans, interval))
                step.flow.table.push_back({row.key, {interval}});
    }

    void add_closed_intervals() {
        Results results;
        Gatherer gatherer(results, Kind::dynamic);
        std::vector<Binding> solutions;
        for_each_span(step.operands[window].rows(), [&](const Key& key, Span span) {
            Binding group = step.empty_binding();
            if (span.is_open() || span.end < step.memory.from || !step.operands[window].bind(key, group))
                return;
            if (!is_known(span.start) && (span.end < later.until || !later.starts.contains(span.start))) {
                add_standing(group, span);
                return;
            }
            reckoner.solve(*totals_of(group, span, open_end), span.end, solutions);
            gatherer.add(solutions, span);
        });
        add_results(step, std::move(results));
        normalise(step.flow.table, step.node.kind());
    }

    // Moves the ledger on to the midnight after the next thing that changes it, but not past `until`.
    void pass_a_day(Time until) {
        const bool awaits_later = ledger.until < later.until;
        Time change = awaits_later ? ledger.until : open_end;
        for (const auto& [key, timeline] : timelines)
            change = std::min(change, timeline.first_end_from(ledger.until));
        for (const Opening& opening : openings)
            if (opening.span.start >= ledger.until)
                change = std::min(change, opening.span.start);
        const Span midnights{midnight_from(ledger.until), start_of_day(std::min(change, until))};
        if (!ledger.starts.empty() && midnights.start <= midnights.end)
            step.history.notes.push_back({midnights, ledger.encode(step.engine)});

        Ledger next{std::min(until, awaits_later ? later.until : next_midnight(change)), {}};
        for (const Opening& opening : openings)
            if (covers(opening.span, next.until) && is_known(opening.span.start))
                carry(opening, next);
        if (awaits_later && next.until == later.until)
            next.starts.insert(later.starts.begin(), later.starts.end());
        ledger = std::move(next);
    }

    void carry(const Opening& opening, Ledger& next) const {
        const Time start = opening.span.start;
        Ledger::Accounts& accounts = next.starts[start];
        const Key pattern = project(opening.binding, grouping);
        const auto add = [&](const Key& key) {
            if (accounts.contains(key) || !fits(pattern, key))
                return;
            Binding group = step.empty_binding();
            for (std::size_t i = 0; i < grouping.size(); ++i)
                group[grouping[i]] = key[i];
            accounts[key] = totals_of(group, {start, open_end}, next.until)->save();
        };
        const auto add_all = [&](const auto& by_key) {
            if (std::ranges::count(pattern, no_value) == 0 && by_key.contains(pattern))
                add(pattern);
            else if (std::ranges::count(pattern, no_value) > 0)
                for (const auto& entry : by_key)
                    add(entry.first);
        };
        add_all(timelines);
        if (const auto before = ledger.starts.find(start); before != ledger.starts.end())
            add_all(before->second);
    }

    const Step& step;
    Evaluator evaluator;
    Reckoner& reckoner;
    std::vector<Variable> grouping;
    Ledger ledger;
    Ledger later;
    std::vector<Opening> openings;
    std::map<Key, Timeline> timelines;
};

class Over final : public StatefulOperator {
public:
    Results solve(Evaluator& evaluator, const Expression& form, const Binding& group) const override {
        const Series intervals = evaluator.evaluate(form.parts[window], group);
        const Timeline timeline(Items(evaluator, form, group));
        Reckoner& reckoner = timeline.items.reckoner;
        reckoner.choose_group(group);
        Results results;
        Gatherer gatherer(results, Kind::dynamic);
        std::vector<Binding> solutions;
        for (const Span interval : intervals.view())
            if (!interval.is_open()) {
                const std::unique_ptr<Totals> totals = reckoner.start_totals();
                timeline.add_to(*totals, interval, all_time);
                reckoner.solve(*totals, interval.end, solutions);
                gatherer.add(solutions, interval);
            }
        return results;
    }

    bool explain(Causes& causes) const override {
        const bool has_interval = causes.add_each(window, [&](Span span) { return span == causes.whole(); });
        explain_items(causes, [&](const Items& items, std::size_t place) {
            return within(items.spans[place], causes.whole()).has_value();
        });
        return has_interval;
    }

    std::vector<Table> advance(const Step& step) const override { return Accounting(step).run(); }

    void list_incomplete(const Step& step) const override {
        const auto add = [&](const Key& key, Time start) {
            if (std::optional<Key> own = step.own_key(window, key))
                step.flow.incomplete.push_back({std::move(*own), start});
        };
        for (const PendingStart& point : step.sources[window]->incomplete)
            add(point.key, point.start);
        for_each_span(step.operands[window].rows(), [&](const Key& key, Span span) {
            if (span.is_open())
                add(key, span.start);
        });
    }

    Reach reach(const Step& step, const NodeHistory& /*past*/) const override {
        return {settled_ends(step), settled_ends(step)};
    }

    Time floor(const Step& step) const override { return step.query.horizon; }

    bool lets_stand(const Step& step, Time change) const override {
        const std::optional<Note> note = later_note(step.memory);
        return note && change < note->span.end;
    }

    Time latest_floor(const PlanNode& /*node*/, Time horizon) const override {
        return later_by(midnight_from(horizon), 1);
    }

    Needs needs(const Step& step) const override {
        const Time until = ledger_in(step, step.memory).until;
        return {until, until < step.memory.from ? start_of_day(step.memory.from) : until};
    }

    bool reads_again() const override { return true; }

    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& present) const override {
        const bool stays = step.memory.from == present.from;
        const Ledger ledger = stays ? ledger_in(step, present) : earlier_ledger(step, past, present);
        std::vector<Table> kept = hold_back(step, ledger);
        if (const std::optional<Note> note =
                stays ? later_note(present) : later_ledger(step, ledger, past, present)) {
            step.memory.notes.push_back(*note);
            step.memory.stems = ending_within(past.spans, step.memory.from, note->span.end);
        }
        Table known = step.operands[source].rows();
        merge_into(known, present.kept[source], step.source(source).kind());
        kept[source] = ending_within(known, ledger.until, step.sources[source]->frontier.ends);
        return kept;
    }

private:
    static Ledger earlier_ledger(const Step& step, const NodeHistory& past, const NodeMemory& present) {
        const Time from = step.memory.from;
        const Time midnight = start_of_day(from);
        const std::set<Time> starts = starts_under_way(step, present);
        const Time earliest = starts.empty() ? from : *starts.begin();
        const bool has_rows = earliest >= step.query.horizon;
        Ledger best{has_rows ? earliest : std::min(from, std::max(midnight, step.query.horizon)), {}};
        for (const Note& copy : past.notes) {
            if (earliest >= midnight || midnight < step.query.horizon ||
                !encloses(copy.span, {midnight, midnight}))
                continue;
            Ledger ledger = Ledger::decode(step.engine, step.node, copy.bytes, midnight);
            if (std::all_of(starts.begin(), starts.lower_bound(midnight),
                            [&](Time start) { return ledger.starts.contains(start); }))
                return ledger;
            if (!has_rows)
                best = std::move(ledger);
        }
        return best;
    }

    // The first ledger after the horizon, with only the starts that the earlier one lacks, if there are any.
    static std::optional<Note> later_ledger(const Step& step, const Ledger& earlier, const NodeHistory& past,
                                            const NodeMemory& present) {
        const auto is_known = [&](Time start) {
            return start >= earlier.until || earlier.starts.contains(start);
        };
        const Time midnight = midnight_from(step.query.horizon);
        if (step.memory.from >= midnight || std::ranges::all_of(starts_under_way(step, present), is_known))
            return std::nullopt;
        const std::optional<Note> awaited = later_note(present);
        Ledger later = awaited ? decode(step, *awaited) : ledger_in(step, present);
        if (later.until > midnight) {
            later = {midnight, {}};
            for (const Note& copy : past.notes)
                if (encloses(copy.span, {midnight, midnight}))
                    later = Ledger::decode(step.engine, step.node, copy.bytes, midnight);
        }
        if (later.until <= earlier.until)
            return std::nullopt;
        std::erase_if(later.starts, [&](const auto& entry) { return is_known(entry.first); });
        return Note{{earlier.until, later.until}, later.encode(step.engine)};
    }
};

} // namespace

const StatefulOperator& over_operator() {
    static const Over over;
    return over;
}

} // namespace phen
