// What the parser's tests share.
#pragma once

#include "language/diagnostic.hpp"
#include "language/parser.hpp"
#include "unit/syntax_printer.hpp"

#include <gtest/gtest.h>

namespace phen {

inline std::string definition_of(const std::string& formula) {
    return "event e := " + formula + ".";
}

inline std::string tree_of(const std::string& formula) {
    return printed(parse(definition_of(formula)).at(0).body);
}

inline std::string repeated(std::string_view text, std::size_t count) {
    std::string result;
    for (std::size_t i = 0; i < count; ++i)
        result += text;
    return result;
}

struct Refusal {
    std::string text; // with a backquote where the error is placed
    std::string message;
    std::string part_of_hint = {};
    Fault fault = Fault::syntax;
};

inline void expect_refusals(std::initializer_list<Refusal> refusals) {
    for (const Refusal& refusal : refusals) {
        SCOPED_TRACE(refusal.text);
        const std::size_t place = refusal.text.find('`');
        try {
            parse(std::string(refusal.text).erase(place, 1));
            ADD_FAILURE() << "accepted";
        } catch (const DefinitionError& error) {
            EXPECT_EQ(error.diagnostic.message, refusal.message);
            EXPECT_PRED_FORMAT2(testing::IsSubstring, refusal.part_of_hint, error.diagnostic.hint);
            EXPECT_EQ(error.diagnostic.place.begin, place);
            EXPECT_EQ(error.fault, refusal.fault);
        }
    }
}

} // namespace phen
