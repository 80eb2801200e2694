#include "postgres/server/subtransaction.hpp"

#include "language/diagnostic.hpp"

#include "postgres/server/guard.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/resowner.h"
}

namespace phen {

void in_subtransaction(const std::function<void()>& action) {
    MemoryContext context = CurrentMemoryContext;
    ResourceOwner owner = CurrentResourceOwner;
    const auto leave = [&](void (*end)()) {
        server(end);
        MemoryContextSwitchTo(context);
        CurrentResourceOwner = owner;
    };
    server([] { BeginInternalSubTransaction(nullptr); });
    MemoryContextSwitchTo(context);
    try {
        action();
    } catch (...) {
        leave(RollbackAndReleaseCurrentSubTransaction);
        throw;
    }
    leave(ReleaseCurrentSubTransaction);
}

void restart_subtransaction() {
    MemoryContext context = CurrentMemoryContext;
    server([] {
        RollbackAndReleaseCurrentSubTransaction();
        BeginInternalSubTransaction(nullptr);
    });
    MemoryContextSwitchTo(context);
}

bool attempt(const std::function<void()>& action) {
    const WorkingFor whoever_it_was(working_for);
    if (IsInParallelMode())
        return false;
    try {
        in_subtransaction(action);
        return true;
    } catch (const ServerError& error) {
        if (error.data->sqlerrcode == ERRCODE_QUERY_CANCELED)
            throw;
        FreeErrorData(error.data);
    } catch (const SqlError& error) {
        if (error.sqlstate == ERRCODE_QUERY_CANCELED)
            throw;
    } catch (const DefinitionError&) {
        return false;
    }
    return false;
}

} // namespace phen
