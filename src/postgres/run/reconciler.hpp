// Makes part of a detection table equal to what a replay found, by differences only.
#pragma once

#include "engine/rewind.hpp"

#include "postgres/batch/writer.hpp"

namespace phen {

// Detections that end before these times are not removed, or not added.
struct Protection {
    Time from_removal = distant_past;
    Time from_addition = distant_past;
};

class Reconciler {
public:
    Reconciler(Stream& stream, Dictionary& dictionary, const Phenomenon& definition, Protection spared);

    // The part to compare, of each entity named and of the others. Nothing is removed before it is complete.
    void include(Dictionary& dictionary, Value entity, Undecided part);
    void include_others(Undecided part) { others = part; }

    void add_found(SqlValues key, Span span);

    // Returns the number of rows changed.
    std::int64_t apply(Time query_time);

private:
    std::string differences_sql() const;

    TableWriter writer;
    Protection protection;
    std::optional<std::size_t> entity_column;
    ValueType entity_type;
    RowStore found;
    RowStore scope;
    std::optional<Undecided> others;
};

} // namespace phen
