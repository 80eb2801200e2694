// S with c. What holds at a moment depends on the operand at that moment alone, so it carries nothing.
#include "engine/causes.hpp"
#include "engine/operators/items.hpp"

namespace phen {
namespace {

class Across final : public Meaning {
public:
    Results solve(Evaluator& evaluator, const Expression& form, const Binding& group) const override {
        return sweep(evaluator, Items(evaluator, form, group), group, std::nullopt);
    }

    bool explain(Causes& causes) const override {
        return explain_items(causes, [&](const Items& items, std::size_t place) {
                   return items.spans[place].start < causes.whole().end &&
                          items.spans[place].end > causes.whole().start;
               }) > 0;
    }
};

} // namespace

const Meaning& across_meaning() {
    static const Across across;
    return across;
}

} // namespace phen
