// Reads what version 0.1.0 stored. It filed each node's state under a hash of everything beneath the node,
// and its history had only the nodes that turn rows into intervals. Nothing here may change.
#pragma once

#include "engine/query.hpp"
#include "engine/storage/codec.hpp"
#include "language/resolver.hpp"

namespace phen {

class Format1 {
public:
    struct Node {
        Fingerprint fingerprint;
        std::vector<std::size_t> order; // today's column for each stored one
    };

    static std::vector<Node> lay_out(const Plan& plan, const Division& division, Resolver& resolver);

    Format1(const Plan& whole, const Division& stored, const std::vector<Node>& layout)
        : plan(whole), division(stored), nodes(layout) {}

    // What the catalogue has for a table that is up to date.
    Fingerprint fingerprint_of(const Output& output) const;

    // Nodes that the bytes lack are done with the time before `window_start`. These throw DamagedState.
    WorkingMemory decode_memory(Spelling& spelling, Value entity, std::string_view bytes,
                                Time window_start) const;
    History decode_history(Spelling& spelling, Value entity, std::string_view bytes) const;

    // Works out the history of the other nodes.
    History complete(Conditions& conditions, const WorkingMemory& memory, History history) const;

private:
    const Plan& plan;
    const Division& division;
    const std::vector<Node>& nodes;
};

} // namespace phen
