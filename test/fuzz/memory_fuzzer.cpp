// Any bytes give either DamagedState, or working memory or history that the engine can go on from. That
// holds for today's format and for that of 0.1.0.
//
// An input is a byte of flags, and then an encoding without its checksum, which is added here so that it
// stops nothing. There are no seed files: the mutator makes true encodings by running the engine.
#include "engine/differences.hpp"
#include "engine/storage/piece_cutter.hpp"
#include "fuzz/format1_writer.hpp"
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
constexpr unsigned is_format1 = 8;
constexpr unsigned flag_bits = 4; // the others give the time of a late row

constexpr Time second = 1'000'000;
constexpr Time step = 20 * second;
constexpr Time stored_at = 3 * step;
constexpr Time window_start = stored_at + 1;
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

const std::vector<Format1::Node>& layout_of(const Division& division) {
    static std::map<const Division*, std::vector<Format1::Node>> layouts;
    if (!layouts.contains(&division))
        layouts[&division] = Format1::lay_out(stream().plan, division, stream());
    return layouts[&division];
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
    for (const Output& output : division.outputs)
        changes_to_table(division, output, answer, memory);
    note_hidden_results(division, {now, now + 1}, answer, memory);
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
        for (Piece& piece : advance(division, stored.memory, now, random).pieces)
            merge_into(stored.history, std::move(piece.history), division);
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
    for (NodeMemory& node : stored.memory.nodes) {
        spoil(node.from);
        std::ranges::for_each(node.kept, spoil_all);
        spoil_all(node.stems);
    }
    for (DefinitionMemory& definition : stored.memory.definitions)
        spoil_all(definition.reported);
    for (NodeHistory& node : stored.history) {
        spoil_all(node.spans);
        spoil_all(node.waits);
        std::ranges::for_each(node.released, spoil_all);
    }
}

std::string bytes_of(const Division& division, const Stored& stored, unsigned flags) {
    const Value entity = stream().entity(division);
    const bool of_history = (flags & is_history) != 0;
    if ((flags & is_format1) != 0) {
        Format1Writer writer(division, layout_of(division), stream(), entity);
        return of_history ? writer.encode(stored.history) : writer.encode(stored.memory);
    }
    const Codec codec = stream().codec(division);
    return of_history ? codec.encode(entity, Piece{stored.history, window_start}).bytes
                      : codec.encode(entity, stored.memory);
}

// Throws DamagedState.
Stored stored_in(const Division& division, const std::string& bytes, unsigned flags) {
    const Value entity = stream().entity(division);
    const bool of_history = (flags & is_history) != 0;
    Stored stored{empty_memory(division, window_start), History(division.nodes.size())};
    if ((flags & is_format1) != 0) {
        const Format1 format(stream().plan, division, layout_of(division));
        if (of_history)
            stored.history = format.decode_history(stream(), entity, bytes);
        else
            stored.memory = format.decode_memory(stream(), entity, bytes, window_start);
        stored.history = format.complete(stream(), stored.memory, std::move(stored.history));
    } else if (of_history) {
        stored.history = stream().codec(division).decode_history(entity, bytes);
    } else {
        stored.memory = stream().codec(division).decode_memory(entity, bytes);
    }
    return stored;
}

std::string true_input(unsigned seed) {
    const Division& division = stream().division((seed & is_divided) != 0);
    Stored stored = run_from_the_start(division, seed);
    if (seed % 3 == 0)
        add_extreme_times(stored, seed);
    const std::string bytes = bytes_of(division, stored, seed);
    if (seed % 3 != 0)
        stored_in(division, bytes, seed); // a seed that is refused would test little
    return static_cast<char>(seed) + bytes.substr(0, bytes.size() - checksum_bytes);
}

void check_round_trip(const Division& division, const Stored& stored) {
    const WorkingMemory memory = stored_in(division, bytes_of(division, stored, 0), 0).memory;
    const History history = stored_in(division, bytes_of(division, stored, is_history), is_history).history;
    for (std::size_t i = 0; i < memory.nodes.size(); ++i) {
        const NodeMemory& again = memory.nodes[i];
        const NodeMemory& original = stored.memory.nodes[i];
        require(again.from == original.from && again.kept == original.kept && again.stems == original.stems,
                "working memory survives being stored again");
        require(history[i].spans == stored.history[i].spans && history[i].waits == stored.history[i].waits,
                "history survives being stored again");
    }
    for (std::size_t i = 0; i < memory.definitions.size(); ++i)
        require(memory.definitions[i].reported == stored.memory.definitions[i].reported,
                "what was reported survives being stored again");
}

// A repair cuts the stored bytes, and reads parts of them that decoding passes over.
void cut_piece(const Codec& codec, const RepairScope& scope, const Checkpoint& checkpoint,
               const std::string& bytes) {
    PieceCutter cutter(codec, scope.nodes, checkpoint);
    std::optional<StoredPiece> rest;
    try {
        rest = cutter.cut(bytes, window_start);
    } catch (const DamagedState&) {
        return;
    }
    for (const std::string& left : {rest ? rest->bytes : "", cutter.remainder().bytes})
        if (!left.empty())
            codec.decode_history(stream().entity(codec.division), left);
}

// Does all that a run, phen_pending and a repair do with what they decode.
void go_on_from(const Division& division, Stored stored, const std::string& piece, unsigned flags) {
    std::minstd_rand random(flags);
    const Codec codec = stream().codec(division);
    const Value entity = stream().entity(division);
    RepairScope scope = scope_of_change(
        division, std::vector(division.nodes.size(), true),
        std::vector(stream().plan.phenomena.size(), (flags & is_purged) != 0 ? step : distant_past));
    scope.window_start = window_start;
    scope.is_for_late_rows = true;
    const auto read_pieces = [&](const PieceRequest& request) {
        if (request.after < window_start && window_start <= request.until)
            request.take(codec.decode_history(entity, piece, request.wanted(window_start)));
    };
    const Time late_row = static_cast<Time>(flags >> flag_bits) * 4 * second;
    Checkpoint checkpoint = rewind(stream().engine(division), scope, stored.memory, late_row, read_pieces);
    cut_piece(codec, scope, checkpoint, piece);
    for (const Piece& more : advance(division, checkpoint.memory, stored_at, random).pieces)
        codec.encode(entity, more);

    advance(division, stored.memory, stored_at + step, random, Purpose::list_incomplete);
    codec.encode(entity, stored.memory);
}

void try_input(unsigned flags, std::string bytes) {
    stream().forget_values();
    const Division& division = stream().division((flags & is_divided) != 0);
    seal(bytes);
    Stored stored;
    try {
        stored = stored_in(division, bytes, flags);
    } catch (const DamagedState&) {
        return;
    }
    check_round_trip(division, stored);
    const bool is_piece = (flags & (is_history | is_format1)) == is_history;
    const std::string piece = is_piece ? bytes : bytes_of(division, stored, is_history);
    go_on_from(division, std::move(stored), piece, flags);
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
