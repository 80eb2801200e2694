#include "load/nmea/sentences.hpp"

#include "load/nmea/messages.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <charconv>

namespace phen::load {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

// A message fills at most five slots of the radio channel, which is 168 characters.
constexpr std::size_t longest_payload = 256;

bool has_checksum(std::string_view body, std::string_view written) {
    unsigned expected = 0;
    const auto [end, error] = std::from_chars(written.data(), written.data() + written.size(), expected, 16);
    unsigned char sum = 0;
    for (const char c : body)
        sum ^= static_cast<unsigned char>(c);
    return error == std::errc() && end == written.data() + written.size() && sum == expected;
}

// A group is g:1-2-6056 in NMEA 4.10, and 1G2:6056 in IEC 62320-1.
void read_tag(std::string_view field, Tags& tags) {
    const std::string_view code = take_field(field, ':');
    if (code == "c") {
        tags.time = field;
    } else if (code == "s") {
        tags.source = field;
    } else if (code == "g") {
        tags.starts_group = field.starts_with("1-");
        tags.group = field.substr(field.rfind('-') + 1);
    } else if (code.size() >= 3 && is_digit(code.front()) && code.find('G') != nowhere) {
        tags.starts_group = code.starts_with("1G");
        tags.group = field;
    }
}

// Moves the tag blocks from the end of `line.before` to `line.tags`. Says whether their checksums hold.
bool read_tag_blocks(NmeaLine& line) {
    while (line.before.size() >= 2 && line.before.ends_with('\\')) {
        const std::size_t start = line.before.rfind('\\', line.before.size() - 2);
        if (start == nowhere)
            break;
        std::string_view block = line.before.substr(start + 1, line.before.size() - start - 2);
        line.before = trimmed(line.before.substr(0, start));
        if (const std::size_t star = block.rfind('*'); star != nowhere) {
            if (!has_checksum(block.substr(0, star), block.substr(star + 1)))
                return false;
            block = block.substr(0, star);
        }
        while (!block.empty())
            read_tag(take_field(block), line.tags);
    }
    return true;
}

int digit_in(std::string_view field) {
    return field.size() == 1 && is_digit(field.front()) ? field.front() - '0' : -1;
}

// The count of fill bits is left unread. Receivers often get it wrong, and no field reaches into them.
bool read_fragment(std::string_view fields, Fragment& fragment) {
    fragment.count = digit_in(take_field(fields));
    fragment.number = digit_in(take_field(fields));
    fragment.sequence = take_field(fields);
    fragment.channel = take_field(fields);
    fragment.payload = take_field(fields);
    return fragment.number >= 1 && fragment.number <= fragment.count &&
           fragment.payload.size() <= longest_payload &&
           std::ranges::all_of(fragment.payload, is_payload_character);
}

LineKind read_sentence(std::string_view sentence, NmeaLine& line) {
    const std::size_t star = sentence.find('*');
    std::string_view fields = sentence.substr(1, star - 1);
    const std::string_view body = fields;
    const std::string_view name = take_field(fields);
    const bool is_ais = name.size() == 5 && (name.ends_with("VDM") || name.ends_with("VDO"));
    if (!is_ais && !(name == "PGHP" && take_field(fields) == "1"))
        return LineKind::other_sentence;
    if (star == nowhere || sentence.size() < star + 3)
        return LineKind::malformed;
    line.after = sentence.substr(star + 3);
    if (!has_checksum(body, sentence.substr(star + 1, 2)))
        return LineKind::bad_checksum;
    if (!is_ais) {
        line.gatehouse_fields = fields;
        return LineKind::gatehouse_time;
    }
    line.fragment.talker = name;
    return read_fragment(fields, line.fragment) ? LineKind::ais : LineKind::malformed;
}

} // namespace

std::string_view take_field(std::string_view& text, char separator) {
    const std::string_view field(text.begin(), std::ranges::find(text, separator));
    text.remove_prefix(std::min(field.size() + 1, text.size()));
    return field;
}

std::size_t find_sentence(std::string_view text) {
    const auto is_in_name = [](char c) { return (c >= 'A' && c <= 'Z') || is_digit(c) || c == '-'; };
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] != '!' && text[at] != '$')
            continue;
        const std::string_view rest = text.substr(at + 1, 9);
        const auto end = std::ranges::find_if_not(rest, is_in_name);
        if (end - rest.begin() >= 4 && end != rest.end() && *end == ',' && !is_digit(rest.front()))
            return at;
    }
    return nowhere;
}

NmeaLine parse_nmea_line(std::string_view text) {
    NmeaLine line;
    const std::size_t start = find_sentence(text);
    line.before = trimmed(text.substr(0, start));
    const std::size_t with_tags = line.before.size();
    if (!read_tag_blocks(line))
        line.kind = LineKind::bad_checksum;
    else if (start != nowhere)
        line.kind = read_sentence(text.substr(start), line);
    else if (line.before.size() < with_tags)
        line.kind = LineKind::tags_alone;
    return line;
}

} // namespace phen::load
