// Writes the format of 0.1.0, which the extension only reads, so that the fuzzer has true bytes to damage.
#pragma once

#include "engine/storage/format1.hpp"

#include <algorithm>
#include <utility>

namespace phen {

// It is good for one encoding.
class Format1Writer {
public:
    Format1Writer(const Division& stored, const std::vector<Format1::Node>& layout, Spelling& values,
                  Value owner)
        : division(stored), nodes(layout), spelling(values), entity(owner) {}

    std::string encode(const WorkingMemory& memory) {
        for (std::size_t index = 0; index < nodes.size(); ++index) {
            const NodeMemory& own = memory.nodes[index];
            add_time(own.from);
            for (std::size_t side = 0; side < own.kept.size(); ++side)
                add_table(own.kept[side], division.nodes[index].operands[side].node);
            add_table(own.stems, index);
            add_table(own.stems, index); // in place of what was reported, which has the same columns
            end_section(index);
        }
        return finish();
    }

    std::string encode(const History& history) {
        for (std::size_t index = 0; index < nodes.size(); ++index) {
            add_table(history[index].spans, index);
            add_table(history[index].waits, index);
            end_section(index);
        }
        return finish();
    }

private:
    void add_time(Time time) { put_time(section, time, std::exchange(previous_time, time)); }

    std::uint64_t reference_to(Value value) {
        if (value == no_value || value == entity)
            return value == no_value ? no_value : the_entity;
        const auto place = static_cast<std::size_t>(std::ranges::find(spelled, value) - spelled.begin());
        if (place == spelled.size())
            spelled.push_back(value);
        return first_spelled + place;
    }

    void add_table(const Table& table, std::size_t node) {
        put_number(section, table.size());
        for (const Row& row : table) {
            for (const std::size_t column : nodes[node].order)
                put_number(section, reference_to(row.key[column]));
            put_number(section, row.spans.size());
            for (const Span span : row.spans) {
                add_time(span.start);
                add_time(span.end);
            }
        }
    }

    void end_section(std::size_t node) {
        put_fixed(sections, nodes[node].fingerprint, fingerprint_bytes);
        put_text(sections, std::exchange(section, {}));
        previous_time = 0;
    }

    std::string finish() {
        std::string bytes;
        put_number(bytes, 1);
        put_number(bytes, spelled.size());
        for (const Value value : spelled)
            put_text(bytes, spelling.text_of(value));
        bytes += sections;
        seal(bytes);
        return bytes;
    }

    const Division& division;
    const std::vector<Format1::Node>& nodes;
    Spelling& spelling;
    Value entity;
    std::vector<Value> spelled;
    std::string section;
    std::string sections;
    Time previous_time = 0;
};

} // namespace phen
