// Any bytes give either DamagedState, or working memory or history that the engine can go on from.
//
// An input is a byte of flags, and then an encoding without its checksum, which is added here so that it
// stops nothing. There are no seed files: the mutator makes true encodings by running the engine.
#include "engine/differences.hpp"
#include "engine/rewind.hpp"
#include "unit/sample_stream.hpp"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <random>

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t max_size);

namespace phen {
namespace {

constexpr unsigned is_divided = 1;
constexpr unsigned is_history = 2;
constexpr unsigned is_purged = 4;

constexpr Time second = 1'000'000;
constexpr Time step = 20 * second;
constexpr Time stored_at = 3 * step;
constexpr std::size_t checksum_bytes = 4;

void require(bool holds, const char* promise) {
    if (holds)
        return;
    std::fprintf(stderr, "broken promise: %s\n", promise);
    std::abort();
}

SampleStream& stream() {
    static SampleStream sample;
    return sample;
}

// Answers a query at `now`, on random rows from the step before it.
Answer advance(const Division& division, WorkingMemory& memory, Time now, std::minstd_rand& random,
               Purpose purpose = Purpose::recognise) {
    const auto below = [&](unsigned limit) { return static_cast<Time>(random() % limit); };
    Facts facts(division.nodes.size());
    for (std::size_t i = 0; i < facts.size(); ++i) {
        const PlanNode& node = division.nodes[i];
        for (Time rows = node.method == Method::leaf ? below(4) : 0; rows > 0; --rows) {
            const Time start = now - below(20) * second;
            const Time end = node.kind() == Kind::event ? start : start + (1 + below(10)) * second;
            Row& row = facts[i].emplace_back(Row{{}, {{start, end > now ? open_end : end}}});
            while (row.key.size() < node.columns.size())
                row.key.push_back(stream().value(row.key.empty() ? "7" : std::to_string(below(3))));
        }
    }
    Answer answer = evaluate(stream().engine(division), memory, std::move(facts), {now, now + 1, purpose});
    std::vector<Changes> changes(division.outputs.size());
    collect_changes(division, answer, memory, changes);
    return answer;
}

struct Stored {
    WorkingMemory memory;
    History history;
};

Stored run_from_the_start(const Division& division, unsigned seed) {
    std::minstd_rand random(seed);
    Stored stored{empty_memory(division), History(division.nodes.size())};
    for (Time now = step; now <= stored_at; now += step)
        merge_into(stored.history, advance(division, stored.memory, now, random).history, division);
    return stored;
}

// An extreme time takes more bytes than it replaces, so mutation would seldom get one past its section's
// length.
void add_extreme_times(Stored& stored, unsigned seed) {
    constexpr std::array extremes{distant_past, distant_past + 1, open_end - 1, open_end};
    std::minstd_rand random(seed);
    const auto spoil = [&](Time& time) {
        if (random() % 16 == 0)
            time = extremes[random() % extremes.size()];
    };
    const auto spoil_all = [&](Table& table) {
        for (Row& row : table)
            for (Span& span : row.spans) {
                const bool is_instant = span.is_instant();
                spoil(span.start);
                spoil(span.end);
                span.end = is_instant ? span.start : std::max(span.start, span.end);
            }
    };
    for (NodeMemory& node : stored.memory) {
        spoil(node.from);
        std::ranges::for_each(node.kept, spoil_all);
        spoil_all(node.stems);
        spoil_all(node.reported);
    }
    for (NodeHistory& node : stored.history) {
        spoil_all(node.spans);
        spoil_all(node.waits);
    }
}

std::string true_input(unsigned seed) {
    const Division& division = stream().division((seed & is_divided) != 0);
    Stored stored = run_from_the_start(division, seed);
    if (seed % 3 == 0)
        add_extreme_times(stored, seed);
    const Codec codec = stream().codec(division);
    const std::string bytes =
        (seed & is_history) != 0 ? encode(codec, stored.history) : encode(codec, stored.memory);
    return static_cast<char>(seed) + bytes.substr(0, bytes.size() - checksum_bytes);
}

void check_round_trip(const Codec& codec, const Stored& stored) {
    const WorkingMemory memory = decode_memory(codec, encode(codec, stored.memory));
    const History history = decode_history(codec, encode(codec, stored.history));
    for (std::size_t i = 0; i < memory.size(); ++i) {
        const NodeMemory& original = stored.memory[i];
        require(memory[i].from == original.from && memory[i].kept == original.kept &&
                    memory[i].stems == original.stems && memory[i].reported == original.reported,
                "working memory survives being stored again");
        require(history[i].spans == stored.history[i].spans && history[i].waits == stored.history[i].waits,
                "history survives being stored again");
    }
}

// Does all that a run, phen_pending and a repair do with what they decode.
void go_on_from(const Division& division, Stored stored, unsigned flags) {
    std::minstd_rand random(flags);
    const Time late_row = (flags >> 3) * 2 * second;
    const InputPast past{(flags & is_purged) != 0 ? step : distant_past, late_row, late_row};
    Checkpoint checkpoint =
        rewind(stream().engine(division), stored.memory, stored.history,
               {late_row, stored_at + 1, std::vector(stream().plan.phenomena.size(), past)});
    advance(division, checkpoint.memory, stored_at, random);
    encode(stream().codec(division), checkpoint.history);

    advance(division, stored.memory, stored_at + step, random, Purpose::list_incomplete);
    encode(stream().codec(division), stored.memory);
}

void try_input(unsigned flags, std::string bytes) {
    stream().forget_values();
    const Division& division = stream().division((flags & is_divided) != 0);
    const Codec codec = stream().codec(division);
    Stored stored{empty_memory(division), History(division.nodes.size())};
    seal(bytes);
    try {
        if ((flags & is_history) != 0)
            stored.history = decode_history(codec, bytes);
        else
            stored.memory = decode_memory(codec, bytes);
    } catch (const DamagedState&) {
        return;
    }
    check_round_trip(codec, stored);
    go_on_from(division, std::move(stored), flags);
}

} // namespace
} // namespace phen

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size > 0)
        phen::try_input(data[0], std::string(data + 1, data + size));
    return 0;
}

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t max_size,
                                               unsigned seed) {
    constexpr unsigned mutations_for_each_true_input = 31;
    if (seed % mutations_for_each_true_input != 0)
        return LLVMFuzzerMutate(data, size, max_size);
    return phen::true_input(seed).copy(reinterpret_cast<char*>(data), max_size);
}
