// The arguments and results of SQL-callable functions.
#pragma once

#include "postgres/server/sql.hpp"

extern "C" {
#include "nodes/execnodes.h"
}

namespace phen {

// Refuses NULL, calling the argument `name`.
std::string text_argument(FunctionCallInfo fcinfo, int position, const char* name);

// NULL counts as false.
bool flag_argument(FunctionCallInfo fcinfo, int position);

// These give nothing for NULL.
std::optional<Duration> duration_argument(FunctionCallInfo fcinfo, int position, const char* name);
std::optional<std::vector<std::string>> names_argument(FunctionCallInfo fcinfo, int position,
                                                       const char* name);
std::optional<Time> finite_time_argument(FunctionCallInfo fcinfo, int position, const char* name);

// The rows that a set-returning function gives.
class ResultRows {
public:
    explicit ResultRows(FunctionCallInfo fcinfo);

    void add(const SqlValues& row) const;

private:
    ReturnSetInfo* result;
};

} // namespace phen
