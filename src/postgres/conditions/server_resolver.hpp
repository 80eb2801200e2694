// Answers the checker from the system catalogues, and adds the SQL that it compiles to a stream.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"

namespace phen {

class ServerResolver : public Resolver {
public:
    // `amendment` is the text of any statements that are not yet the stream's.
    ServerResolver(const Stream& owner, Dictionary& constants, CompiledStream& result,
                   const std::string* amendment = nullptr)
        : stream(owner), dictionary(constants), compiled(result), new_text(amendment) {}

    std::vector<ValueType> column_types(const Statement& input) override;
    std::string type_name(ValueType type) override;
    std::string family_name(ValueType type) override;
    std::string encoding(ValueType type) override;
    ValueType wider_type(ValueType first, ValueType second) override;
    bool can_name_entities(ValueType type) override;
    bool is_function(const std::string& name) override;
    std::vector<std::string> function_names() override;
    std::optional<Parameter> parameter(const std::string& name) override;
    Value constant(const std::string& text, ValueType type, const Extent& extent) override;
    Duration duration(const std::string& text, const Extent& extent) override;
    CompiledSql compile(const SqlRequest& request) override;
    ValueType type_of(MeasureKind measure, std::optional<ValueType> argument, const Extent& extent) override;

private:
    bool find_function(const std::string& name) const;
    CompiledExpression compile_anew(const SqlRequest& request, bool is_new);

    const Stream& stream;
    Dictionary& dictionary;
    CompiledStream& compiled;
    const std::string* new_text;
    std::unordered_map<std::string, std::size_t> handles; // of the first of each set of equal requests
    std::set<std::string> known_functions;
};

} // namespace phen
