// What the tests of both stored formats share.
#pragma once

#include "unit/sample_stream.hpp"

#include <boost/algorithm/hex.hpp>
#include <gtest/gtest.h>

namespace phen {

inline std::string bytes_of(std::string hex) {
    std::erase(hex, ' ');
    return boost::algorithm::unhex(hex);
}

inline std::string sealed(const std::string& hex) {
    std::string bytes = bytes_of(hex);
    seal(bytes);
    return bytes;
}

// An event of (entity, value), and a state made from it, which is a definition.
class TwoNodes : public testing::Test {
protected:
    TwoNodes() {
        for (PlanNode& node : division.nodes) {
            node.definition = stream.phenomenon("moored");
            node.columns = {0, 1};
        }
        division.nodes[1].expression.kind = Kind::state;
        division.nodes[1].operands.emplace_back().stored_order = {1, 0};
        Output& definition = division.definitions.emplace_back();
        definition.phenomenon = stream.phenomenon("moored");
        definition.node = 1;
        definition.columns = {0, 1};
        division.outputs = division.definitions;
    }

    virtual void decode(const std::string& bytes) = 0;

    std::string damage_in(const std::string& bytes) {
        try {
            decode(bytes);
        } catch (const DamagedState& damage) {
            return damage.what();
        }
        return "none";
    }

    void expect_any_wrong_bit_or_missing_end_noticed(const std::string& whole) {
        for (std::size_t place = 0; place < whole.size(); ++place) {
            EXPECT_NE(damage_in(whole.substr(0, place)), "none") << place;
            for (int bit = 0; bit < 8; ++bit) {
                std::string bytes = whole;
                bytes[place] = static_cast<char>(bytes[place] ^ (1 << bit));
                EXPECT_EQ(damage_in(bytes), "its checksum is wrong");
            }
        }
    }

    SampleStream stream;
    Division division{"number", ValueType(), std::vector<PlanNode>(2), {}, {}};
    Value entity = stream.value("7");
    Key key{entity, stream.value("42")};
};

} // namespace phen
