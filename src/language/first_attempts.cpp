#include "language/first_attempts.hpp"

#include "language/measures.hpp"
#include "language/names.hpp"

#include <algorithm>

namespace phen {
namespace {

constexpr const char* length_hint =
    "To keep intervals by their length, write: filter(s(K), greater('48 hours')).";
constexpr const char* timer_hint =
    "For the instant some time after another, write: end(start(s(K)) for '48 hours').";
constexpr const char* counting_hint =
    "To count instants, write: a(K) over '1 minute' with count() >= 5. To count "
    "what holds at one time, write: s(V, Port) with count(V) >= 5.";

class Reader {
public:
    Reader(const std::vector<Phenomenon>& all, Resolver& database, Clock time)
        : phenomena(all), resolver(database), clock(time) {}

    void read(const Formula& formula) const {
        if (takes_values(formula))
            for (const Formula& operand : formula.operands)
                if (has_time(operand))
                    throw DefinitionError(Fault::wrong_kind, operand.extent,
                                          quoted(operand.extent.text()) +
                                              " has time, and cannot be used as a value",
                                          hint_for_value_of(formula));
        if ((formula.syntax == Syntax::maximal_range || formula.syntax == Syntax::minimal_range) &&
            is_duration(formula.operands[1]))
            throw DefinitionError(
                Fault::wrong_kind, formula.operands[1].extent,
                "a range ends at an event, not after a duration",
                "For a state that lasts a set time after each event, write: a(K) for '5 minutes'.");
        if (formula.syntax == Syntax::relation && (clock.tick == 0 || !clock.has_since))
            for (const Formula& operand : formula.operands)
                if (operand.syntax == Syntax::logical_not && has_time(operand.operands[0]))
                    throw DefinitionError(
                        Fault::wrong_kind, operand.extent,
                        "a relation cannot wait for something not to happen",
                        "Give it a deadline, as in: end(a(K) for '5 minutes') in (a(K) ~> b(K)).");
        for (const Formula& operand : formula.operands)
            read(operand);
    }

private:
    const Phenomenon* named_by(const Formula& call) const {
        const auto found = std::ranges::find(phenomena, call.text, &Phenomenon::name);
        return call.syntax == Syntax::call && found != phenomena.end() ? &*found : nullptr;
    }

    bool takes_values(const Formula& formula) const {
        return formula.syntax == Syntax::comparison || formula.syntax == Syntax::arithmetic ||
               (formula.syntax == Syntax::call && named_by(formula) == nullptr);
    }

    // Among values, a function of the same name wins.
    bool has_time(const Formula& formula) const {
        const Phenomenon* named = named_by(formula);
        return formula.syntax > Syntax::logical_not ||
               (named != nullptr && named->has_time() && !measure_called(formula) &&
                !resolver.is_function(formula.text));
    }

    static const char* hint_for_value_of(const Formula& user) {
        if (user.syntax == Syntax::arithmetic)
            return timer_hint;
        if (measure_called(user))
            return counting_hint;
        const bool is_of_length =
            user.syntax == Syntax::comparison || user.text == "duration" || user.text == "length";
        return is_of_length ? length_hint : "Join it to the condition with and, and use its variables.";
    }

    const std::vector<Phenomenon>& phenomena;
    Resolver& resolver;
    Clock clock;
};

} // namespace

void refuse_first_attempts(const Formula& formula, const std::vector<Phenomenon>& phenomena,
                           Resolver& resolver, Clock clock) {
    Reader(phenomena, resolver, clock).read(formula);
}

} // namespace phen
