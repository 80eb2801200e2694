// The bytes of working memory and history, with no knowledge of any plan. docs/architecture.md has the
// format.
#pragma once

#include "engine/storage/recent_times.hpp"
#include "engine/table.hpp"
#include "language/hash.hpp"

#include <functional>
#include <optional>
#include <unordered_map>

namespace phen {

// In an archive's keys a value is no_value, the entity, or first_spelled plus its place among the texts.
inline constexpr Value the_entity = 1;
inline constexpr Value first_spelled = 2;

// Says that a section's first table is also the results of a definition.
struct Alias {
    Fingerprint label;
    std::vector<std::size_t> columns; // for each head variable
};

// A list of identities that is stored once for a whole division, so that each entity's working memory can
// name a section by its place in it.
struct Layout {
    explicit Layout(std::vector<Fingerprint> in_order);

    std::vector<Fingerprint> identities;
    Fingerprint id; // their hash
};

// Gives null if there is no such layout.
using LayoutFinder = std::function<const Layout*(Fingerprint id)>;

struct Section {
    Fingerprint identity;
    Time time;
    std::vector<Alias> aliases;
    std::vector<Table> tables; // empty ones may be missing from the end
    std::uint32_t place = 0;   // in the layout, if it was read by one
    std::uint32_t bytes = 0;   // that it was read from
};

struct Archive {
    Time time = 0; // what most sections would have, were they not left out
    std::vector<std::string> texts;
    std::vector<Section> sections;
};

// These throw DamagedState.
Archive read_archive(std::string_view bytes, const LayoutFinder& layouts = {});
std::vector<std::string> texts_of_archive(std::string_view bytes);

class ArchiveWriter {
public:
    // Gives the archive's value for one in a table.
    using Translation = std::function<Value(Value)>;

    struct TableSource {
        const Table* rows;
        const Translation* translate;
        std::span<const std::size_t> order{}; // picks the columns of each key, unless it is empty
    };

    explicit ArchiveWriter(Time usual, const Layout* by = nullptr)
        : time(usual), running_time(usual), layout(by), times(usual) {}

    Value spell(const std::string& text);

    // With a layout, call this once for each of its places, in order.
    void add_next(Time own_time, std::span<const TableSource> tables);
    void add(Fingerprint identity, Time own_time, std::span<const Alias> aliases,
             std::span<const TableSource> tables);
    void add_section(const Section& section, const std::vector<std::string>& its_texts);

    bool is_empty() const { return sections.empty(); }
    Time earliest_start() const { return earliest; }
    std::string finish() const;

private:
    void add_tables(std::span<const TableSource> tables);
    void add_table(const TableSource& table, std::uint64_t head);

    Time time;
    Time running_time; // of the last section that the layout names
    const Layout* layout;
    std::uint64_t places_passed = 0; // since that section
    RecentTimes times;
    Time earliest = open_end;
    std::unordered_map<std::string, Value> spelled;
    std::string texts;
    std::string sections;
};

} // namespace phen
