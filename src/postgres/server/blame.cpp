#include "language/names.hpp"

#include <algorithm>

#include "postgres/server/blame.hpp"

namespace phen {
namespace {

constexpr std::string_view definition_prefix = "in definition \"";
constexpr std::string_view input_prefix = "in input \"";

} // namespace

bool is_data_error(int sqlstate) {
    switch (ERRCODE_TO_CATEGORY(sqlstate)) {
    case ERRCODE_CARDINALITY_VIOLATION:
    case ERRCODE_DATA_EXCEPTION:
    case ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION:
    case ERRCODE_FEATURE_NOT_SUPPORTED:
    case ERRCODE_EXTERNAL_ROUTINE_EXCEPTION:
    case ERRCODE_PLPGSQL_ERROR:
        return true;
    default:
        return sqlstate == ERRCODE_INTERNAL_ERROR;
    }
}

bool is_circumstantial(int sqlstate) {
    switch (ERRCODE_TO_CATEGORY(sqlstate)) {
    case ERRCODE_TRANSACTION_ROLLBACK:
    case ERRCODE_OPERATOR_INTERVENTION:
    case ERRCODE_SYSTEM_ERROR:
        return true;
    default:
        return sqlstate == ERRCODE_LOCK_NOT_AVAILABLE || sqlstate == ERRCODE_DISK_FULL ||
               sqlstate == ERRCODE_DATA_CORRUPTED;
    }
}

std::string definition_in_words(const std::string& name) {
    return std::string(definition_prefix) + from_utf8(name) + '"';
}

std::string input_in_words(const std::string& name) {
    return std::string(input_prefix) + from_utf8(name) + '"';
}

void add_blame(const ServerError& error, const std::string& words) {
    std::string line = words;
    std::ranges::replace(line, '\n', ' ');
    add_context(error, line);
}

std::string_view blame_in(const ErrorData& error) {
    for (std::string_view rest = error.context != nullptr ? error.context : ""; !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        if (line.starts_with(definition_prefix) || line.starts_with(input_prefix))
            return line;
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    }
    return {};
}

char* in_one_line(const ErrorData& error) {
    const std::string_view blame = blame_in(error);
    char* text = blame.empty()
                     ? error.message
                     : psprintf("%s, %.*s", error.message, static_cast<int>(blame.size()), blame.data());
    return error.hint != nullptr ? psprintf("%s. %s", text, error.hint) : text;
}

} // namespace phen
