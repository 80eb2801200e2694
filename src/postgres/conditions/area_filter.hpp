// Finds the rows of a static input that a PostGIS test can be true for, without trying each.
#pragma once

#include "spatial/zone.hpp"

#include <memory>
#include <span>
#include <vector>

#include "postgres/server/server.hpp"

extern "C" {
#include "nodes/primnodes.h"
}

namespace phen {

class AreaFilter {
public:
    struct Candidate {
        std::uint32_t row;
        bool is_certain; // the test is true, so it need not be evaluated
    };

    AreaFilter() = default;
    AreaFilter(const AreaFilter&) = delete;
    AreaFilter& operator=(const AreaFilter&) = delete;
    virtual ~AreaFilter() = default;

    // `arguments` has the test's $1, $2, ...; those that come from the static input are not looked at.
    // Returns false if it cannot tell, and then every row must be tried. Otherwise the test is not true, and
    // raises no error, for any row but those in `found`. It may allocate in the current memory context.
    virtual bool candidates(std::span<const Datum> arguments, std::vector<Candidate>& found) = 0;

    // Numbers many sets of arguments, so that the test is true for the same rows wherever the number is the
    // same. It gives no_zone where it cannot tell, or is not `wanted`. `arguments` has an array for each of
    // $1, $2, ... that does not come from the static input, and null for the others.
    virtual void find_zones(std::span<const Datum* const> arguments, std::span<const bool> wanted,
                            std::span<Zone> zones) = 0;
};

// `test` is a planned boolean expression over PARAM_EXTERN parameters. `columns` has an entry for each
// parameter: its value in each row of the static input (detoasted, never NULL, and outliving the filter), or
// nothing if its value comes from elsewhere. Gives null for a test that it knows no shortcut for.
std::unique_ptr<AreaFilter> make_area_filter(const Expr* test, std::span<const std::vector<Datum>> columns);

// Whether a filter for the test would need subtransactions, which parallel mode does not allow.
bool needs_subtransactions(const Expr* test);

} // namespace phen
