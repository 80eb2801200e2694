// The input function of phen_catalog.relation_ref, which is regclass in all else.
#include <string_view>

#include "postgres/server/guard.hpp"

extern "C" {
#include "catalog/namespace.h"
#include "utils/varlena.h"
}

PHEN_FUNCTION(phen_relation_ref_in) {
    const char* name = PG_GETARG_CSTRING(0);
    // A relation that was already gone prints as "-" or as its number, which means nothing in another
    // database.
    if (std::string_view(name).find_first_not_of("-0123456789") == std::string_view::npos)
        PG_RETURN_OID(InvalidOid);
    PG_RETURN_OID(phen::server([&] {
        const RangeVar* relation = makeRangeVarFromNameList(textToQualifiedNameList(cstring_to_text(name)));
        return RangeVarGetRelid(relation, NoLock, true);
    }));
}
