#include "load/columns/table.hpp"

#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {

std::size_t Record::filled_width() const {
    std::size_t width = fields.size();
    while (width > 0 && fields[width - 1].empty())
        --width;
    return width;
}

std::string_view Table::parent(Column column) const {
    return std::string_view(names[column]).substr(0, names[column].rfind('.') + 1);
}

std::string_view Table::leaf(Column column) const {
    return std::string_view(names[column]).substr(parent(column).size());
}

std::string Table::label(Column column) const {
    const bool is_unique = !names[column].empty() && std::ranges::count(names, names[column]) == 1;
    return is_unique ? shown(names[column]) : "column " + std::to_string(column + 1);
}

} // namespace phen::load
