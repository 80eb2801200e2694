#include "postgres/batch/recognition.hpp"

namespace phen {

Recognition::Part::Part(BatchContext& context, const Division& division) : store(context, division) {
    for (const Output& output : division.outputs)
        writers.emplace_back(context.stream, context.dictionary, context.plan.phenomena[output.phenomenon]);
}

Recognition::Recognition(BatchContext& batch, bool everyone) : is_everyone_due(everyone), context(batch) {
    for (const Division& division : context.plan.divisions)
        parts.emplace_back(context, division);
}

void Recognition::evaluate(Reading& reading, Time until, const Share& share) {
    const Query query{until, context.stream.window_start_after(until)};
    for (std::size_t i = 0; i < parts.size(); ++i) {
        const MemoryStore& store = parts[i].store;
        FactStore& facts = reading.facts[i];
        for (const std::string& entity :
             is_everyone_due ? store.entities_with_memory() : store.entities_due(until))
            if (share(entity))
                facts.entity(entity_named(context.dictionary, store.division, entity));
        evaluate(parts[i], facts, query);
    }
}

void Recognition::evaluate(Part& part, FactStore& facts, const Query& query) {
    const Division& division = part.store.division;
    std::vector<Changes> changes(division.outputs.size());
    part.store.advance(facts, query, false, [&](const Answer& answer, WorkingMemory& memory) {
        collect_changes(division, answer, memory, changes);
        for (std::size_t i = 0; i < changes.size(); ++i) {
            const Phenomenon& definition = context.plan.phenomena[division.outputs[i].phenomenon];
            for (const Change& change : changes[i])
                part.writers[i].add(key_values(context.dictionary, definition, change.key), change.start,
                                    change.old_end, change.new_end);
            changes[i].clear();
        }
    });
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
        for (TableWriter& writer : part.writers)
            written += writer.apply(query_time);
    }
    return written;
}

} // namespace phen
