#include "load/values/logged_time.hpp"

#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <algorithm>

#include <boost/container/static_vector.hpp>

namespace phen::load {
namespace {

constexpr std::size_t most_words = 24;
constexpr std::size_t most_words_in_a_time = 8;

using Words = boost::container::static_vector<std::string_view, most_words>;

Words words_of(std::string_view text) {
    constexpr std::size_t longest_text = 256;
    constexpr std::string_view gaps = " \t,;|\"'[]()<>=";
    text = text.substr(0, longest_text);
    Words words;
    for (std::size_t at = text.find_first_not_of(gaps); at < text.size() && words.size() < most_words;
         at = text.find_first_not_of(gaps, at)) {
        std::string_view word = text.substr(at, text.find_first_of(gaps, at) - at);
        at += word.size();
        word = word.substr(0, word.find_last_not_of(":-") + 1);
        if (!word.empty())
            words.push_back(word);
    }
    return words;
}

bool is_logged_time(std::string_view text, const TimeFormat& format) {
    // A smaller number may be an MMSI.
    constexpr double least_unix_time = 1e9;
    if (format.pattern.find('%') == std::string::npos && format.pattern != "excel" &&
        parse_number(text).value_or(least_unix_time) < least_unix_time)
        return false;
    const Readings time = parse_time(text, format);
    return time && time.has_time_of_day;
}

// In "10:20:30,-12" the last field is a signal's strength or the like, and no zone.
bool has_signed_field(std::string_view text) {
    return std::ranges::adjacent_find(text, [](char c, char next) {
               return c == ',' && (next == '-' || next == '+');
           }) != text.end();
}

// Such as EST, which means one thing in America and another in Australia.
bool looks_like_zone(std::string_view word) {
    return (word.size() == 3 || word.size() == 4) && word.ends_with('T') &&
           std::ranges::all_of(word, [](char c) { return c >= 'A' && c <= 'Z'; });
}

} // namespace

std::string_view logged_time(std::string_view text, const TimeFormat& format) {
    const Words words = words_of(text);
    for (std::size_t count = std::min(words.size(), most_words_in_a_time); count > 0; --count)
        for (std::size_t first = 0; first + count <= words.size(); ++first) {
            const std::string_view run(words[first].begin(), words[first + count - 1].end());
            if (has_signed_field(run) || !is_logged_time(run, format))
                continue;
            const bool has_unknown_zone =
                first + count < words.size() && looks_like_zone(words[first + count]);
            return has_unknown_zone ? std::string_view() : run;
        }
    return {};
}

} // namespace phen::load
