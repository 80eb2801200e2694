// The two crossings between C++ and the server. No longjmp passes a live C++ object, and no exception
// passes a server frame.
#pragma once

#include <exception>
#include <string>
#include <type_traits>

#include "postgres/server/server.hpp"

namespace phen {

// An error that the server raised, on its way through C++ frames. It must reach an entry point, or code
// that rolls back a subtransaction, before the server is used for anything but cleaning up.
class ServerError : public std::exception {
public:
    explicit ServerError(ErrorData* error) : data(error) {}
    const char* what() const noexcept override { return data->message != nullptr ? data->message : ""; }

    ErrorData* data;
};

// An error of phen's own.
class SqlError : public std::exception {
public:
    SqlError(int code, std::string text, std::string advice = {}, std::string more = {})
        : sqlstate(code), message(std::move(text)), hint(std::move(advice)), detail(std::move(more)) {}
    const char* what() const noexcept override { return message.c_str(); }

    int sqlstate;
    std::string message;
    std::string hint;
    std::string detail;
};

void call_server(void (*function)(void*), void* argument);

// Calls server functions, and turns their errors into ServerError. `action` itself must hold no object
// that has a destructor.
template <typename Action>
auto server(Action action) {
    using Result = std::invoke_result_t<Action>;
    if constexpr (std::is_void_v<Result>) {
        call_server([](void* erased) { (*static_cast<Action*>(erased))(); }, &action);
    } else {
        static_assert(std::is_trivially_destructible_v<Result>);
        Result result{};
        server([&] { result = action(); });
        return result;
    }
}

// Runs C++ for the server, and raises any exception as an error once every destructor has run.
Datum enter_cpp(Datum (*body)(FunctionCallInfo), FunctionCallInfo fcinfo);

// In a handler: the error that enter_cpp() would raise.
ServerError current_exception_as_error();

// Sends a NOTICE, WARNING or LOG message.
void report(int level, const std::string& message, const std::string& hint = {},
            const std::string& detail = {});

// Adds a line to the error's CONTEXT.
void add_context(const ServerError& error, const std::string& line);

// The language reads UTF-8, whatever the database's encoding.
std::string to_utf8(const std::string& text);
std::string from_utf8(const std::string& text);

// Adds the line and column, and the line with a caret.
struct Diagnostic;
SqlError located_error(int sqlstate, const Diagnostic& diagnostic);

// Has poll_interrupts() answer to this backend.
void install_guards();

} // namespace phen

// Declares a SQL-callable function whose body follows and may throw. Use it outside any namespace.
#define PHEN_FUNCTION(name)                                                                                  \
    static Datum name##_body(FunctionCallInfo fcinfo);                                                       \
    extern "C" {                                                                                             \
    PG_FUNCTION_INFO_V1(name);                                                                               \
    PGDLLEXPORT Datum name(PG_FUNCTION_ARGS) {                                                               \
        return phen::enter_cpp(name##_body, fcinfo);                                                         \
    }                                                                                                        \
    }                                                                                                        \
    static Datum name##_body([[maybe_unused]] FunctionCallInfo fcinfo)
