#include "load/reports/intake.hpp"

#include "load/error.hpp"

#include <algorithm>

namespace phen::load {
namespace {

// A spreadsheet may save all of its 1,048,576 rows, filled or not.
constexpr std::int64_t most_useless_in_a_row = 2'000'000;

// The reasons for which a row that was meant to give a position does not.
constexpr std::array faults{
    Reason::field_count,        Reason::bad_json,      Reason::bad_sentence, Reason::bad_checksum,
    Reason::incomplete_message, Reason::short_message, Reason::no_vessel,    Reason::no_time,
    Reason::no_position};

std::optional<Reason> reason_to_skip(Station sender) {
    switch (sender) {
    case Station::base_station:
        return Reason::base_station;
    case Station::aid_to_navigation:
        return Reason::aid_to_navigation;
    case Station::aircraft:
        return Reason::aircraft;
    case Station::distress_beacon:
        return Reason::distress_beacon;
    case Station::unknown:
    case Station::vessel:
        break;
    }
    return std::nullopt;
}

} // namespace

void Intake::skip(std::int64_t line, Reason reason) {
    tally_[reason].add(line);
    if (announce_ && tally_[reason].count == 1)
        announce_("skipped line " + std::to_string(line) + ": " + in_words(reason) +
                  "; more are only counted");
}

void Intake::note(const std::string& text) {
    if (tally_.note(text) && announce_)
        announce_(text);
}

void Intake::skip_malformed(std::int64_t line, Reason reason) {
    count_row();
    skip(line, reason);
    pass_over(line);
}

void Intake::pass_over(std::int64_t line) {
    if (++useless_in_a_row_ > most_useless_in_a_row && !format_.is_live)
        throw OverLimit("the two million lines up to line " + std::to_string(line) +
                        " are all empty or malformed" + details(tally_));
}

bool Intake::admits(std::int64_t line, Station sender) {
    useless_in_a_row_ = 0;
    const std::optional<Reason> reason = reason_to_skip(sender);
    if (reason)
        skip(line, *reason);
    return !reason;
}

std::optional<Timing> Intake::timing(std::int64_t line, std::string_view written) {
    if (written.empty() && format_.is_live) {
        // Reports that arrive together must not pass for duplicates.
        const Instant now = std::chrono::floor<Instant::duration>(std::chrono::system_clock::now());
        const bool has_clock_jumped_back = last_arrival_ - now > std::chrono::seconds(1);
        last_arrival_ = has_clock_jumped_back ? now : std::max(now, last_arrival_ + Instant::duration(1));
        return Timing{last_arrival_, {}};
    }
    const Readings time = parse_time(written, format_.time);
    date_order_.note(time, written, line);
    const std::optional<Instant> likeliest =
        date_order_.order() == DateOrder::month_first ? time.month_first : time.day_first;
    if (!likeliest)
        return std::nullopt;
    const bool is_doubtful = date_order_.order() == DateOrder::unknown && time.month_first != likeliest;
    return Timing{*likeliest, is_doubtful ? time.month_first : std::nullopt};
}

void Intake::take(Report report, Particulars particulars, std::optional<double> unchecked_speed) {
    if (const ParticularSet filled = particulars.filled();
        filled.any() && (filled & ~known(report.vessel)).any()) {
        // A live report may yet be dropped, so only whoever stores it can say that it is known.
        if (!format_.is_live)
            known_.add(report.vessel, filled);
        report.particulars = std::make_shared<Particulars>(std::move(particulars));
    }
    if (report.fix) {
        ++fixes_;
        if (unchecked_speed)
            speeds_.note(report, *unchecked_speed);
        if (speeds_.may_be_tenths())
            report.fix->sog_if_tenths = unchecked_speed
                                            ? speed_in_knots(in_knots(*unchecked_speed, SpeedUnit::tenths))
                                            : report.fix->sog;
    }
    if (format_.is_live)
        settle(report);
    if (report.fix || report.particulars || report.declares())
        sink_(std::move(report));
}

void Intake::settle(Report& report) {
    if (report.timing && report.timing->if_month_first) {
        if (date_order_.conclude("") == DateOrder::month_first)
            report.timing->time = *report.timing->if_month_first;
        report.timing->if_month_first.reset();
    }
    // What is already stored cannot be read again.
    if (report.fix && speeds_.conclude() == SpeedUnit::tenths)
        throw InputError(
            "by the distances covered, the speeds are in tenths of a knot; choose with --speed-unit "
            "tenths or --speed-unit knots");
}

void Intake::refuse_if_nothing_usable() const {
    const Reason commonest =
        std::ranges::max(faults, {}, [&](Reason reason) { return tally_[reason].count; });
    if (fixes_ == 0 && tally_[commonest].count > tally_.without_position)
        throw InputError(std::string("no ") + tally_.row_noun +
                         " is usable; the commonest cause is: " + in_words(commonest) + details(tally_));
    if (tally_.rows > 0 && tally_.rows == tally_[Reason::no_report].count)
        throw NoReports(std::string("no ") + tally_.row_noun + " is an AIS report");
}

Conclusions Intake::conclude() {
    refuse_if_nothing_usable();
    const Conclusions conclusions{date_order_.conclude(tally_.source) == DateOrder::month_first,
                                  speeds_.conclude() == SpeedUnit::tenths};
    if (conclusions.has_speeds_in_tenths)
        note("speeds are in tenths of a knot, by the distances covered; --speed-unit names another");
    return conclusions;
}

} // namespace phen::load
