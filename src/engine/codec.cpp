#include "engine/codec.hpp"

#include "algebra/interrupt.hpp"

#include <algorithm>
#include <boost/crc.hpp>
#include <unordered_map>

namespace phen {
namespace {

constexpr std::uint64_t format_version = 1;
constexpr std::size_t checksum_bytes = 4;
constexpr std::size_t fingerprint_bytes = 8;

// A value is one of these two, or first_spelled plus its place in the list of texts.
constexpr std::uint64_t unknown_value = 0;
constexpr std::uint64_t entity_value = 1;
constexpr std::uint64_t first_spelled = 2;

std::uint32_t checksum_of(std::string_view bytes) {
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum();
}

void put_fixed(std::string& bytes, std::uint64_t number, std::size_t width) {
    for (std::size_t i = 0; i < width; ++i)
        bytes += static_cast<char>(number >> (8 * i));
}

void put_number(std::string& bytes, std::uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        bytes += static_cast<char>(number | 0x80);
    bytes += static_cast<char>(number);
}

void put_text(std::string& bytes, std::string_view text) {
    put_number(bytes, text.size());
    bytes += text;
}

class Writer {
public:
    explicit Writer(const Codec& context) : codec(context) {}

    // As a difference from the previous time, with the sign in the lowest bit. The arithmetic wraps.
    void time(Time value) {
        const auto difference = static_cast<std::uint64_t>(value) - static_cast<std::uint64_t>(previous_time);
        put_number(section, (difference << 1) ^ (0 - (difference >> 63)));
        previous_time = value;
    }

    void table(const Table& rows) {
        put_number(section, rows.size());
        for (const Row& row : rows) {
            poll_interrupts();
            for (const Value value : row.key)
                put_number(section, reference_to(value));
            put_number(section, row.spans.size());
            for (const Span span : row.spans) {
                time(span.start);
                time(span.end);
            }
        }
    }

    void end_section(const PlanNode& node) {
        put_fixed(sections, node.fingerprint, fingerprint_bytes);
        put_text(sections, section);
        section.clear();
        previous_time = 0;
    }

    std::string finish() const {
        std::string bytes;
        put_number(bytes, format_version);
        put_number(bytes, references.size());
        bytes += texts;
        bytes += sections;
        seal(bytes);
        return bytes;
    }

private:
    std::uint64_t reference_to(Value value) {
        if (value == no_value || value == codec.entity)
            return value == no_value ? unknown_value : entity_value;
        const auto [entry, is_new] = references.try_emplace(value, first_spelled + references.size());
        if (is_new)
            put_text(texts, codec.spelling.text_of(value));
        return entry->second;
    }

    const Codec& codec;
    std::unordered_map<Value, std::uint64_t> references;
    std::string texts;
    std::string sections;
    std::string section;
    Time previous_time = 0;
};

class ByteCursor {
public:
    explicit ByteCursor(std::string_view all) : rest(all) {}

    bool at_end() const { return rest.empty(); }

    std::string_view take(std::uint64_t size) {
        if (size > rest.size())
            throw DamagedState("it ends too soon");
        const std::string_view taken = rest.substr(0, size);
        rest.remove_prefix(size);
        return taken;
    }

    std::uint64_t fixed(std::size_t width) {
        std::uint64_t number = 0;
        int shift = 0;
        for (const char byte : take(width)) {
            number |= std::uint64_t{static_cast<unsigned char>(byte)} << shift;
            shift += 8;
        }
        return number;
    }

    std::uint64_t number() {
        std::uint64_t result = 0;
        for (int shift = 0; shift < 64; shift += 7) {
            const auto byte = static_cast<unsigned char>(take(1)[0]);
            result |= std::uint64_t{byte & 0x7fU} << shift;
            if (byte < 0x80)
                return result;
        }
        throw DamagedState("a number in it is too long");
    }

    // Each item takes a byte at least, which bounds what a damaged count can allocate.
    std::size_t count() {
        const std::uint64_t items = number();
        if (items > rest.size())
            throw DamagedState("it ends too soon");
        return items;
    }

    std::string_view text() { return take(number()); }

private:
    std::string_view rest;
};

class Reader {
public:
    Reader(const Codec& context, std::string_view bytes) : codec(context), sections(unsealed(bytes)) {
        if (const std::uint64_t version = sections.number(); version != format_version)
            throw DamagedState("it has format " + std::to_string(version) +
                               ", which this version does not know");
        texts.resize(sections.count());
        for (Text& text : texts)
            text.bytes = sections.text();
    }

    std::optional<std::size_t> next_node() {
        if (!section.at_end())
            throw DamagedState("a part of it is too long");
        const std::vector<PlanNode>& nodes = codec.division.nodes;
        while (!sections.at_end()) {
            const Fingerprint fingerprint = sections.fixed(fingerprint_bytes);
            const std::string_view bytes = sections.text();
            // Sections are usually in the order of the nodes.
            for (std::size_t tried = 0; tried < nodes.size(); ++tried, guess = (guess + 1) % nodes.size())
                if (nodes[guess].fingerprint == fingerprint) {
                    section = ByteCursor(bytes);
                    previous_time = 0;
                    return guess;
                }
        }
        return std::nullopt;
    }

    Time time() {
        const std::uint64_t coded = section.number();
        const std::uint64_t difference = (coded >> 1) ^ (0 - (coded & 1));
        return previous_time = static_cast<Time>(static_cast<std::uint64_t>(previous_time) + difference);
    }

    Table table(const PlanNode& node, Kind kind) {
        Table rows(section.count());
        for (Row& row : rows) {
            poll_interrupts();
            for (const Variable column : node.columns)
                row.key.push_back(value(codec.plan.variables_of(node)[column].type));
            row.spans.resize(section.count());
            for (Span& span : row.spans) {
                span = {time(), time()};
                if (span.end < span.start || (kind == Kind::event && !span.is_instant()))
                    throw DamagedState("an interval in it is malformed");
            }
        }
        normalise(rows, kind);
        return rows;
    }

private:
    struct Text {
        std::string_view bytes;
        Value value = no_value;
    };

    static std::string_view unsealed(std::string_view bytes) {
        ByteCursor whole(bytes);
        const std::string_view content = whole.take(bytes.size() - std::min(bytes.size(), checksum_bytes));
        if (whole.fixed(checksum_bytes) != checksum_of(content))
            throw DamagedState("its checksum is wrong");
        return content;
    }

    Value value(ValueType type) {
        const std::uint64_t reference = section.number();
        if (reference < first_spelled)
            return reference == unknown_value ? no_value : codec.entity;
        if (reference - first_spelled >= texts.size())
            throw DamagedState("it refers to a value that it does not hold");
        Text& text = texts[reference - first_spelled];
        if (text.value == no_value)
            text.value = codec.spelling.value_of(std::string(text.bytes), type);
        return text.value;
    }

    const Codec& codec;
    ByteCursor sections;
    ByteCursor section{{}};
    std::vector<Text> texts;
    std::size_t guess = 0;
    Time previous_time = 0;
};

} // namespace

void seal(std::string& bytes) {
    put_fixed(bytes, checksum_of(bytes), checksum_bytes);
}

std::string encode(const Codec& codec, const WorkingMemory& memory) {
    Writer writer(codec);
    for (std::size_t i = 0; i < memory.size(); ++i) {
        const PlanNode& node = codec.division.nodes[i];
        writer.time(memory[i].from);
        for (const Table& kept : memory[i].kept)
            writer.table(kept);
        writer.table(memory[i].stems);
        writer.table(memory[i].reported);
        writer.end_section(node);
    }
    return writer.finish();
}

std::string encode(const Codec& codec, const History& history) {
    Writer writer(codec);
    for (std::size_t i = 0; i < history.size(); ++i) {
        if (history[i].spans.empty() && history[i].waits.empty())
            continue;
        writer.table(history[i].spans);
        writer.table(history[i].waits);
        writer.end_section(codec.division.nodes[i]);
    }
    return writer.finish();
}

WorkingMemory decode_memory(const Codec& codec, std::string_view bytes) {
    WorkingMemory memory = empty_memory(codec.division);
    Reader reader(codec, bytes);
    while (const auto index = reader.next_node()) {
        const PlanNode& node = codec.division.nodes[*index];
        NodeMemory& own = memory[*index];
        own.is_restored = true;
        own.from = reader.time();
        for (std::size_t i = 0; i < node.operands.size(); ++i) {
            const PlanNode& source = codec.division.nodes[node.operands[i].node];
            own.kept[i] = reader.table(source, source.kind());
        }
        own.stems = reader.table(node, node.kind());
        own.reported = reader.table(node, node.kind());
    }
    return memory;
}

History decode_history(const Codec& codec, std::string_view bytes) {
    History history(codec.division.nodes.size());
    Reader reader(codec, bytes);
    while (const auto index = reader.next_node()) {
        const PlanNode& node = codec.division.nodes[*index];
        history[*index] = {reader.table(node, node.kind()), reader.table(node, Kind::dynamic)};
    }
    return history;
}

} // namespace phen
