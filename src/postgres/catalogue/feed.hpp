// Keeps the changes to detection tables for subscribers. Each subscriber has its own copy, numbered without
// gaps. Only the holder of the stream's lock adds any, so the numbers are in order of commit.
#pragma once

#include "postgres/catalogue/stream.hpp"

namespace phen {

enum class RowChange : std::uint8_t { added, changed, withdrawn };

// Runs statements on one detection table, and notes the rows that they touch.
class FeedWriter {
public:
    // `head` has the quoted names of the head's columns.
    FeedWriter(const Stream& stream, const StoredPhenomenon& stored, const std::vector<std::string>& head);

    // `sql` is an INSERT, UPDATE or DELETE that calls the table t. Returns its number of rows.
    std::uint64_t execute(RowChange change, const std::string& sql, const SqlValues& arguments,
                          const std::vector<const RowStore*>& tables = {});

    // Notes every row as withdrawn.
    void withdraw_all();

    // Hands what was noted to the subscribers.
    void flush();

private:
    std::uint64_t note(RowChange change, const std::string& sql, const SqlValues& arguments,
                       const std::vector<const RowStore*>& tables);

    std::int64_t stream_id;
    std::string name;
    Oid table;
    std::string columns; // that a statement gives for each row
    std::optional<RowStore> noted;
};

// Before a table is dropped. No right can be checked afterwards, so a subscriber that may not read all of it
// is marked as having missed changes.
void withdraw_table(const Stream& stream, const StoredPhenomenon& stored,
                    const std::vector<std::string>& head);

// Marks those who subscribe to a table whose rows went unseen.
void note_lost_table(std::int64_t stream_id, const std::string& name);

// No policy can judge a detection that is not a row of its table, so row security hides them all.
bool may_read_all(Oid table, Oid reader, Oid owner);

} // namespace phen
