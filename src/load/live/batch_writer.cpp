#include "load/live/batch_writer.hpp"

#include "load/command/outcome.hpp"
#include "load/database/store.hpp"
#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

bool is_of_class(const DatabaseError& error, std::string_view classes) {
    return is_among(std::string_view(error.sqlstate).substr(0, 2), classes);
}

// A bad value, a broken constraint, or an exception in a trigger.
bool is_about_a_row(const DatabaseError& error) {
    return is_of_class(error, "22 23 27 44 54 P0");
}

} // namespace

bool is_lasting(const DatabaseError& error) {
    return is_of_class(error, "0A 3F 42");
}

void BatchWriter::write(std::span<Report> batch) {
    if (!connection_.is_open()) {
        has_staging_table_ = false;
        connection_.reconnect();
    }
    // One for the session, as one a second would bloat the catalogues.
    if (!has_staging_table_)
        create_staging_table(connection_, stream_);
    has_staging_table_ = true;
    // Even an UPDATE that changes nothing wakes the triggers of vessels.
    for (Report& report : batch)
        if (report.particulars && (report.particulars->filled() & ~known_.of(report.vessel)).none())
            report.particulars.reset();
    write_or_split(batch);
}

void BatchWriter::write_or_split(std::span<const Report> reports) {
    try {
        return commit(reports);
    } catch (const DatabaseError& error) {
        connection_.roll_back();
        if (!is_about_a_row(error))
            throw;
        if (reports.size() == 1) {
            if (tally_[Reason::refused].count == 0)
                complain("skipped line " + std::to_string(reports.front().line) +
                         ", which the server refuses; more are only counted: " + error.what());
            return tally_[Reason::refused].add(reports.front().line);
        }
    }
    write_or_split(reports.first(reports.size() / 2));
    write_or_split(reports.subspan(reports.size() / 2));
}

void BatchWriter::commit(std::span<const Report> reports) {
    begin_load(connection_);
    Staging staging(connection_);
    for (const Report& report : reports)
        staging.add(report);
    Tally stored;
    store(connection_, stream_, staging.finish({}), true, stored);
    connection_.execute("COMMIT");

    for (const Report& report : reports)
        if (report.particulars)
            known_.add(report.vessel, report.particulars->filled());
    for (const std::string& note : stored.notes)
        if (tally_.note(note))
            complain(note);
    tally_.add(stored);
}

} // namespace phen::load
