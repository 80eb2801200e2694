#include "drawing/graph.hpp"

#include "drawing/text.hpp"

namespace phen {
namespace {

// Graphviz reads the escapes of a tooltip twice.
std::string tooltip_of(std::string_view text) {
    std::string doubled;
    for (const char byte : text)
        doubled.append(byte == '\\' ? 2 : 1, byte);
    return ", tooltip=" + dot_string(doubled);
}

std::string node_of(const Phenomenon& phenomenon) {
    const Statement& statement = phenomenon.statement;
    const Colours colours = colours_of(statement.kind);
    const std::string role = statement.is_input() ? "input " : statement.hidden ? "hidden " : "";
    const std::string label = phenomenon.name() + "\n" + role + std::string(kind_name(statement.kind));

    // Graphviz refuses a string of more than 16 kB.
    constexpr std::size_t longest_tooltip = 2000;
    const std::string_view definition = statement.extent.text();
    return dot_string(phenomenon.name()) + " [label=" + dot_string(label) +
           ", color=" + dot_string(colours.strong) + ", fillcolor=" + dot_string(colours.pale) +
           (statement.is_input() ? ", shape=cylinder, style=filled" : "") +
           (statement.hidden ? ", style=\"filled,rounded,dashed\"" : "") +
           (definition.size() <= longest_tooltip ? tooltip_of(definition) : "") + "];";
}

std::string level_name(int level) {
    return dot_string("level " + std::to_string(level));
}

} // namespace

std::string draw_graph(std::string_view stream, const std::vector<Phenomenon>& phenomena) {
    std::string dot = "digraph " + dot_string(stream) + " {\n" +
                      "  rankdir=BT;\n"
                      "  node [shape=box, style=\"filled,rounded\", fontname=Helvetica, fontsize=11];\n"
                      "  edge [color=\"#777777\", arrowsize=0.7];\n";
    for (auto next = phenomena.begin(); next != phenomena.end();) {
        const int level = next->level;
        if (next != phenomena.begin())
            dot +=
                "  " + level_name(std::prev(next)->level) + " -> " + level_name(level) + " [style=invis];\n";
        dot += "  {\n    rank=same;\n    " + level_name(level) +
               " [shape=plaintext, style=solid, fontcolor=\"#777777\"];\n";
        for (; next != phenomena.end() && next->level == level; ++next)
            dot += "    " + node_of(*next) + "\n";
        dot += "  }\n";
    }
    for (const Phenomenon& phenomenon : phenomena)
        for (const std::size_t used : phenomenon.depends_on)
            dot += "  " + dot_string(phenomena[used].name()) + " -> " + dot_string(phenomenon.name()) + ";\n";
    return dot + "}\n";
}

} // namespace phen
