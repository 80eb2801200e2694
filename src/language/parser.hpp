// From text to syntax tree.
#pragma once

#include "language/syntax.hpp"

namespace phen {

inline constexpr std::size_t max_text_bytes = std::size_t{1024} * 1024;
inline constexpr std::size_t max_statements = 1000;
inline constexpr std::size_t max_arguments = 32;
inline constexpr std::size_t max_name_bytes = 63;

// Bounds the depth of the tree, so that code may walk it recursively.
inline constexpr std::size_t max_nesting = 100;

// Bounds the nodes in one statement's tree.
inline constexpr std::size_t max_statement_parts = 5000;

// Takes UTF-8 and throws DefinitionError.
std::vector<Statement> parse(std::string text);

} // namespace phen
