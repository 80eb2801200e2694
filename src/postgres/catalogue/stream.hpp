// A stream as the catalogue holds it.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

#include <map>
#include <set>

#include "postgres/server/roles.hpp"

namespace phen {

struct Horizon {
    Time shown = distant_past;
    // Rows that end before this may be gone. It is on a tick, and not after the window's start.
    Time sealed_before = distant_past;

    friend bool operator==(const Horizon&, const Horizon&) = default;
};

// See run/suspension.hpp.
struct Suspension {
    std::string error;           // empty while it catches up
    Time left_at = open_end;     // the window's start, from where it has read no input
    Time missed_from = open_end; // the earliest change that no repair has been queued for
    Time retry_at = distant_past;
};

struct StoredPhenomenon {
    std::int64_t id = 0;
    std::string name;
    std::string definition;
    std::vector<std::string> depends_on;
    Oid relation = InvalidOid; // an input's view, or a definition's table

    // Of a definition, the fingerprint of what its table holds. Of a static input, a checksum of its rows.
    std::optional<Fingerprint> computed_as;

    // The rest is of inputs.
    Horizon horizon;
    // Bounds the changes that were not followed. It is empty if there are none.
    Span stale{open_end, distant_past};
    bool is_tallied = false; // whether its rows behind the window have been counted
    Oid tracked_table = InvalidOid;
    std::string tracked_by;                    // the column whose values the triggers note
    std::optional<std::int64_t> unusable_rows; // when they were last counted
    std::optional<std::size_t> entity_column;

    bool is_input = false;
    std::optional<Suspension> suspension;

    bool is_suspended() const { return suspension && !suspension->error.empty(); }
    bool is_stale() const { return stale.start <= stale.end; }
};

// What a definition's stored state in one division was computed from.
struct StoredPart {
    Fingerprint identity = 0;
    std::optional<Fingerprint> computed_as;
    std::vector<Fingerprint> nodes; // its label, and then the identities of its own
    Beginning beginning;
    Fingerprint wording = 0;
};

// By the names of the division and the definition, in UTF-8.
using StoredParts = std::map<std::pair<std::string, std::string>, StoredPart>;

enum class OnError : std::uint8_t { stop, skip };

struct Retention {
    Duration keep;
    bool purges;
};

inline constexpr int stored_format = 2;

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
    bool follows_changes = false;
    OnError on_error = OnError::stop;
    std::optional<Retention> retention;
    Time trimmed_before = distant_past; // no horizon can move back past this
    int format = stored_format;
    bool has_subscribers = false;

    std::vector<StoredPhenomenon> phenomena;
    StoredParts parts;
    std::map<std::string, std::string> resolved_sql;
    // Read once, so that every plan made from this copy of the stream is the same.
    std::optional<std::map<std::string, Parameter>> parameters;

    bool has_run() const { return query_time != distant_past; }

    // These take a name from the language, which is UTF-8.
    StoredPhenomenon* find(const std::string& utf8_name);
    StoredPhenomenon& stored(const Phenomenon& phenomenon);

    // Each has its place in `phenomena` for a number.
    std::vector<Statement> statements() const;

    std::set<std::string> with_dependents(const std::string& phenomenon) const;

    bool has_suspended() const { return std::ranges::any_of(phenomena, &StoredPhenomenon::is_suspended); }
    // What is filed under these must be kept, even if the plan has no use for it now.
    std::set<Fingerprint> dormant_identities(const Division& division) const;

    // For each phenomenon, the time from which it can be recomputed. That is the latest of its inputs'. A
    // state input's intervals may go on from the very end of a lost one.
    std::vector<Time> horizons(const Plan& plan);

    // Where the window starts after a query at `time`.
    Time window_start_after(Time time) const;
};

enum class Access : std::uint8_t {
    read,      // needs USAGE on the schema, and takes no lock
    subscribe, // needs only that too, but waits for any change
    change,    // needs its owner's rights, and waits for any other change, but never for readers or the feed
    run,       // a change that also locks all that a batch reads and writes
};

std::optional<Stream> find_stream(const std::string& name, Access access);
Stream open_stream(const std::string& name, Access access);

// After ALTER SCHEMA ... OWNER TO, gives the new owner what phen made in the schema.
void hand_streams_to_owners();

// Adds the row if it has no id yet.
void store_definition(const Stream& stream, StoredPhenomenon& stored, const Phenomenon& phenomenon);
void store_state(const StoredPhenomenon& stored);
void store_clock(const Stream& stream); // with the stream's format, and how far it was trimmed
void store_parts(const Stream& stream);
void count_inexact_repairs(const Stream& stream, std::int64_t more);

// Deletes every catalogue row of the stream, or of one phenomenon.
void forget_stream(std::int64_t id);
void forget_phenomenon(std::int64_t id);

} // namespace phen
