// What became of the rows, records or messages of one file.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace phen::load {

enum class Reason {
    field_count,
    bad_json,
    bad_sentence,
    bad_checksum,
    incomplete_message,
    short_message,
    no_report,
    other_message,
    no_vessel,
    no_time,
    no_position,
    base_station,
    aid_to_navigation,
    aircraft,
    distress_beacon,
    dropped,
    refused,
    repeated,
    already_stored,
};

const char* in_words(Reason reason);

struct Skipped {
    static constexpr std::size_t lines_kept = 5;

    std::int64_t count = 0;
    std::vector<std::int64_t> first_lines;

    void add(std::int64_t line);
    void add(const Skipped& more);
};

struct Tally {
    std::string source;
    const char* verb = "loaded";
    const char* row_noun = "row";
    const char* line_noun = "line";    // what the numbers of lines count
    std::vector<std::string> findings; // such as which columns were read
    std::int64_t rows = 0;
    std::int64_t without_position = 0; // rows that are meant to give only particulars
    std::int64_t loaded = 0;
    std::int64_t vessels = 0; // added or completed
    std::int64_t declarations = 0;
    std::array<Skipped, static_cast<std::size_t>(Reason::already_stored) + 1> skipped;
    Skipped unreadable_motion; // values, whose rows are kept
    std::vector<std::string> notes;

    Skipped& operator[](Reason reason) { return skipped[static_cast<std::size_t>(reason)]; }
    const Skipped& operator[](Reason reason) const { return skipped[static_cast<std::size_t>(reason)]; }

    // Adds what was stored, skipped and noted.
    void add(const Tally& more);

    // Says whether the note is new.
    bool note(const std::string& text);
};

// Indented lines: the findings, the reasons that apply, and the notes.
std::string details(const Tally& tally);

std::string summary(const Tally& tally);

} // namespace phen::load
