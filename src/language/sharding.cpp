#include "language/sharding.hpp"

#include "algebra/interrupt.hpp"
#include "language/names.hpp"

#include <algorithm>
#include <numeric>

namespace phen {
namespace {

using Columns = std::vector<std::size_t>;

// The columns that divide a phenomenon or, if there are none, the reason.
struct Verdict {
    Columns columns;
    std::string reason;

    void refuse(std::string why) {
        columns.clear();
        if (reason.empty())
            reason = std::move(why);
    }
};

Verdict judge(const Phenomenon& definition, const std::vector<Phenomenon>& phenomena,
              const std::vector<Verdict>& known, const FindTableReader& find_table_reader) {
    Verdict verdict{Columns(definition.columns.size()), {}};
    std::iota(verdict.columns.begin(), verdict.columns.end(), 0);

    const auto judge_atom = [&](const Atom& atom) {
        const Columns& dividing = known[atom.phenomenon].columns;
        if (dividing.empty())
            verdict.refuse("uses " + quoted(phenomena[atom.phenomenon].name()) + ", which does not divide");
        std::erase_if(verdict.columns, [&](Variable head) {
            return std::ranges::none_of(
                dividing, [&](std::size_t column) { return atom.arguments[column].variable == head; });
        });
    };
    const auto judge_sql = [&](const SqlExpression& sql) {
        if (const std::optional<std::string> function = find_table_reader(sql))
            verdict.refuse("calls " + *function +
                           ", which is not immutable and so may read other shards' rows");
    };
    const auto judge_condition = [&](const Condition& condition) {
        if (condition.test == Test::sql || condition.test == Test::assignment ||
            condition.test == Test::membership)
            judge_sql(condition.sql);
    };
    for_each_part(definition.body, [&](const Expression& part) {
        poll_interrupts();
        if (part.op == Operator::ticks)
            verdict.refuse("has a \"not\" with no event beside it, which would hold on every other shard");
        if (part.op == Operator::atom)
            judge_atom(part.atom);
        for (const Measure& measure : part.measures)
            if (measure.term)
                judge_sql(*measure.term);
        if (part.condition)
            for_each_part(*part.condition, judge_condition);
    });
    if (verdict.columns.empty())
        verdict.refuse("has no head variable that is the shard column in all of its parts");
    return verdict;
}

} // namespace

std::map<std::size_t, std::string> find_undivided(const std::vector<Phenomenon>& phenomena,
                                                  const ShardColumns& inputs,
                                                  const FindTableReader& find_table_reader) {
    std::vector<Verdict> known(phenomena.size());
    std::map<std::size_t, std::string> undivided;
    for (std::size_t i = 0; i < phenomena.size(); ++i) {
        if (!phenomena[i].is_input())
            known[i] = judge(phenomena[i], phenomena, known, find_table_reader);
        else if (inputs.contains(i))
            known[i].columns = {inputs.at(i)};
        else if (phenomena[i].has_time())
            known[i].refuse("has no argument by which its source is hash partitioned");
        if (!known[i].reason.empty())
            undivided[i] = known[i].reason;
    }
    return undivided;
}

} // namespace phen
