#include "load/nmea/nmea_reader.hpp"

#include "load/bytes/lines.hpp"
#include "load/error.hpp"
#include "load/nmea/messages.hpp"
#include "load/values/logged_time.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <utility>

namespace phen::load {
namespace {

constexpr const char* from_tags = "tag blocks";
constexpr const char* from_gatehouse = "$PGHP lines";
constexpr const char* from_before = "before the sentences";
constexpr const char* from_after = "after the sentences";
constexpr const char* from_arrival = "arrival";
constexpr const char* from_record = "the records";

constexpr std::size_t longest_tag = 64;

// From 2010,6,11,11,46,12,45 to 2010-6-11 11:46:12.045.
std::string take_gatehouse_time(std::string_view& fields) {
    std::string time;
    for (const char mark : std::string_view("-- ::."))
        time.append(take_field(fields).substr(0, longest_tag)).push_back(mark);
    const std::string_view milliseconds = take_field(fields).substr(0, 3);
    return time.append(3 - milliseconds.size(), '0').append(milliseconds);
}

// The US Coast Guard puts the station after the sentence, as in ,d-95,r003669945,1241544035.
std::string_view station_after(std::string_view fields) {
    while (!fields.empty())
        if (const std::string_view field = take_field(fields);
            field.starts_with('r') || field.starts_with('b'))
            return field;
    return {};
}

} // namespace

NmeaReader::NmeaReader(Intake& intake)
    : intake_(intake),
      assembler_([&intake](std::int64_t line) { intake.skip_malformed(line, Reason::incomplete_message); }) {
    if (!intake.format().vessel.empty())
        throw InputError("--mmsi is for a file that names no vessel, but each NMEA message names its own");
    intake.tally().row_noun = "message";
}

void NmeaReader::read(std::string_view text, std::int64_t line, std::string_view time) {
    text = trimmed(text);
    if (text.empty())
        intake_.pass_over(line);
    // Where a line end is lost, one sentence follows another.
    while (!text.empty()) {
        NmeaLine parsed = parse_nmea_line(text);
        text = find_sentence(parsed.after) == std::string_view::npos ? "" : std::exchange(parsed.after, {});
        read_sentence(parsed, line, time);
    }
}

void NmeaReader::read_sentence(const NmeaLine& parsed, std::int64_t line, std::string_view time) {
    if (!parsed.tags.group.empty() && parsed.kind != LineKind::bad_checksum)
        remember_group(parsed.tags);
    switch (parsed.kind) {
    case LineKind::gatehouse_time: {
        std::string_view fields = parsed.gatehouse_fields;
        preamble_.time = take_gatehouse_time(fields);
        preamble_.source = fields.substr(0, fields.rfind(',')); // country, region and station
        preamble_.origin = from_gatehouse;
        return intake_.pass_over(line);
    }
    case LineKind::tags_alone:
        if (parsed.tags.group.empty())
            preamble_ = {std::string(parsed.tags.time), std::string(parsed.tags.source), from_tags};
        return intake_.pass_over(line);
    case LineKind::other_sentence:
        intake_.count_row();
        return intake_.skip(line, Reason::no_report);
    case LineKind::malformed:
        intake_.skip_malformed(line, Reason::bad_sentence);
        break;
    case LineKind::bad_checksum:
        intake_.skip_malformed(line, Reason::bad_checksum);
        break;
    case LineKind::ais:
        const Tags tags = completed_tags(parsed, line, time);
        if (parsed.fragment.count == 1)
            take(parsed.fragment.payload, tags.time, line);
        else if (const std::optional<Assembled> whole = assembler_.add(
                     parsed.fragment, tags, parse_time(tags.time, intake_.format().time).day_first, line))
            take(whole->payload, whole->time, whole->line);
        break;
    }
    preamble_.time.clear();
    preamble_.source.clear();
}

// Only one line of a group has its time.
void NmeaReader::remember_group(const Tags& tags) {
    if (!tags.starts_group && tags.time.empty())
        return;
    if (group_times_.size() >= Assembler::most_unfinished) {
        older_group_times_.swap(group_times_);
        group_times_.clear();
    }
    group_times_[std::string(tags.group.substr(0, longest_tag))] = tags.time.substr(0, longest_tag);
}

std::string_view NmeaReader::time_of_group(std::string_view group) const {
    for (const GroupTimes* const times : {&group_times_, &older_group_times_})
        if (const auto found = times->find(std::string(group.substr(0, longest_tag))); found != times->end())
            return found->second;
    return {};
}

Tags NmeaReader::completed_tags(const NmeaLine& parsed, std::int64_t line, std::string_view time) {
    Tags tags = parsed.tags;
    const char* origin = from_tags;
    const auto fall_back = [&](const char* next_origin, const auto& find) {
        if (tags.time.empty()) {
            tags.time = find();
            origin = next_origin;
        }
    };
    const TimeFormat& format = intake_.format().time;
    // --time-format is about a logger's own spelling, so it asks for the logger's times. A receiver without a
    // clock tags c:0.
    if ((!format.pattern.empty() || tags.time.starts_with('0')) && !parse_time(tags.time, format))
        tags.time = {};
    if (!tags.group.empty())
        fall_back(from_tags, [&] { return time_of_group(tags.group); });
    fall_back(preamble_.origin, [&] { return std::string_view(preamble_.time); });
    fall_back(from_after, [&] { return std::string_view(logged_ = logged_time(parsed.after, format)); });
    fall_back(from_before, [&] { return std::string_view(logged_ = logged_time(parsed.before, format)); });
    fall_back(from_record, [&] { return time; });
    if (!tags.time.empty())
        origins_of_times_.insert(origin);
    else if (untimely_.empty() && !(parsed.before.empty() && parsed.after.empty()))
        untimely_ =
            shown(parsed.before.empty() ? parsed.after : parsed.before) + " on line " + std::to_string(line);
    if (tags.source.empty() && parsed.fragment.count > 1)
        tags.source =
            preamble_.source.empty() ? station_after(parsed.after) : std::string_view(preamble_.source);
    return tags;
}

void NmeaReader::take(std::string_view payload, std::string_view time, std::int64_t line) {
    Message message = decode_message(payload);
    if (message.is_too_short)
        return intake_.skip_malformed(line, Reason::short_message);
    intake_.count_row();
    ++ais_messages_;
    if (!intake_.admits(line, station_of(Station::unknown, message.type, message.mmsi)))
        return;
    if (!gives_ship_position(message.type) && !gives_particulars(message.type))
        return intake_.skip(line, Reason::other_message);
    if (message.mmsi == 0)
        return intake_.skip(line, Reason::no_vessel);

    Report report;
    report.line = line;
    report.vessel = intake_.format().has_text_keys ? VesselKey(std::to_string(message.mmsi)) : message.mmsi;
    report.timing = intake_.timing(line, time);
    if (report.timing && time.empty())
        origins_of_times_.insert(from_arrival);
    report.draught = message.draught;
    report.destination = std::move(message.destination);
    if (!gives_ship_position(message.type))
        ++intake_.tally().without_position;
    else if (!report.timing)
        intake_.skip(line, Reason::no_time);
    else if (!message.fix)
        intake_.skip(line, Reason::no_position);
    else
        report.fix = message.fix;
    intake_.take(std::move(report), std::move(message.particulars));
}

void NmeaReader::finish() {
    assembler_.give_up_all();
    std::vector<std::string> origins(origins_of_times_.begin(), origins_of_times_.end());
    std::ranges::sort(origins);
    if (!origins.empty())
        intake_.tally().findings = {"NMEA, with times from " + joined(origins, " and ")};
    else if (ais_messages_ > 0 && !intake_.format().is_live)
        throw InputError(
            "the NMEA sentences have no times: there is no tag block with c:, no $PGHP line, and " +
            (untimely_.empty()
                 ? "no time before or after a sentence; "
                 : untimely_ + " is no date with a time of day; --time-format reads other spellings, and ") +
            "--follow stamps a live feed on arrival");
}

void read_nmea(Input& text, Intake& intake) {
    NmeaReader reader(intake);
    Lines lines(text, intake.format().is_live);
    while (const std::optional<std::string_view> line = lines.next())
        reader.read(*line, lines.number());
    reader.finish();
}

} // namespace phen::load
