// Where the reader of each format hands in its reports. It counts them, and gathers the evidence that only
// the whole file gives: the order of day and month, and the unit of speed.
#pragma once

#include "load/reports/format.hpp"
#include "load/reports/tally.hpp"
#include "load/values/date_order.hpp"
#include "load/values/stations.hpp"

#include <functional>

namespace phen::load {

// Which of a report's two readings is the right one.
struct Conclusions {
    bool is_month_first = false;
    bool has_speeds_in_tenths = false;
};

class Intake {
public:
    using Sink = std::function<void(Report&&)>;
    using Announce = std::function<void(const std::string&)>;

    // `announce` hears each note, and the first skip for each reason, as they happen. Live reports reach the
    // sink with one reading, by the evidence so far.
    Intake(const Format& format, Tally& tally, Sink sink, Announce announce = {})
        : format_(format), tally_(tally), sink_(std::move(sink)), announce_(std::move(announce)) {}

    const Format& format() const { return format_; }
    Tally& tally() { return tally_; }

    void count_row() { ++tally_.rows; }
    void skip(std::int64_t line, Reason reason);
    void note(const std::string& text);

    // Each of these throws once too many lines in a row have been empty or malformed.
    void pass_over(std::int64_t line);
    void skip_malformed(std::int64_t line, Reason reason);

    // Skips what no vessel has sent.
    bool admits(std::int64_t line, Station sender);

    // When a report was made. For a live one with no time written, that is now.
    std::optional<Timing> timing(std::int64_t line, std::string_view written);

    void presume(DateOrder order) { date_order_.presume(order); }

    // What need not be read again.
    ParticularSet known(const VesselKey& vessel) const { return known_.of(vessel); }

    // `unchecked_speed` is the number as written, if nothing says which unit it has.
    void take(Report report, Particulars particulars, std::optional<double> unchecked_speed = {});

    // Throws if nothing was usable, or a doubt remains.
    Conclusions conclude();

private:
    void settle(Report& report);

    void refuse_if_nothing_usable() const;

    const Format& format_;
    Tally& tally_;
    Sink sink_;
    Announce announce_;
    DateOrderEvidence date_order_;
    SpeedEvidence speeds_;
    KnownParticulars known_;
    std::int64_t fixes_ = 0;
    std::int64_t useless_in_a_row_ = 0;
    Instant last_arrival_;
};

} // namespace phen::load
