// Answers the checker from the system catalogues, and adds the SQL that it compiles to a stream.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"

namespace phen {

class ServerResolver : public Resolver {
public:
    ServerResolver(const Stream& owner, Dictionary& constants, CompiledStream& result)
        : stream(owner), dictionary(constants), compiled(result) {}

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

private:
    const Stream& stream;
    Dictionary& dictionary;
    CompiledStream& compiled;
};

} // namespace phen
