// Reads reports from lines of NMEA.
#pragma once

#include "load/bytes/input.hpp"
#include "load/nmea/assembler.hpp"
#include "load/reports/intake.hpp"

#include <set>

namespace phen::load {

class NmeaReader {
public:
    explicit NmeaReader(Intake& intake);

    // `time` is for a line that has none of its own.
    void read(std::string_view text, std::int64_t line, std::string_view time = {});

    // Throws if no message had a time.
    void finish();

private:
    using GroupTimes = std::unordered_map<std::string, std::string>;

    // What a line has said for the next sentence.
    struct Preamble {
        std::string time, source;
        const char* origin = nullptr;
    };

    void read_sentence(const NmeaLine& parsed, std::int64_t line, std::string_view time);
    void remember_group(const Tags& tags);
    std::string_view time_of_group(std::string_view group) const;
    Tags completed_tags(const NmeaLine& parsed, std::int64_t line, std::string_view time);
    void take(std::string_view payload, std::string_view time, std::int64_t line);

    Intake& intake_;
    Assembler assembler_;
    Preamble preamble_;
    std::string logged_;   // the time beside the sentence being read
    std::string untimely_; // the first text beside a sentence that gave no time
    GroupTimes group_times_, older_group_times_;
    std::set<const char*> origins_of_times_;
    std::int64_t ais_messages_ = 0;
};

void read_nmea(Input& text, Intake& intake);

} // namespace phen::load
