#include "language/names.hpp"

#include <algorithm>
#include <numeric>

namespace phen {
namespace {

// ASCII only, so that no locale changes a column's name.
bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

bool is_lower(char c) {
    return c >= 'a' && c <= 'z';
}

char to_lower(char c) {
    return is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c;
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t i = 1; i < row.size(); ++i) {
            const std::size_t replaced = diagonal + (to_lower(letter) == to_lower(to[i - 1]) ? 0 : 1);
            diagonal = row[i];
            row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
        }
    }
    return row.back();
}

} // namespace

std::string snake_case(std::string_view variable) {
    std::string name;
    for (std::size_t i = 0; i < variable.size(); ++i) {
        const bool follows_word = i > 0 && variable[i - 1] != '_';
        const bool precedes_lower = i + 1 < variable.size() && is_lower(variable[i + 1]);
        if (is_upper(variable[i]) && follows_word && (!is_upper(variable[i - 1]) || precedes_lower))
            name += '_';
        name += to_lower(variable[i]);
    }
    return name;
}

std::string nearest_name_hint(std::string_view name, const std::vector<std::string>& candidates) {
    const std::string* nearest = nullptr;
    std::size_t least = std::max<std::size_t>(2, name.size() / 2) + 1;
    for (const std::string& candidate : candidates) {
        const std::size_t distance = edit_distance(name, candidate);
        if (distance < least) {
            least = distance;
            nearest = &candidate;
        }
    }
    return nearest == nullptr ? "" : "Perhaps you meant " + quoted(*nearest) + ".";
}

std::string quoted(std::string_view name) {
    return '"' + std::string(name) + '"';
}

} // namespace phen
