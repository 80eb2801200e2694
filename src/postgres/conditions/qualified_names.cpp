#include "postgres/conditions/qualified_names.hpp"

#include <algorithm>

namespace phen {
namespace {

// The server quotes a name that has any other character.
constexpr std::string_view word_characters = "abcdefghijklmnopqrstuvwxyz_0123456789";
constexpr std::string_view operator_characters = "+-*/<>=~!@#%^&|`?";

std::string_view take(std::string_view& text, std::size_t count) {
    const std::string_view taken = text.substr(0, count);
    text.remove_prefix(taken.size());
    return taken;
}

// From the quote that `text` starts with to the next one.
std::string_view take_quoted(std::string_view& text) {
    return take(text, std::min(text.find(text[0], 1), text.size() - 1) + 1);
}

// What may follow a type's name: a modifier, and the brackets of an array.
void skip_type_suffix(std::string_view& text) {
    if (text.starts_with('('))
        take(text, text.find(')') + 1);
    if (text.starts_with("[]"))
        take(text, 2);
}

} // namespace

std::optional<std::string> take_identifier(std::string_view& text) {
    if (text.starts_with('"')) {
        std::string name;
        while (text.starts_with('"')) // a doubled quote stands for one
            name += take_quoted(text).substr(1);
        return name.substr(0, name.size() - 1);
    }
    if (text.empty() || (text[0] != '_' && (text[0] < 'a' || text[0] > 'z')))
        return std::nullopt;
    return std::string(take(text, text.find_first_not_of(word_characters)));
}

std::optional<QualifiedName> take_qualified_name(std::string_view& text) {
    std::string_view rest = text;
    const std::optional<std::string> schema = take_identifier(rest);
    if (!schema || take(rest, 1) != ".")
        return std::nullopt;
    std::optional<std::string> name = take_identifier(rest);
    if (!name)
        name = take(rest, rest.find_first_not_of(operator_characters));
    if (name->empty())
        return std::nullopt;
    text = rest;
    return QualifiedName{*schema, *name};
}

std::string identifier_text(const std::string& name) {
    std::string text = "\"";
    for (const char c : name)
        text.append(c == '"' ? 2 : 1, c);
    return text + '"';
}

std::string with_names_replaced(std::string_view sql, const Renaming& rename) {
    std::string result;
    while (!sql.empty()) {
        const std::string_view start = sql;
        const bool is_cast = result.ends_with("::");
        const std::optional<QualifiedName> old = take_qualified_name(sql);
        const std::optional<QualifiedName> now = old ? rename(*old, is_cast) : std::nullopt;
        if (!old && !take_identifier(sql))
            sql.starts_with('\'') ? take_quoted(sql) : take(sql, 1);

        if (!now) {
            result += start.substr(0, start.size() - sql.size());
        } else if (now->schema.empty()) {
            result.resize(result.size() - 2);
            skip_type_suffix(sql);
        } else {
            result += identifier_text(now->schema) + '.' +
                      (result.ends_with("OPERATOR(") ? now->name : identifier_text(now->name));
        }
    }
    return result;
}

} // namespace phen
