#include "language/levels.hpp"
#include "language/names.hpp"

#include "postgres/catalogue/rejects.hpp"

namespace phen {
namespace {

// An error's text can quote a value from any of them.
std::vector<std::int64_t> inputs_beneath(Stream& stream, const Plan& plan, std::size_t definition) {
    const std::vector<bool> is_used = used_by(plan.phenomena, {definition});
    std::vector<std::int64_t> ids;
    for (std::size_t index = 0; index < is_used.size(); ++index)
        if (is_used[index] && plan.phenomena[index].is_input())
            ids.push_back(stream.stored(plan.phenomena[index]).id);
    return ids;
}

bool store(Stream& stream, const Plan& plan, const Reject& reject) {
    const ScopedContext row_memory;
    const auto name_of = [&](std::size_t index) { return sql_text(from_utf8(plan.phenomena[index].name())); };
    const std::vector<std::size_t> timed = inputs_under(plan.phenomena, reject.definition);
    return execute_on_catalogue(
               R"(INSERT INTO phen_catalog.reject (stream_id, key, input, time, row_values, definition, error, inputs)
                  VALUES ($1, $2, $3, $4, $5::jsonb, $6, left($7, 1000), $8) ON CONFLICT DO NOTHING)",
               {sql_integer(stream.id), sql_integer(static_cast<std::int64_t>(reject.key)),
                reject.input        ? name_of(*reject.input)
                : timed.size() == 1 ? name_of(timed[0])
                                    : sql_null(TEXTOID),
                sql_time_or_null(reject.time.value_or(open_end)), sql_text(reject.values),
                name_of(reject.definition), sql_text(reject.error),
                sql_integers(inputs_beneath(stream, plan, reject.definition))}) > 0;
}

} // namespace

std::int64_t store_rejects(Stream& stream, const Plan& plan, const std::vector<Reject>& rejects) {
    std::int64_t added = 0;
    const Reject* first = nullptr;
    for (const Reject& reject : rejects)
        if (store(stream, plan, reject) && added++ == 0)
            first = &reject;
    if (first == nullptr)
        return 0;
    execute_on_catalogue(R"(DELETE FROM phen_catalog.reject WHERE stream_id = $1 AND id <= (
                                SELECT id FROM phen_catalog.reject WHERE stream_id = $1
                                ORDER BY id DESC OFFSET $2 LIMIT 1))",
                         {sql_integer(stream.id), sql_integer(most_rejects)});
    report(WARNING,
           "stream " + quoted(stream.name) + " skipped " +
               (rejects.size() >= most_rejects ? "at least " : "") + std::to_string(added) +
               (added == 1 ? " row" : " rows") + " on which a condition failed",
           "The view phen_rejects lists them.",
           "The first error was in definition " +
               quoted(from_utf8(plan.phenomena[first->definition].name())) + ": " + first->error + ".");
    return added;
}

void forget_rejects(std::int64_t stream) {
    execute_on_catalogue("DELETE FROM phen_catalog.reject WHERE stream_id = $1", {sql_integer(stream)});
}

} // namespace phen
