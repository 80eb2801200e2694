#include "algebra/exact_sum.hpp"

#include <cmath>
#include <limits>

namespace phen {
namespace {

constexpr double huge_from = 0x1p900;
constexpr double huge_scale = 0x1p100;

void grow(ExactSum::Parts& parts, double term) {
    std::size_t kept = 0;
    for (double part : parts) {
        if (std::abs(term) < std::abs(part))
            std::swap(term, part);
        const double rounded = term + part;
        if (const double lost = part - (rounded - term); lost != 0)
            parts[kept++] = lost;
        term = rounded;
    }
    parts.resize(kept);
    if (term != 0)
        parts.push_back(term);
}

double nearest(const ExactSum::Parts& parts) {
    double sum = 0;
    double lost = 0;
    std::size_t rest = parts.size();
    while (rest > 0 && lost == 0) {
        const double part = parts[--rest];
        const double rounded = sum + part;
        lost = part - (rounded - sum);
        sum = rounded;
    }
    // If that was a tie, the smaller parts decide it.
    if (rest > 0 && (lost < 0) == (parts[rest - 1] < 0) && (sum + 2 * lost) - sum == 2 * lost)
        sum += 2 * lost;
    return sum;
}

} // namespace

void ExactSum::add(double term, int times) {
    if (std::abs(term) < huge_from)
        grow(ordinary, term * times);
    else if (std::isfinite(term))
        grow(huge, term / huge_scale * times);
    else
        not_finite.at(std::isnan(term) ? 0 : term > 0 ? 1 : 2) += times;
}

double ExactSum::value() const {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const auto [nans, above, below] = not_finite;
    if (nans > 0 || (above > 0 && below > 0))
        return std::numeric_limits<double>::quiet_NaN();
    if (above > 0 || below > 0)
        return above > 0 ? infinity : -infinity;
    return nearest(ordinary) + nearest(huge) * huge_scale;
}

} // namespace phen
