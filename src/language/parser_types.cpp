#include "language/parser_types.hpp"

#include "language/characters.hpp"

#include <algorithm>

namespace phen {
namespace {

std::string identifier(Tokens& tokens, std::string_view expected) {
    const bool is_quoted = tokens.peek().kind == TokenKind::quoted_name;
    const Name name = tokens.take_sql_name(expected);
    return is_quoted ? std::string(name.extent.text()) : name.text;
}

std::string integer(Tokens& tokens) {
    if (tokens.peek().kind != TokenKind::number || !std::ranges::all_of(tokens.peek().value, is_digit))
        tokens.refuse("an integer");
    return tokens.take().value;
}

std::string type_name(Tokens& tokens) {
    std::string name = identifier(tokens, "the name of a type");
    if (tokens.at_qualifier()) {
        tokens.take();
        name += '.';
        name += identifier(tokens, "the name of a type");
    } else if (name == "double" && tokens.accept("precision")) {
        name += " precision";
    } else if ((name == "character" || name == "char" || name == "bit") && tokens.accept("varying")) {
        name += " varying";
    }
    return name;
}

std::string modifier(Tokens& tokens) {
    if (tokens.accept("-"))
        return "-" + integer(tokens);
    return tokens.peek().kind == TokenKind::number ? integer(tokens) : identifier(tokens, "a type modifier");
}

std::string modifiers(Tokens& tokens) {
    if (!tokens.at("("))
        return "";
    std::string list;
    tokens.read_list([&] { list += (list.empty() ? "" : ",") + modifier(tokens); });
    return "(" + list + ")";
}

std::string time_zone(Tokens& tokens) {
    if (!tokens.at("with") && !tokens.at("without"))
        return "";
    const std::string preposition = tokens.take().key;
    tokens.expect("time");
    tokens.expect("zone");
    return " " + preposition + " time zone";
}

std::string array_bounds(Tokens& tokens) {
    std::string bounds;
    while (tokens.accept("[")) {
        bounds += "[" + (tokens.peek().kind == TokenKind::number ? integer(tokens) : "") + "]";
        tokens.expect("]");
    }
    return bounds;
}

} // namespace

std::string parse_type(Tokens& tokens) {
    std::string type = type_name(tokens);
    const bool has_zone = type == "time" || type == "timestamp";
    type += modifiers(tokens);
    if (has_zone)
        type += time_zone(tokens);
    return type + array_bounds(tokens);
}

} // namespace phen
