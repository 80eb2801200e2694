#include "language/entities.hpp"

#include "algebra/interrupt.hpp"

#include <algorithm>
#include <map>

namespace phen {
namespace {

// The column of each input that a variable comes from.
using Choice = std::map<std::size_t, std::size_t>;

// For each column of a phenomenon, how it would divide the inputs, if it does.
using Choices = std::vector<std::optional<Choice>>;

bool agree(const Choice& first, const Choice& second) {
    return std::ranges::all_of(second, [&](const auto& entry) {
        const auto found = first.find(entry.first);
        return found == first.end() || found->second == entry.second;
    });
}

bool extend(Choice& choice, const Expression& expression, Variable entity,
            const std::vector<Choices>& known) {
    poll_interrupts();
    if (expression.op == Operator::ticks)
        return false;
    if (expression.op != Operator::atom)
        return std::ranges::all_of(
            expression.parts, [&](const Expression& part) { return extend(choice, part, entity, known); });
    const Atom& atom = expression.atom;
    for (std::size_t column = 0; column < atom.arguments.size(); ++column) {
        const std::optional<Choice>& option = known[atom.phenomenon][column];
        if (atom.arguments[column].variable == entity && option && agree(choice, *option)) {
            choice.insert(option->begin(), option->end());
            return true;
        }
    }
    return false;
}

std::vector<Choices> find_choices(const std::vector<Phenomenon>& phenomena, Resolver& resolver) {
    std::vector<Choices> known;
    for (const Phenomenon& phenomenon : phenomena) {
        Choices choices(phenomenon.columns.size());
        for (std::size_t column = 0; column < choices.size(); ++column) {
            Choice choice;
            if (!resolver.can_name_entities(phenomenon.columns[column].type))
                continue;
            if (phenomenon.is_input())
                choices[column] = Choice{{known.size(), column}};
            else if (extend(choice, phenomenon.body, column, known))
                choices[column] = std::move(choice);
        }
        known.push_back(std::move(choices));
    }
    return known;
}

} // namespace

std::vector<std::optional<Variable>> choose_entities(std::vector<Phenomenon>& phenomena, Resolver& resolver,
                                                     const EntityColumns& fixed) {
    const std::vector<Choices> known = find_choices(phenomena, resolver);

    std::map<Choice::value_type, std::size_t> votes;
    for (std::size_t i = 0; i < phenomena.size(); ++i)
        for (const std::optional<Choice>& choice : known[i])
            if (choice && !phenomena[i].is_input())
                for (const auto& entry : *choice)
                    ++votes[entry];

    struct Candidate {
        std::size_t support; // of its least popular column
        std::size_t phenomenon;
        Variable variable;
        const Choice* choice;
    };
    std::vector<Candidate> candidates;
    for (std::size_t i = 0; i < phenomena.size(); ++i)
        for (Variable variable = 0; variable < known[i].size() && phenomena[i].has_table(); ++variable)
            if (const std::optional<Choice>& choice = known[i][variable]) {
                std::size_t support = phenomena.size();
                for (const auto& entry : *choice)
                    support = std::min(support, votes[entry]);
                candidates.push_back({support, i, variable, &*choice});
            }
    std::ranges::sort(candidates, [](const Candidate& a, const Candidate& b) {
        return std::tie(b.support, a.phenomenon, a.variable) < std::tie(a.support, b.phenomenon, b.variable);
    });

    Choice chosen;
    for (std::size_t i = 0; i < phenomena.size(); ++i)
        if (const auto column = fixed.by_input.find(phenomena[i].name());
            column != fixed.by_input.end() && (fixed.is_binding || votes.contains({i, column->second})))
            chosen[i] = column->second;
    std::vector<std::optional<Variable>> entities(phenomena.size());
    for (const Candidate& candidate : candidates)
        if (!entities[candidate.phenomenon] && agree(chosen, *candidate.choice)) {
            chosen.insert(candidate.choice->begin(), candidate.choice->end());
            entities[candidate.phenomenon] = candidate.variable;
        }
    for (const auto& [input, column] : chosen)
        phenomena[input].entity_column = column;
    return entities;
}

} // namespace phen
