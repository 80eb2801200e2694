// Turns JSON into rows as it is parsed, so that a document of any size takes constant memory.
//
// A row is an object that stands alone or in an array, and its columns are the paths to its values. In
//
//   {"mmsi": 1, "track": [{"at": {"lon": 2, "lat": 3}}], "heard_by": [{"id": 4}]}
//
// the object in "track" is a row, as it has a position, with the columns mmsi, at.lon and at.lat. That in
// "heard_by" has neither a position nor a vessel, and is none.
#pragma once

#include "load/columns/table.hpp"
#include "load/reports/format.hpp"

#include <functional>

namespace phen::load {

class Flattener {
public:
    static constexpr std::size_t deepest = 64;
    static constexpr std::size_t most_keys = 10'000;

    // `names` gains a name for each new column. `on_row` gets views that last until it returns.
    Flattener(const Format& format, std::vector<std::string>& names, std::function<void(Record&)> on_row);

    // Forgets any value that was left unfinished. What stood before the next one on its line joins its rows.
    void start(std::string_view logged_time, std::string_view topic_vessel);

    // These throw OverLimit.
    void open(bool is_object, std::int64_t line);
    void key(std::string_view name);
    void value(std::string_view text);
    void close();

    // Whether there were values outside any object, or in lists within a list, as in [[1, 2], [3, 4]].
    bool has_met_keyless_values() const { return has_met_keyless_values_; }

private:
    // A key, under all the keys above it. The first node is the top.
    struct Node {
        std::size_t parent = 0;
        std::string key;
        std::size_t successor = 0; // the key that followed it last time
        bool locates = false;
        bool identifies = false;
        bool is_time = false;
        bool describes_vessel = false;
        std::optional<std::pair<std::size_t, Column>> column; // in rows that start at that node
    };

    struct Field {
        std::size_t node, offset, size;
    };

    // An object or array that is open.
    struct Frame {
        bool is_object = false;
        bool is_element = false;
        std::size_t node = 0;
        std::size_t first_field = 0;
        std::size_t first_byte = 0;
        std::int64_t line = 0;
        std::size_t values = 0; // directly in an array
        bool locates = false;
        bool identifies = false;
        bool has_rows = false;
    };

    std::size_t child(std::size_t parent, std::string_view name);
    std::string path(std::size_t node, std::size_t from) const;
    void add_field(std::size_t node, std::string_view text);
    std::string_view text_of(const Field& field) const { return {bytes_.data() + field.offset, field.size}; }
    void close_array(const Frame& array);
    void close_object(Frame& object);
    void read_geometry(Frame& object);
    void emit(const Frame& object);
    Column column_named(const std::string& name);
    void put(Column column, std::string_view text);
    void put_own(const Field& field, std::size_t top);

    const Format& format_;
    std::vector<std::string>& names_;
    std::function<void(Record&)> on_row_;
    std::vector<Node> nodes_;
    std::map<std::pair<std::size_t, std::string>, std::size_t> children_;
    std::map<std::string, Column> columns_;
    std::vector<Frame> frames_;
    std::vector<Field> fields_;
    std::string bytes_;
    std::size_t last_key_ = 0;
    std::size_t current_ = 0; // the node that the next value belongs to
    std::string numeric_key_; // if the next value has one, which makes it an element
    std::string logged_time_, topic_vessel_;
    Record row_;
    bool has_met_keyless_values_ = false;
};

} // namespace phen::load
