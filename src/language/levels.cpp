#include "language/levels.hpp"

#include "language/names.hpp"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/depth_first_search.hpp>
#include <map>
#include <numeric>

namespace phen {
namespace {

// Each edge leads from a definition to something it uses, and carries the place of that use.
using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Extent>;
using NameIndex = std::map<std::string, std::size_t, std::less<>>;

// Words and calls inside a term are constants and functions, whatever their names.
bool operands_are_terms(Syntax syntax) {
    return syntax == Syntax::call || syntax == Syntax::comparison || syntax == Syntax::cast ||
           syntax == Syntax::assignment || syntax == Syntax::membership || syntax == Syntax::arithmetic;
}

void collect_uses(const Formula& formula, const NameIndex& names, std::map<std::size_t, Extent>& uses) {
    if (formula.syntax == Syntax::call || formula.syntax == Syntax::word)
        if (const auto found = names.find(formula.text); found != names.end())
            uses.emplace(found->second, formula.extent);
    if (!operands_are_terms(formula.syntax))
        for (const Formula& operand : formula.operands)
            collect_uses(operand, names, uses);
}

Graph dependency_graph(const std::vector<Statement>& statements) {
    NameIndex names;
    for (std::size_t i = 0; i < statements.size(); ++i)
        if (const Name& name = statements[i].name; !names.emplace(name.text, i).second)
            throw DefinitionError(Fault::duplicate_name, name.extent,
                                  quoted(name.text) + " is defined more than once",
                                  "Join the alternatives with or, or with union.");
    Graph graph(statements.size());
    for (std::size_t i = 0; i < statements.size(); ++i) {
        std::map<std::size_t, Extent> uses;
        collect_uses(statements[i].body, names, uses);
        for (const auto& [used, place] : uses)
            boost::add_edge(i, used, place, graph);
    }
    return graph;
}

class LevelFinder : public boost::default_dfs_visitor {
public:
    LevelFinder(const std::vector<Statement>& all, std::vector<int>& result, std::vector<std::size_t>& stack)
        : statements(&all), levels(&result), path(&stack) {}

    void discover_vertex(std::size_t vertex, const Graph& /*graph*/) { path->push_back(vertex); }

    void back_edge(Graph::edge_descriptor edge, const Graph& graph) {
        const std::size_t first = boost::target(edge, graph);
        std::string cycle;
        for (auto step = std::ranges::find(*path, first); step != path->end(); ++step)
            cycle += name_of(*step) + " -> ";
        throw DefinitionError(Fault::cycle, graph[edge],
                              "definitions form a cycle: " + cycle + name_of(first),
                              "A definition cannot use itself, directly or through others.");
    }

    void finish_vertex(std::size_t vertex, const Graph& graph) {
        int level = (*statements)[vertex].is_input() ? 0 : 1;
        for (const std::size_t used : boost::make_iterator_range(boost::adjacent_vertices(vertex, graph)))
            level = std::max(level, (*levels)[used] + 1);
        (*levels)[vertex] = level;
        path->pop_back();
    }

private:
    const std::string& name_of(std::size_t vertex) const { return (*statements)[vertex].name.text; }

    const std::vector<Statement>* statements;
    std::vector<int>* levels;
    std::vector<std::size_t>* path;
};

} // namespace

std::vector<Phenomenon> arrange_by_level(std::vector<Statement> statements) {
    const Graph graph = dependency_graph(statements);
    std::vector<int> levels(statements.size());
    std::vector<std::size_t> path;
    boost::depth_first_search(graph, boost::visitor(LevelFinder(statements, levels, path)));

    std::vector<std::size_t> order(statements.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(levels[i], i); });

    std::vector<std::size_t> position(statements.size());
    std::vector<Phenomenon> phenomena;
    for (const std::size_t i : order) {
        position[i] = phenomena.size();
        Phenomenon& phenomenon = phenomena.emplace_back();
        phenomenon.statement = std::move(statements[i]);
        phenomenon.level = levels[i];
        for (const std::size_t used : boost::make_iterator_range(boost::adjacent_vertices(i, graph)))
            phenomenon.depends_on.push_back(position[used]);
    }
    return phenomena;
}

std::vector<bool> used_by(const std::vector<Phenomenon>& phenomena,
                          const std::vector<std::size_t>& definitions) {
    std::vector<bool> is_used(phenomena.size());
    for (const std::size_t index : definitions)
        is_used[index] = true;
    for (std::size_t index = is_used.size(); index-- > 0;)
        for (const std::size_t used : phenomena[index].depends_on)
            is_used[used] = is_used[used] || is_used[index];
    return is_used;
}

std::vector<std::size_t> inputs_under(const std::vector<Phenomenon>& phenomena, std::size_t definition) {
    const std::vector<bool> is_used = used_by(phenomena, {definition});
    std::vector<std::size_t> inputs;
    for (std::size_t index = 0; index < phenomena.size(); ++index)
        if (is_used[index] && phenomena[index].is_input() && phenomena[index].has_time())
            inputs.push_back(index);
    return inputs;
}

} // namespace phen
