#include "language/operator_traits.hpp"

#include <stdexcept>

namespace phen {

OperatorTraits traits_of(Operator op) {
    switch (op) {
    case Operator::atom:
        return {"atom", Givers::first, Outlook::instant};
    case Operator::operand:
        return {"operand", Givers::first, Outlook::instant};
    case Operator::ticks:
        return {"ticks", Givers::first, Outlook::instant};
    case Operator::guard:
        return {"guard", Givers::first, Outlook::instant};
    case Operator::both:
        return {"and", Givers::both, Outlook::instant};
    case Operator::either:
        return {"or", Givers::common, Outlook::instant};
    case Operator::except:
        return {"and not", Givers::first, Outlook::instant};
    case Operator::in:
        return {"in", Givers::both, Outlook::instant};
    case Operator::start:
        return {"start", Givers::first, Outlook::instant};
    case Operator::end:
        return {"end", Givers::first, Outlook::instant};
    case Operator::maximal_range:
        return {"~>", Givers::first, Outlook::recent};
    case Operator::minimal_range:
        return {"~>>", Givers::first, Outlook::recent};
    case Operator::iteration:
        return {"iteration", Givers::first, Outlook::recent};
    case Operator::state_union:
        return {"union", Givers::common, Outlook::instant};
    case Operator::intersection:
        return {"intersection", Givers::both, Outlook::instant};
    case Operator::complement:
        return {"complement", Givers::first, Outlook::instant};
    case Operator::filter:
        return {"filter", Givers::first, Outlook::whole_spans};
    case Operator::relation:
        return {"relation", Givers::both, Outlook::whole_spans};
    case Operator::prolong:
        return {"for", Givers::first, Outlook::recent};
    case Operator::neighbours:
        return {"event with", Givers::first, Outlook::recent, true};
    case Operator::across:
        return {"state with", Givers::first, Outlook::instant, true};
    case Operator::sliding:
        return {"over duration", Givers::first, Outlook::recent, true};
    case Operator::over:
        return {"over intervals", Givers::second, Outlook::recent, true};
    }
    throw std::logic_error("unknown operator");
}

} // namespace phen
