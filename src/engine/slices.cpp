#include "engine/slices.hpp"

#include <map>
#include <utility>

namespace phen {
namespace {

constexpr std::size_t most_spans_in_last_slice = 2048;
constexpr std::size_t shrinking = 4;

std::size_t count_spans(const Facts& facts) {
    std::size_t count = 0;
    for (const Table& table : facts)
        for (const Row& row : table)
            count += row.spans.size();
    return count;
}

// Where the later slices start.
std::vector<Time> choose_cuts(const Facts& facts, std::size_t count, Time window_start) {
    constexpr std::size_t stride = 128;
    std::vector<Time> sample;
    sample.reserve(count / stride + 1);
    std::size_t next = 0;
    for (const Table& table : facts)
        for (const Row& row : table) {
            for (; next < row.spans.size(); next += stride)
                if (row.spans[next].start < window_start)
                    sample.push_back(row.spans[next].start);
            next -= row.spans.size();
        }
    std::vector<Time> cuts;
    for (std::span<Time> rest(sample); rest.size() * stride > most_spans_in_last_slice;) {
        const std::span<Time> last = rest.last(rest.size() / shrinking);
        std::ranges::nth_element(rest, last.begin());
        cuts.push_back(last.front());
        rest = last;
    }
    cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
    return cuts;
}

// Takes the spans that start before the cut. An interval that reaches it is left in as well.
Table take_before(Table& table, Time cut, Kind kind) {
    Table taken;
    for (Row& row : table) {
        const auto count = std::ssize(instants_before(row.spans, cut));
        if (count == 0)
            continue;
        Spans rest;
        if (kind != Kind::event)
            std::copy_if(row.spans.begin(), row.spans.begin() + count, std::back_inserter(rest),
                         [&](Span span) { return span.end >= cut; });
        rest.insert(rest.end(), row.spans.begin() + count, row.spans.end());
        row.spans.erase(row.spans.begin() + count, row.spans.end());
        taken.push_back({row.key, std::exchange(row.spans, std::move(rest))});
    }
    std::erase_if(table, [](const Row& row) { return row.spans.empty(); });
    return taken;
}

} // namespace

Answer evaluate_in_slices(const Engine& engine, WorkingMemory& memory, Facts facts, const Query& query) {
    const std::size_t count = count_spans(facts);
    if (count <= most_spans_in_last_slice)
        return evaluate(engine, memory, std::move(facts), query);

    const std::vector<PlanNode>& nodes = engine.division.nodes;
    for (std::size_t leaf = 0; leaf < facts.size(); ++leaf)
        normalise(facts[leaf], nodes[leaf].kind());
    std::map<std::size_t, Table> settled;
    for (const Output& output : engine.division.outputs)
        settled[output.node];
    std::vector<Piece> pieces;
    Query earlier = query;
    for (const Time cut : choose_cuts(facts, count, query.window_start)) {
        Facts slice(facts.size());
        for (std::size_t leaf = 0; leaf < facts.size(); ++leaf)
            slice[leaf] = take_before(facts[leaf], cut, nodes[leaf].kind());
        earlier.window_start = cut;
        Answer part = evaluate(engine, memory, std::move(slice), earlier);
        std::ranges::move(part.pieces, std::back_inserter(pieces));
        for (auto& [node, table] : settled) {
            Flow& flow = part.flows[node];
            drop_spans(flow.table, [&](Span span) { return span.end >= flow.frontier.ends; });
            merge_into(table, std::move(flow.table), nodes[node].kind());
        }
    }
    Answer answer = evaluate(engine, memory, std::move(facts), query);
    std::ranges::move(answer.pieces, std::back_inserter(pieces));
    answer.pieces = std::move(pieces);
    for (auto& [node, table] : settled)
        merge_into(answer.flows[node].table, std::move(table), nodes[node].kind());
    return answer;
}

} // namespace phen
