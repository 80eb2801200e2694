// Has the engine check its invariants in every unit test.
#include "unit/sample_stream.hpp"

#include <gtest/gtest.h>

namespace phen {
namespace {

[[maybe_unused]] const bool is_on = checks_invariants = true;

TEST(Invariants, AreCheckedInUnitTests) {
    SampleStream stream;
    const Division& division = stream.division();
    const std::size_t leaf = stream.definition("slow").node;
    Facts facts(division.nodes.size());
    facts[leaf] = {{{stream.entity(division)}, {{1, 2}}}}; // an event has no length
    WorkingMemory memory = empty_memory(division);
    EXPECT_THROW(evaluate(stream.engine(division), memory, std::move(facts), {10, 11}), std::logic_error);
}

} // namespace
} // namespace phen
