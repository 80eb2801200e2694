// A sum of floats with no rounding until it is read, so that it does not depend on the order of its terms,
// and a term can be taken out again.
//
// It is kept as a few floats that share no bits, after Shewchuk's "Adaptive Precision Floating-Point
// Arithmetic". 1e16 + 1 is kept as the two parts 1 and 1e16, so taking 1e16 out again leaves 1.
#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <cstdint>

namespace phen {

class ExactSum {
public:
    // From the smallest to the largest.
    using Parts = boost::container::small_vector<double, 4>;

    // `times` is 1, or -1 to take the term out.
    void add(double term, int times = 1);

    // The nearest float.
    double value() const;

    bool has_only_finite_terms() const { return not_finite == decltype(not_finite){}; }

    Parts ordinary;
    Parts huge;                               // scaled down, so that no part overflows
    std::array<std::int64_t, 3> not_finite{}; // the numbers of NaNs, infinities and negative infinities
};

} // namespace phen
