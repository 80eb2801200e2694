// What an explanation reads back from the database: detections, and whole input rows.
#pragma once

#include "engine/explanation.hpp"

#include <set>

#include "postgres/batch/reader.hpp"

namespace phen {

// A row with one span, whose key is in the order of the head.
std::optional<Row> read_detection(BatchContext& context, const Phenomenon& definition, std::int64_t id);

// The definitions that have not changed since the last run. Ask before the plan is narrowed.
std::set<std::size_t> current_tables(Stream& stream, const CompiledStream& compiled);

// Some of a definition's detections, with keys in the order of the node that its body became.
Table read_node_table(BatchContext& context, const Phenomenon& definition, const Operand& body,
                      const Filter& rows);

// Of the definitions that a narrowed plan uses, what the tables of those in `current` hold for the scan's
// entity, by node, if the role may read them. They outlast the input that they came from.
std::map<std::size_t, Table> read_lower_detections(BatchContext& context, const PartOperands& operands,
                                                   const std::set<std::size_t>& current, const Scan& scan);

InputRows read_rows_behind(BatchContext& context, const std::vector<Reason>& reasons, const Scan& scan);

} // namespace phen
