// The names of types in casts.
#pragma once

#include "language/parser_tokens.hpp"

namespace phen {

// The result is safe to paste into SQL: it holds only names, integers and balanced punctuation.
std::string parse_type(Tokens& tokens);

} // namespace phen
