// Any text gives either a printable error or trees that keep the promises of syntax.hpp and parser.hpp.
#include "language/characters.hpp"
#include "language/diagnostic.hpp"
#include "language/parser.hpp"
#include "unit/syntax_printer.hpp"

#include <cstdio>
#include <cstdlib>

namespace phen {
namespace {

void require(bool holds, const char* promise) {
    if (holds)
        return;
    std::fprintf(stderr, "broken promise: %s\n", promise);
    std::abort();
}

bool is_text(std::string_view text) {
    for (std::size_t offset = 0; offset < text.size();) {
        const auto [code, bytes] = character_at(text, offset);
        if (code == invalid_character || code == 0)
            return false;
        offset += bytes;
    }
    return true;
}

std::size_t checked_parts(const Formula& formula, const Extent& outer, std::size_t depth) {
    require(depth <= max_nesting, "depth is bounded");
    require(outer.begin <= formula.extent.begin && formula.extent.end <= outer.end, "extents nest");
    const auto again = parse("event e := " + std::string(formula.extent.text()) + ".");
    require(again.size() == 1 && printed(again[0].body) == printed(formula), "an extent means its formula");

    std::size_t parts = 1;
    for (const Formula& operand : formula.operands) {
        require(formula.syntax != Syntax::conjunction || operand.syntax != Syntax::conjunction,
                "conjunctions are flat");
        parts += checked_parts(operand, formula.extent, depth + 1);
    }
    return parts;
}

void check_statement(const Statement& statement) {
    const auto again = parse(std::string(statement.extent.text()));
    require(again.size() == 1 && printed(again[0]) == printed(statement), "an extent means its statement");
    if (!statement.is_input())
        require(checked_parts(statement.body, statement.extent, 1) <= max_statement_parts, "size is bounded");
}

void check_diagnostic(const Diagnostic& diagnostic) {
    const Extent& place = diagnostic.place;
    require(place.begin <= place.end && place.end <= place.source->size(), "an error is placed in the text");
    require(is_text(diagnostic.message + diagnostic.hint + position_of(place) + excerpt_of(place)),
            "an error is valid UTF-8");
}

} // namespace
} // namespace phen

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    std::vector<phen::Statement> statements;
    try {
        statements = phen::parse(std::string(data, data + size));
    } catch (const phen::DefinitionError& error) {
        phen::check_diagnostic(error.diagnostic);
    }
    for (const phen::Statement& statement : statements)
        phen::check_statement(statement);
    return 0;
}
