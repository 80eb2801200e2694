// Finds the columns of JSON rows, and finds them again when a later row brings a key that matters.
#pragma once

#include "load/columns/row_reader.hpp"
#include "load/nmea/nmea_reader.hpp"

#include <deque>

namespace phen::load {

class JsonRows {
public:
    explicit JsonRows(Intake& intake);

    std::vector<std::string>& names() { return table_.names; }

    void add(const Record& row);
    void finish();

    // Whether a column so far names vessels, or there are both times and positions.
    bool may_hold_reports() const;

    // Throws NoReports if a row says that a request failed.
    void refuse_error_reply() const;

private:
    bool brings_telling_key();
    void keep(const Record& row);
    void read_sample();
    void find_columns();
    std::optional<Column> sentence_column() const;
    void read(const Record& row);

    Intake& intake_;
    Table table_;
    std::deque<std::string> sampled_text_;
    std::size_t sampled_bytes_ = 0;
    std::size_t columns_seen_ = 0;
    int findings_left_ = 100; // so that ever new keys cannot make it slow
    std::optional<RowReader> reader_;

    // For records that only wrap NMEA sentences.
    std::optional<NmeaReader> nmea_;
    Column sentences_ = 0;
    std::vector<TimeColumns> sentence_times_;
};

} // namespace phen::load
