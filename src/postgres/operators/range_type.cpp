// phen_ranges is a tstzrange[] under another name, to which arrays, multiranges and untyped literals all
// convert. Plain overloads for arrays and multiranges would make a call with '{}' or NULL ambiguous.
#include <string_view>

#include "postgres/operators/range_values.hpp"
#include "postgres/server/guard.hpp"

extern "C" {
#include "utils/fmgroids.h"
}

namespace phen {
namespace {

// An array must quote its ranges, and a multirange must not.
bool is_multirange_literal(std::string_view text) {
    bool quoted = false;
    for (std::size_t place = text.find('{'); place < text.size(); ++place) {
        if (text[place] == '\\')
            ++place;
        else if (text[place] == '"')
            quoted = !quoted;
        else if (!quoted && (text[place] == '[' || text[place] == '('))
            return true;
    }
    return false;
}

} // namespace

PHEN_FUNCTION(phen_ranges_in) {
    char* text = PG_GETARG_CSTRING(0);
    if (!is_multirange_literal(text))
        return server([&] { return OidInputFunctionCall(F_ARRAY_IN, text, TSTZRANGEOID, -1); });
    return range_array_of(spans_of_multirange(
        server([&] { return OidInputFunctionCall(F_MULTIRANGE_IN, text, TSTZMULTIRANGEOID, -1); })));
}

PHEN_FUNCTION(phen_ranges_from_array) {
    return PointerGetDatum(server([&] { return PG_GETARG_VARLENA_P(0); }));
}

PHEN_FUNCTION(phen_ranges_from_multirange) {
    return range_array_of(spans_of_multirange(PG_GETARG_DATUM(0)));
}

} // namespace phen
