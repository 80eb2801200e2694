// Answers the checker from the system catalogues, and keeps the SQL that it compiles.
#pragma once

#include "postgres/catalogue/input_view.hpp"
#include "postgres/conditions/expressions.hpp"

namespace phen {

class ServerResolver : public Resolver {
public:
    ServerResolver(Stream& owner, Dictionary& values, const std::vector<Statement>& statements);

    std::vector<ValueType> column_types(const Statement& input) override;
    std::string type_name(ValueType type) override;
    std::string family_name(ValueType type) override;
    ValueType wider_type(ValueType first, ValueType second) override;
    bool can_name_entities(ValueType type) override;
    bool is_function(const std::string& name) override;
    std::vector<std::string> function_names() override;
    std::optional<Parameter> parameter(const std::string& name) override;
    Value constant(const std::string& text, ValueType type, const Extent& extent) override;
    Duration duration(const std::string& text, const Extent& extent) override;
    CompiledSql compile(const SqlRequest& request) override;

    const InputView& view_of(const Phenomenon& input) const { return views.at(input.name()); }
    const CompiledExpression& expression(std::size_t handle) const { return expressions[handle]; }
    const std::deque<CompiledExpression>& all_expressions() const { return expressions; }

    // The SQL that this plan uses, as written and as resolved.
    std::map<std::string, std::string> resolved_sql;

private:
    void read_parameters(const InputView& view, std::map<std::string, Parameter>& parameters);

    Stream& stream;
    Dictionary& dictionary;
    std::map<std::string, InputView> views;
    std::deque<CompiledExpression> expressions;
};

} // namespace phen
