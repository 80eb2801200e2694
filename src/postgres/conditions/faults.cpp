#include "language/names.hpp"

#include "postgres/conditions/faults.hpp"
#include "postgres/server/blame.hpp"
#include "postgres/server/subtransaction.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "access/xact.h"
#include "mb/pg_wchar.h"
#include "utils/json.h"
}

namespace phen {
namespace {

constexpr std::size_t longest_stored_value = 1000;
constexpr std::size_t longest_quoted_value = 60;

std::string cut(std::string text, std::size_t limit) {
    if (text.size() <= limit)
        return text;
    text.resize(pg_mbcliplen(text.data(), static_cast<int>(text.size()), static_cast<int>(limit)));
    return text + "...";
}

std::string text_of(const Shown& shown) {
    return text_from_datum(shown.value.value, *shown.type);
}

std::string json_string(const std::string& text) {
    return server([&] {
        StringInfo json = makeStringInfo();
        escape_json(json, text.c_str());
        return json->data;
    });
}

// By each type's own text. A cast to JSON could fail on the very value that is wrong.
std::string json_of(const std::vector<Shown>& values) {
    std::vector<std::string> members;
    for (const Shown& shown : values) {
        std::string text = shown.value.isnull ? "null" : cut(text_of(shown), longest_stored_value);
        const bool is_number = (shown.type->family == Family::number || shown.type->family == Family::real) &&
                               std::isdigit(static_cast<unsigned char>(text.back())) != 0;
        members.push_back(json_string(from_utf8(shown.name)) + ": " +
                          (shown.value.isnull || is_number ? text : json_string(text)));
    }
    return "{" + comma_separated(members) + "}";
}

} // namespace

void Faults::fence(const std::function<void()>& action) {
    if (IsInParallelMode()) { // which allows no subtransaction, so the batch is then tried again alone
        action();
        return;
    }
    is_fenced = true;
    try {
        in_subtransaction(action);
    } catch (...) {
        is_fenced = false;
        throw;
    }
    is_fenced = false;
}

std::optional<Faults::StaticRow> Faults::static_row_in(const SqlExpression& sql) const {
    for (auto used = static_rows.rbegin(); used != static_rows.rend(); ++used)
        for (const Argument& argument : used->atom->arguments)
            if (argument.variable && std::ranges::count(sql.inputs, *argument.variable) > 0)
                return *used;
    return std::nullopt;
}

Suspect Faults::describe(const StaticRow& used) const {
    Suspect suspect{used.atom->phenomenon, no_value, std::nullopt, {}};
    for (const Column& column : plan.phenomena[used.atom->phenomenon].columns) {
        const std::size_t place = suspect.values.size();
        const StaticTable::Cell& cell = used.table->cell(used.row, place);
        suspect.values.push_back({column.name, {cell.datum.get(), cell.is_null}, &used.table->type(place)});
    }
    return suspect;
}

std::string Faults::in_words(const Suspect& suspect) const {
    constexpr std::size_t most_values = 4;
    std::string words =
        suspect.input ? "the row of " + quoted(from_utf8(plan.phenomena[*suspect.input].name())) : "values";
    if (suspect.entity != no_value)
        words += " for " + quoted(cut(dictionary.text_of(suspect.entity), longest_quoted_value));
    if (suspect.time)
        words += " at " + time_text(*suspect.time);
    if (suspect.input && suspect.entity != no_value)
        return words;
    std::vector<std::string> values;
    for (const Shown& shown : suspect.values)
        if (!shown.value.isnull && values.size() < most_values)
            values.push_back(from_utf8(shown.name) + " = " + cut(text_of(shown), longest_quoted_value));
    return values.empty() ? words : words + " (" + comma_separated(values) + ")";
}

Faults::Finding* Faults::note(Findings& findings, const Suspect& suspect, std::size_t definition,
                              const char* error) {
    Reject reject{0, definition, suspect.input, suspect.time, json_of(suspect.values), error};
    // A repair may read fewer of a row's columns than a run does.
    const bool is_named_by_entity = suspect.input && suspect.entity != no_value;
    reject.key = Hash()
                     .add_text(plan.phenomena[definition].name())
                     .add_text(suspect.input ? plan.phenomena[*suspect.input].name() : "")
                     .add_number(suspect.time.value_or(0))
                     .add_text(is_named_by_entity ? dictionary.text_of(suspect.entity) : reject.values)
                     .value();
    if (findings.size() >= most_rejects && !findings.contains(reject.key))
        return nullptr;
    Finding& finding = findings.try_emplace(reject.key, Finding{reject}).first->second;
    ++finding.failures;
    return &finding;
}

// When a test fails on a row together with a static row, nothing says which of them is wrong. The one that
// has failed more often is taken to be, or both if they are level. So is a row that fails with every static
// row.
void Faults::judge(Finding& row) {
    Finding* partner = row.partner;
    const bool fails_with_all = row.rows_beside_partner > 0 && row.failures > row.rows_beside_partner;
    row.is_at_fault = partner == nullptr || fails_with_all || row.failures >= partner->failures;
    if (partner != nullptr && !fails_with_all && partner->failures >= row.failures)
        partner->is_at_fault = true;
}

void Faults::handle(const ServerError& error, const PlanNode& node, const SqlExpression& sql) {
    const std::optional<StaticRow> used = static_row_in(sql);
    const bool skips = is_fenced && is_data_error(error.data->sqlerrcode);
    if (!skips) {
        if (is_data_error(error.data->sqlerrcode))
            add_blame(error, definition_in_words(plan.phenomena[node.definition].name()) + ", on " +
                                 in_words(subject->describe()) +
                                 (used ? " and " + in_words(describe(*used)) : ""));
        throw;
    }
    restart_subtransaction();
    const ScopedContext texts;
    Finding* partner = used ? note(static_findings, describe(*used), node.definition, error.what()) : nullptr;
    Finding* row = note(timed_findings, subject->describe(), node.definition, error.what());
    FreeErrorData(error.data);
    if (row == nullptr)
        return;
    row->partner = partner;
    row->rows_beside_partner = used ? used->table->size() - 1 : 0;
    // Rows that merely met a bad static row must not take up all the room.
    if (Finding* previous = std::exchange(latest, row); previous != nullptr && previous != row) {
        if (previous->partner != nullptr && previous->partner->failures > previous->failures)
            judge(*previous);
        else
            previous->is_at_fault = true;
        if (!previous->is_at_fault)
            timed_findings.erase(Fingerprint{previous->reject.key});
    }
}

std::vector<Reject> Faults::rejects() {
    for (auto& [key, row] : timed_findings)
        judge(row);
    std::vector<Reject> found;
    for (const Findings* findings : {&timed_findings, &static_findings})
        for (const auto& [key, finding] : *findings)
            if (finding.is_at_fault)
                found.push_back(finding.reject);
    std::ranges::sort(found, {}, [](const Reject& reject) {
        return std::tuple(reject.time.value_or(open_end), reject.definition, std::string_view(reject.values));
    });
    return found;
}

} // namespace phen
