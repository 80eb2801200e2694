// Returns a set that is computed whole on the first call, one row a call.
#pragma once

#include <memory>
#include <type_traits>

#include "postgres/server/guard.hpp"

extern "C" {
#include "funcapi.h"
}

namespace phen {

// Hands an object to a memory context, which destroys it even when the query fails or stops early.
template <typename Object>
Object* keep_in(MemoryContext context, Object object) {
    auto* cleanup = static_cast<MemoryContextCallback*>(
        server([&] { return MemoryContextAlloc(context, sizeof(MemoryContextCallback)); }));
    auto* kept = new Object(std::move(object));
    cleanup->func = [](void* erased) { delete static_cast<Object*>(erased); };
    cleanup->arg = kept;
    MemoryContextRegisterResetCallback(context, cleanup);
    return kept;
}

// `compute` gives a container of rows, and `datum_of` the value for one of them.
template <typename Compute, typename DatumOf>
Datum next_row(FunctionCallInfo fcinfo, Compute compute, DatumOf datum_of) {
    using Rows = std::invoke_result_t<Compute>;
    if (SRF_IS_FIRSTCALL()) {
        Rows rows = compute();
        FuncCallContext* call = server([&] { return SRF_FIRSTCALL_INIT(); });
        call->max_calls = rows.size();
        call->user_fctx = keep_in(call->multi_call_memory_ctx, std::move(rows));
    }
    FuncCallContext* call = SRF_PERCALL_SETUP();
    if (call->call_cntr == call->max_calls)
        return server([&]() -> Datum { SRF_RETURN_DONE(call); });
    const Datum row = datum_of((*static_cast<const Rows*>(call->user_fctx))[call->call_cntr]);
    SRF_RETURN_NEXT(call, row);
}

} // namespace phen
