// Turns the rows of a table into reports, and counts those that make none.
#pragma once

#include "load/columns/layout.hpp"
#include "load/reports/tally.hpp"
#include "load/values/date_order.hpp"
#include "load/values/numbers.hpp"
#include "load/values/vessel_text.hpp"

#include <unordered_map>

namespace phen::load {

struct Fix {
    Instant time;
    std::optional<Instant> time_if_month_first; // while the order of day and month is unknown
    Point position;
    std::optional<float> sog, cog, heading;
};

struct Report {
    std::int64_t line = 0;
    std::int64_t mmsi = 0;
    std::optional<Fix> fix;
    std::string name; // empty unless it may be news
    std::string type;
};

class ReportReader {
public:
    ReportReader(const Table& table, Layout layout, TimeFormat time_format, Tally& tally);

    // Nothing for a row that has neither a fix nor news of its vessel.
    std::optional<Report> read(const Record& row);

    const DateOrderEvidence& date_order() const { return date_order_; }

private:
    struct Known {
        bool name = false;
        bool type = false;
    };

    bool has_right_width(const Record& row) const;
    Station station(const Record& row, std::int64_t mmsi) const;
    std::optional<Point> position(const Record& row) const;
    std::optional<Fix> fix(const Record& row);
    void add_motion(const Record& row, Fix& fix);
    void add_vessel(const Record& row, Report& report);
    std::string text(const Record& row, Column column);
    std::nullopt_t skip(const Record& row, Reason reason);

    Layout layout_;
    TimeFormat time_format_;
    Tally& tally_;
    bool may_omit_last_fields_;
    Column last_essential_ = 0;
    DateOrderEvidence date_order_;
    std::unordered_map<std::int64_t, Known> known_;
    bool has_noted_encoding_ = false;
    std::string scratch_;
};

} // namespace phen::load
