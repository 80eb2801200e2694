// To a trigger, an update that moves a row to another partition is a delete. The row that it leaves behind
// tells the two apart.
#pragma once

#include "postgres/server/guard.hpp"

extern "C" {
#include "storage/itemptr.h"
}

namespace phen {

class MovedRows {
public:
    // Anyone can call this, through note_delete, with a place that does not exist.
    bool has(Oid table, ItemPointerData place);

private:
    Oid last_table = InvalidOid;
    bool is_heap_partition = false;
    BlockNumber pages = 0;
};

} // namespace phen
