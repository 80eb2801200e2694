#include "language/names.hpp"

#include <algorithm>
#include <set>

#include "postgres/conditions/amendment.hpp"

namespace phen {

CompiledStream compile_amended(Stream& stream, std::vector<Statement> given, const Preparation& prepare) {
    const std::string* amendment = given.empty() ? nullptr : given.front().extent.source.get();
    std::vector<Statement> statements = stream.statements();
    std::set<std::string> names;
    for (Statement& statement : given) {
        // A repeated name is added twice, for the checker to refuse.
        const bool is_repeat = !names.insert(statement.name.text).second;
        const auto old =
            std::ranges::find(statements, statement.name.text, [](auto& s) { return s.name.text; });
        if (!is_repeat)
            prepare(statement, old == statements.end() ? nullptr : &*old);
        (is_repeat || old == statements.end() ? statements.emplace_back() : *old) = std::move(statement);
    }
    std::vector<Name> all;
    std::ranges::transform(statements, std::back_inserter(all), &Statement::name);
    try {
        return compile_stream(stream, std::move(statements), amendment);
    } catch (DefinitionError& error) {
        // A change can break a definition that the caller did not give, whose lines are not those of the
        // given text.
        const auto& text = error.diagnostic.place.source;
        const auto broken = std::ranges::find(all, text, [](const Name& name) { return name.extent.source; });
        if (broken != all.end() && text.get() != amendment)
            error.diagnostic.message += ", in the existing definition of " + quoted(broken->text);
        throw;
    }
}

void warn_about(const Plan& plan, const Extent& place) {
    std::set<std::pair<std::size_t, std::string>> shown; // a part may be planned in two divisions
    for (const Diagnostic& warning : plan.warnings)
        if (warning.place.source == place.source &&
            shown.emplace(warning.place.begin, warning.message).second) {
            const SqlError located = located_error(ERRCODE_WARNING, warning);
            report(WARNING, located.message, located.hint, located.detail);
        }
}

} // namespace phen
