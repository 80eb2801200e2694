#include "engine/storage/codec.hpp"

#include "algebra/interrupt.hpp"

#include <algorithm>
#include <utility>

namespace phen {
namespace {

constexpr std::size_t reported_table = 0;
constexpr std::size_t unread_table = 1;

class Encoder {
public:
    Encoder(Time usual, Value owner, Spelling& spelling, const Layout* layout = nullptr)
        : writer(usual, layout), translate([this, owner, &spelling](Value value) {
              return value == no_value ? no_value
                     : value == owner  ? the_entity
                                       : writer.spell(spelling.text_of(value));
          }) {}

    // The result is good until the next call.
    std::span<const ArchiveWriter::TableSource> tables(std::initializer_list<const Table*> own,
                                                       std::span<const Table> of_operands = {},
                                                       std::span<const Operand> operands = {},
                                                       std::span<const Note> notes = {}) {
        sources.clear();
        for (const Table* table : own)
            sources.push_back({table, &translate});
        for (std::size_t side = 0; side < operands.size(); ++side)
            if (side < of_operands.size() && !of_operands[side].empty())
                sources.push_back({&of_operands[side], &translate, operands[side].stored_order});
            else
                sources.push_back({&none, &translate});
        if (!notes.empty()) {
            spelled_notes.clear();
            for (const Note& note : notes)
                spelled_notes.push_back({{writer.spell(note.bytes)}, {note.span}});
            sources.push_back({&spelled_notes, &unchanged});
        }
        return sources;
    }

    ArchiveWriter writer;

private:
    const ArchiveWriter::Translation translate;
    const ArchiveWriter::Translation unchanged = std::identity();
    const Table none;
    Table spelled_notes;
    std::vector<ArchiveWriter::TableSource> sources;
};

class Decoder {
public:
    Decoder(const Plan& whole, const Archive& archive, Value owner, Spelling& values)
        : plan(whole), texts(archive.texts), entity(owner), spelling(values), known(texts.size()) {}

    // `order` has the node's column for each stored one, or is empty if they are the same.
    Table table(Section& section, std::size_t place, const PlanNode& node, Kind kind,
                std::span<const std::size_t> order = {}) {
        if (is_missing(section, place))
            return {};
        Table rows = take(section, place, node.columns.size(), kind);
        for (Row& row : rows) {
            poll_interrupts();
            const Key stored = row.key;
            for (std::size_t i = 0; i < stored.size(); ++i) {
                const std::size_t column = order.empty() ? i : order[i];
                row.key[column] = value(stored[i], plan.variables_of(node)[node.columns[column]].type);
            }
        }
        normalise(rows, kind);
        return rows;
    }

    void add_notes(std::vector<Note>& notes, Section& section, std::size_t place) const {
        if (is_missing(section, place))
            return;
        for_each_span(take(section, place, 1, Kind::dynamic), [&](const Key& key, Span span) {
            if (key[0] < first_spelled)
                throw DamagedState("a note in it is missing");
            notes.push_back({span, texts[key[0] - first_spelled]});
        });
    }

    DefinitionMemory definition(Section& section, const std::vector<Column>& head) {
        DefinitionMemory memory{take(section, reported_table, head.size(), Kind::dynamic), {}, open_end};
        for (Row& row : memory.reported)
            for (std::size_t i = 0; i < head.size(); ++i)
                row.key[i] = value(row.key[i], head[i].type);
        normalise(memory.reported, Kind::dynamic);
        for (Row& row : take(section, unread_table, 0, Kind::dynamic)) {
            memory.unread_starts = std::move(row.spans);
            memory.unread_ends_from = section.time;
        }
        return memory;
    }

private:
    static bool is_missing(const Section& section, std::size_t place) {
        return place >= section.tables.size() || section.tables[place].empty();
    }

    static Table take(Section& section, std::size_t place, std::size_t width, Kind kind) {
        Table rows = place < section.tables.size() ? std::move(section.tables[place]) : Table();
        if (!rows.empty() && rows.front().key.size() != width)
            throw DamagedState("a table in it has the wrong number of columns");
        if (kind == Kind::event)
            for_each_span(rows, [](const Key&, Span span) {
                if (!span.is_instant())
                    throw DamagedState("an interval in it is malformed");
            });
        return rows;
    }

    Value value(Value stored, ValueType type) {
        if (stored < first_spelled)
            return stored == the_entity ? entity : no_value;
        // Values of two types may have the same text.
        auto& [last_type, last_value] = known[stored - first_spelled];
        if (last_value == no_value || last_type != type)
            last_value = spelling.value_of(texts[stored - first_spelled], type);
        last_type = type;
        return last_value;
    }

    const Plan& plan;
    const std::vector<std::string>& texts;
    Value entity;
    Spelling& spelling;
    std::vector<std::pair<ValueType, Value>> known;
};

Table with_columns(Table table, const std::vector<std::size_t>& columns) {
    for (Row& row : table) {
        Key key;
        for (const std::size_t column : columns) {
            if (column >= row.key.size())
                throw DamagedState("a table in it has the wrong number of columns");
            key.push_back(row.key[column]);
        }
        row.key = std::move(key);
    }
    return table;
}

Layout layout_of(const Division& division) {
    std::vector<Fingerprint> identities;
    std::ranges::transform(division.nodes, std::back_inserter(identities), &PlanNode::identity);
    std::ranges::transform(division.definitions, std::back_inserter(identities), &Output::label);
    return Layout(std::move(identities));
}

} // namespace

Codec::Codec(const Plan& whole, const Division& stored, Spelling& values, std::set<Fingerprint> dormant,
             LayoutFinder earlier_layouts)
    : plan(whole), division(stored), layout(layout_of(division)), spelling(values),
      sleeping(std::move(dormant)), find_layout([this, earlier = std::move(earlier_layouts)](Fingerprint id) {
          return id == layout.id ? &layout : earlier ? earlier(id) : nullptr;
      }),
      aliases(division.nodes.size()) {
    for (const PlanNode& node : division.nodes) {
        places.emplace(node.identity, places.size());
        sleeping.erase(node.identity);
    }
    for (const Output& definition : division.definitions) {
        places.emplace(definition.label, division.nodes.size() + definition.place);
        aliases[definition.node].push_back({definition.label, definition.columns});
        sleeping.erase(definition.label);
    }
}

std::optional<std::size_t> Codec::place_of(Fingerprint identity, std::size_t likely) const {
    if (likely < layout.identities.size() && layout.identities[likely] == identity)
        return likely;
    const auto found = places.find(identity);
    return found != places.end() ? std::optional(found->second) : std::nullopt;
}

std::optional<std::size_t> Codec::node_of(Fingerprint identity) const {
    const std::optional<std::size_t> place = place_of(identity);
    return place && *place < division.nodes.size() ? place : std::nullopt;
}

std::string Codec::encode(Value entity, const WorkingMemory& memory) const {
    Time usual = distant_past;
    for (const NodeMemory& node : memory.nodes)
        usual = std::max(usual, node.from);
    Encoder encoder(usual, entity, spelling, &layout);
    for (std::size_t i = 0; i < memory.nodes.size(); ++i)
        if (const NodeMemory& own = memory.nodes[i]; own.holds_nothing())
            encoder.writer.add_next(own.from, {});
        else
            encoder.writer.add_next(
                own.from, encoder.tables({&own.stems}, own.kept, division.nodes[i].operands, own.notes));
    for (const DefinitionMemory& own : memory.definitions) {
        Table unread;
        if (!own.unread_starts.empty())
            unread.push_back({{}, own.unread_starts});
        encoder.writer.add_next(unread.empty() ? usual : own.unread_ends_from,
                                encoder.tables({&own.reported, &unread}));
    }
    for (const Section& section : memory.dormant.sections)
        encoder.writer.add_section(section, memory.dormant.texts);
    return encoder.writer.finish();
}

StoredPiece Codec::encode(Value entity, const Piece& piece) const {
    Encoder encoder(piece.until, entity, spelling);
    for (std::size_t i = 0; i < piece.history.size(); ++i)
        if (const NodeHistory& own = piece.history[i]; !own.is_empty())
            encoder.writer.add(division.nodes[i].identity, piece.until,
                               own.spans.empty() ? std::span<const Alias>() : aliases[i],
                               encoder.tables({&own.spans, &own.waits}, own.released,
                                              division.nodes[i].operands, own.notes));
    return {encoder.writer.finish(), encoder.writer.earliest_start(), piece.until};
}

WorkingMemory Codec::decode_memory(Value entity, std::string_view bytes) const {
    Archive archive = read_archive(bytes, find_layout);
    WorkingMemory memory = empty_memory(division, archive.time);
    Decoder decoder(plan, archive, entity, spelling);
    for (Section& section : archive.sections) {
        const std::optional<std::size_t> place = place_of(section.identity, section.place);
        if (place && *place < memory.nodes.size()) {
            NodeMemory& own = memory.nodes[*place];
            own.from = section.time;
            if (section.tables.empty())
                continue;
            const PlanNode& node = division.nodes[*place];
            const WorkingFor definition(plan.phenomena[node.definition].number());
            own.stems = decoder.table(section, 0, node, node.kind());
            // A seam's operands change with the inputs beneath it, so it has no place for notes.
            if (node.method != Method::seam)
                decoder.add_notes(own.notes, section, 1 + node.operands.size());
            for (std::size_t side = 0; side < node.operands.size(); ++side) {
                const PlanNode& source = division.nodes[node.operands[side].node];
                own.kept[side] =
                    decoder.table(section, 1 + side, source, source.kind(), node.operands[side].stored_order);
            }
        } else if (place) {
            const Output& definition = division.definitions[*place - memory.nodes.size()];
            memory.definitions[definition.place] =
                decoder.definition(section, plan.phenomena[definition.phenomenon].columns);
        } else if (is_dormant(section.identity)) {
            memory.dormant.sections.push_back(std::move(section));
        }
    }
    if (!memory.dormant.sections.empty())
        memory.dormant.texts = std::move(archive.texts);
    return memory;
}

Archive Codec::read_piece(std::string_view bytes) const {
    Archive archive = read_archive(bytes);
    std::vector<Section> inherited;
    for (Section& section : archive.sections)
        std::erase_if(section.aliases, [&](const Alias& alias) {
            const std::optional<std::size_t> place = place_of(alias.label);
            if (!place || *place < division.nodes.size())
                return !is_dormant(alias.label);
            const Output& definition = division.definitions[*place - division.nodes.size()];
            const PlanNode& heir = division.nodes[definition.node];
            if (heir.identity == section.identity)
                return false;
            if (heir.has_beginning() && !section.tables.empty())
                inherited.push_back({heir.identity,
                                     section.time,
                                     {{alias.label, definition.columns}},
                                     {with_columns(section.tables[spans_table], alias.columns)}});
            return true;
        });
    std::ranges::move(inherited, std::back_inserter(archive.sections));
    return archive;
}

History Codec::decode_history(Value entity, std::string_view bytes, const WantedHistory& wanted) const {
    Archive archive = read_piece(bytes);
    History history(division.nodes.size());
    Decoder decoder(plan, archive, entity, spelling);
    for (Section& section : archive.sections) {
        const std::optional<std::size_t> index = node_of(section.identity);
        if (!index || (wanted.nodes && !wanted.nodes(*index)))
            continue;
        for (Table& table : section.tables)
            drop_spans(table, [&](Span span) { return span.start >= wanted.starts_before; });
        const PlanNode& node = division.nodes[*index];
        NodeHistory& own = history[*index];
        merge_into(own.spans, decoder.table(section, spans_table, node, node.kind()), node.kind());
        merge_into(own.waits, decoder.table(section, waits_table, node, Kind::dynamic), Kind::dynamic);
        decoder.add_notes(own.notes, section, first_released_table + node.operands.size());
        own.released.resize(node.operands.size());
        for (std::size_t side = 0; side < node.operands.size(); ++side) {
            const PlanNode& source = division.nodes[node.operands[side].node];
            merge_into(own.released[side],
                       decoder.table(section, first_released_table + side, source, source.kind(),
                                     node.operands[side].stored_order),
                       source.kind());
        }
    }
    return history;
}

} // namespace phen
