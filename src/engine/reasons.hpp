// Why a detection holds: walks down its definition, and asks the evaluator about each part.
#pragma once

#include "engine/query.hpp"
#include "language/lowering.hpp"

#include <algorithm>

namespace phen {

enum class Finding : std::uint8_t {
    holds,     // the part holds on the span
    input,     // likewise, and input rows say so
    absent,    // the part, which is under `not`, does not
    condition, // the part's condition is true
    omitted,   // a run has more instants on the span
    lost,      // an operand that the span needs is gone
    doubtful,  // the present operands do not give the span, perhaps only for a loss further down
};

struct Reason {
    Finding finding;
    int depth;
    // The checker cuts a chain such as `A and B and C` into pairs, which have no text of their own.
    bool has_own_text;
    std::size_t definition;
    const Expression* part;
    Binding binding;
    Span span;
    std::size_t omitted_instants = 0;
};

// Everything that each node of a division gives, for one entity.
struct Past {
    std::vector<Table> tables;
    Time now;
};

// `known` are the tables of nodes that need no evaluation.
Past evaluate_past(const Engine& engine, Facts facts, std::map<std::size_t, Table> known, Time now);

// Parents before their children, from the definition's body at depth 1. It stops after `most` reasons.
std::vector<Reason> find_reasons(const Engine& engine, const PartOperands& operands, const Past& past,
                                 const Key& head, Span span, std::size_t most);

// Leaves as few of the pieces, each with a `span`, as make up `whole`, and says whether they do. A state may
// need several, and anything else needs one.
template <typename Piece>
bool keep_cover(std::vector<Piece>& pieces, Span whole, Kind kind) {
    std::erase_if(pieces, [&](const Piece& piece) {
        return kind == Kind::state ? piece.span.start < whole.start || piece.span.end > whole.end
                                   : piece.span != whole;
    });
    std::ranges::stable_sort(pieces, {}, [](const Piece& piece) { return piece.span.start; });
    std::vector<Piece> cover;
    Time reach = whole.start;
    bool has_gap = false;
    for (auto next = pieces.begin(); next != pieces.end();) {
        has_gap = has_gap || next->span.start > reach;
        reach = std::max(reach, next->span.start);
        auto longest = next;
        for (; next != pieces.end() && next->span.start <= reach; ++next)
            if (next->span.end > longest->span.end)
                longest = next;
        if (cover.empty() || longest->span.end > reach) {
            reach = longest->span.end;
            cover.push_back(std::move(*longest));
        }
    }
    pieces = std::move(cover);
    return !pieces.empty() && !has_gap && reach == whole.end;
}

} // namespace phen
