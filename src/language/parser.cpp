// Statements: their heads, and the sources of inputs.
#include "language/parser.hpp"

#include "language/names.hpp"
#include "language/parser_formulas.hpp"

#include <algorithm>
#include <array>

namespace phen {
namespace {

// In a formula these could not be told from a phenomenon. Other keywords can, by where they stand.
constexpr auto reserved_names =
    std::to_array<std::string_view>({"aand", "and", "collector", "end", "false", "filter", "is", "not",
                                     "null", "or", "prev", "start", "true"});

constexpr std::string_view input_example = "input event ais(mmsi, sog) from ais at ts.";
constexpr std::string_view definition_example = "event slow(V) := ais(V, S) and S < 1.";

bool at_prolog_neck(Tokens& tokens) {
    return (tokens.at(":") || tokens.at("?")) && tokens.at("-", 1) && tokens.touches_next();
}

[[noreturn]] void refuse_prolog_clause(const Extent& place) {
    throw DefinitionError(Fault::syntax, place, "Prolog clauses are not supported",
                          "Put facts in a table and declare it with \"input static\". Write a rule as a "
                          "definition, as in: " +
                              std::string(definition_example));
}

void skip_parentheses(Tokens& tokens) {
    std::size_t depth = 0;
    while ((depth > 0 || tokens.at("(")) && tokens.peek().kind != TokenKind::end) {
        depth += tokens.at("(") ? 1 : 0;
        depth -= tokens.at(")") ? 1 : 0;
        tokens.take();
    }
}

// Says what a statement that begins with no keyword seems to be.
[[noreturn]] void refuse_statement(Tokens& tokens) {
    const Token first = tokens.peek();
    if (at_prolog_neck(tokens) || first.key == "input_phenomenon")
        throw DefinitionError(Fault::syntax, first.extent,
                              first.is_name() ? "Prolog declarations are not supported"
                                              : "Prolog directives are not supported",
                              "Remove it, and declare each input as in: " + std::string(input_example));
    const DefinitionError unexpected =
        tokens.unexpected(R"("input", "event", "state", "dynamic" or "hidden")");
    if (first.kind == TokenKind::word) {
        tokens.take();
        const bool has_arguments = tokens.at("(");
        skip_parentheses(tokens);
        if (at_prolog_neck(tokens) || (has_arguments && tokens.at(".")))
            refuse_prolog_clause(first.extent);
    }
    throw DefinitionError(unexpected);
}

Name phenomenon_name(Tokens& tokens) {
    if (tokens.peek().kind != TokenKind::word)
        tokens.refuse("a name");
    const Token name = tokens.take();
    if (name.is_capitalised())
        throw DefinitionError(Fault::syntax, name.extent,
                              "name " + quoted(name.value) + " must start with a lower-case letter",
                              "Capitalised words are variables.");
    if (std::ranges::find(reserved_names, name.key) != reserved_names.end())
        throw DefinitionError(Fault::syntax, name.extent,
                              quoted(name.value) + " is a keyword, and cannot name a phenomenon",
                              "Choose another name.");
    return {name.value, name.extent};
}

std::vector<Name> table_name(Tokens& tokens) {
    std::vector<Name> names{tokens.take_sql_name("the name of a table")};
    while (tokens.at_qualifier()) {
        tokens.take();
        names.push_back(tokens.take_sql_name("the name of a table"));
        if (names.size() > 2)
            throw DefinitionError(Fault::syntax, tokens.since(names.front().extent.begin),
                                  "the name of a source has too many parts",
                                  "Write table or schema.table. A full stop is best followed by a space.");
    }
    return names;
}

void read_instant(Tokens& tokens, Source& source) {
    constexpr std::string_view hint = "Name its time column, as in: from ais at ts.";
    if (tokens.at("between") || tokens.at("during"))
        throw DefinitionError(Fault::syntax, tokens.peek().extent,
                              "an input event takes \"at\", not " + quoted(tokens.peek().key),
                              "Declare intervals with \"input state\" or \"input dynamic\".");
    if (tokens.at("."))
        throw DefinitionError(Fault::syntax, tokens.peek().extent, "an input event needs \"at\"",
                              std::string(hint));
    if (!tokens.accept("at"))
        tokens.refuse("\"at\"", hint);
    source.start = tokens.take_sql_name("the name of a time column");
}

void read_interval(Tokens& tokens, Kind kind, Source& source) {
    const std::string subject = kind == Kind::state ? "an input state" : "a dynamic input";
    const std::string hint = "Name its time columns, as in: from visits between arrived and left_at. For a "
                             "range column: from visits during period.";
    if (tokens.at("at"))
        throw DefinitionError(Fault::syntax, tokens.peek().extent,
                              subject + R"( takes "between" or "during", not "at")",
                              "Declare instants with \"input event\".");
    if (tokens.at("."))
        throw DefinitionError(Fault::syntax, tokens.peek().extent,
                              subject + R"( needs "between" or "during")", hint);
    if (tokens.accept("during")) {
        source.range = tokens.take_sql_name("the name of a range column");
        return;
    }
    if (!tokens.accept("between"))
        tokens.refuse(R"("between" or "during")", hint);
    source.start = tokens.take_sql_name("the name of a time column");
    if (!tokens.accept("and"))
        tokens.refuse("\"and\"", hint);
    source.end = tokens.take_sql_name("the name of a time column");
}

Source source_of(Tokens& tokens, Kind kind) {
    if (!tokens.accept("from"))
        tokens.refuse("\"from\"", "An input names its table, as in: " + std::string(input_example));
    Source source;
    source.relation = table_name(tokens);
    if (kind == Kind::event)
        read_instant(tokens, source);
    else if (kind == Kind::state || kind == Kind::dynamic)
        read_interval(tokens, kind, source);
    else if (tokens.at("at") || tokens.at("between") || tokens.at("during"))
        throw DefinitionError(Fault::syntax, tokens.peek().extent,
                              kind == Kind::parameters ? "parameters have no time"
                                                       : "a static input has no time",
                              "End the statement after the name of the table.");
    return source;
}

void read_input(Tokens& tokens, Statement& input) {
    const auto kind = kind_named(tokens.peek().key);
    if (!kind)
        tokens.refuse(R"("event", "state", "dynamic", "static" or "parameters")");
    tokens.take();
    input.kind = *kind;
    input.name = phenomenon_name(tokens);
    std::vector<Name> columns;
    if (tokens.at("("))
        tokens.read_list([&] {
            columns.push_back(tokens.take_sql_name("the name of a column"));
            input.arguments.push_back(tokens.accept("as") ? tokens.take_sql_name("a name for the column")
                                                          : columns.back());
        });
    for (std::size_t later = 0; later < columns.size(); ++later)
        for (std::size_t earlier = 0; earlier < later; ++earlier)
            if (const Name& name = input.arguments[later];
                name.text == input.arguments[earlier].text && columns[later].text != columns[earlier].text)
                throw DefinitionError(Fault::duplicate_name, name.extent,
                                      "two columns are both called " + quoted(name.text));
    if (input.kind == Kind::parameters && input.arguments.size() != 2)
        throw DefinitionError(Fault::wrong_arity, tokens.since(input.name.extent.begin),
                              "parameters need two columns, a name and a value",
                              "For example: input parameters setting(name, value) from settings.");
    input.source.emplace(source_of(tokens, input.kind)).columns = std::move(columns);
    tokens.expect_full_stop("a full stop");
}

Name head_variable(Tokens& tokens) {
    if (!tokens.peek().is_capitalised() || tokens.at("_"))
        tokens.refuse("a variable", "The arguments of a head are variables, which start with a capital. Put "
                                    "constants and _ in the formula.");
    const Token variable = tokens.take();
    return {variable.value, variable.extent};
}

void read_definition(Tokens& tokens, Statement& definition) {
    const auto kind = kind_named(tokens.peek().key);
    if (!kind && !definition.hidden)
        refuse_statement(tokens);
    if (!kind || *kind >= Kind::static_input)
        tokens.refuse(R"("event", "state" or "dynamic")",
                      kind ? "Static inputs and parameters are declared with \"input\"." : "");
    tokens.take();
    definition.kind = *kind;
    definition.name = phenomenon_name(tokens);
    if (tokens.at("("))
        tokens.read_list([&] { definition.arguments.push_back(head_variable(tokens)); });
    if (at_prolog_neck(tokens))
        throw DefinitionError(Fault::syntax, tokens.peek().extent, "Prolog clauses are not supported",
                              "Write := between a head and its formula.");
    if (!tokens.accept(":=") && !tokens.accept(":"))
        tokens.refuse("\":=\"", tokens.at("from") ? "A declaration of an input begins with \"input\"." : "");
    definition.body = FormulaParser(tokens).parse();
    tokens.expect_full_stop("an operator or a full stop");
}

Statement statement(Tokens& tokens) {
    const std::size_t begin = tokens.mark();
    Statement result;
    result.hidden = tokens.accept("hidden");
    if (tokens.accept("input")) {
        if (result.hidden || tokens.accept("hidden"))
            throw DefinitionError(Fault::syntax, tokens.since(begin), "an input cannot be hidden",
                                  "Remove \"hidden\": an input gets no table anyway.");
        read_input(tokens, result);
    } else {
        read_definition(tokens, result);
    }
    result.extent = tokens.since(begin);
    return result;
}

} // namespace

std::vector<Statement> parse(std::string text) {
    Tokens tokens(std::move(text));
    std::vector<Statement> statements;
    while (tokens.peek().kind != TokenKind::end) {
        if (statements.size() == max_statements)
            throw DefinitionError(Fault::limit, tokens.peek().extent,
                                  "a text can have at most " + std::to_string(max_statements) +
                                      " statements");
        statements.push_back(statement(tokens));
    }
    return statements;
}

} // namespace phen
