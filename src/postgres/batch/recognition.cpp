#include "engine/idle_time.hpp"
#include "engine/slices.hpp"

#include "postgres/batch/recognition.hpp"
#include "postgres/server/settings.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

constexpr std::size_t entities_per_chunk = 2000;
// A repair holds all of a chunk's memory decoded while it reads their tables.
constexpr std::size_t entities_per_repaired_chunk = 200;

Fingerprint setting_of(const BatchContext& context, const Division& division) {
    Hash hash;
    hash.add_number(context.compiled.basis).add_number(context.stream.on_error).add_text(division.name);
    for (const auto& [name, parameter] : context.compiled.parameters)
        hash.add_text(name).add_text(parameter.text);
    for (const StoredPhenomenon& each : context.stream.phenomena)
        hash.add_number(each.is_input ? each.computed_as.value_or(0) : 0);
    return hash.value();
}

} // namespace

Recognition::Part::Part(BatchContext& context, const Division& division) : store(context, division) {
    for (const Output& output : division.outputs)
        writers.emplace_back(context.stream, context.dictionary, context.plan.phenomena[output.phenomenon]);
}

Recognition::Recognition(BatchContext& batch, bool everyone, QuietEntities* known_quiet)
    : is_everyone_due(everyone), context(batch), quiet(settings::fast_paths ? known_quiet : nullptr) {
    if (quiet != nullptr)
        quiet->begin_batch();
    for (const Division& division : context.plan.divisions)
        parts.emplace_back(context, division);
}

Recognition::Recognition(BatchContext& batch, const RepairPass& of_repair)
    : repair(&of_repair), context(batch) {
    parts.emplace_back(context, repair->division);
    for (const Output& output : repair->division.outputs)
        readers.emplace_back(context, output);
}

void Recognition::evaluate(Reading& reading, Time until, const Share& share) {
    const Stream& stream = context.stream;
    Query query{until, stream.window_start_after(until)};
    if (repair != nullptr) {
        query = {stream.query_time, stream.window_start, Purpose::recognise, repair->scope.nodes};
        if (until < query.now)
            query.window_start = std::min(query.window_start, floor_to_tick(later_by(until, 1), stream.tick));
    }
    for (std::size_t i = 0; i < parts.size(); ++i) {
        const Division& division = parts[i].store.division;
        FactStore& facts = reading.facts[i];
        // A changed static input applies from the window on, to an interval that it lets in too.
        const Time known_until = is_everyone_due ? stream.window_start : distant_past;
        const Round round{query, until, until < query.now,
                          repair != nullptr ? repair->blank_checkpoint(context).memory
                                            : empty_memory(division, known_until),
                          setting_of(context, division)};
        if (!round.is_partial)
            add_entities_without_rows(parts[i], round, facts, share);

        std::vector<Value> all;
        std::ranges::transform(facts.entities(), std::back_inserter(all), &FactStore::Entity::value);
        Solver focused(context.solver, division, all);
        std::vector<std::int64_t> spans_given(division.nodes.size());
        for (std::span rest(all); !rest.empty();) {
            const std::size_t count =
                std::min(rest.size(), repair != nullptr ? entities_per_repaired_chunk : entities_per_chunk);
            evaluate(parts[i], {context.plan, division, focused, spans_given}, round, facts,
                     rest.first(count));
            rest = rest.subspan(count);
        }
        costs.add_rows(stream, context.plan, division, spans_given);
    }
}

void Recognition::add_entities_without_rows(const Part& part, const Round& round, FactStore& facts,
                                            const Share& share) {
    const Division& division = part.store.division;
    const auto add = [&](const std::string& entity) {
        if (share(entity))
            facts.entity(entity_named(context.dictionary, division, entity));
    };
    if (repair != nullptr && repair->repair.entities) {
        for (const auto& [entity, time] : *repair->repair.entities)
            add(entity);
        return;
    }
    std::ranges::for_each(repair != nullptr || is_everyone_due ? part.store.entities_with_memory()
                                                               : part.store.entities_due(round.query.now),
                          add);
    // An entity that has only instants in the tables leaves no other trace.
    for (std::size_t i = 0; i < readers.size(); ++i)
        if (const Output& output = division.outputs[i]; round.query.nodes.has(output.node))
            for (const Value entity :
                 readers[i].entities_ending_from(round.blank.definitions[output.place].unread_ends_from))
                add(entity_text(context.dictionary, entity));
}

void Recognition::evaluate(Part& part, const Engine& engine, const Round& round, FactStore& facts,
                           std::span<const Value> entities) {
    const ScopedContext chunk_memory;
    const std::vector<MemoryStore::Stored> stored = part.store.load(entities);
    std::vector<WorkingMemory> decoded;
    for (std::size_t i = 0; repair != nullptr && i < entities.size(); ++i)
        decoded.push_back(part.store.decode(entities[i], stored[i]).value_or(round.blank));
    for (const TableReader& reader : readers)
        reader.read(entities, decoded, round.is_partial ? round.until : open_end);

    context.faults.fenced([&] {
        for (std::size_t i = 0; i < entities.size(); ++i) {
            chunk_memory.reset();
            if (repair == nullptr) {
                advance_unless_quiet(part, engine, round, entities[i], facts, stored[i]);
                continue;
            }
            WorkingMemory memory = std::move(decoded[i]);
            const Outcome outcome = advance(part, engine, round, entities[i], facts, memory);
            // The nodes that a repair leaves out keep their deadlines.
            const Time due = round.is_partial ? stored[i].due : std::min(outcome.due, stored[i].due);
            if (round.is_partial || due != open_end || !is_empty(memory))
                part.store.save(entities[i], memory, due, stored[i]);
            else
                part.store.discard(stored[i]);
        }
    });
}

void Recognition::advance_unless_quiet(Part& part, const Engine& engine, const Round& round, Value entity,
                                       FactStore& facts, const MemoryStore::Stored& stored) {
    const FactStore::Digest rows =
        facts.digest(facts.entity(entity), round.query.window_start, context.dictionary);
    const auto situation = [&](std::string_view memory) {
        return Hash()
            .add_number(round.setting)
            .add_text(entity_text(context.dictionary, entity))
            .add_number(rows.hash)
            .add_number(std::hash<std::string_view>()(memory))
            .value();
    };
    // A row that leaves the window may be deleted, so the stored memory must take it in now.
    const bool must_store = rows.has_earlier || is_everyone_due;
    if (!must_store && quiet != nullptr && quiet->is_quiet(situation(stored.bytes), round.query.now))
        return;

    std::optional<WorkingMemory> decoded = part.store.decode(entity, stored);
    // A changed static input applies from the window on, however long ago the memory was written.
    if (decoded &&
        (is_everyone_due || std::ranges::any_of(context.stream.phenomena, &StoredPhenomenon::is_stale)))
        bring_up_to(*decoded, context.stream.window_start, part.store.division.total_reach);
    WorkingMemory memory = std::move(decoded).value_or(round.blank);
    const Outcome outcome = advance(part, engine, round, entity, facts, memory);
    if (outcome.due == open_end && is_empty(memory)) {
        part.store.discard(stored);
        return;
    }
    // Otherwise the stored memory and the window's rows give all this again.
    std::optional<std::string> saved;
    if (must_store || outcome.has_news || outcome.due != stored.due)
        saved = part.store.save(entity, memory, outcome.due, stored);
    if (quiet != nullptr && outcome.due == distant_past)
        quiet->note(situation(saved ? *saved : stored.bytes), {round.query.now, outcome.deadline});
}

Recognition::Outcome Recognition::advance(Part& part, const Engine& engine, const Round& round, Value entity,
                                          FactStore& facts, WorkingMemory& memory) {
    const Division& division = part.store.division;
    const Samples samples = facts.take_samples(facts.entity(entity));
    Query query = round.query;
    query.samples = &samples;
    const Answer answer = evaluate_in_slices(engine, memory, facts.take(facts.entity(entity)), query);
    bool has_news = note_hidden_results(division, round.query, answer, memory) || !answer.pieces.empty();
    for (std::size_t i = 0; i < division.outputs.size(); ++i) {
        const Output& output = division.outputs[i];
        if (!round.query.nodes.has(output.node))
            continue;
        Comparison comparison = repair != nullptr ? repair->comparisons[i] : Comparison();
        comparison.is_partial = round.is_partial;
        for (const Change& change : changes_to_table(division, output, answer, memory, comparison)) {
            has_news = true;
            part.writers[i].add(
                key_values(context.dictionary, context.plan.phenomena[output.phenomenon], change.key),
                change.start, change.old_end, change.new_end);
        }
    }
    for (const Piece& piece : answer.pieces)
        part.store.history.append(entity, piece);
    return {answer.due(), answer.deadline, has_news};
}

std::vector<RowStore*> Recognition::unwritten() {
    std::vector<RowStore*> stores;
    for (Part& part : parts) {
        std::ranges::copy(part.store.unwritten(), std::back_inserter(stores));
        for (TableWriter& writer : part.writers)
            std::ranges::copy(writer.unwritten(), std::back_inserter(stores));
    }
    return stores;
}

std::int64_t Recognition::write(Time query_time) {
    std::int64_t written = 0;
    for (Part& part : parts) {
        part.store.flush();
        for (std::size_t i = 0; i < part.writers.size(); ++i) {
            const WorkingFor definition(
                context.plan.phenomena[part.store.division.outputs[i].phenomenon].number());
            written += part.writers[i].apply(query_time);
        }
    }
    return written;
}

} // namespace phen
