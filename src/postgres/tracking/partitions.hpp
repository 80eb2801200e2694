// The tables that hold a source's rows. Attaching, detaching, dropping or truncating one fires no trigger, so
// each is remembered with its file and its last row behind the window, and how many intervals reach from
// there into the window.
#pragma once

#include "postgres/catalogue/input_view.hpp"

namespace phen {

struct LostRows {
    Time last = distant_past;     // behind the window. It is open if an interval reached into the window
    std::int64_t rows_across = 0; // in that case, how many did so in the whole source
    bool has_lost_table = false;
};

// Compares them with what was remembered.
class KnownPartitions {
public:
    KnownPartitions(const StoredPhenomenon& input, const InputView& its_view);

    // Gives the partitions that were not known.
    std::vector<Oid> remember_new();

    // Those that went with a table or its file. A table that has a new file was only rewritten, if it has
    // more rows behind the window than were inserted since the last run.
    LostRows lost_rows(Time window_start, std::int64_t inserted);

private:
    struct Known {
        std::int64_t id;
        Oid table;
        std::optional<std::int64_t> file;
        Time last_end;
        std::int64_t rows_across;
    };

    bool has_more_rows(Oid table, Time before, std::int64_t count) const;

    const StoredPhenomenon& stored;
    const InputView& view;
    std::vector<Known> known;
    std::map<Oid, std::int64_t> files; // as they are now
};

// After rows that touch [from, before) have come behind the window.
void note_last_rows(const StoredPhenomenon& input, const InputView& view, Time from, Time before);
// After the window has moved back.
void note_last_rows_anew(const StoredPhenomenon& input, const InputView& view, Time before);

void forget_partitions(std::int64_t input_id);

} // namespace phen
