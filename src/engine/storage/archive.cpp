#include "engine/storage/archive.hpp"

#include "algebra/interrupt.hpp"

#include <utility>

namespace phen {
namespace {

constexpr std::uint64_t format = 2;

// A section and a table each begin with one number: three flags, and a count above them.
constexpr int flag_bits = 3;
// A section's count is how far its place is beyond the one before, or 0 if its identity follows.
constexpr std::uint64_t has_tables = 1;
constexpr std::uint64_t has_time = 2;
constexpr std::uint64_t has_aliases = 4;
// A table's is how many empty ones were left out before it.
constexpr std::uint64_t has_successor = 1;
constexpr std::uint64_t has_one_span = 2;
constexpr std::uint64_t has_entity_for_key = 4;
constexpr std::uint64_t most_left_out = 15;

std::span<const ArchiveWriter::TableSource>
without_empty_end(std::span<const ArchiveWriter::TableSource> tables) {
    while (!tables.empty() && tables.back().rows->empty())
        tables = tables.first(tables.size() - 1);
    return tables;
}

class ArchiveReader {
public:
    explicit ArchiveReader(std::string_view encoded)
        : bytes(ByteCursor::unseal(encoded, format)), archive{bytes.time(0), {}, {}}, times(archive.time),
          running_time(archive.time) {
        archive.texts.resize(bytes.count());
        for (std::string& text : archive.texts)
            text = bytes.text();
    }

    std::vector<std::string> texts() && { return std::move(archive.texts); }

    Archive read(const LayoutFinder& layouts) && {
        if (bytes.number() != 0) {
            const Layout* layout = layouts ? layouts(bytes.fixed(fingerprint_bytes)) : nullptr;
            if (layout == nullptr)
                throw DamagedState("its layout is missing");
            identities = layout->identities;
            archive.sections.reserve(identities.size());
        }
        while (!bytes.at_end())
            read_section();
        pass_over(identities.size() - next_place);
        return std::move(archive);
    }

private:
    Section& add_next() {
        archive.sections.push_back({identities[next_place], running_time, {}, {}, next_place});
        ++next_place;
        return archive.sections.back();
    }

    void pass_over(std::size_t places) {
        if (running_time == archive.time)
            next_place += static_cast<std::uint32_t>(places);
        else
            for (; places > 0; --places)
                add_next();
    }

    Section& begin_section(std::uint64_t head) {
        const std::uint64_t step = head >> flag_bits;
        if (step == 0) {
            const Fingerprint identity = bytes.fixed(fingerprint_bytes);
            return archive.sections.emplace_back(
                Section{identity, (head & has_time) != 0 ? times.take(bytes) : archive.time, {}, {}});
        }
        if (step > identities.size() - next_place)
            throw DamagedState("it has more sections than its layout");
        pass_over(step - 1);
        if ((head & has_time) != 0)
            running_time = times.take(bytes);
        return add_next();
    }

    void read_section() {
        const std::size_t size_before = bytes.size();
        const std::uint64_t head = bytes.number();
        Section& section = begin_section(head);
        section.aliases.resize((head & has_aliases) != 0 ? bytes.count() : 0);
        for (Alias& alias : section.aliases) {
            alias.label = bytes.fixed(fingerprint_bytes);
            alias.columns.resize(bytes.count());
            for (std::size_t& column : alias.columns)
                column = bytes.number();
        }
        for (bool has_more = (head & has_tables) != 0; has_more;) {
            const std::uint64_t table_head = bytes.number();
            if (table_head >> flag_bits > most_left_out)
                throw DamagedState("a table in it is out of place");
            section.tables.resize(section.tables.size() + (table_head >> flag_bits) + 1);
            section.tables.back() = read_table(table_head);
            has_more = (table_head & has_successor) != 0;
        }
        section.bytes = static_cast<std::uint32_t>(size_before - bytes.size());
    }

    Table read_table(std::uint64_t head) {
        const bool is_single = (head & has_one_span) != 0;
        const bool is_bare = (head & has_entity_for_key) != 0;
        Table rows(is_single || is_bare ? 1 : bytes.count());
        const std::size_t width = rows.empty() || is_bare ? 0 : bytes.count();
        for (Row& row : rows) {
            poll_interrupts();
            if (is_bare)
                row.key.push_back(the_entity);
            while (row.key.size() < width) {
                const std::uint64_t value = bytes.number();
                if (value >= first_spelled + archive.texts.size())
                    throw DamagedState("it refers to a value that it does not hold");
                row.key.push_back(static_cast<Value>(value));
            }
            row.spans.resize(is_single ? 1 : bytes.count());
            for (Span& span : row.spans) {
                span = {times.take(bytes), times.take(bytes)};
                if (span.end < span.start)
                    throw DamagedState("an interval in it is malformed");
            }
        }
        return rows;
    }

    ByteCursor bytes;
    Archive archive;
    RecentTimes times;
    Time running_time;
    std::span<const Fingerprint> identities;
    std::uint32_t next_place = 0;
};

} // namespace

Layout::Layout(std::vector<Fingerprint> in_order) : identities(std::move(in_order)) {
    Hash hash;
    for (const Fingerprint identity : identities)
        hash.add_number(identity);
    id = hash.value();
}

Archive read_archive(std::string_view bytes, const LayoutFinder& layouts) {
    return ArchiveReader(bytes).read(layouts);
}

std::vector<std::string> texts_of_archive(std::string_view bytes) {
    return ArchiveReader(bytes).texts();
}

Value ArchiveWriter::spell(const std::string& text) {
    const auto [entry, is_new] = spelled.try_emplace(text, first_spelled + spelled.size());
    if (is_new)
        put_text(texts, text);
    return entry->second;
}

void ArchiveWriter::add_next(Time own_time, std::span<const TableSource> tables) {
    tables = without_empty_end(tables);
    ++places_passed;
    const bool is_new_time = std::exchange(running_time, own_time) != own_time;
    if (tables.empty() && !is_new_time)
        return;
    put_number(sections, std::exchange(places_passed, 0) << flag_bits | (tables.empty() ? 0 : has_tables) |
                             (is_new_time ? has_time : 0));
    if (is_new_time)
        times.put(sections, own_time);
    add_tables(tables);
}

void ArchiveWriter::add(Fingerprint identity, Time own_time, std::span<const Alias> aliases,
                        std::span<const TableSource> tables) {
    tables = without_empty_end(tables);
    put_number(sections, (tables.empty() ? 0 : has_tables) | (own_time != time ? has_time : 0) |
                             (aliases.empty() ? 0 : has_aliases));
    put_fixed(sections, identity, fingerprint_bytes);
    if (own_time != time)
        times.put(sections, own_time);
    if (!aliases.empty())
        put_number(sections, aliases.size());
    for (const Alias& alias : aliases) {
        put_fixed(sections, alias.label, fingerprint_bytes);
        put_number(sections, alias.columns.size());
        for (const std::size_t column : alias.columns)
            put_number(sections, column);
    }
    add_tables(tables);
}

void ArchiveWriter::add_tables(std::span<const TableSource> tables) {
    std::uint64_t left_out = 0;
    for (const TableSource& table : tables)
        if (table.rows->empty() && left_out < most_left_out)
            ++left_out;
        else
            add_table(table, std::exchange(left_out, 0) << flag_bits |
                                 (&table != &tables.back() ? has_successor : 0));
}

void ArchiveWriter::add_table(const TableSource& table, std::uint64_t head) {
    const Table& rows = *table.rows;
    const auto& translate = *table.translate;
    const bool is_single = rows.size() == 1 && rows[0].spans.size() == 1;
    const bool is_bare =
        rows.size() == 1 && rows[0].key.size() == 1 && translate(rows[0].key[0]) == the_entity;
    put_number(sections, head | (is_single ? has_one_span : 0) | (is_bare ? has_entity_for_key : 0));
    if (!is_single && !is_bare)
        put_number(sections, rows.size());
    if (!rows.empty() && !is_bare)
        put_number(sections, rows.front().key.size());
    for (const Row& row : rows) {
        poll_interrupts();
        for (std::size_t i = 0; i < row.key.size() && !is_bare; ++i)
            put_number(sections, translate(row.key[table.order.empty() ? i : table.order[i]]));
        if (!is_single)
            put_number(sections, row.spans.size());
        for (const Span span : row.spans) {
            times.put(sections, span.start);
            times.put(sections, span.end);
            earliest = std::min(earliest, span.start);
        }
    }
}

void ArchiveWriter::add_section(const Section& section, const std::vector<std::string>& its_texts) {
    const Translation respell = [&](Value value) {
        return value < first_spelled ? value : spell(its_texts[value - first_spelled]);
    };
    std::vector<TableSource> tables;
    for (const Table& table : section.tables)
        tables.push_back({&table, &respell});
    add(section.identity, section.time, section.aliases, tables);
}

std::string ArchiveWriter::finish() const {
    constexpr std::size_t most_other_bytes = 40;
    std::string bytes;
    bytes.reserve(texts.size() + sections.size() + most_other_bytes);
    put_number(bytes, format);
    put_time(bytes, time, 0);
    put_number(bytes, spelled.size());
    bytes += texts;
    put_number(bytes, layout != nullptr ? 1 : 0);
    if (layout != nullptr)
        put_fixed(bytes, layout->id, fingerprint_bytes);
    bytes += sections;
    seal(bytes);
    return bytes;
}

} // namespace phen
