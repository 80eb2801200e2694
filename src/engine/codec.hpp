// The stored form of working memory and history. docs/architecture.md describes the format.
#pragma once

#include "engine/memory.hpp"

#include <stdexcept>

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

class DamagedState : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct Codec {
    const Plan& plan;
    const Division& division;
    Spelling& spelling;
    Value entity; // known from where the bytes are stored, so left out of them
};

std::string encode(const Codec& codec, const WorkingMemory& memory);
std::string encode(const Codec& codec, const History& history);

// Both throw DamagedState, and pass over nodes that the division does not have.
WorkingMemory decode_memory(const Codec& codec, std::string_view bytes);
History decode_history(const Codec& codec, std::string_view bytes);

// Appends the checksum that ends every encoding.
void seal(std::string& bytes);

} // namespace phen
