#include "load/columns/time_columns.hpp"

#include "load/error.hpp"
#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

using namespace std::chrono_literals;

struct TimeCandidate {
    TimeColumns columns;
    Confidence confidence;
    std::vector<Readings> readings; // of each sampled row

    std::int64_t count(const std::function<bool(const Readings&)>& test) const {
        return std::ranges::count_if(readings, test);
    }
};

TimeCandidate read_sample(const Table& table, TimeColumns columns, Confidence confidence,
                          const Format& format) {
    TimeCandidate candidate{std::move(columns), confidence, {}};
    std::string scratch;
    for (const Record& row : table.sample)
        candidate.readings.push_back(parse_time(time_text(row, candidate.columns, scratch), format.time));
    return candidate;
}

// A fifth is enough: the rest are then rows to skip, not a spelling to explain.
bool holds_times(const Table& table, const TimeCandidate& candidate) {
    const std::int64_t readable = candidate.count([](const Readings& time) { return bool(time); });
    return readable > 0 && 5 * readable >= std::ssize(values_of(table, candidate.columns.front()));
}

bool holds_dates_only(const TimeCandidate& candidate) {
    return candidate.count([](const Readings& time) { return time && time.has_time_of_day; }) == 0;
}

bool is_always_midnight(const TimeCandidate& candidate) {
    return candidate.count([](const Readings& time) {
        return time.day_first.value_or(time.month_first.value_or(Instant())).time_since_epoch() % 24h != 0h;
    }) == 0;
}

// Nothing for a column whose name says that it is something else.
std::optional<Confidence> confidence_in(const std::string& name) {
    const std::optional<Suggestion> suggestion = suggest_role(name);
    if (!suggestion || suggestion->role == Role::day || suggestion->role == Role::hour)
        return Confidence::by_values;
    return suggestion->role == Role::time ? std::optional(suggestion->confidence) : std::nullopt;
}

bool says(const Table& table, Column column, const char* word) {
    return keyword(table.names[column]).find(word) != std::string::npos;
}

// Without a name to vouch for it, a number is a time only from 2001 on, when it outgrows an MMSI.
bool could_be_a_serial_number(const Table& table, Column column) {
    return mostly(table, column, [](std::string_view field) {
        const std::optional<std::int64_t> number = parse_integer(field);
        return number && *number < 1'000'000'000;
    });
}

std::vector<Column> times_of_day(const Table& table, const Format& format) {
    if (const auto given = format.columns.find(Role::time); given != format.columns.end())
        return {resolve_column(table, "time-column", given->second)};
    std::vector<Column> named;
    std::vector<Column> unnamed;
    for (Column column = 0; column < table.names.size(); ++column) {
        const std::optional<Confidence> confidence = confidence_in(table.names[column]);
        const bool is_named = confidence && *confidence != Confidence::by_values;
        const auto is_clock = [&](std::string_view field) {
            return is_time_of_day(field) ||
                   (is_named && field.size() == 6 && std::ranges::all_of(field, is_digit));
        };
        if (confidence && mostly(table, column, is_clock))
            (is_named ? named : unnamed).push_back(column);
    }
    return named.empty() ? unnamed : named;
}

TimeColumns calendar_columns(const Table& table) {
    TimeColumns columns;
    for (const Role role : {Role::year, Role::month, Role::day, Role::hour, Role::minute, Role::second}) {
        const std::vector<Candidate> found = named_for(table, role);
        if (found.empty())
            return role == Role::second ? columns : TimeColumns();
        columns.push_back(found.front().column);
    }
    return columns;
}

std::vector<TimeCandidate> time_candidates(const Table& table, const Format& format) {
    const std::vector<Column> clocks = times_of_day(table, format);
    std::vector<TimeCandidate> candidates;
    const auto consider = [&](TimeCandidate candidate) {
        if (holds_times(table, candidate) && !holds_dates_only(candidate))
            candidates.push_back(std::move(candidate));
    };
    for (Column column = 0; column < table.names.size(); ++column) {
        const std::optional<Confidence> confidence =
            format.date_column.empty() ? confidence_in(table.names[column])
            : column == resolve_column(table, "date-column", format.date_column)
                ? std::optional(Confidence::exact)
                : std::nullopt;
        if (!confidence || (confidence == Confidence::by_values && could_be_a_serial_number(table, column)))
            continue;
        TimeCandidate alone = read_sample(table, {column}, *confidence, format);
        const std::size_t before = candidates.size();
        if (is_always_midnight(alone))
            for (const Column clock : clocks)
                consider(read_sample(table, {column, clock}, *confidence, format));
        if (candidates.size() == before && !format.columns.contains(Role::time))
            consider(std::move(alone));
    }
    if (TimeColumns parts = calendar_columns(table); !parts.empty() && !format.columns.contains(Role::time))
        consider(read_sample(table, std::move(parts), Confidence::likely, format));
    return candidates;
}

// One column may be the other rounded to the second.
bool agree(const TimeCandidate& one, const TimeCandidate& another) {
    return std::ranges::equal(one.readings, another.readings, [](const Readings& a, const Readings& b) {
        for (const std::optional<Instant>& x : {a.day_first, a.month_first})
            for (const std::optional<Instant>& y : {b.day_first, b.month_first})
                if (x && y && std::chrono::abs(*x - *y) < 1s)
                    return true;
        return !a || !b;
    });
}

std::vector<TimeColumns> choose_time(const Table& table, std::vector<TimeCandidate> candidates) {
    const std::vector<Candidate> latitudes = named_for(table, Role::lat);
    const auto rank = [&](const TimeCandidate& candidate) {
        const Column last = candidate.columns.back();
        const std::optional<Suggestion> named = suggest_role(table.names[last]);
        // Where each part of a record has its own time, that beside the position counts.
        const bool is_beside_position = std::ranges::any_of(latitudes, [&](const Candidate& latitude) {
            return table.parent(latitude.column) == table.parent(last);
        });
        return std::tuple(candidate.confidence, !is_beside_position, named ? named->nesting : Nesting::none,
                          says(table, last, "local"), !says(table, last, "utc") && !says(table, last, "gmt"));
    };
    std::ranges::stable_sort(candidates, {}, rank);
    const TimeCandidate& surest = candidates.front();
    const auto doubts = [](const TimeCandidate& candidate) {
        return std::pair(
            candidate.count([](const Readings& time) { return !time; }),
            candidate.count([](const Readings& time) { return time.day_first != time.month_first; }));
    };
    const TimeCandidate* best = &surest;
    for (const TimeCandidate& rival : candidates) {
        if (rank(rival) != rank(surest))
            break;
        if (!agree(surest, rival))
            fail_ambiguous(Role::time, time_label(table, surest.columns), time_label(table, rival.columns));
        if (doubts(rival) < doubts(*best))
            best = &rival;
    }
    std::vector<TimeColumns> choices{best->columns};
    for (const TimeCandidate& rival : candidates)
        if (table.is_sparse && &rival != best && rival.confidence != Confidence::by_values &&
            agree(*best, rival))
            choices.push_back(rival.columns);
    return choices;
}

// All that an AIS message itself says of its time, with 60 to 63 for "not available".
bool holds_seconds_of_minute(const Table& table, Column column) {
    return mostly(table, column, [](std::string_view field) {
        const std::int64_t second = parse_integer(field).value_or(-1);
        return second >= 0 && second < 64;
    });
}

// A column is named like a time, but its values are not.
void explain_unreadable(const Table& table, Column column, const Format& format) {
    for (const Record& row : table.sample) {
        const Readings time = parse_time(row[column], format.time);
        if (is_missing(row[column]) || (time && time.has_time_of_day))
            continue;
        const std::string what =
            "line " + std::to_string(row.line) + ": " + shown(row[column]) + " in " + table.label(column);
        if (is_time_of_day(row[column]))
            throw InputError(what + " has no date; name the date's column with --date-column");
        if (time)
            throw InputError(what + " has no time of day; name the column to use with --time-column");
        throw InputError("cannot read the time on " + what +
                         "; see --time-format, --date-order and --time-column");
    }
}

} // namespace

std::vector<TimeColumns> find_time_columns(const Table& table, const Format& format) {
    if (const auto given = format.columns.find(Role::time); given != format.columns.end()) {
        if (given->second == "none")
            return {};
        const Column column = resolve_column(table, "time-column", given->second);
        if (!format.date_column.empty())
            return {{resolve_column(table, "date-column", format.date_column), column}};
        if (!mostly(table, column, is_time_of_day))
            return {TimeColumns{column}};
    }
    std::vector<TimeCandidate> candidates = time_candidates(table, format);
    if (!candidates.empty())
        return choose_time(table, std::move(candidates));
    std::vector<Candidate> named = named_for(table, Role::time);
    std::erase_if(named, [&](const Candidate& candidate) {
        return holds_seconds_of_minute(table, candidate.column) ||
               (table.is_sparse && values_of(table, candidate.column).empty());
    });
    for (const Candidate& candidate : named)
        explain_unreadable(table, candidate.column, format);
    if (named.empty())
        return {};
    return {TimeColumns{named.front().column}};
}

std::string_view time_text(const Record& row, const TimeColumns& columns, std::string& scratch) {
    if (columns.size() == 1)
        return row[columns.front()];
    scratch = row[columns.front()];
    if (columns.size() == 2) {
        if (row[columns.back()].empty())
            return {};
        // Spreadsheets give a date the time 00:00:00.
        if (const std::size_t colon = scratch.find(':'); colon != std::string::npos)
            scratch.resize(std::min(scratch.find_last_of(" T", colon), scratch.size()));
        return scratch.append(" ").append(row[columns.back()]);
    }
    constexpr std::string_view marks = "-- ::";
    for (std::size_t i = 1; i < columns.size(); ++i)
        scratch.append(1, marks[i - 1]).append(row[columns[i]]);
    return scratch;
}

std::string time_label(const Table& table, const TimeColumns& columns) {
    std::vector<std::string> labels;
    for (const Column column : columns)
        labels.push_back(table.label(column));
    return joined(labels, " + ");
}

} // namespace phen::load
