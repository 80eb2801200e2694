#include "algebra/operators.hpp"
#include "algebra/relations.hpp"

#include <algorithm>

#include "postgres/operators/range_arguments.hpp"
#include "postgres/operators/range_values.hpp"
#include "postgres/server/guard.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

Spans without_instants(Datum ranges, Destination destination) {
    Spans spans = spans_of_range_array(ranges);
    const auto instant =
        std::find_if(spans.begin(), spans.end(), [](Span span) { return span.is_instant(); });
    if (instant != spans.end())
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE,
                       '"' + std::string(destination.operation) + "\" takes no instant in argument " +
                           std::string(destination.argument),
                       "Give that range a length, or leave it out.",
                       "A range both starts and ends at " + time_text(instant->start) + ".");
    return spans;
}

std::string text_of(Datum value) {
    return server([&] { return TextDatumGetCString(value); });
}

std::string in_lower_case(std::string word) {
    for (char& letter : word)
        letter = static_cast<char>(pg_ascii_tolower(letter));
    return word;
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> spellings) {
    return std::find(spellings.begin(), spellings.end(), word) != spellings.end();
}

SqlError unknown(const std::string& what, Datum word, const std::string& choices) {
    return {ERRCODE_INVALID_PARAMETER_VALUE, "unknown " + what + " \"" + text_of(word) + '"',
            "Use " + choices + "."};
}

} // namespace

Spans instants_argument(Datum timestamps) {
    Spans instants = instants_of_timestamp_array(timestamps);
    sort_unique(instants);
    return instants;
}

Spans spans_argument(Datum ranges) {
    Spans spans = spans_of_range_array(ranges);
    sort_unique(spans);
    return spans;
}

Spans intervals_argument(Datum ranges, Destination destination) {
    Spans intervals = without_instants(ranges, destination);
    sort_unique(intervals);
    return intervals;
}

Spans state_argument(Datum ranges, Destination destination) {
    Spans state = without_instants(ranges, destination);
    coalesce(state);
    return state;
}

Relation relation_argument(Datum name) {
    if (const auto relation = relation_named(in_lower_case(text_of(name))))
        return *relation;
    throw unknown("relation", name, "before, meets, overlaps, starts, finishes, equals or contains");
}

GapTest gap_test_argument(Datum comparison) {
    const std::string word = in_lower_case(text_of(comparison));
    if (is_one_of(word, {"<", "<@", "less"}))
        return GapTest::less;
    if (is_one_of(word, {"=", "=@", "equal"}))
        return GapTest::equal;
    if (is_one_of(word, {">=", ">=@", "at least", "at_least"}))
        return GapTest::at_least;
    throw unknown("comparison", comparison,
                  "'<', '=' or '>=', which are also written 'less', 'equal' and 'at least'");
}

LengthTest length_test_argument(Datum comparison) {
    const std::string word = in_lower_case(text_of(comparison));
    if (is_one_of(word, {"<", "less"}))
        return LengthTest::less;
    if (is_one_of(word, {"=", "equal"}))
        return LengthTest::equal;
    if (is_one_of(word, {">", "greater"}))
        return LengthTest::greater;
    throw unknown("comparison", comparison,
                  "'<', '=' or '>', which are also written 'less', 'equal' and 'greater'");
}

} // namespace phen
