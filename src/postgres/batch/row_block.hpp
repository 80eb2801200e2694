// Copies of a few input rows. A loop over them waits for memory once for many rows, where a row at a time
// waits for each.
#pragma once

#include "language/expression.hpp"

#include <array>
#include <memory_resource>

#include "postgres/server/sql.hpp"

namespace phen {

class RowBlock {
public:
    static constexpr std::size_t capacity = 256;

    // The columns before `first` are left out.
    void add(const SqlRow& row, int first, Span span);
    void clear();

    std::size_t size() const { return count; }
    bool is_full() const { return count == capacity || bytes > most_bytes; }

    // Columns keep their numbers.
    const Datum& value(std::size_t row, int column) const { return columns[column].values[row]; }
    bool is_null(std::size_t row, int column) const { return columns[column].nulls[row]; }

    std::array<Span, capacity> spans{};
    std::array<Value, capacity> entities{};
    std::size_t in_hand = 0; // the row that is being tested, for an error to name

private:
    static constexpr std::size_t most_bytes = std::size_t{64} * 1024;

    struct Column {
        std::array<Datum, capacity> values;
        std::array<bool, capacity> nulls;
    };

    Datum copy(Datum datum, int length);

    std::vector<Column> columns;
    std::size_t count = 0;
    std::size_t bytes = 0;
    std::vector<std::byte> first_buffer = std::vector<std::byte>(most_bytes);
    std::pmr::monotonic_buffer_resource storage{first_buffer.data(), first_buffer.size()};
};

} // namespace phen
