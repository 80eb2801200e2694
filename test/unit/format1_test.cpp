// Databases hold these bytes and fingerprints. If a test here fails, change the code, not the test.
#include "unit/stored_samples.hpp"

namespace phen {
namespace {

class FirstFormat : public TwoNodes {
protected:
    static constexpr Time window_start = 77;

    Format1 format() const { return {stream.plan, division, layout}; }
    WorkingMemory memory_in(const std::string& bytes) {
        return format().decode_memory(stream, entity, bytes, window_start);
    }
    void decode(const std::string& bytes) override { memory_in(bytes); }

    std::vector<Format1::Node> layout{{0x0102030405060708, {0, 1}}, {0xf1f2f3f4f5f6f7f8, {0, 1}}};

    const std::string memory_bytes = bytes_of("01"                   // the version
                                              "01 02 3432"           // one value, "42"
                                              "0807060504030201 0c"  // the event, in 12 bytes
                                              "ffffffffffffffffff01" // done with the distant past
                                              "00 00"                // no stems, and nothing reported
                                              "f8f7f6f5f4f3f2f1 1d"  // the state
                                              "c801"                 // done with 100
                                              "01 0102 01 13 00"     // kept: (entity, "42") at 90
                                              "01 0100 01 09 1e"     // stems: (entity, none) on [85, 100]
                                              "01 0102 01 1d d4feffffffffffffff01" // reported: from 85, open
                                              "b8d85935");
};

TEST_F(FirstFormat, WorkingMemory) {
    const WorkingMemory memory = memory_in(memory_bytes);
    ASSERT_EQ(memory.nodes.size(), 2);
    EXPECT_EQ(memory.nodes[0].from, distant_past);
    EXPECT_EQ(memory.nodes[1].from, 100);
    EXPECT_EQ(memory.nodes[1].kept[0], (Table{{key, {{90, 90}}}}));
    EXPECT_EQ(memory.nodes[1].stems, (Table{{{entity, no_value}, {{85, 100}}}}));
    EXPECT_EQ(memory.definitions[0].reported, (Table{{key, {{85, open_end}}}}));
}

TEST_F(FirstFormat, History) {
    const std::string bytes = bytes_of("01 01 02 3432"
                                       "f8f7f6f5f4f3f2f1 0f"      // the event has no history, so no section
                                       "01 0102 02 09 0e 02 b009" // spans: [-5, 2] and [3, 603]
                                       "01 0102 01 05 06"         // waits: [600, 603]
                                       "5dfce8b6");
    const History history = format().decode_history(stream, entity, bytes);
    EXPECT_TRUE(history[0].is_empty());
    EXPECT_EQ(history[1].spans, (Table{{key, {{-5, 2}, {3, 603}}}}));
    EXPECT_EQ(history[1].waits, (Table{{key, {{600, 603}}}}));
}

TEST_F(FirstFormat, NodesMayComeGoAndChangePlaces) {
    division.nodes.insert(division.nodes.begin() + 1, division.nodes[0]);
    layout.insert(layout.begin() + 1, {2, {0, 1}});
    layout[0].fingerprint = 1;
    const WorkingMemory memory = memory_in(memory_bytes);
    EXPECT_EQ(memory.nodes[1].from, window_start);
    EXPECT_EQ(memory.nodes[2].from, 100);
}

TEST_F(FirstFormat, ColumnsMayChangePlaces) {
    layout[0].order = {1, 0};
    EXPECT_EQ(memory_in(memory_bytes).nodes[1].kept[0], (Table{{{key[1], key[0]}, {{90, 90}}}}));
}

TEST_F(FirstFormat, AnyWrongBitOrMissingEndIsNoticed) {
    expect_any_wrong_bit_or_missing_end_noticed(memory_bytes);
}

TEST_F(FirstFormat, DamageUnderARightChecksumIsNamed) {
    const std::string event = "01 00 0807060504030201";
    EXPECT_EQ(damage_in(sealed(event + "03 00 00 00")), "none");
    EXPECT_EQ(damage_in(sealed("02 00")), "it has format 2, where this version expects 1");
    EXPECT_EQ(damage_in(sealed("01 ffffffff0f")), "it ends too soon");
    EXPECT_EQ(damage_in(sealed("01 ffffffffffffffffffff")), "a number in it is too long");
    EXPECT_EQ(damage_in(sealed(event + "04 00 00 00 00")), "a part of it is too long");
    EXPECT_EQ(damage_in(sealed(event + "08 00 01 0102 01 00 00 00")),
              "it refers to a value that it does not hold");
    EXPECT_EQ(damage_in(sealed(event + "08 00 01 0101 01 00 02 00")), "an interval in it is malformed");
}

TEST(FirstFingerprints, NeverChange) {
    SampleStream stream;
    std::map<std::string, Fingerprint> found;
    for (const Division& division : stream.plan.divisions) {
        const std::vector<Format1::Node> layout = Format1::lay_out(stream.plan, division, stream);
        const Format1 format(stream.plan, division, layout);
        for (const Output& output : division.outputs)
            found[stream.plan.phenomena[output.phenomenon].name()] = format.fingerprint_of(output);
    }

    // A table's fingerprint is a hash of its node's, and that of its operands'.
    const std::map<std::string, Fingerprint> released{
        {"adrift", 0xbc474f71348a5174},     {"any_stop", 0x1125defe575a024b},
        {"at_home", 0x31df99dfa6dcd17c},    {"busy", 0xb10cd7c8c2b94af2},
        {"calm", 0xda98f699b96236b2},       {"chatty", 0xb3ea4668a815b303},
        {"closing", 0x73480f2566bfd67e},    {"eventful", 0x4f04c43b42b9892c},
        {"handover", 0xaa4feab1c73ae396},   {"heard_in", 0xca305b1834d878a3},
        {"long_stop", 0xdb359755aa8d0569},  {"moored", 0x8e5188e2d0be6543},
        {"opening", 0x8f3448d45e69acab},    {"pause", 0xf37c83e5124663f4},
        {"regular", 0x5a96689fd64b2026},    {"short_tow", 0xff4baafa4ebad3e4},
        {"slow", 0x9f8a76ec3caae0e8},       {"sparse", 0xd54c739da2255b77},
        {"steady", 0xd3aeb7aec7efdc9d},     {"stopped", 0x74cfff9e04cdd95d},
        {"timed_tow", 0xd73fae8e0a80b6b4},  {"tow_in", 0x7ac4585b4dd63a90},
        {"trip", 0xf8e48b82432a6733},       {"turn", 0x4f5786ce056355f7},
        {"until_big", 0xabd54c98150c7ba2},  {"unusual", 0xdac2ef777c8aaef3},
        {"whole_stay", 0xb7e08a3d406411ff},
    };
    EXPECT_EQ(found, released);
}

} // namespace
} // namespace phen
