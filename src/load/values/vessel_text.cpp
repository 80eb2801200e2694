#include "load/values/vessel_text.hpp"

#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <array>

#include <boost/algorithm/string/replace.hpp>

namespace phen::load {
namespace {

struct CodeRange {
    std::int64_t first;
    std::int64_t last;
    const char* type;
};

// The first match counts. Codes from 1001 are those of NOAA's files from 2015 to 2017, in NOAA's groups. Its
// table also takes 21 and 22, which the standard gives to hazardous wing-in-ground craft, as tugs.
constexpr auto code_ranges = std::to_array<CodeRange>({
    {21, 22, "tug"},           {30, 30, "fishing"},         {31, 32, "tug"},         {33, 33, "dredging"},
    {34, 34, "diving"},        {35, 35, "military"},        {36, 36, "sailing"},     {37, 37, "pleasure"},
    {40, 49, "high-speed"},    {50, 50, "pilot"},           {51, 51, "rescue"},      {52, 52, "tug"},
    {53, 53, "port tender"},   {55, 55, "law enforcement"}, {60, 69, "passenger"},   {70, 79, "cargo"},
    {80, 89, "tanker"},        {20, 99, "other"},           {1001, 1002, "fishing"}, {1003, 1004, "cargo"},
    {1012, 1015, "passenger"}, {1016, 1016, "cargo"},       {1017, 1017, "tanker"},  {1019, 1019, "pleasure"},
    {1021, 1021, "military"},  {1023, 1023, "tug"},         {1024, 1024, "tanker"},  {1025, 1025, "tug"},
    {1005, 1022, "other"},
});

struct Stems {
    const char* type;
    const char* stems; // of words in a description
};

// The first match counts, so that a fishery patrol is no fishing vessel and a gas carrier no cargo ship.
constexpr auto descriptions = std::to_array<Stems>({
    {"law enforcement", "law patrol police"},
    {"other", "other research nonfish wig reserved spare antipollution medical"},
    {"fishing", "fish trawl longlin seine jigger gillnet"},
    {"tanker", "tank lng lpg gas"},
    {"passenger", "passenger ferry cruise ropax"},
    {"cargo", "cargo container bulk freight reefer roro carrier"},
    {"tug", "tug tow pusher"},
    {"dredging", "dredg"},
    {"diving", "diving dive"},
    {"military", "military naval navy"},
    {"sailing", "sail"},
    {"pleasure", "pleasure yacht recreation"},
    {"high-speed", "hsc highspeed"},
    {"pilot", "pilot"},
    {"rescue", "sar rescue"},
    {"port tender", "tender"},
});

// Whether a word of `text` begins with one of `stems`, in which two words may run together.
bool mentions(std::string_view text, std::string_view stems) {
    constexpr std::size_t longest_stem = 16;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (!is_letter(text[at]) || (at > 0 && is_letter(text[at - 1])))
            continue;
        const std::string rest = keyword(text.substr(at, longest_stem));
        for (std::size_t length = 3; length <= rest.size(); ++length)
            if (is_among(std::string_view(rest).substr(0, length), stems))
                return true;
    }
    return false;
}

const char* known_type(std::string_view text) {
    // In "Cargo ship, other" the main type comes first.
    for (const std::string_view part : {text.substr(0, text.find_first_of(",(")), text})
        for (const Stems& description : descriptions)
            if (mentions(part, description.stems))
                return description.type;
    return nullptr;
}

std::string description_in(std::string_view field) {
    const std::string text = lower_case(ais_text(field));
    return mentions(text, "unknown notavailable undefined unspecified") ? "" : text;
}

struct StatusWord {
    const char* word;
    std::int16_t code;
};

// The first that a description holds counts.
constexpr auto status_words = std::to_array<StatusWord>({
    {"engine", 0},
    {"anchor", 1},
    {"command", 2},
    {"restricted", 3},
    {"constrained", 4},
    {"moored", 5},
    {"aground", 6},
    {"fishing", 7},
    {"sail", 8},
    {"hsc", 9},
    {"wig", 10},
    {"astern", 11},
    {"pushing", 12},
    {"reserved", 13},
    {"sart", 14},
    {"underway", 0},
});

} // namespace

std::string ais_text(std::string_view field) {
    const bool is_plain = std::ranges::all_of(field, [](char c) { return c >= ' ' && c <= '~'; });
    const std::string text =
        is_plain ? std::string(field) : boost::replace_all_copy(printable(field), "\u00A0", " ");
    std::string words;
    for (const char c : std::string_view(text).substr(0, text.find('@')))
        if (c != ' ' || (!words.empty() && words.back() != ' '))
            words += c;
    if (words.ends_with(' '))
        words.pop_back();
    return is_missing(words) ? "" : words;
}

std::string type_of_code(std::int64_t code) {
    for (const CodeRange& range : code_ranges)
        if (code >= range.first && code <= range.last)
            return range.type;
    return "";
}

std::string vessel_type(std::string_view field) {
    if (const std::optional<std::int64_t> code = parse_integer(field))
        return type_of_code(*code);
    const std::string text = description_in(field);
    const char* const type = known_type(text);
    return type != nullptr ? type : text;
}

Gear gear_of(std::string_view field) {
    if (parse_integer(field))
        return {"", vessel_type(field)};
    const std::string text = description_in(field);
    const char* const type = known_type(text);
    // Gears have codes such as OTB, and names such as pots_and_traps. Some lists mix in types of ship.
    if (mentions(text, "trawl sein longlin jigg gillnet pots trap pole troll fixedgear dredgefish") ||
        (type == nullptr && (text.size() == 2 || text.size() == 3)))
        return {text, "fishing"};
    return type != nullptr ? Gear{"", type} : Gear{text, text};
}

std::optional<std::int32_t> imo_number(std::int64_t number) {
    const bool has_seven_digits = number >= 1'000'000 && number <= 9'999'999;
    return has_seven_digits ? std::optional(static_cast<std::int32_t>(number)) : std::nullopt;
}

std::optional<std::int32_t> imo_number(std::string_view field) {
    if (field.size() > 3 && is_letter(field.front()) && lower_case(field.substr(0, 3)) == "imo")
        field = trimmed(field.substr(3));
    return imo_number(parse_integer(field).value_or(0));
}

std::optional<std::int16_t> navigational_status(std::int64_t code) {
    constexpr std::int64_t undefined = 15;
    return code >= 0 && code < undefined ? std::optional(static_cast<std::int16_t>(code)) : std::nullopt;
}

std::optional<std::int16_t> navigational_status(std::string_view field) {
    if (!field.empty() && is_digit(field.front()))
        if (const std::optional<std::int64_t> code =
                parse_integer(field.substr(0, field.find_first_of(" :"))))
            return navigational_status(*code);
    const std::string text = keyword(field);
    for (const auto& [word, code] : status_words)
        if (text.find(word) != std::string::npos)
            return code;
    return std::nullopt;
}

} // namespace phen::load
