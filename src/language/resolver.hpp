// What the checker must ask the database.
#pragma once

#include "language/expression.hpp"

namespace phen {

struct Parameter {
    std::string text;
    ValueType type;

    friend bool operator==(const Parameter&, const Parameter&) = default;
};

enum class Expected : std::uint8_t { boolean, value, array };

// SQL over $1, $2, ...: first the variables, then the parameters.
struct SqlRequest {
    std::string text;
    std::vector<ValueType> variables;
    std::vector<Parameter> parameters;
    Expected expected = Expected::boolean;
    Extent extent;
};

struct CompiledSql {
    std::size_t handle = 0;
    ValueType type; // of an array, its elements' type
};

// Methods that take an extent throw an error that points there.
class Resolver {
public:
    Resolver() = default;
    Resolver(const Resolver&) = delete;
    Resolver& operator=(const Resolver&) = delete;
    virtual ~Resolver() = default;

    virtual std::vector<ValueType> column_types(const Statement& input) = 0;
    virtual std::string type_name(ValueType type) = 0;

    // Types whose values can be compared share a family. Renaming a type renames its family.
    virtual std::string family_name(ValueType type) = 0;

    // How the family's values are written in stored state. It survives renames and restores, so it may be
    // stored, but two families can share it: all enums do.
    virtual std::string encoding(ValueType type) { return family_name(type); }

    virtual ValueType wider_type(ValueType first, ValueType second) = 0;

    // Whether equal values always have the same text, which lets the text key an entity's stored state.
    virtual bool can_name_entities(ValueType type) = 0;

    virtual bool is_function(const std::string& name) = 0;
    virtual std::vector<std::string> function_names() = 0;
    virtual std::optional<Parameter> parameter(const std::string& name) = 0;
    virtual Value constant(const std::string& text, ValueType type, const Extent& extent) = 0;
    virtual Duration duration(const std::string& text, const Extent& extent) = 0;
    virtual CompiledSql compile(const SqlRequest& request) = 0;
    virtual ValueType type_of(MeasureKind measure, std::optional<ValueType> argument,
                              const Extent& extent) = 0;
};

struct Clock {
    Duration tick = 0;
    bool has_since = false;
};

} // namespace phen
