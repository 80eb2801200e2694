// What writers have done to the inputs since the last run. A writer adds its notes in its own transaction,
// and a run takes those that it can see before it reads any input, so the order of commits does not matter.
#pragma once

#include <map>

#include "postgres/catalogue/row_times.hpp"
#include "postgres/server/number_map.hpp"

namespace phen {

// Enough late times to tell a few stray rows from input that was never purged.
inline constexpr std::size_t max_late_times = 1000;

struct Notes {
    Time earliest = open_end;
    // For each entity, its earliest time. Nothing if the entities are unknown, or too many.
    std::optional<std::map<std::string, Time>> entities{std::in_place};

    std::int64_t late_rows = 0;
    std::int64_t unusable_rows = 0;
    std::vector<Time> late_times;       // the earliest ends that rows behind the window were given
    Time earliest_moved = open_end;     // the earliest end that an update took from a row
    Time latest_deleted = distant_past; // the latest end of a row that was deleted behind the window
};

// Gathers notes row by row, as cheaply as it can: it runs for each row of a COPY.
class NoteTaker {
public:
    struct Layout {
        Oid entity_type; // boolean when there is no entity
        TimeColumns times;
        std::int16_t entity_length;
        bool is_entity_by_value;

        // An entity whose values cannot be noted counts as none.
        static Layout of(Oid entity_type, TimeColumns times);
    };

    explicit NoteTaker(Time late_before) : window_start(late_before), late_time_limit(late_before) {}

    // Entities of more than one type could not be read back, so they then count as unknown.
    void expect(const Layout& layout) {
        if (OidIsValid(entity_type) && entity_type != layout.entity_type)
            notes.entities.reset();
        entity_type = layout.entity_type;
    }

    void note_new_row(const Layout& layout, NullableDatum entity, std::optional<Span> times);
    void note_removed_row(const Layout& layout, NullableDatum entity, std::optional<Span> times);
    void note_deleted_row(std::optional<Span> times);
    void note_new_end(const Layout& layout, NullableDatum entity, Time old_end, Time new_end);
    void note_new_values(const Layout& layout, NullableDatum old_entity, NullableDatum new_entity,
                         Time start);

    // Writes the notes to the log.
    void store(std::int64_t input_id);

private:
    struct Spelled {
        Time earliest;
        std::string bytes;
        std::string text;
    };

    void note(const Layout& layout, NullableDatum entity, Time time);
    Time& earliest_of_spelled(const Layout& layout, Datum entity);
    void note_late_time(Time time);

    Time window_start;
    Time late_time_limit; // no later time can be among the earliest
    Oid entity_type = InvalidOid;
    Notes notes;
    NumberMap<Time> numbers;
    std::vector<Spelled> others;
    NumberMap<std::size_t> places; // among the others, by a hash of their bytes
    std::size_t spelled_bytes = 0;
};

// Deletes an input's notes from the log, and sums up those from before `window_start`.
Notes take_notes(std::int64_t input_id, Time window_start);

// For when the triggers start to note another column.
void forget_noted_entities(std::int64_t input_id);

} // namespace phen
