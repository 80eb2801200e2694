// The bytes of working memory and history, with no knowledge of any plan. docs/architecture.md has the
// format.
#pragma once

#include "engine/table.hpp"
#include "language/hash.hpp"

#include <functional>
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

struct Section {
    Fingerprint identity;
    Time time;
    std::vector<Alias> aliases;
    std::vector<Table> tables; // empty ones may be missing from the end
};

struct Archive {
    Time time = 0; // what most sections would have, were they not left out
    std::vector<std::string> texts;
    std::vector<Section> sections;
};

// Throws DamagedState.
Archive read_archive(std::string_view bytes);

class ArchiveWriter {
public:
    // Gives the archive's value for one in a table.
    using Translation = std::function<Value(Value)>;

    explicit ArchiveWriter(Time usual) : time(usual) {}

    Value spell(const std::string& text);

    void begin_section(Fingerprint identity, Time own_time, std::span<const Alias> aliases,
                       std::size_t tables);
    // `order` picks the columns of each key, or is empty to take them as they are.
    void add_table(const Table& table, std::span<const std::size_t> order, const Translation& translate);
    void add_section(const Section& section, const std::vector<std::string>& its_texts);

    bool is_empty() const { return sections.empty(); }
    Time earliest_start() const { return earliest; }
    std::string finish() const;

private:
    Time time;
    Time earliest = open_end;
    std::unordered_map<std::string, Value> spelled;
    std::string texts;
    std::string sections;
};

} // namespace phen
