#include <cstring>

#include "postgres/batch/row_block.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "access/detoast.h"
#include "utils/datum.h"
}

namespace phen {

void RowBlock::add(const SqlRow& row, int first, Span span) {
    if (columns.empty())
        columns.resize(row.description->natts);
    for (int number = first; number < row.description->natts; ++number) {
        const FormData_pg_attribute& attribute = *TupleDescAttr(row.description, number);
        const bool is_whole = attribute.attbyval || row.nulls[number];
        columns[number].values[count] =
            is_whole ? row.values[number] : copy(row.values[number], attribute.attlen);
        columns[number].nulls[count] = row.nulls[number];
    }
    spans[count++] = span;
}

Datum RowBlock::copy(Datum datum, int length) {
    auto* value = reinterpret_cast<varlena*>(DatumGetPointer(datum));
    // What a pointer points to may be gone once the query has moved on.
    if (length == -1 && VARATT_IS_EXTERNAL(value))
        value = server([&] { return detoast_attr(value); });
    const std::size_t size = length == -1 ? VARSIZE_ANY(value) : datumGetSize(datum, false, length);
    bytes += MAXALIGN(size);
    return PointerGetDatum(std::memcpy(storage.allocate(size, MAXIMUM_ALIGNOF), value, size));
}

void RowBlock::clear() {
    count = 0;
    bytes = 0;
    storage.release();
}

} // namespace phen
