#include "engine/storage/piece_cutter.hpp"

namespace phen {
namespace {

bool is_empty(const Section& section) {
    return std::ranges::all_of(section.tables, &Table::empty);
}

StoredPiece finished(const ArchiveWriter& writer, Time until) {
    return {writer.is_empty() ? "" : writer.finish(), writer.earliest_start(), until};
}

} // namespace

// Says whether anything went.
bool PieceCutter::cut(Section& section, std::size_t node) const {
    const std::vector<Operand>& operands = codec.division.nodes[node].operands;
    const Cut& own = checkpoint.cuts[node];
    const std::size_t notes_table = first_released_table + operands.size();
    section.tables.resize(std::min(section.tables.size(), notes_table + 1));
    bool has_changed = false;
    for (std::size_t place = 0; place < section.tables.size(); ++place) {
        Span limits{open_end, own.spans_end_before};
        if (place == waits_table)
            limits = {own.waits_start_before, own.waits_end_before};
        else if (place == notes_table)
            limits = {later_by(own.waits_start_before, 1), open_end};
        else if (place >= first_released_table)
            limits.end = codec.division.nodes[operands[place - first_released_table].node].recorded
                             ? checkpoint.cuts[operands[place - first_released_table].node].spans_end_before
                             : own.waits_start_before;
        drop_spans(section.tables[place], [&](Span span) {
            const bool goes = span.start >= limits.start || span.end >= limits.end;
            has_changed = has_changed || goes;
            return goes;
        });
    }
    if (notes_table < section.tables.size())
        for (Row& row : section.tables[notes_table])
            for (Span& span : row.spans)
                if (span.end > own.waits_start_before) {
                    span.end = own.waits_start_before;
                    has_changed = true;
                }
    return has_changed;
}

std::optional<StoredPiece> PieceCutter::cut(std::string_view bytes, Time until) {
    Archive archive = codec.read_piece(bytes);
    ArchiveWriter writer(archive.time);
    bool has_changed = false;
    for (Section& section : archive.sections) {
        const std::optional<std::size_t> node = codec.node_of(section.identity);
        if (!node && !codec.is_dormant(section.identity)) {
            has_changed = true;
            continue;
        }
        if (node && nodes.has(*node)) {
            has_changed = cut(section, *node) || has_changed || until > checkpoint.time;
            if (until > checkpoint.time) {
                gather(std::move(section), archive.texts);
                continue;
            }
        }
        if (!is_empty(section))
            writer.add_section(section, archive.texts);
    }
    return has_changed ? std::optional(finished(writer, until)) : std::nullopt;
}

void PieceCutter::gather(Section section, const std::vector<std::string>& its_texts) {
    if (is_empty(section))
        return;
    Section& all = gathered.try_emplace(section.identity, Section{section.identity, checkpoint.time, {}, {}})
                       .first->second;
    if (!section.aliases.empty())
        all.aliases = std::move(section.aliases);
    all.tables.resize(std::max(all.tables.size(), section.tables.size()));
    for (std::size_t place = 0; place < section.tables.size(); ++place) {
        Table& table = section.tables[place];
        if (!table.empty() && !all.tables[place].empty() &&
            table.front().key.size() != all.tables[place].front().key.size())
            throw DamagedState("a table in it has the wrong number of columns");
        for (Row& row : table)
            for (Value& value : row.key)
                if (value >= first_spelled) {
                    const std::string& text = its_texts[value - first_spelled];
                    const auto [entry, is_new] = values.try_emplace(text, first_spelled + texts.size());
                    if (is_new)
                        texts.push_back(text);
                    value = entry->second;
                }
        normalise(table, Kind::dynamic);
        merge_into(all.tables[place], std::move(table), Kind::dynamic);
    }
}

StoredPiece PieceCutter::remainder() const {
    ArchiveWriter writer(checkpoint.time);
    for (const auto& [identity, section] : gathered)
        writer.add_section(section, texts);
    return finished(writer, checkpoint.time);
}

} // namespace phen
