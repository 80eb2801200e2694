// A stream as the catalogue holds it.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

#include <map>

#include "postgres/server/roles.hpp"

namespace phen {

struct StoredPhenomenon {
    std::int64_t id = 0;
    std::string name;
    std::string definition;
    std::vector<std::string> depends_on;
    Oid relation = InvalidOid; // an input's view, or a definition's table

    // Definitions: the fingerprint of what the table holds.
    std::optional<Fingerprint> computed_as;

    // Inputs. docs/architecture.md explains how the times reveal a purge.
    Time oldest_seen = open_end;
    Time purged_before = distant_past;
    Oid tracked_table = InvalidOid;
    std::string tracked_by;                    // the column whose values the triggers note
    std::optional<std::int64_t> unusable_rows; // when they were last counted
    Time oldest_left = open_end;
    Time oldest_after_strays = open_end;
    std::int64_t files_checksum = 0; // of the tracked table and its partitions
};

struct Stream {
    std::int64_t id = 0;
    std::string name;
    Oid schema = InvalidOid;
    Oid owner = InvalidOid;
    Oid anchor = InvalidOid; // the sequence that gives ids to detections
    std::string schemas;     // the search path that it was defined with

    Duration step = 0;
    Duration window = 0;
    Duration tick = 0;
    Time since = distant_past;
    Time query_time = distant_past;
    Time window_start = distant_past;

    std::vector<StoredPhenomenon> phenomena;
    std::map<std::string, std::string> resolved_sql;
    // Read once, so that every plan made from this copy of the stream is the same.
    std::optional<std::map<std::string, Parameter>> parameters;

    bool has_run() const { return query_time != distant_past; }

    // These take a name from the language, which is UTF-8.
    StoredPhenomenon* find(const std::string& utf8_name);
    StoredPhenomenon& stored(const Phenomenon& phenomenon);

    std::vector<Statement> statements() const;

    // Where the window starts after a query at `time`.
    Time window_start_after(Time time) const;
};

enum class Access : std::uint8_t {
    read,   // needs USAGE on the schema, and takes no lock
    change, // needs its owner's rights, and waits for any other change, but never for readers or the feed
    run,    // a change that also locks all that a batch reads and writes
};

std::optional<Stream> find_stream(const std::string& name, Access access);
Stream open_stream(const std::string& name, Access access);

// After ALTER SCHEMA ... OWNER TO, gives the new owner what phen made in the schema.
void hand_streams_to_owners();

// Adds the row if it has no id yet.
void store_definition(const Stream& stream, StoredPhenomenon& stored, const Phenomenon& phenomenon);
void store_state(const StoredPhenomenon& stored);
void store_clock(const Stream& stream);
void count_inexact_repairs(const Stream& stream, std::int64_t more);

// Deletes every catalogue row of the stream, or of one phenomenon.
void forget_stream(std::int64_t id);
void forget_phenomenon(std::int64_t id);

} // namespace phen
