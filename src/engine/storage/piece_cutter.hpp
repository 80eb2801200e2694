// Takes out of an entity's history what a rewind has made unsettled again. It works on archives, a piece at a
// time, so it needs little memory however much it takes out.
#pragma once

#include "engine/rewind.hpp"

#include <map>

namespace phen {

class PieceCutter {
public:
    PieceCutter(const Codec& of_division, const NodeSet& rewound, const Checkpoint& reached)
        : codec(of_division), nodes(rewound), checkpoint(reached) {}

    // Gives what takes the piece's place, which has no bytes if nothing does, or else says to leave it.
    std::optional<StoredPiece> cut(std::string_view bytes, Time until);

    // What was left of the rewound nodes in pieces after the checkpoint. It may have no bytes.
    StoredPiece remainder() const;

private:
    bool cut(Section& section, std::size_t node) const;
    void gather(Section section, const std::vector<std::string>& its_texts);

    const Codec& codec;
    const NodeSet& nodes;
    const Checkpoint& checkpoint;
    std::map<Fingerprint, Section> gathered;
    std::vector<std::string> texts;
    std::unordered_map<std::string, Value> values;
};

} // namespace phen
