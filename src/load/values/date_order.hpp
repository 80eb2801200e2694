// Learns whether a file writes day or month first, from the dates that can be read only one way.
#pragma once

#include "load/values/times.hpp"

#include <cstdint>

namespace phen::load {

class DateOrderEvidence {
public:
    // Throws if the date contradicts an earlier one.
    void note(const Readings& time, std::string_view text, std::int64_t line);

    // What the dates so far prove.
    DateOrder order() const { return order_; }

    // The order once the file is read. If no date proves it, a date in the file's name may. Throws if it
    // matters and remains unknown.
    DateOrder conclude(std::string_view file_name) const;

    // The order that the file's format prescribes, for when no date proves one.
    void presume(DateOrder order) { presumed_ = order; }

private:
    DateOrder order_ = DateOrder::unknown;
    DateOrder presumed_ = DateOrder::unknown;
    std::string proof_;
    std::string doubt_; // the first date that reads both ways
    Readings doubtful_;
};

} // namespace phen::load
