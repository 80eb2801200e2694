#include "language/levels.hpp"
#include "language/names.hpp"

#include "postgres/run/suspension.hpp"
#include "postgres/server/blame.hpp"

namespace phen {
namespace {

// So tries take at most a tenth of a scheduled stream's time.
constexpr Duration waits_for_each_try = 10;

bool is_woken(const StoredPhenomenon& stored) {
    return stored.suspension && !stored.is_suspended();
}

Time earliest_left(const Stream& stream) {
    Time earliest = open_end;
    for (const StoredPhenomenon& stored : stream.phenomena)
        if (is_woken(stored))
            earliest = std::min(earliest, stored.suspension->left_at);
    return earliest;
}

// What it carried is of no use if the rows that came next are gone. It starts at the horizon, as a new text
// would, so that the hole is not taken for silence.
void start_again_after_purges(const Workplace& work, const Division& division) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    std::vector<std::size_t> stayed;
    for (const Output& output : division.outputs)
        if (!stream.stored(plan.phenomena[output.phenomenon]).suspension)
            stayed.push_back(output.phenomenon);
    const std::vector<bool> was_kept_up = used_by(plan.phenomena, stayed);
    const std::vector<Time> horizons = stream.horizons(plan);
    const Time left_at = earliest_left(stream);
    for (const Output& definition : division.definitions) {
        const Phenomenon& phenomenon = plan.phenomena[definition.phenomenon];
        const Time horizon = horizons[definition.phenomenon];
        const auto part = stream.parts.find({division.name, phenomenon.name()});
        if (was_kept_up[definition.phenomenon] || horizon <= left_at || part == stream.parts.end() ||
            part->second.beginning.at >= horizon)
            continue;
        work.repairs.abandon(division.name);
        part->second = {0, std::nullopt, {definition.label}, {}};
        if (definition.fills_table)
            report(WARNING,
                   quoted(from_utf8(phenomenon.name())) + " of stream " + quoted(stream.name) +
                       " starts again at " + time_text(horizon),
                   {}, "Input that it had not read was purged while it was suspended.");
    }
}

} // namespace

void Suspender::wake(Stream& stream) {
    const auto must_wait = [&](const StoredPhenomenon& stored) {
        return is_patient && stored.is_suspended() && stored.suspension->retry_at > tried_at;
    };
    // A change of plan would have a repair under way begin again.
    if (!stream.has_suspended() ||
        (stream.on_error == OnError::skip &&
         (std::ranges::any_of(stream.phenomena, must_wait) || !RepairQueue(stream).is_empty())))
        return;
    for (StoredPhenomenon& stored : stream.phenomena)
        if (stored.is_suspended()) {
            earlier_errors[stored.name] = std::exchange(stored.suspension->error, {});
            store_state(stored);
        }
}

void Suspender::suspend(Stream& stream, const Failed& failure) {
    const std::string culprit = stream.phenomena[failure.culprit].name;
    const std::string error = server([&] { return in_one_line(*failure.data); });
    const Time failed_at = GetCurrentTimestamp();
    const Time retry_at = failed_at + waits_for_each_try * (failed_at - std::exchange(tried_at, failed_at));

    RepairQueue repairs(stream);
    const Time missed_from = std::min(stream.window_start, repairs.earliest_change());
    if (!repairs.is_empty())
        repairs.abandon(std::string(repairs.front().division));
    repairs.store();

    const std::set<std::string> names = stream.with_dependents(culprit);
    std::vector<std::string> definitions;
    for (StoredPhenomenon& stored : stream.phenomena) {
        if (!names.contains(stored.name) || stored.is_suspended())
            continue;
        const Suspension before = stored.suspension.value_or(Suspension());
        stored.suspension = {error, std::min(before.left_at, stream.window_start),
                             std::min(before.missed_from, missed_from), retry_at};
        stored.is_tallied = false;
        store_state(stored);
        if (!stored.is_input)
            definitions.push_back(stored.name);
    }
    store_clock(stream);
    if (!is_patient || earlier_errors[culprit] != error)
        report(WARNING,
               "stream " + quoted(stream.name) + " goes on without " +
                   (definitions.empty() ? culprit : comma_separated(definitions)),
               "Later runs try again, and catch up once the cause is gone.", error);
}

void catch_up(const Workplace& work) {
    Stream& stream = work.stream;
    if (std::ranges::none_of(stream.phenomena, is_woken) || !stream.has_run())
        return;
    const Plan& plan = work.compiled.plan;
    const bool is_past_horizon = !work.repairs.is_empty() && work.repairs.front().progress;
    for (const Division& division : plan.divisions) {
        if (!is_past_horizon)
            start_again_after_purges(work, division);
        for (const Output& definition : division.definitions) {
            const Phenomenon& phenomenon = plan.phenomena[definition.phenomenon];
            if (const std::optional<Suspension>& was = stream.stored(phenomenon).suspension;
                was && was->missed_from != open_end)
                work.repairs.add(
                    {division.name, Cause::catching_up, std::set{phenomenon.name()}, was->missed_from});
        }
    }
    for (StoredPhenomenon& stored : stream.phenomena)
        if (is_woken(stored) && std::exchange(stored.suspension->missed_from, open_end) != open_end)
            store_state(stored);
}

void note_caught_up(Stream& stream) {
    for (StoredPhenomenon& stored : stream.phenomena)
        if (is_woken(stored)) {
            stored.suspension.reset();
            store_state(stored);
        }
}

void note_missed(Stream& stream, Time from) {
    for (StoredPhenomenon& stored : stream.phenomena)
        if (stored.is_suspended() && from < stored.suspension->missed_from) {
            stored.suspension->missed_from = from;
            stored.suspension->left_at = std::min(stored.suspension->left_at, stream.window_start);
            store_state(stored);
        }
}

} // namespace phen
