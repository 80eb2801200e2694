// Users' text in pictures. All of it is UTF-8.
#pragma once

#include "language/syntax.hpp"

namespace phen {

// For an element's content or an attribute. Characters that XML forbids become U+FFFD.
std::string xml_text(std::string_view text);

// A quoted string of the DOT language, which a label or a tooltip shows as it is.
std::string dot_string(std::string_view text);

// About how many Latin letters the text is wide.
std::size_t text_width(std::string_view text);

// As xml_text(), but cut short with an ellipsis if it is wider than `width`.
std::string fitted_xml_text(std::string_view text, std::size_t width);

// They stay apart for readers who confuse red and green.
struct Colours {
    const char* strong;
    const char* pale;
};
Colours colours_of(Kind kind);

} // namespace phen
