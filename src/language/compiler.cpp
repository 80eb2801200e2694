#include "language/compiler.hpp"

#include "language/checker.hpp"
#include "language/entities.hpp"
#include "language/levels.hpp"
#include "language/names.hpp"
#include "language/parser.hpp"

#include <map>

namespace phen {
namespace {

void check_input(Phenomenon& input, Resolver& resolver) {
    const std::vector<ValueType> types = resolver.column_types(input.statement);
    for (std::size_t i = 0; i < types.size(); ++i)
        input.columns.push_back({input.statement.arguments[i].text, types[i]});
}

bool looks_ahead_in_groups(const Phenomenon& definition) {
    bool is_found = false;
    for_each_part(definition.body, [&](const Expression& part) {
        for (const Measure& measure : part.measures)
            is_found |= (measure.kind == MeasureKind::next || measure.kind == MeasureKind::until_next) &&
                        (part.scope.free & ~part.outputs).any();
    });
    return is_found;
}

// The undivided division has one frontier for all its groups, and a group's last instant is never settled.
void warn_of_silent_groups(Plan& plan, std::size_t undivided) {
    const std::vector<bool> is_used = used_by(plan.phenomena, {undivided});
    const Name& name = plan.phenomena[undivided].statement.name;
    for (std::size_t index = 0; index < is_used.size(); ++index)
        if (const Phenomenon& used = plan.phenomena[index];
            is_used[index] && !used.is_input() && looks_ahead_in_groups(used)) {
            plan.warnings.push_back(
                {name.extent,
                 quoted(name.text) + " keeps more and more in working memory while any group of " +
                     quoted(used.name()) + " is silent",
                 "No variable divides it, so all of it waits for that group's next instant. Build it on "
                 "definitions that use neither next nor until_next."});
            return;
        }
}

void divide(Plan& plan, Resolver& resolver, const Beginnings& beginnings, const EntityColumns& fixed) {
    struct Members {
        std::optional<ValueType> entity_type;
        std::vector<std::size_t> definitions;
    };
    std::map<std::string, Members> divisions;
    const auto entities = choose_entities(plan.phenomena, resolver, fixed);
    for (std::size_t index = 0; index < plan.phenomena.size(); ++index) {
        if (!plan.phenomena[index].has_table())
            continue;
        std::optional<ValueType> type;
        if (const std::optional<Variable>& entity = entities[index])
            type = plan.phenomena[index].columns[*entity].type;
        else
            warn_of_silent_groups(plan, index);
        Members& members = divisions[type ? resolver.family_name(*type) : ""];
        members.entity_type =
            type && members.entity_type ? resolver.wider_type(*type, *members.entity_type) : type;
        members.definitions.push_back(index);
        plan.phenomena[index].entity_column = entities[index];
    }
    for (const auto& [name, members] : divisions) {
        Division division{name, members.entity_type, {}, {}, {}};
        lower(division, members.definitions, plan, resolver, beginnings);
        plan.divisions.push_back(std::move(division));
    }
}

} // namespace

Plan compile(std::vector<Statement> statements, Resolver& resolver, Clock clock, const Beginnings& beginnings,
             const EntityColumns& entity_columns) {
    static_assert(max_statements <= nobody);
    if (statements.size() > max_statements)
        throw DefinitionError(Fault::limit, statements[max_statements].name.extent,
                              "a stream can have at most " + std::to_string(max_statements) +
                                  " inputs and definitions");
    Plan plan;
    plan.phenomena = arrange_by_level(std::move(statements));
    for (Phenomenon& phenomenon : plan.phenomena) {
        const WorkingFor statement(phenomenon.number());
        if (phenomenon.is_input())
            check_input(phenomenon, resolver);
        else
            check_definition(plan, phenomenon, resolver, clock);
    }
    divide(plan, resolver, beginnings, entity_columns);
    return plan;
}

PartOperands narrow_to(Plan& plan, std::size_t definition, Resolver& resolver) {
    for (Phenomenon& phenomenon : plan.phenomena) {
        phenomenon.statement.hidden = !phenomenon.is_input();
        phenomenon.entity_column.reset();
    }
    Phenomenon& shown = plan.phenomena[definition];
    shown.statement.hidden = false;
    shown.entity_column = choose_entities(plan.phenomena, resolver)[definition];

    plan.divisions.assign(1, Division());
    if (shown.entity_column)
        plan.divisions[0].entity_type = shown.columns[*shown.entity_column].type;
    return lower(plan.divisions[0], {definition}, plan, resolver);
}

} // namespace phen
