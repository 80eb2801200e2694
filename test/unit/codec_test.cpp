// Databases hold these bytes. If a test here fails, change the code, not the test.
#include "algebra/days.hpp"
#include "unit/stored_samples.hpp"

namespace phen {
namespace {

constexpr Fingerprint event_identity = 0x0102030405060708;
constexpr Fingerprint state_identity = 0xf1f2f3f4f5f6f7f8;
constexpr Fingerprint label = 0xa1a2a3a4a5a6a7a8;

class StoredFormat : public TwoNodes {
protected:
    StoredFormat() {
        division.nodes[0].identity = event_identity;
        division.nodes[1].identity = state_identity;
        division.definitions[0].label = label;
    }

    Codec codec(std::set<Fingerprint> dormant = {}) {
        return stream.codec(division, std::move(dormant), [this](Fingerprint id) {
            return id == first_layout.id ? &first_layout : nullptr;
        });
    }
    void decode(const std::string& bytes) override { codec().decode_memory(entity, bytes); }

    // Worked out from docs/architecture.md. The checksums are zlib's.
    const std::string memory_bytes =
        bytes_of("02 c801"                 // the format, and the usual time: 100
                 "01 02 3432"              // one text, "42"
                 "01 d521918de2636b53"     // a layout, and its hash
                 "13 24"                   // two places on, past the event: the state is done with 90
                 "03 02 0100 1a 02"        // stems: (entity, none) on [85, 90]
                 "02 02 0201 1a 04"        // kept, in stored order: ("42", entity) at 80
                 "0b 2f"                   // one place on: the definition, whose unread rows end from 95
                 "03 02 0102 03 00"        // reported: (entity, "42") from 85, open
                 "00 01 00 02 42 06 05 00" // unread starts: 70, and from 95 on
                 "c54d6a12");
    const std::string piece_bytes =
        bytes_of("02 b809"                          // the format, and the piece's end: 604
                 "01 02 3432 00"                    // one text, "42", and no layout
                 "05 f8f7f6f5f4f3f2f1"              // the state
                 "01 a8a7a6a5a4a3a2a1 02 00 01"     // one alias, with the columns of its head
                 "01 01 02 0102 02 d209 1f 13 c109" // spans: [-5, 2] and [3, 603]
                 "03 02 0102 16 05"                 // waits: [600, 603]
                 "02 02 0201 880b 07"               // released, in stored order: the instant -100
                 "9fc81bd2");
    const Layout first_layout{{event_identity, state_identity, label}};
    const NodeHistory past{{{key, {{-5, 2}, {3, 603}}}}, {{key, {{600, 603}}}}, {{{key, {{-100, -100}}}}}};
};

TEST_F(StoredFormat, WorkingMemory) {
    WorkingMemory memory = empty_memory(division, 100);
    memory.nodes[1] = {90, {{{key, {{80, 80}}}}}, {{{entity, no_value}, {{85, 90}}}}};
    memory.definitions[0] = {{{key, {{85, open_end}}}}, {{70, 70}, {95, open_end}}, 95};
    EXPECT_EQ(codec().encode(entity, memory), memory_bytes);

    const WorkingMemory decoded = codec().decode_memory(entity, memory_bytes);
    ASSERT_EQ(decoded.nodes.size(), 2);
    EXPECT_EQ(decoded.nodes[0].from, 100);
    EXPECT_EQ(decoded.nodes[1].from, 90);
    EXPECT_EQ(decoded.nodes[1].kept, memory.nodes[1].kept);
    EXPECT_EQ(decoded.nodes[1].stems, memory.nodes[1].stems);
    EXPECT_EQ(decoded.definitions[0].reported, memory.definitions[0].reported);
    EXPECT_EQ(decoded.definitions[0].unread_starts, memory.definitions[0].unread_starts);
    EXPECT_EQ(decoded.definitions[0].unread_ends_from, 95);
}

TEST_F(StoredFormat, PieceOfHistory) {
    const StoredPiece stored = codec().encode(entity, Piece{{{}, past}, 604});
    EXPECT_EQ(stored.bytes, piece_bytes);
    EXPECT_EQ(stored.since, -100);
    EXPECT_EQ(stored.until, 604);

    const History decoded = codec().decode_history(entity, piece_bytes);
    EXPECT_TRUE(decoded[0].is_empty());
    EXPECT_EQ(decoded[1].spans, past.spans);
    EXPECT_EQ(decoded[1].waits, past.waits);
    EXPECT_EQ(decoded[1].released, past.released);
}

TEST_F(StoredFormat, OnlyWantedHistoryIsDecoded) {
    EXPECT_TRUE(
        is_empty(codec().decode_history(entity, piece_bytes, {[](std::size_t node) { return node == 0; }})));

    const History early = codec().decode_history(entity, piece_bytes, {{}, 3});
    EXPECT_EQ(early[1].spans, (Table{{key, {{-5, 2}}}}));
    EXPECT_TRUE(early[1].waits.empty());
}

TEST_F(StoredFormat, NodesMayComeGoAndChangePlaces) {
    division.nodes.insert(division.nodes.begin() + 1, division.nodes[0]);
    division.nodes[0].identity = 1;
    division.nodes[1].identity = 2;
    division.definitions[0].node = 2;
    const WorkingMemory decoded = codec().decode_memory(entity, memory_bytes);
    EXPECT_EQ(decoded.nodes[1].from, 100);
    EXPECT_EQ(decoded.nodes[2].from, 90);
}

TEST_F(StoredFormat, DormantSectionsAreKeptAndOtherUnknownOnesDropped) {
    const Division whole = division;
    const Codec awake = stream.codec(whole);
    division.nodes.pop_back();
    division.definitions.clear();
    const Codec suspended = codec({state_identity, label});
    const WorkingMemory memory = suspended.decode_memory(entity, memory_bytes);
    EXPECT_FALSE(is_empty(memory));
    const WorkingMemory woken = stream.codec(whole, {}, [&](Fingerprint) { return &suspended.layout; })
                                    .decode_memory(entity, suspended.encode(entity, memory));
    EXPECT_EQ(awake.encode(entity, woken), memory_bytes);

    EXPECT_TRUE(is_empty(codec().decode_memory(entity, memory_bytes)));
}

TEST_F(StoredFormat, DormantValuesSurviveBeingNumberedAgain) {
    const Division whole = division;
    division.nodes.pop_back();
    division.definitions.clear();
    const Codec suspended = codec({state_identity});
    WorkingMemory memory = suspended.decode_memory(entity, memory_bytes);
    memory.nodes[0].stems = {{{entity, stream.value("43")}, {{99, 99}}}};

    const WorkingMemory woken = stream.codec(whole, {}, [&](Fingerprint) { return &suspended.layout; })
                                    .decode_memory(entity, suspended.encode(entity, memory));
    EXPECT_EQ(woken.nodes[0].stems, memory.nodes[0].stems);
    EXPECT_EQ(woken.nodes[1].kept[0], (Table{{key, {{80, 80}}}}));
}

TEST_F(StoredFormat, WhatThePlanHasIsNeverDormant) {
    EXPECT_FALSE(codec({state_identity, label}).has_dormant());
}

TEST_F(StoredFormat, ANewTextInheritsResultsByTheirAlias) {
    division.definitions[0].columns = {1, 0};
    const std::string bytes = codec().encode(entity, Piece{{{}, past}, 604}).bytes;

    division.nodes[1].identity = 3;
    division.definitions[0].columns = {0, 1};
    EXPECT_TRUE(is_empty(codec().decode_history(entity, bytes))) << "with no horizon it is computed afresh";

    division.nodes[1].beginning.at = 700;
    const NodeHistory inherited = codec().decode_history(entity, bytes)[1];
    EXPECT_EQ(inherited.spans, (Table{{{key[1], key[0]}, past.spans[0].spans}}));
    EXPECT_TRUE(inherited.waits.empty());
    EXPECT_TRUE(inherited.released[0].empty());

    division.definitions[0].label = 4;
    EXPECT_TRUE(is_empty(codec().decode_history(entity, bytes))) << "another head inherits nothing";
}

TEST_F(StoredFormat, AnyWrongBitOrMissingEndIsNoticed) {
    expect_any_wrong_bit_or_missing_end_noticed(memory_bytes);
}

TEST_F(StoredFormat, DamageUnderARightChecksumIsNamed) {
    const std::string event = "02 00 00 00 01 0807060504030201";
    EXPECT_EQ(damage_in(sealed(event + "02 02 0101 01 01")), "none");
    EXPECT_EQ(damage_in(sealed("01 00")), "it has format 1, where this version expects 2");
    EXPECT_EQ(damage_in(sealed("02 00 ffffffff0f")), "it ends too soon");
    EXPECT_EQ(damage_in(sealed("02 ffffffffffffffffffff")), "a number in it is too long");
    EXPECT_EQ(damage_in(sealed("02 00 00 01 0000000000000000")), "its layout is missing");
    EXPECT_EQ(damage_in(sealed("02 00 00 00 08")), "it has more sections than its layout");
    EXPECT_EQ(damage_in(sealed(event + "8201 02 0101 01 01")), "a table in it is out of place");
    EXPECT_EQ(damage_in(sealed(event + "02 02 0102 01 01")), "it refers to a value that it does not hold");
    EXPECT_EQ(damage_in(sealed(event + "06 01 01")), "a table in it has the wrong number of columns");
    EXPECT_EQ(damage_in(sealed(event + "02 02 0101 01 13")), "an interval in it is malformed");
    EXPECT_EQ(damage_in(sealed(event + "02 02 0101 01 12")), "an interval in it is malformed");
}

TEST(Archives, KeepTheirTimesAndThePlacesOfTables) {
    const Layout layout({1, 2, 3, 4, 5});
    const std::array<Time, 5> times{7, 7, distant_past, 100, 9};
    const ArchiveWriter::Translation unchanged = std::identity();
    const Table none;
    // Some of these differences do not fit beside the codes for recent times.
    Table extremes{{{the_entity}, {{distant_past, distant_past}, {0, 3}, {distant_past + 1, open_end - 1}}}};
    for (Time time = 0; time < 40; ++time)
        extremes[0].spans.push_back({time % 20, open_end});
    std::vector<ArchiveWriter::TableSource> tables(40, {&none, &unchanged});
    tables.back().rows = &extremes;

    ArchiveWriter writer(100, &layout);
    for (const Time time : times)
        writer.add_next(time, time == 9 ? tables : std::span<const ArchiveWriter::TableSource>());
    const Archive archive = read_archive(writer.finish(), [&](Fingerprint) { return &layout; });
    ASSERT_EQ(archive.sections.size(), times.size());
    for (std::size_t place = 0; place < times.size(); ++place) {
        EXPECT_EQ(archive.sections[place].identity, layout.identities[place]);
        EXPECT_EQ(archive.sections[place].time, times[place]);
    }
    ASSERT_EQ(archive.sections.back().tables.size(), tables.size());
    EXPECT_EQ(archive.sections.back().tables.back(), extremes);
}

TEST(Waits, AreCutAtAMidnightThatIsAlwaysLater) {
    constexpr Time day = Time{86400} * 1000000;
    EXPECT_EQ(next_midnight(0), day);
    EXPECT_EQ(next_midnight(-1), 0);
    EXPECT_EQ(next_midnight(open_end - 1), open_end);
    EXPECT_GT(next_midnight(distant_past), distant_past);
}

} // namespace
} // namespace phen
