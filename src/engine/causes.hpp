// What an operator uses to say which spans of its operands gave one of its own.
#pragma once

#include "engine/evaluator.hpp"
#include "engine/reasons.hpp"

#include <functional>

namespace phen {

inline bool encloses(Span outer, Span inner) {
    return outer.start <= inner.start && inner.end <= outer.end;
}

// A reason of the same part, one level down.
Reason beneath(Reason reason, Finding finding);

class Causes {
public:
    // `lowered` is the reason's part, with operands in the place of its own parts.
    Causes(Evaluator& of_part, const Expression& lowered, const Reason& explained,
           std::vector<Reason>& results)
        : evaluator(of_part), expression(lowered), reason(explained), found(results) {}

    Span whole() const { return reason.span; }
    const Binding& binding() const { return reason.binding; }

    // The operand's spans that at least touch the whole, or come within `margin` of it.
    Spans nearby(std::size_t side, Duration margin = 0);

    // Whether the present operands give the whole.
    bool still_holds();

    void add(std::size_t side, Span span) { add(side, span, reason.binding); }
    void add(std::size_t side, Span span, const Binding& values);

    // These add nearby spans, and say whether there was one.
    bool add_each(std::size_t side, const std::function<bool(Span)>& is_cause);
    bool add_around(std::size_t side);

    // Adds as few spans of any operands as make up the whole, and says whether they do.
    bool add_cover();

    void add_absent(std::size_t side);
    void add_condition();

    // Adds so many spans, each with its values. Of a great many, it adds only a few from each end.
    void add_many(std::size_t side, std::size_t count,
                  const std::function<std::pair<Span, Binding>(std::size_t)>& nth);

    Evaluator& evaluator;
    const Expression& expression;

private:
    const Reason& reason;
    std::vector<Reason>& found;
};

} // namespace phen
