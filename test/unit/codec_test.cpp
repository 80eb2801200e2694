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

    Codec codec(std::set<Fingerprint> dormant = {}) { return stream.codec(division, std::move(dormant)); }
    void decode(const std::string& bytes) override { codec().decode_memory(entity, bytes); }

    // Worked out by hand from docs/architecture.md. The checksums are zlib's.
    const std::string memory_bytes =
        bytes_of("02 c801"              // the format, and the usual time: 100
                 "01 02 3432"           // one text, "42"
                 "f8f7f6f5f4f3f2f1 13"  // the state is done with 90; the event has no section
                 "00 02"                // no aliases, two tables
                 "01 02 0100 01 1d 06"  // stems: (entity, none) on [85, 90]
                 "01 02 0201 01 27 01"  // kept, in stored order: ("42", entity) at 80
                 "a8a7a6a5a4a3a2a1 09"  // the definition, whose unread rows end from 95
                 "00 02"                // no aliases, two tables
                 "01 02 0102 01 1d 00"  // reported: (entity, "42") from 85, open
                 "01 00 02 3b 01 32 00" // unread starts: 70, and from 95 on
                 "ee5122da");
    const std::string piece_bytes =
        bytes_of("02 b809"                       // the format, and the piece's end: 604
                 "01 02 3432"                    // one text, "42"
                 "f8f7f6f5f4f3f2f1 00"           // the state
                 "01 a8a7a6a5a4a3a2a1 02 00 01"  // one alias, with the columns of its head
                 "03"                            // three tables
                 "01 02 0102 02 c109 08 10 d904" // spans: [-5, 2] and [3, 603]
                 "01 02 0102 01 07 04"           // waits: [600, 603]
                 "01 02 0201 01 ff0a 01"         // released, in stored order: the instant -100
                 "46a4df46");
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
    division.nodes.pop_back();
    division.definitions.clear();
    const Codec suspended = codec({state_identity, label});
    const WorkingMemory memory = suspended.decode_memory(entity, memory_bytes);
    EXPECT_FALSE(is_empty(memory));
    EXPECT_EQ(suspended.encode(entity, memory), memory_bytes);

    EXPECT_EQ(codec().encode(entity, codec().decode_memory(entity, memory_bytes)), sealed("02 c801 00"));
}

TEST_F(StoredFormat, DormantValuesSurviveBeingNumberedAgain) {
    const Division whole = division;
    division.nodes.pop_back();
    division.definitions.clear();
    const Codec suspended = codec({state_identity});
    WorkingMemory memory = suspended.decode_memory(entity, memory_bytes);
    memory.nodes[0].stems = {{{entity, stream.value("43")}, {{99, 99}}}};

    const WorkingMemory woken = stream.codec(whole).decode_memory(entity, suspended.encode(entity, memory));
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
    const std::string event = "02 00 00 0807060504030201 00 00 01";
    EXPECT_EQ(damage_in(sealed(event + "01 02 0101 01 00 01")), "none");
    EXPECT_EQ(damage_in(sealed("01 00")), "it has format 1, where this version expects 2");
    EXPECT_EQ(damage_in(sealed("02 00 ffffffff0f")), "it ends too soon");
    EXPECT_EQ(damage_in(sealed("02 ffffffffffffffffffff")), "a number in it is too long");
    EXPECT_EQ(damage_in(sealed(event + "01 02 0102 01 00 01")), "it refers to a value that it does not hold");
    EXPECT_EQ(damage_in(sealed(event + "01 01 01 01 00 01")),
              "a table in it has the wrong number of columns");
    EXPECT_EQ(damage_in(sealed(event + "01 02 0101 01 00 02")), "an interval in it is malformed");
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
