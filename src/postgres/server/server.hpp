// The server headers that every file in this folder needs. Include it after standard and library headers:
// port.h redefines printf and its kin.
#pragma once

extern "C" {
#include "postgres.h"

#include "catalog/pg_type.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "utils/builtins.h"
}
