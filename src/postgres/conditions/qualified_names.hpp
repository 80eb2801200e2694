// Finds and replaces the qualified names in SQL that the server itself has written.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace phen {

// Without quotes. The name may be an operator.
struct QualifiedName {
    std::string schema;
    std::string name;

    friend auto operator<=>(const QualifiedName&, const QualifiedName&) = default;
};

// These take what they read off the front of `text`, and leave it alone if they give nothing.
std::optional<std::string> take_identifier(std::string_view& text);
std::optional<QualifiedName> take_qualified_name(std::string_view& text);

// Always in double quotes.
std::string identifier_text(const std::string& name);

// Gives nothing to keep a name. For the type of a cast, it may give an empty schema to remove the cast.
using Renaming = std::function<std::optional<QualifiedName>(const QualifiedName&, bool is_cast)>;

std::string with_names_replaced(std::string_view sql, const Renaming& rename);

} // namespace phen
