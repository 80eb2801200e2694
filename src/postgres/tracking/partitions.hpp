// The tables that hold a source's rows. Attaching, detaching, dropping or truncating one fires no trigger, so
// each is remembered with its file and its last row behind the window. If an interval reaches from there into
// the window, that row's end is taken to be open.
#pragma once

#include "postgres/catalogue/input_view.hpp"

namespace phen {

// Compares them with what was remembered.
class KnownPartitions {
public:
    KnownPartitions(const StoredPhenomenon& input, const InputView& its_view);

    // Gives the partitions that were not known.
    std::vector<Oid> remember_new();

    // The last row behind the window that went with its table or its file, or else the distant past. A table
    // that has a new file was only rewritten, if it has more such rows than were inserted since the last run.
    Time last_lost_row(Time window_start, std::int64_t inserted);

private:
    struct Known {
        std::int64_t id;
        Oid table;
        std::optional<std::int64_t> file;
        Time last_end;
    };

    bool has_more_rows(Oid table, Time before, std::int64_t count) const;

    const StoredPhenomenon& stored;
    const InputView& view;
    std::vector<Known> known;
    std::map<Oid, std::int64_t> files; // as they are now
};

// After rows that touch [from, before) have come behind the window.
void note_last_rows(const StoredPhenomenon& input, const InputView& view, Time from, Time before);

void forget_partitions(std::int64_t input_id);

} // namespace phen
