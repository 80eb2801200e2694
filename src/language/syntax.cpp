#include "language/syntax.hpp"

namespace phen {

std::string_view kind_name(Kind kind) {
    switch (kind) {
    case Kind::event:
        return "event";
    case Kind::state:
        return "state";
    case Kind::dynamic:
        return "dynamic";
    case Kind::static_input:
        return "static";
    case Kind::parameters:
        break;
    }
    return "parameters";
}

} // namespace phen
