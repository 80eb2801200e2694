#include "engine/storage/archive.hpp"

#include "algebra/interrupt.hpp"
#include "engine/storage/bytes.hpp"

namespace phen {
namespace {

constexpr std::uint64_t format = 2;

Span read_span(ByteCursor& bytes, Time near) {
    const Time start = bytes.time(near);
    const std::uint64_t extent = bytes.number();
    const Span span{start, extent == 0 ? open_end
                                       : static_cast<Time>(static_cast<std::uint64_t>(start) + extent - 1)};
    if (span.end < span.start)
        throw DamagedState("an interval in it is malformed");
    return span;
}

Table read_table(ByteCursor& bytes, const Archive& archive) {
    Table rows(bytes.count());
    const std::size_t width = rows.empty() ? 0 : bytes.count();
    Time near = archive.time;
    for (Row& row : rows) {
        poll_interrupts();
        while (row.key.size() < width) {
            const std::uint64_t value = bytes.number();
            if (value >= first_spelled + archive.texts.size())
                throw DamagedState("it refers to a value that it does not hold");
            row.key.push_back(static_cast<Value>(value));
        }
        row.spans.resize(bytes.count());
        for (Span& span : row.spans) {
            span = read_span(bytes, near);
            near = span.start;
        }
    }
    return rows;
}

} // namespace

Archive read_archive(std::string_view encoded) {
    ByteCursor bytes = ByteCursor::unseal(encoded, format);
    Archive archive;
    archive.time = bytes.time(0);
    archive.texts.resize(bytes.count());
    for (std::string& text : archive.texts)
        text = bytes.text();
    while (!bytes.at_end()) {
        Section& section = archive.sections.emplace_back();
        section.identity = bytes.fixed(fingerprint_bytes);
        section.time = bytes.time(archive.time);
        section.aliases.resize(bytes.count());
        for (Alias& alias : section.aliases) {
            alias.label = bytes.fixed(fingerprint_bytes);
            alias.columns.resize(bytes.count());
            for (std::size_t& column : alias.columns)
                column = bytes.number();
        }
        section.tables.resize(bytes.count());
        for (Table& table : section.tables)
            table = read_table(bytes, archive);
    }
    return archive;
}

Value ArchiveWriter::spell(const std::string& text) {
    const auto [entry, is_new] = spelled.try_emplace(text, first_spelled + spelled.size());
    if (is_new)
        put_text(texts, text);
    return entry->second;
}

void ArchiveWriter::begin_section(Fingerprint identity, Time own_time, std::span<const Alias> aliases,
                                  std::size_t tables) {
    put_fixed(sections, identity, fingerprint_bytes);
    put_time(sections, own_time, time);
    put_number(sections, aliases.size());
    for (const Alias& alias : aliases) {
        put_fixed(sections, alias.label, fingerprint_bytes);
        put_number(sections, alias.columns.size());
        for (const std::size_t column : alias.columns)
            put_number(sections, column);
    }
    put_number(sections, tables);
}

void ArchiveWriter::add_table(const Table& table, std::span<const std::size_t> order,
                              const Translation& translate) {
    put_number(sections, table.size());
    if (!table.empty())
        put_number(sections, table.front().key.size());
    Time near = time;
    for (const Row& row : table) {
        poll_interrupts();
        for (std::size_t i = 0; i < row.key.size(); ++i)
            put_number(sections, translate(row.key[order.empty() ? i : order[i]]));
        put_number(sections, row.spans.size());
        for (const Span span : row.spans) {
            put_time(sections, span.start, near);
            put_number(sections, span.is_open() ? 0
                                                : static_cast<std::uint64_t>(span.end) -
                                                      static_cast<std::uint64_t>(span.start) + 1);
            near = span.start;
            earliest = std::min(earliest, span.start);
        }
    }
}

void ArchiveWriter::add_section(const Section& section, const std::vector<std::string>& its_texts) {
    begin_section(section.identity, section.time, section.aliases, section.tables.size());
    for (const Table& table : section.tables)
        add_table(table, {}, [&](Value value) {
            return value < first_spelled ? value : spell(its_texts[value - first_spelled]);
        });
}

std::string ArchiveWriter::finish() const {
    std::string bytes;
    put_number(bytes, format);
    put_time(bytes, time, 0);
    put_number(bytes, spelled.size());
    bytes += texts;
    bytes += sections;
    seal(bytes);
    return bytes;
}

} // namespace phen
