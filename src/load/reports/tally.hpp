// What became of the rows of one table.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace phen::load {

enum class Reason {
    field_count,
    no_vessel,
    no_time,
    no_position,
    base_station,
    aid_to_navigation,
    repeated,
    already_stored,
};

struct Skipped {
    static constexpr std::size_t lines_kept = 5;

    std::int64_t count = 0;
    std::vector<std::int64_t> first_lines;

    void add(std::int64_t line) {
        ++count;
        if (first_lines.size() < lines_kept)
            first_lines.push_back(line);
    }
};

struct Tally {
    std::string source;
    std::string columns;
    std::int64_t rows = 0;
    std::int64_t loaded = 0;
    std::int64_t vessels = 0; // added or completed
    std::array<Skipped, static_cast<std::size_t>(Reason::already_stored) + 1> skipped;
    Skipped unreadable_motion; // values, whose rows are kept
    std::vector<std::string> notes;

    Skipped& operator[](Reason reason) { return skipped[static_cast<std::size_t>(reason)]; }
};

// One indented line for each reason that applies.
std::string skipped_lines(const Tally& tally);

std::string summary(const Tally& tally);

} // namespace phen::load
