// Which statement the process is working for, so that an error or a use of memory can be put down to it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <utility>

namespace phen {

// A statement's place among those of its stream.
using StatementNumber = std::uint16_t;
inline constexpr StatementNumber nobody = 1023;

inline StatementNumber working_for = nobody;

// An exception leaves `working_for` as it was where the exception was thrown.
class WorkingFor {
public:
    explicit WorkingFor(StatementNumber statement) : outer(std::exchange(working_for, statement)) {}
    ~WorkingFor() {
        if (std::uncaught_exceptions() == exceptions)
            working_for = outer;
    }
    WorkingFor(const WorkingFor&) = delete;
    WorkingFor& operator=(const WorkingFor&) = delete;

private:
    StatementNumber outer;
    int exceptions = std::uncaught_exceptions();
};

} // namespace phen
