#include "drawing/text.hpp"

#include <numeric>

namespace phen {
namespace {

bool is_control(char byte) {
    return static_cast<unsigned char>(byte) < ' ' && byte != '\n' && byte != '\t' && byte != '\r';
}

// A character counts at its first byte. From U+3000 on, most are twice as wide.
std::size_t width_of(char byte) {
    const auto code = static_cast<unsigned char>(byte);
    if ((code & 0xC0U) == 0x80U)
        return 0;
    return code >= 0xE3U ? 2 : 1;
}

} // namespace

std::string xml_text(std::string_view text) {
    std::string escaped;
    while (!text.empty()) {
        const char byte = text.front();
        const bool is_noncharacter = text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF");
        text.remove_prefix(is_noncharacter ? 3 : 1);
        if (is_noncharacter || is_control(byte))
            escaped += "&#xFFFD;";
        else if (byte == '&')
            escaped += "&amp;";
        else if (byte == '<')
            escaped += "&lt;";
        else if (byte == '>')
            escaped += "&gt;";
        else if (byte == '"')
            escaped += "&quot;";
        else
            escaped += byte;
    }
    return escaped;
}

std::string dot_string(std::string_view text) {
    std::string escaped = "\"";
    for (const char byte : text) {
        if (byte == '\n')
            escaped += "\\n";
        else if (byte == '&') // Graphviz reads entities even in plain strings
            escaped += "&amp;";
        else if (byte == '"' || byte == '\\')
            escaped += {'\\', byte};
        else if (byte != '\r' && !is_control(byte))
            escaped += byte;
    }
    return escaped + '"';
}

std::size_t text_width(std::string_view text) {
    return std::transform_reduce(text.begin(), text.end(), std::size_t{0}, std::plus(), width_of);
}

std::string fitted_xml_text(std::string_view text, std::size_t width) {
    if (text_width(text) <= width)
        return xml_text(text);
    std::size_t length = 0;
    for (std::size_t used = 1; used + width_of(text[length]) <= width; ++length)
        used += width_of(text[length]);
    return xml_text(text.substr(0, length)) + "&#x2026;";
}

Colours colours_of(Kind kind) {
    switch (kind) {
    case Kind::event:
        return {"#c4500a", "#fbdcc4"};
    case Kind::state:
        return {"#1f6fb2", "#cfe3f5"};
    case Kind::dynamic:
        return {"#0b7d5e", "#c9ebdf"};
    default:
        return {"#666666", "#eeeeee"};
    }
}

} // namespace phen
