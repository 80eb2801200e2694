#include <set>
#include <utility>

#include "postgres/batch/static_changes.hpp"
#include "postgres/server/heap.hpp"

extern "C" {
#include "catalog/pg_collation.h"
#include "utils/array.h"
}

namespace phen {
namespace {

constexpr const char* row_hash = "pg_catalog.hashtextextended(v::pg_catalog.text, 0)";

Fingerprint checksum_of(const InputView& view) {
    Fingerprint sum = 0;
    execute(std::string("SELECT ") + row_hash + " FROM " + view.name + " v", {},
            [&](const SqlRow& row) { sum += static_cast<Fingerprint>(row.integer(0)); });
    return sum;
}

Fingerprint checksum_of_copy(const StoredPhenomenon& input) {
    Fingerprint sum = 0;
    execute_on_catalogue("SELECT hash, copies FROM phen_catalog.static_row WHERE input_id = $1",
                         {sql_integer(input.id)}, [&](const SqlRow& row) {
                             sum += static_cast<Fingerprint>(row.integer(0)) *
                                    static_cast<Fingerprint>(row.integer(1));
                         });
    return sum;
}

bool has_copy(const StoredPhenomenon& input) {
    return execute_on_catalogue("SELECT FROM phen_catalog.static_row WHERE input_id = $1 LIMIT 1",
                                {sql_integer(input.id)}) > 0;
}

RowText texts_in(const SqlRow& row) {
    Datum* values = nullptr;
    bool* nulls = nullptr;
    int count = 0;
    server([&] {
        deconstruct_array(DatumGetArrayTypeP(row.values[0]), TEXTOID, -1, false, TYPALIGN_INT, &values,
                          &nulls, &count);
    });
    RowText texts(count);
    for (int i = 0; i < count; ++i)
        if (!nulls[i])
            texts[i].emplace(VARDATA_ANY(values[i]), VARSIZE_ANY_EXHDR(values[i]));
    return texts;
}

// Makes the copy match the view, and gives the view's checksum. `changed` gets the rows that came or went,
// unless they are too large to hold.
Fingerprint update_copy(const StoredPhenomenon& input, const InputView& view,
                        std::optional<std::vector<RowText>>& changed) {
    std::vector<std::string> texts;
    while (texts.size() < view.types.size()) {
        const std::string column = InputView::column(texts.size());
        texts.push_back("CASE WHEN pg_catalog.num_nulls(" + column + ") = 0 THEN pg_catalog.format('%s', " +
                        column + ") END COLLATE pg_catalog.\"default\"");
    }
    const RowStore present("present", {{"hash", INT8OID}, {"texts", TEXTARRAYOID, DEFAULT_COLLATION_OID}});
    Fingerprint sum = 0;
    execute(std::string("SELECT ") + row_hash + ", ARRAY[" + comma_separated(texts) +
                "]::pg_catalog.text[] FROM " + view.name + " v",
            {}, [&](const SqlRow& row) {
                sum += static_cast<Fingerprint>(row.integer(0));
                present.add({{INT8OID, row.values[0]}, {TEXTARRAYOID, row.values[1]}});
            });
    execute_on_catalogue(
        R"(WITH counted AS (SELECT hash, count(*) AS copies FROM present GROUP BY hash),
                differing AS (SELECT hash, c.copies, k.texts
                              FROM counted c
                              FULL JOIN (SELECT * FROM phen_catalog.static_row WHERE input_id = $1) k USING (hash)
                              WHERE c.copies IS DISTINCT FROM k.copies),
                gone AS (DELETE FROM phen_catalog.static_row
                         WHERE input_id = $1 AND hash IN (SELECT hash FROM differing WHERE copies IS NULL)),
                come AS (INSERT INTO phen_catalog.static_row
                         SELECT DISTINCT ON (hash) $1, hash, copies, p.texts
                         FROM present p JOIN differing USING (hash) WHERE copies IS NOT NULL
                         ON CONFLICT (input_id, hash) DO UPDATE SET copies = excluded.copies
                         RETURNING texts)
           SELECT texts FROM come UNION ALL SELECT texts FROM differing WHERE copies IS NULL)",
        {sql_integer(input.id)},
        [&](const SqlRow& row) {
            if (changed && heap_in_use() < heap_limit() / 4)
                changed->push_back(texts_in(row));
            else
                changed.reset();
        },
        {&present});
    return sum;
}

std::set<std::size_t> static_inputs_in_use(const Plan& plan) {
    std::set<std::size_t> inputs;
    for (const Division& division : plan.divisions)
        for (const Output& definition : division.definitions)
            std::ranges::copy_if(
                plan.phenomena[definition.phenomenon].depends_on, std::inserter(inputs, inputs.end()),
                [&](std::size_t used) { return plan.phenomena[used].kind() == Kind::static_input; });
    return inputs;
}

} // namespace

StaticChanges changed_static_inputs(Stream& stream, const CompiledStream& compiled) {
    StaticChanges changes;
    for (const std::size_t input : static_inputs_in_use(compiled.plan)) {
        const WorkingFor source(compiled.plan.phenomena[input].number());
        StoredPhenomenon& stored = stream.stored(compiled.plan.phenomena[input]);
        const std::optional<Fingerprint> before = stored.computed_as;
        stored.computed_as = checksum_of(compiled.view(input));
        std::optional<std::vector<RowText>> rows;
        if (stream.follows_changes && (stored.computed_as != before || (before != 0U && !has_copy(stored)))) {
            if (checksum_of_copy(stored) == before)
                rows.emplace();
            stored.computed_as = update_copy(stored, compiled.view(input), rows);
        }
        if (before != stored.computed_as)
            store_state(stored);
        if (before && before != stored.computed_as && stream.has_run())
            changes[input] = std::move(rows);
    }
    return changes;
}

void forget_static_rows(const StoredPhenomenon& input) {
    execute_on_catalogue("DELETE FROM phen_catalog.static_row WHERE input_id = $1", {sql_integer(input.id)});
}

} // namespace phen
