#include "engine/slices.hpp"

#include "postgres/batch/recognition.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

constexpr std::size_t entities_per_chunk = 2000;
// A repair holds all of a chunk's memory decoded while it reads their tables.
constexpr std::size_t entities_per_repaired_chunk = 200;

} // namespace

Recognition::Part::Part(BatchContext& context, const Division& division) : store(context, division) {
    for (const Output& output : division.outputs)
        writers.emplace_back(context.stream, context.dictionary, context.plan.phenomena[output.phenomenon]);
}

Recognition::Recognition(BatchContext& batch, bool everyone) : is_everyone_due(everyone), context(batch) {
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
                                            : empty_memory(division, known_until)};
        if (!round.is_partial)
            add_entities_without_rows(parts[i], round, facts, share);

        std::vector<Value> all;
        std::ranges::transform(facts.entities(), std::back_inserter(all), &FactStore::Entity::value);
        Solver focused(context.solver, division, all);
        for (std::span rest(all); !rest.empty();) {
            const std::size_t count =
                std::min(rest.size(), repair != nullptr ? entities_per_repaired_chunk : entities_per_chunk);
            evaluate(parts[i], {context.plan, division, focused}, round, facts, rest.first(count));
            rest = rest.subspan(count);
        }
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
    const auto decode = [&](std::size_t i) {
        std::optional<WorkingMemory> memory = part.store.decode(entities[i], stored[i]);
        return memory ? std::move(*memory) : round.blank;
    };
    std::vector<WorkingMemory> decoded;
    while (repair != nullptr && decoded.size() < entities.size())
        decoded.push_back(decode(decoded.size()));
    for (const TableReader& reader : readers)
        reader.read(entities, decoded, round.is_partial ? round.until : open_end);

    context.faults.fenced([&] {
        for (std::size_t i = 0; i < entities.size(); ++i) {
            chunk_memory.reset();
            advance(part, engine, round, entities[i], facts,
                    repair != nullptr ? std::move(decoded[i]) : decode(i), stored[i]);
        }
    });
}

void Recognition::advance(Part& part, const Engine& engine, const Round& round, Value entity,
                          FactStore& facts, WorkingMemory memory, const MemoryStore::Stored& stored) {
    const Division& division = part.store.division;
    const Samples samples = facts.take_samples(facts.entity(entity));
    Query query = round.query;
    query.samples = &samples;
    const Answer answer = evaluate_in_slices(engine, memory, facts.take(facts.entity(entity)), query);
    for (std::size_t i = 0; i < division.outputs.size(); ++i) {
        const Output& output = division.outputs[i];
        if (!round.query.nodes.has(output.node))
            continue;
        Comparison comparison = repair != nullptr ? repair->comparisons[i] : Comparison();
        comparison.is_partial = round.is_partial;
        for (const Change& change : changes_to_table(division, output, answer, memory, comparison))
            part.writers[i].add(
                key_values(context.dictionary, context.plan.phenomena[output.phenomenon], change.key),
                change.start, change.old_end, change.new_end);
    }
    note_hidden_results(division, round.query, answer, memory);
    for (const Piece& piece : answer.pieces)
        part.store.history.append(entity, piece);

    // The nodes that a repair leaves out keep their deadlines.
    const Time due =
        round.is_partial ? stored.due : std::min(answer.due, repair != nullptr ? stored.due : open_end);
    if (round.is_partial || due != open_end || !is_empty(memory))
        part.store.save(entity, memory, due, stored);
    else
        part.store.discard(stored);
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
