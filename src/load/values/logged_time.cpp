#include "load/values/logged_time.hpp"

#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <array>

#include <boost/container/static_vector.hpp>

namespace phen::load {
namespace {

constexpr std::size_t most_words = 24;
constexpr std::size_t most_words_in_a_time = 8;

constexpr auto gaps = [] {
    std::array<bool, 256> table{};
    for (const unsigned char c : std::string_view(" \t,;|\"'[]()<>="))
        table[c] = true;
    return table;
}();

bool is_gap(char c) {
    return gaps[static_cast<unsigned char>(c)];
}

using Words = boost::container::static_vector<std::string_view, most_words>;

Words words_of(std::string_view text) {
    constexpr std::size_t longest_text = 256;
    text = text.substr(0, longest_text);
    Words words;
    while (!text.empty() && words.size() < most_words) {
        std::string_view word(text.begin(), std::ranges::find_if(text, is_gap));
        text.remove_prefix(std::min(word.size() + 1, text.size()));
        word = word.substr(0, word.find_last_not_of(":-") + 1);
        if (!word.empty())
            words.push_back(word);
    }
    return words;
}

bool is_logged_time(std::string_view text, const TimeFormat& format) {
    // A smaller number may be an MMSI.
    constexpr Instant least_unix_time(std::chrono::seconds(1'000'000'000));
    const Readings time = parse_time(text, format);
    return time && time.has_time_of_day && !(time.day_first < least_unix_time && parse_number(text));
}

// In "10:20:30,-12" and "10:20:30 -102" the last word is a signal's strength or the like, and no zone.
bool is_signed_field(std::string_view word, char gap_before) {
    if (!word.starts_with('-') && !word.starts_with('+'))
        return false;
    return gap_before != ' ' || (word.starts_with('-') && word.size() <= 4 && !word.starts_with("-0"));
}

// Such as EST, which means one thing in America and another in Australia.
bool looks_like_zone(std::string_view word) {
    return (word.size() == 3 || word.size() == 4) && word.ends_with('T') &&
           std::ranges::all_of(word, [](char c) { return c >= 'A' && c <= 'Z'; });
}

// For each word, the most words that a time which starts with it could have.
std::array<std::size_t, most_words + 1> reaches(const Words& words, const TimeFormat& format) {
    std::array<std::size_t, most_words + 1> reach{};
    for (std::size_t i = words.size(); i-- > 0;)
        if (!format.pattern.empty() || may_be_in_time(words[i]))
            reach[i] = reach[i + 1] > 0 && is_signed_field(words[i + 1], words[i + 1].data()[-1])
                           ? 1
                           : reach[i + 1] + 1;
    return reach;
}

// The words, with what parts a date from its time of day made a space. A pattern must find them as written.
std::string as_one_field(std::string_view run, const TimeFormat& format) {
    std::string field(run);
    if (format.pattern.empty())
        std::ranges::replace_if(field, [](char c) { return c != ',' && is_gap(c); }, ' ');
    return field;
}

// Where commas part the fields, the 7 of "10:20:30,7," is one of them, and no fraction of a second.
bool ends_in_another_field(std::string_view text, std::string_view run, const TimeFormat& format) {
    const auto start = static_cast<std::size_t>(run.data() - text.data());
    const std::size_t comma = run.rfind(',');
    return comma != std::string_view::npos &&
           (text.substr(0, start).ends_with(',') || text.substr(start + run.size()).starts_with(',')) &&
           std::ranges::all_of(run.substr(comma + 1), is_digit) &&
           is_logged_time(as_one_field(run.substr(0, comma), format), format);
}

} // namespace

std::string logged_time(std::string_view text, const TimeFormat& format) {
    const Words words = words_of(text);
    const auto reach = reaches(words, format);
    for (std::size_t count = std::min(words.size(), most_words_in_a_time); count > 0; --count)
        for (std::size_t first = 0; first + count <= words.size(); ++first) {
            if (count > reach[first])
                continue;
            const std::string_view run(words[first].begin(), words[first + count - 1].end());
            std::string time = as_one_field(run, format);
            if (!is_logged_time(time, format) || ends_in_another_field(text, run, format))
                continue;
            const bool has_unknown_zone =
                first + count < words.size() && looks_like_zone(words[first + count]);
            return has_unknown_zone ? "" : time;
        }
    return "";
}

} // namespace phen::load
