#include "load/delimited/one_column.hpp"

#include "load/delimited/records.hpp"

#include <boost/algorithm/string/replace.hpp>

namespace phen::load {
namespace {

// No table of reports has fewer than three columns.
bool is_wrapped(std::string_view line, const Record& record) {
    return line.starts_with('"') && record[0].data() != line.data() && record.filled_width() < 3;
}

} // namespace

bool is_in_one_column(Input& text) {
    constexpr int lines_to_look_at = 50;
    std::string_view rest = text.peek(longest_record);
    Record record;
    int lines = 0;
    int wrapped = 0;
    while (!rest.empty() && lines < lines_to_look_at) {
        const std::size_t size = split_record(rest, {}, record);
        if (record.filled_width() > 0) {
            ++lines;
            wrapped += is_wrapped(rest, record) ? 1 : 0;
        }
        rest.remove_prefix(size);
    }
    return 2 * wrapped > lines;
}

Input unwrapped(Input& text) {
    return Input([&text, record = Record(), pending = std::string()](std::span<char> into) mutable {
        if (const std::string_view rest = text.peek(longest_record); pending.empty() && !rest.empty()) {
            const std::size_t size = split_record(rest, {}, record);
            pending = is_wrapped(rest, record)
                          ? boost::replace_all_copy(std::string(record[0]), "\"\"", "\"") + '\n'
                          : std::string(rest.substr(0, size));
            text.consume(size);
        }
        const std::size_t count = pending.copy(into.data(), into.size());
        pending.erase(0, count);
        return count;
    });
}

} // namespace phen::load
