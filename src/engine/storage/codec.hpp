// Between one division's working memory and history, and their archives.
//
// A node's section is filed under its identity. In working memory its tables are the stems and what it keeps
// of each operand. In history they are its spans, its waits and what it released of each operand. A
// table of notes may follow either. A definition has a section of working memory under its label, and its
// results in history have that label as an alias.
#pragma once

#include "engine/memory.hpp"
#include "engine/storage/bytes.hpp"

#include <set>

namespace phen {

// Values are stored as text, never as this process's numbers for them.
class Spelling {
public:
    Spelling() = default;
    Spelling(const Spelling&) = delete;
    Spelling& operator=(const Spelling&) = delete;
    virtual ~Spelling() = default;

    virtual const std::string& text_of(Value value) = 0;
    virtual Value value_of(const std::string& text, ValueType type) = 0;
};

// The places of a history section's tables.
inline constexpr std::size_t spans_table = 0;
inline constexpr std::size_t waits_table = 1;
inline constexpr std::size_t first_released_table = 2;

struct StoredPiece {
    std::string bytes;
    Time since; // the earliest start in it
    Time until;
};

// Only these parts of a piece are decoded, so that its other values are never interned.
struct WantedHistory {
    std::function<bool(std::size_t node)> nodes;
    Time starts_before = open_end;
};

// The entity is known from where the bytes are stored, so it is left out of them. Decoding throws
// DamagedState.
class Codec {
public:
    // Sections that the division has no use for are dropped, unless their identities are `dormant`.
    Codec(const Plan& whole, const Division& stored, Spelling& values, std::set<Fingerprint> dormant = {},
          LayoutFinder earlier_layouts = {});
    Codec(const Codec&) = delete;
    Codec& operator=(const Codec&) = delete;

    std::string encode(Value entity, const WorkingMemory& memory) const;
    StoredPiece encode(Value entity, const Piece& piece) const;

    WorkingMemory decode_memory(Value entity, std::string_view bytes) const;
    History decode_history(Value entity, std::string_view bytes, const WantedHistory& wanted = {}) const;

    // Gives each definition's results to the node that now stands for it, if that took over from another.
    Archive read_piece(std::string_view bytes) const;

    std::optional<std::size_t> node_of(Fingerprint identity) const;
    bool is_dormant(Fingerprint identity) const { return sleeping.contains(identity); }
    bool has_dormant() const { return !sleeping.empty(); }

    const Plan& plan;
    const Division& division;
    // The nodes' identities, and then the definitions' labels. It must be stored with any working memory.
    const Layout layout;

private:
    std::optional<std::size_t> place_of(Fingerprint identity, std::size_t likely = 0) const;

    Spelling& spelling;
    std::set<Fingerprint> sleeping;
    LayoutFinder find_layout;
    std::unordered_map<Fingerprint, std::size_t> places; // in the layout
    std::vector<std::vector<Alias>> aliases;             // for each node
};

} // namespace phen
