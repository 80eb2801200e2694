#include "postgres/run/rewinding.hpp"

#include "postgres/batch/memory_store.hpp"

namespace phen {
namespace {

constexpr std::int64_t entities_at_a_time = 500;

class Rewinding {
public:
    Rewinding(const Workplace& place, Repair& under_way)
        : work(place), repair(under_way), context(work.stream, work.compiled),
          pass(work.stream, context.plan, repair), store(context, pass.division) {}

    ChangedEntities run() {
        const ChangedEntities chosen = repair.entities ? next_listed(*repair.entities) : next_stored();
        std::vector<Value> entities;
        for (const auto& [text, time] : chosen)
            entities.push_back(entity_named(context.dictionary, pass.division, text));
        const std::vector<MemoryStore::Stored> stored = store.load(entities);
        ChangedEntities restarts;
        for (const auto& [text, time] : chosen) {
            const ScopedContext entity_memory;
            const std::size_t place = restarts.size();
            const Checkpoint checkpoint =
                rewind_or_rebuild(entities[place], stored[place], pass.rewind_time(time));
            store.save(entities[place], checkpoint.memory, stored[place].due, stored[place]);
            if (repair.progress)
                store.supersede(entities[place], stored[place]);
            take_in(checkpoint, text);
            restarts.emplace(text, checkpoint.restart);
        }
        store.flush();
        return restarts;
    }

private:
    void take_in(const Checkpoint& checkpoint, const std::string& entity) {
        repair.read_from = std::min(repair.read_from, checkpoint.restart);
        // Any other change takes effect from the horizon on, and so promises nothing about the time before
        // it.
        if (checkpoint.is_inexact && (repair.cause == Cause::late_rows || repair.cause == Cause::rewind))
            work.inexact.add(entity, std::ranges::max(pass.scope.horizons));
    }

    ChangedEntities next_listed(const ChangedEntities& listed) {
        ChangedEntities chosen;
        auto next = repair.last_rewound ? listed.upper_bound(*repair.last_rewound) : listed.begin();
        for (; next != listed.end() && std::ssize(chosen) < entities_at_a_time; ++next)
            repair.last_rewound = chosen.insert(chosen.end(), *next)->first;
        repair.is_rewound = next == listed.end();
        return chosen;
    }

    // All entities of which nothing recent is stored rewind alike.
    ChangedEntities next_stored() {
        if (!pass.division.entity_type)
            return next_listed({{"", repair.changed_from}});
        const Checkpoint blank = pass.blank_checkpoint(context);
        if (!repair.last_rewound)
            take_in(blank, "");
        const bool reads_old_pieces = repair.cause == Cause::rebuild || repair.cause == Cause::definitions;
        ChangedEntities chosen;
        for (auto& [key, entity] :
             store.list(repair.last_rewound, reads_old_pieces ? distant_past : blank.cuts_after,
                        entities_at_a_time)) {
            chosen.emplace(std::move(entity), repair.changed_from);
            repair.last_rewound = std::move(key);
        }
        repair.is_rewound = std::ssize(chosen) < entities_at_a_time;
        return chosen;
    }

    Checkpoint rewind_one(Value entity, const MemoryStore::Stored& stored, Time time) {
        try {
            Checkpoint checkpoint =
                rewind(context.engine(pass.division), pass.scope, store.decode(entity, stored), time,
                       [&](const PieceRequest& request) { store.history.read(entity, request); });
            store.history.cut(entity, pass.scope.nodes, checkpoint);
            for (const Piece& piece : checkpoint.sealed)
                store.history.append(entity, piece);
            return checkpoint;
        } catch (const DamagedState& damage) {
            throw store.damage_error(entity, damage);
        }
    }

    void check_history(Value entity) const {
        const auto nothing = [](Time) { return WantedHistory{{}, distant_past}; };
        try {
            store.history.read(entity, {distant_past, open_end, open_end, nothing, [](const History&) {}});
        } catch (const DamagedState& damage) {
            throw store.damage_error(entity, damage);
        }
    }

    Checkpoint rewind_or_rebuild(Value entity, const MemoryStore::Stored& stored, Time time) {
        // An earlier repair must not stop at damage that the refresh was called to mend.
        if (!work.repairs.will_rebuild(repair.division))
            return rewind_one(entity, stored, time);
        try {
            check_history(entity);
            return rewind_one(entity, stored, time);
        } catch (const SqlError& error) {
            if (error.sqlstate != ERRCODE_DATA_CORRUPTED)
                throw;
            report(WARNING, error.message, {}, "It is being rebuilt from the input.");
            store.history.discard_all(entity);
            return pass.blank_checkpoint(context);
        }
    }

    const Workplace& work;
    Repair& repair;
    BatchContext context;
    RepairPass pass;
    MemoryStore store;
};

} // namespace

ChangedEntities rewind_some(const Workplace& work, Repair& repair) {
    return Rewinding(work, repair).run();
}

} // namespace phen
