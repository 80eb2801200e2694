// Databases hold these bytes and fingerprints. If a test here fails, change the code, not the test.
#include "unit/sample_stream.hpp"

#include <boost/algorithm/hex.hpp>
#include <gtest/gtest.h>
#include <map>

namespace phen {
namespace {

std::string bytes_of(std::string hex) {
    std::erase(hex, ' ');
    return boost::algorithm::unhex(hex);
}

std::string sealed(const std::string& hex) {
    std::string bytes = bytes_of(hex);
    seal(bytes);
    return bytes;
}

// An event of (entity, value), and a state made from it, under fingerprints that are easy to spot.
class StoredFormat : public testing::Test {
protected:
    StoredFormat() {
        for (PlanNode& node : division.nodes) {
            node.definition = static_cast<std::size_t>(
                std::ranges::find(stream.plan.phenomena, "moored", &Phenomenon::name) -
                stream.plan.phenomena.begin());
            node.columns = {0, 1};
        }
        division.nodes[0].fingerprint = 0x0102030405060708;
        division.nodes[1].fingerprint = 0xf1f2f3f4f5f6f7f8;
        division.nodes[1].expression.kind = Kind::state;
        division.nodes[1].operands = {{0, {}}};
    }

    std::string damage_in(const std::string& bytes) {
        try {
            decode_memory(codec, bytes);
        } catch (const DamagedState& damage) {
            return damage.what();
        }
        return "none";
    }

    SampleStream stream;
    Division division{"number", ValueType(), std::vector<PlanNode>(2), {}};
    Codec codec = stream.codec(division);
    Key key{stream.value("7"), stream.value("42")};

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

TEST_F(StoredFormat, WorkingMemory) {
    WorkingMemory memory = empty_memory(division);
    memory[1] = {100, {{{key, {{90, 90}}}}}, {{{key[0], no_value}, {{85, 100}}}}, {{key, {{85, open_end}}}}};
    EXPECT_EQ(encode(codec, memory), memory_bytes);

    const WorkingMemory decoded = decode_memory(codec, memory_bytes);
    ASSERT_EQ(decoded.size(), 2);
    EXPECT_EQ(decoded[0].from, distant_past);
    EXPECT_EQ(decoded[1].from, 100);
    EXPECT_EQ(decoded[1].kept, memory[1].kept);
    EXPECT_EQ(decoded[1].stems, memory[1].stems);
    EXPECT_EQ(decoded[1].reported, memory[1].reported);
}

TEST_F(StoredFormat, History) {
    const std::string bytes = bytes_of("01 01 02 3432"
                                       "f8f7f6f5f4f3f2f1 0f"      // the event has no history, so no section
                                       "01 0102 02 09 0e 02 b009" // spans: [-5, 2] and [3, 603]
                                       "01 0102 01 05 06"         // waits: [600, 603]
                                       "5dfce8b6");
    History history(2);
    history[1] = {{{key, {{-5, 2}, {3, 603}}}}, {{key, {{600, 603}}}}};
    EXPECT_EQ(encode(codec, history), bytes);

    const History decoded = decode_history(codec, bytes);
    EXPECT_TRUE(decoded[0].spans.empty());
    EXPECT_EQ(decoded[1].spans, history[1].spans);
    EXPECT_EQ(decoded[1].waits, history[1].waits);
}

TEST_F(StoredFormat, NodesMayComeGoAndChangePlaces) {
    division.nodes.insert(division.nodes.begin() + 1, division.nodes[0]);
    division.nodes[0].fingerprint = 1;
    division.nodes[1].fingerprint = 2;
    const WorkingMemory decoded = decode_memory(codec, memory_bytes);
    EXPECT_EQ(decoded[1].from, distant_past);
    EXPECT_EQ(decoded[2].from, 100);
}

TEST_F(StoredFormat, AnyWrongBitOrMissingEndIsNoticed) {
    for (std::size_t place = 0; place < memory_bytes.size(); ++place) {
        EXPECT_NE(damage_in(memory_bytes.substr(0, place)), "none") << place;
        for (int bit = 0; bit < 8; ++bit) {
            std::string bytes = memory_bytes;
            bytes[place] = static_cast<char>(bytes[place] ^ (1 << bit));
            EXPECT_EQ(damage_in(bytes), "its checksum is wrong");
        }
    }
}

TEST_F(StoredFormat, DamageUnderARightChecksumIsNamed) {
    const std::string event = "01 00 0807060504030201";
    EXPECT_EQ(damage_in(sealed(event + "03 00 00 00")), "none");
    EXPECT_EQ(damage_in(sealed("02 00")), "it has format 2, which this version does not know");
    EXPECT_EQ(damage_in(sealed("01 ffffffff0f")), "it ends too soon");
    EXPECT_EQ(damage_in(sealed("01 ffffffffffffffffffff")), "a number in it is too long");
    EXPECT_EQ(damage_in(sealed(event + "04 00 00 00 00")), "a part of it is too long");
    EXPECT_EQ(damage_in(sealed(event + "08 00 01 0102 01 00 00 00")),
              "it refers to a value that it does not hold");
    EXPECT_EQ(damage_in(sealed(event + "08 00 01 0101 01 00 02 00")), "an interval in it is malformed");
}

TEST(Waits, AreCutAtAMidnightThatIsAlwaysLater) {
    constexpr Time day = Time{86400} * 1000000;
    EXPECT_EQ(next_midnight(0), day);
    EXPECT_EQ(next_midnight(-1), 0);
    EXPECT_EQ(next_midnight(open_end - 1), open_end);
    EXPECT_GT(next_midnight(distant_past), distant_past);
}

TEST(Fingerprints, NeverChange) {
    const SampleStream stream;
    std::map<std::string, Fingerprint> found;
    for (const Division& division : stream.plan.divisions)
        for (const Output& output : division.outputs)
            found[stream.plan.phenomena[output.phenomenon].name()] = output.fingerprint;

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
