// Takes a line of NMEA 0183 apart, and checks its checksums:
//
//   before \s:receiver,c:1714521600*29\ !AIVDM,2,1,7,A,payload,0*18 after
#pragma once

#include <cstdint>
#include <string_view>

namespace phen::load {

// What a line says about its sentence. Each is empty if it says nothing.
struct Tags {
    std::string_view time;
    std::string_view source;
    std::string_view group; // shared by the lines that belong together
    bool starts_group = false;
};

// One part of a message.
struct Fragment {
    std::string_view talker; // with the kind of sentence, as in AIVDM
    int count = 0;
    int number = 0;
    std::string_view sequence;
    std::string_view channel;
    std::string_view payload;
};

enum class LineKind {
    ais,
    gatehouse_time, // $PGHP, which tells when the next message was received
    tags_alone,
    other_sentence,
    malformed,
    bad_checksum,
};

// With views into the line.
struct NmeaLine {
    LineKind kind = LineKind::malformed;
    std::string_view before, after;
    Tags tags;
    Fragment fragment;
    std::string_view gatehouse_fields; // from the year on
};

NmeaLine parse_nmea_line(std::string_view text);

// Where the first sentence starts, or npos. It is a ! or $, a name of four or more characters, and a comma.
std::size_t find_sentence(std::string_view text);

// Removes the text up to the first `separator`, and that too, and returns it.
std::string_view take_field(std::string_view& text, char separator = ',');

} // namespace phen::load
