#include "algebra/interrupt.hpp"
#include "engine/storage/bytes.hpp"
#include "language/diagnostic.hpp"

#include "postgres/server/guard.hpp"
#include "postgres/server/heap.hpp"
#include "postgres/server/settings.hpp"

extern "C" {
#include "mb/pg_wchar.h"
#include "utils/memutils.h"
}

namespace phen {
namespace {

// Outlives whatever contexts the unwinding deletes.
MemoryContext error_home() {
    return TopTransactionContext != nullptr ? TopTransactionContext : TopMemoryContext;
}

// Never raises an error, so it is safe inside a catch block.
char* copy_text(std::string_view text) {
    if (text.empty())
        return nullptr;
    auto* copy = static_cast<char*>(
        MemoryContextAllocExtended(error_home(), text.size() + 1, MCXT_ALLOC_NO_OOM | MCXT_ALLOC_ZERO));
    if (copy != nullptr)
        text.copy(copy, text.size());
    return copy;
}

// What to raise, in plain data that a longjmp may abandon.
struct Failure {
    ErrorData* original = nullptr;
    int sqlstate = ERRCODE_INTERNAL_ERROR;
    const char* message = nullptr;
    const char* hint = nullptr;
    const char* detail = nullptr;
};

int sqlstate_of(Fault fault) {
    switch (fault) {
    case Fault::syntax:
        return ERRCODE_SYNTAX_ERROR;
    case Fault::limit:
        return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case Fault::unknown_name:
        return ERRCODE_UNDEFINED_OBJECT;
    case Fault::duplicate_name:
        return ERRCODE_DUPLICATE_OBJECT;
    case Fault::wrong_arity:
        return ERRCODE_UNDEFINED_FUNCTION;
    case Fault::wrong_kind:
        return ERRCODE_WRONG_OBJECT_TYPE;
    case Fault::type_mismatch:
        return ERRCODE_DATATYPE_MISMATCH;
    case Fault::unbound_variable:
        return ERRCODE_INVALID_COLUMN_REFERENCE;
    case Fault::cycle:
        return ERRCODE_INVALID_RECURSION;
    case Fault::column_collision:
        return ERRCODE_DUPLICATE_COLUMN;
    case Fault::invalid_value:
        return ERRCODE_INVALID_PARAMETER_VALUE;
    }
    return ERRCODE_INTERNAL_ERROR;
}

Failure describe(const SqlError& error) {
    return {nullptr, error.sqlstate, copy_text(error.message), copy_text(error.hint),
            copy_text(error.detail)};
}

Failure describe_current_exception() noexcept {
    const UnlimitedHeap room_for_the_message;
    try {
        try {
            throw;
        } catch (const ServerError& error) {
            return {.original = error.data};
        } catch (const SqlError& error) {
            return describe(error);
        } catch (const DefinitionError& error) {
            return describe(located_error(sqlstate_of(error.fault), error.diagnostic));
        } catch (const DamagedState& damage) {
            return describe(
                SqlError(ERRCODE_DATA_CORRUPTED,
                         std::string("the working memory of the stream is damaged: ") + damage.what(),
                         "phen_refresh rebuilds it from the input."));
        } catch (const HeapLimitReached&) {
            return describe(SqlError(ERRCODE_OUT_OF_MEMORY,
                                     "phen needs more memory than phen.memory_limit (" +
                                         std::to_string(settings::memory_limit_kb) + " kB) allows",
                                     "Raise phen.memory_limit."));
        }
    } catch (const std::bad_alloc&) {
        return {.sqlstate = ERRCODE_OUT_OF_MEMORY, .message = "out of memory"};
    } catch (const std::exception& error) {
        return {.message = copy_text(error.what())};
    } catch (...) {
        return {.message = "unknown exception in phen"};
    }
}

void emit(int level, const Failure& failure) {
    ereport(level, errcode(failure.sqlstate),
            errmsg_internal("%s", failure.message != nullptr ? failure.message : "out of memory"),
            failure.detail != nullptr ? errdetail_internal("%s", failure.detail) : 0,
            failure.hint != nullptr ? errhint("%s", failure.hint) : 0);
}

const char* or_null(const std::string& text) {
    return text.empty() ? nullptr : text.c_str();
}

} // namespace

void call_server(void (*function)(void*), void* argument) {
    MemoryContext caller_context = CurrentMemoryContext;
    ErrorData* volatile error = nullptr;
    PG_TRY();
    {
        function(argument);
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(error_home());
        error = CopyErrorData();
        FlushErrorState();
        MemoryContextSwitchTo(caller_context);
    }
    PG_END_TRY();
    if (error != nullptr)
        throw ServerError(error);
}

Datum enter_cpp(Datum (*body)(FunctionCallInfo), FunctionCallInfo fcinfo) {
    Failure failure;
    try {
        return body(fcinfo);
    } catch (...) {
        failure = describe_current_exception();
    }
    if (failure.original != nullptr)
        ReThrowError(failure.original);
    emit(ERROR, failure);
    pg_unreachable();
}

ServerError current_exception_as_error() {
    const Failure failure = describe_current_exception();
    try {
        if (failure.original == nullptr)
            server([&] { emit(ERROR, failure); });
    } catch (const ServerError& error) {
        // It is raised again later, when the callers add their context once more.
        error.data->context = nullptr;
        return error;
    }
    return ServerError(failure.original);
}

void report(int level, const std::string& message, const std::string& hint, const std::string& detail) {
    const int sqlstate = level >= WARNING ? ERRCODE_WARNING : ERRCODE_SUCCESSFUL_COMPLETION;
    const Failure content{nullptr, sqlstate, message.c_str(), or_null(hint), or_null(detail)};
    server([&] { emit(level, content); });
}

void add_context(const ServerError& error, const std::string& line) {
    char*& context = error.data->context;
    context = copy_text(context != nullptr ? context + ("\n" + line) : line);
}

std::string to_utf8(const std::string& text) {
    return server([&] { return pg_server_to_any(text.c_str(), static_cast<int>(text.size()), PG_UTF8); });
}

std::string from_utf8(const std::string& text) {
    return server([&] { return pg_any_to_server(text.c_str(), static_cast<int>(text.size()), PG_UTF8); });
}

SqlError located_error(int sqlstate, const Diagnostic& diagnostic) {
    if (diagnostic.place.source == nullptr)
        return {sqlstate, from_utf8(diagnostic.message), from_utf8(diagnostic.hint)};
    return {sqlstate, from_utf8(diagnostic.message), from_utf8(diagnostic.hint),
            from_utf8("At " + position_of(diagnostic.place) + ":\n" + excerpt_of(diagnostic.place))};
}

void install_guards() {
    interrupt_handler = [] {
        if (INTERRUPTS_PENDING_CONDITION())
            server([] { CHECK_FOR_INTERRUPTS(); });
    };
}

} // namespace phen
