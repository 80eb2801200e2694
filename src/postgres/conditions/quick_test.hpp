// Decides simple numeric comparisons without the executor.
#pragma once

#include <memory>
#include <span>

#include "postgres/server/server.hpp"

extern "C" {
#include "nodes/primnodes.h"
}

namespace phen {

class QuickTest {
public:
    QuickTest() = default;
    QuickTest(const QuickTest&) = delete;
    QuickTest& operator=(const QuickTest&) = delete;
    virtual ~QuickTest() = default;

    // `arguments` has $1, $2, ..., none of them NULL. It neither allocates nor fails.
    virtual bool is_true(std::span<const Datum> arguments) const = 0;
};

// `test` is a planned boolean expression over PARAM_EXTERN parameters. Gives null if it is not simple enough.
std::unique_ptr<QuickTest> make_quick_test(const Expr* test);

} // namespace phen
