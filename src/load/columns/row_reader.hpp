// Turns the rows of a table into reports.
#pragma once

#include "load/columns/layout.hpp"
#include "load/reports/intake.hpp"

namespace phen::load {

class RowReader {
public:
    RowReader(const Table& table, Layout layout, Intake& intake);

    void read(const Record& row);

    const Layout& layout() const { return layout_; }

private:
    std::string_view field(const Record& row, Role role) const { return row[layout_[role]]; }
    bool gives_only_particulars(const Record& row) const;
    bool has_right_width(const Record& row) const;
    std::optional<VesselKey> vessel(const Record& row, std::optional<std::int64_t> number);
    void skip_without_vessel(const Record& row);
    std::string_view written_time(const Record& row);
    std::optional<Point> position(const Record& row, bool is_long_range) const;
    std::optional<double> add_motion(const Record& row, bool is_long_range, Fix& fix);
    std::optional<float> size(const Record& row, Role whole, double unit, Role one_part,
                              Role other_part) const;
    std::optional<float> draught(const Record& row);
    Particulars particulars(const Record& row, ParticularSet known);
    std::string text(const Record& row, std::string_view field);

    Layout layout_;
    Intake& intake_;
    std::size_t width_;
    bool is_sparse_;
    bool may_omit_last_fields_;
    bool has_particulars_ = false;
    Column last_essential_ = 0;
    bool has_noted_encoding_ = false;
    bool has_noted_keys_ = false;
    std::string scratch_;
};

} // namespace phen::load
