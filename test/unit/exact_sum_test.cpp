#include "algebra/exact_sum.hpp"

#include <algorithm>
#include <cmath>
#include <gtest/gtest.h>
#include <limits>
#include <random>

namespace phen {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

double sum_of(const std::vector<double>& terms) {
    ExactSum sum;
    for (const double term : terms)
        sum.add(term);
    return sum.value();
}

TEST(ExactSum, RoundsOnlyOnce) {
    EXPECT_EQ(sum_of({1e16, 1, -1e16}), 1);
    EXPECT_EQ(sum_of(std::vector(10, 0.1)), 1);
    EXPECT_EQ(sum_of({0x1p53, 1, 0x1p-60}), 0x1p53 + 2);
    EXPECT_EQ(sum_of({1e308, 1e308, -1e308}), 1e308);
}

TEST(ExactSum, ForgetsWhatIsTakenOut) {
    ExactSum sum;
    for (const double term : {0.1, infinity, 1e300, -infinity})
        sum.add(term);
    EXPECT_TRUE(std::isnan(sum.value()));
    sum.add(infinity, -1);
    EXPECT_EQ(sum.value(), -infinity);
    sum.add(-infinity, -1);
    sum.add(1e300, -1);
    EXPECT_EQ(sum.value(), 0.1);
    EXPECT_TRUE(sum.has_only_finite_terms());
}

TEST(ExactSum, DoesNotDependOnOrder) {
    for (unsigned seed = 0; seed < 500; ++seed) {
        std::mt19937 random(seed);
        std::vector<double> terms(20);
        for (double& term : terms)
            term = std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random),
                              std::uniform_int_distribution(-80, 80)(random));
        const double first = sum_of(terms);
        std::ranges::shuffle(terms, random);
        EXPECT_EQ(sum_of(terms), first) << "seed " << seed;
    }
}

} // namespace
} // namespace phen
