#include "load/values/vessel_text.hpp"

#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <array>

#include <boost/algorithm/string/replace.hpp>

namespace phen::load {
namespace {

struct CodeRange {
    std::int64_t first;
    std::int64_t last;
    const char* type;
};

// The first match counts. Codes from 1001 are those of NOAA's files from 2015 to 2017.
constexpr auto code_ranges = std::to_array<CodeRange>({
    {30, 30, "fishing"},         {31, 32, "tug"},         {33, 33, "dredging"},     {34, 34, "diving"},
    {35, 35, "military"},        {36, 36, "sailing"},     {37, 37, "pleasure"},     {40, 49, "high-speed"},
    {50, 50, "pilot"},           {51, 51, "rescue"},      {52, 52, "tug"},          {53, 53, "port tender"},
    {55, 55, "law enforcement"}, {60, 69, "passenger"},   {70, 79, "cargo"},        {80, 89, "tanker"},
    {20, 99, "other"},           {1001, 1002, "fishing"}, {1003, 1004, "cargo"},    {1012, 1015, "passenger"},
    {1016, 1016, "cargo"},       {1017, 1017, "tanker"},  {1019, 1019, "pleasure"}, {1023, 1024, "tanker"},
    {1025, 1025, "tug"},         {1005, 1022, "other"},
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

std::string type_of_code(std::int64_t code) {
    for (const CodeRange& range : code_ranges)
        if (code >= range.first && code <= range.last)
            return range.type;
    return "";
}

} // namespace

std::string vessel_name(std::string_view field) {
    std::string text(field);
    boost::replace_all(text, "\u00A0", " ");
    boost::replace_all(text, "\\\"", "\"");
    boost::replace_all(text, "\"\"", "\"");
    std::string name;
    for (const char c : text) {
        if (static_cast<unsigned char>(c) > ' ' && c != '\x7F')
            name += c;
        else if (!name.empty() && name.back() != ' ')
            name += ' ';
    }
    name.erase(name.find_last_not_of("@ ") + 1);
    return is_missing(name) ? "" : name;
}

std::string vessel_type(std::string_view field) {
    if (const std::optional<std::int64_t> code = parse_integer(field))
        return type_of_code(*code);
    const std::string text = lower_case(vessel_name(field));
    if (text.empty() || mentions(text, "unknown notavailable undefined unspecified"))
        return "";
    // In "Cargo ship, other" the main type comes first.
    for (const std::string_view part : {std::string_view(text).substr(0, text.find_first_of(",(")), {text}})
        for (const Stems& description : descriptions)
            if (mentions(part, description.stems))
                return description.type;
    return text;
}

Station station_of_description(std::string_view field) {
    const std::string word = keyword(field);
    if (is_among(word, "classa classb a b"))
        return Station::vessel;
    if (word == "base" || word.find("basestation") != std::string::npos)
        return Station::base_station;
    for (const char* const start :
         {"aton", "aidtonav", "aidstonav", "navaid", "navigationaid", "navigationalaid"})
        if (word.starts_with(start))
            return Station::aid_to_navigation;
    return Station::unknown;
}

Station station_of_message_type(std::int64_t message_type) {
    return message_type == 4    ? Station::base_station
           : message_type == 21 ? Station::aid_to_navigation
                                : Station::unknown;
}

// A coast station is 00MIDxxxx and an aid to navigation 99MIDxxxx, where MID is the country.
Station station_of_mmsi(std::int64_t mmsi) {
    const auto is_country = [](std::int64_t digits) { return digits >= 201 && digits <= 775; };
    if (is_country(mmsi / 10'000))
        return Station::base_station;
    return mmsi / 10'000'000 == 99 ? Station::aid_to_navigation : Station::unknown;
}

} // namespace phen::load
