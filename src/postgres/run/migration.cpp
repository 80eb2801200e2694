#include "postgres/run/migration.hpp"

#include <deque>

#include "engine/idle_time.hpp"
#include "language/fingerprint.hpp"
#include "postgres/batch/memory_store.hpp"
#include "postgres/batch/repair_pass.hpp"
#include "postgres/batch/stored_layouts.hpp"
#include "postgres/run/definition_changes.hpp"
#include "postgres/server/roles.hpp"

namespace phen {
namespace {

// From the identities and labels in one division, to those in another.
using Renames = std::map<Fingerprint, Fingerprint>;

// Where the definition was computed with this text, unless it already has been in this division.
const StoredParts::value_type* origin_of(Stream& stream, const Plan& plan, const Division& division,
                                         const Output& definition) {
    const std::string& name = plan.phenomena[definition.phenomenon].name();
    const auto own = stream.parts.find({division.name, name});
    if (own != stream.parts.end() && own->second.identity == definition.identity)
        return nullptr;
    const auto found = std::ranges::find_if(stream.parts, [&](const StoredParts::value_type& part) {
        return part.first.second == name && part.second.wording == definition.wording;
    });
    return found != stream.parts.end() ? &*found : nullptr;
}

// The copy into one division.
class Arrival {
public:
    Arrival(BatchContext& batch, const Division& target)
        : context(batch), division(target), store(context, division) {}

    void take_from(const std::string& source, const Renames& renames) {
        const SqlValues whose{sql_integer(context.stream.id), sql_text(source)};
        for_each_stored("SELECT entity, state, NULL::timestamptz FROM phen_catalog.working_memory", whose,
                        [&](const std::string& entity, Archive archive, Time /*until*/) {
                            const std::string bytes = renamed(std::move(archive), entity, renames, 1);
                            add(store.codec.decode_memory(no_value, bytes), renames, !source.empty());
                        });
        for_each_stored("SELECT entity, state, until FROM phen_catalog.history", whose,
                        [&](const std::string& entity, Archive archive, Time until) {
                            const std::string bytes =
                                renamed(std::move(archive), entity, renames, first_released_table);
                            add(store.codec.decode_history(no_value, bytes), until);
                        });
    }

    void write() {
        for (auto& [entity, arrived] : memories) {
            const ScopedContext entity_memory;
            keep_starts(arrived);
            const MemoryStore::Stored stored = store.load({&entity, 1}).front();
            WorkingMemory memory =
                store.decode(entity, stored).value_or(empty_memory(division, window_start()));
            for (std::size_t node = 0; node < memory.nodes.size(); ++node)
                if (arrived.nodes[node].from != open_end)
                    memory.nodes[node] = std::move(arrived.nodes[node]);
            for (std::size_t place = 0; place < memory.definitions.size(); ++place)
                if (!arrived.definitions[place].reported.empty())
                    memory.definitions[place] = std::move(arrived.definitions[place]);
            store.save(entity, memory, distant_past, stored);
        }
        store.flush();
    }

private:
    Time window_start() const { return context.stream.window_start; }

    // Decoding may run users' code, which must not have the catalogue owner's rights.
    template <typename Visit>
    void for_each_stored(const std::string& sql, const SqlValues& whose, Visit visit) const {
        const LayoutFinder layouts = stored_layouts(context.stream.id);
        const RowStore rows("stored", {{"entity", TEXTOID}, {"state", BYTEAOID}, {"until", TIMESTAMPTZOID}});
        execute_on_catalogue(sql + " WHERE stream_id = $1 AND division = $2", whose,
                             [&](const SqlRow& row) { rows.add(with_columns_of(row)); });
        execute("SELECT * FROM stored", {},
                [&](const SqlRow& row) {
                    visit(row.text(0), read_archive(row.bytes(1), layouts), row.time(2, 0));
                },
                {&rows});
    }

    std::string renamed(Archive archive, const std::string& entity, const Renames& renames,
                        std::size_t first_of_operands) const {
        const auto spelled = static_cast<Value>(first_spelled + archive.texts.size());
        archive.texts.push_back(entity);
        ArchiveWriter writer(archive.time);
        for (Section& section : archive.sections) {
            std::erase_if(section.aliases,
                          [&](const Alias& alias) { return !renames.contains(alias.label); });
            for (Alias& alias : section.aliases)
                alias.label = renames.at(alias.label);
            const auto name = renames.find(section.identity);
            if (name == renames.end() && section.aliases.empty())
                continue;
            // Nothing but a definition's results is taken from a node that does not move.
            section.identity = name != renames.end() ? name->second : 0;
            // Its other operands have a column only if they are divided.
            if (const auto node = store.codec.node_of(section.identity);
                node && division.nodes[*node].method == Method::seam)
                section.tables.resize(std::min(section.tables.size(), first_of_operands + 1));
            for (Table& table : section.tables)
                for (Row& row : table)
                    std::ranges::replace(row.key, the_entity, spelled);
            writer.add_section(section, archive.texts);
        }
        return writer.finish();
    }

    // Hands each row to the table that `table_of` gives for its entity. Decoding puts them in order again.
    template <typename TableOf>
    void distribute(Table rows, std::optional<std::size_t> entity_column, TableOf table_of) const {
        for (Row& row : rows)
            if (const Value entity = entity_column ? row.key[*entity_column] : no_value;
                entity != no_value || !division.entity_type)
                table_of(entity).push_back(std::move(row));
    }

    std::optional<std::size_t> entity_column_of(const PlanNode& node, std::size_t side) const {
        return division.nodes[node.operands[side].node].entity_column;
    }

    WorkingMemory& memory_of(Value entity) {
        const auto known = memories.find(entity);
        return known != memories.end()
                   ? known->second
                   : memories.emplace(entity, empty_memory(division, open_end)).first->second;
    }

    // Entities may have got to different times, where a merged node has one. If the repair can work out from
    // the history what the node kept at any time, that is the window's. Any other waits for the slowest.
    bool follows_from_history(const PlanNode& node) const {
        return node.method != Method::own && node.method != Method::seam &&
               std::ranges::none_of(
                   node.operands, [&](const Operand& operand) { return division.nodes[operand.node].dense; });
    }

    // An interval that a slow entity had not settled must still keep its start.
    void keep_starts(WorkingMemory& memory) const {
        for (const Output& definition : division.definitions) {
            const PlanNode& node = division.nodes[definition.node];
            NodeMemory& own = memory.nodes[definition.node];
            if (own.from == open_end || node.kind() != Kind::state || node.method != Method::pointwise ||
                !follows_from_history(node))
                continue;
            for (Row row : memory.definitions[definition.place].reported) {
                const Key head = row.key;
                for (std::size_t column = 0; column < head.size(); ++column)
                    row.key[definition.columns[column]] = head[column];
                clip_before(row.spans, own.from);
                own.stems.push_back(std::move(row));
            }
            normalise(own.stems, Kind::state);
        }
    }

    // The bytes of two notes for the same times can follow one another.
    static void add_notes(std::vector<Note>& notes, const std::vector<Note>& more) {
        for (const Note& note : more) {
            const auto like = std::ranges::find_if(
                notes, [&](const Note& other) { return other.span.is_instant() == note.span.is_instant(); });
            if (like == notes.end())
                notes.push_back(note);
            else if (like->span == note.span)
                like->bytes += note.bytes;
        }
    }

    void add(WorkingMemory memory, const Renames& renames, bool is_merge) {
        bring_up_to(memory, window_start(), division.total_reach);
        std::set<Value> entities;
        const auto share_of = [&](Value entity) -> WorkingMemory& {
            return memory_of(*entities.insert(entity).first);
        };
        if (!division.entity_type)
            share_of(no_value);
        for (std::size_t index = 0; index < memory.nodes.size(); ++index) {
            const PlanNode& node = division.nodes[index];
            distribute(std::move(memory.nodes[index].stems), node.entity_column,
                       [&](Value entity) -> Table& { return share_of(entity).nodes[index].stems; });
            for (std::size_t side = 0; side < node.operands.size(); ++side)
                distribute(std::move(memory.nodes[index].kept[side]), entity_column_of(node, side),
                           [&](Value entity) -> Table& { return share_of(entity).nodes[index].kept[side]; });
        }
        for (const Output& definition : division.definitions) {
            std::optional<std::size_t> column;
            if (const std::optional<std::size_t> own = division.nodes[definition.node].entity_column)
                column = std::ranges::find(definition.columns, *own) - definition.columns.begin();
            distribute(std::move(memory.definitions[definition.place].reported), column,
                       [&](Value entity) -> Table& {
                           return share_of(entity).definitions[definition.place].reported;
                       });
        }
        for (const auto& [old, identity] : renames)
            if (const std::optional<std::size_t> node = store.codec.node_of(identity))
                for (const Value entity : entities) {
                    NodeMemory& share = memory_of(entity).nodes[*node];
                    share.from = is_merge && follows_from_history(division.nodes[*node])
                                     ? window_start()
                                     : std::min(share.from, memory.nodes[*node].from);
                    add_notes(share.notes, memory.nodes[*node].notes);
                }
    }

    void add(History history, Time until) {
        std::map<Value, History> shares;
        for (std::size_t index = 0; index < history.size(); ++index) {
            const PlanNode& node = division.nodes[index];
            const auto share_of = [&](Value entity) -> NodeHistory& {
                NodeHistory& share = shares.try_emplace(entity, history.size()).first->second[index];
                share.released.resize(node.operands.size());
                return share;
            };
            NodeHistory& own = history[index];
            distribute(std::move(own.spans), node.entity_column,
                       [&](Value entity) -> Table& { return share_of(entity).spans; });
            distribute(std::move(own.waits), node.entity_column,
                       [&](Value entity) -> Table& { return share_of(entity).waits; });
            for (std::size_t side = 0; side < own.released.size(); ++side)
                distribute(std::move(own.released[side]), entity_column_of(node, side),
                           [&](Value entity) -> Table& { return share_of(entity).released[side]; });
            if (!own.notes.empty())
                for (const auto& [entity, memory] : memories)
                    share_of(entity).notes = own.notes;
        }
        for (auto& [entity, share] : shares)
            store.history.append(entity, {std::move(share), until});
    }

    BatchContext& context;
    const Division& division;
    MemoryStore store;
    std::map<Value, WorkingMemory> memories; // a node that has not arrived is at the open end
};

// Says whether any definition moves. Each begins where it did before.
bool copy_beginnings(const Workplace& work, StoredParts& arrivals) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    const std::vector<Time> horizons = stream.horizons(plan);
    if (std::ranges::max(horizons) == distant_past)
        return false;
    for (const Division& division : plan.divisions)
        for (const Output& definition : division.definitions)
            if (const StoredParts::value_type* origin = origin_of(stream, plan, division, definition)) {
                work.repairs.abandon(origin->first.first);
                work.repairs.abandon(division.name);
                arrivals[{division.name, origin->first.second}].beginning = origin->second.beginning;
            }
    for (const auto& [names, part] : arrivals)
        stream.parts[names].beginning = part.beginning;
    return !arrivals.empty();
}

// These two give the renames from each division that something comes from, and fill in the new parts.
std::map<std::string, Renames> renames_of_definitions(const Workplace& work, const Division& division,
                                                      StoredParts& arrivals) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    std::map<std::string, Renames> renames;
    std::vector<bool> is_new = new_nodes(stream, division);
    for (const Output& definition : division.definitions) {
        const StoredParts::value_type* origin = origin_of(stream, plan, division, definition);
        if (origin == nullptr)
            continue;
        // The same text becomes the same nodes, in the same order.
        StoredPart part = part_for(division, definition);
        const std::vector<Fingerprint>& old = origin->second.nodes;
        if (old.size() != part.nodes.size()) {
            arrivals.erase({division.name, origin->first.second});
            continue;
        }
        Renames& names = renames[origin->first.first];
        names.emplace(old[0], definition.label);
        for (std::size_t i = 0; i < definition.own_nodes.size(); ++i)
            if (const std::size_t node = definition.own_nodes[i]; is_new[node]) {
                names.emplace(old[i + 1], part.nodes[i + 1]);
                is_new[node] = false;
            }
        part.computed_as.reset();
        arrivals[{division.name, origin->first.second}] = std::move(part);
    }
    return renames;
}

std::map<std::string, Renames> renames_of_results(const Workplace& work, const Division& division,
                                                  StoredParts& arrivals) {
    std::map<std::string, Renames> renames;
    for (const Output& definition : division.definitions) {
        const std::string& name = work.compiled.plan.phenomena[definition.phenomenon].name();
        const StoredPart& own = work.stream.parts[{division.name, name}];
        if (own.beginning.at == distant_past || std::ranges::count(own.nodes, definition.label) > 0)
            continue;
        const auto origin = std::ranges::find_if(work.stream.parts, [&](const StoredParts::value_type& part) {
            return !part.second.nodes.empty() && have_same_head(part.second.nodes[0], definition.label);
        });
        if (origin == work.stream.parts.end())
            continue;
        work.repairs.abandon(origin->first.first);
        work.repairs.abandon(division.name);
        renames[origin->first.first].emplace(origin->second.nodes[0], definition.label);
        arrivals[{division.name, name}] = {0, std::nullopt, {definition.label}, own.beginning};
    }
    return renames;
}

// Writing a division drops what it no longer has a use for, so all are read first.
template <typename ChooseRenames>
void copy_state(const Workplace& work, StoredParts& arrivals, ChooseRenames choose_renames) {
    BatchContext context(work.stream, work.compiled);
    std::deque<Arrival> copies;
    for (const Division& division : context.plan.divisions) {
        Arrival& copy = copies.emplace_back(context, division);
        for (const auto& [source, renames] : choose_renames(work, division, arrivals))
            copy.take_from(source, renames);
    }
    std::ranges::for_each(copies, &Arrival::write);
    for (auto& [names, part] : arrivals)
        work.stream.parts[names] = std::move(part);
    store_parts(work.stream);
}

} // namespace

void migrate_definitions(const Workplace& work) {
    StoredParts arrivals;
    if (work.compiled.plan.divisions.empty() || !copy_beginnings(work, arrivals))
        return;
    work.compiled = compile_for_run(work.stream);
    copy_state(work, arrivals, renames_of_definitions);
}

void migrate_old_results(const Workplace& work) {
    StoredParts arrivals;
    copy_state(work, arrivals, renames_of_results);
}

} // namespace phen
