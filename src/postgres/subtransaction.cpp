#include "postgres/subtransaction.hpp"

#include "language/diagnostic.hpp"

#include "postgres/guard.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/resowner.h"
}

namespace phen {

bool attempt(const std::function<void()>& action) {
    if (IsInParallelMode())
        return false;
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
    } catch (const ServerError& error) {
        leave(RollbackAndReleaseCurrentSubTransaction);
        if (error.data->sqlerrcode == ERRCODE_QUERY_CANCELED)
            throw;
        FreeErrorData(error.data);
        return false;
    } catch (const SqlError& error) {
        leave(RollbackAndReleaseCurrentSubTransaction);
        if (error.sqlstate == ERRCODE_QUERY_CANCELED)
            throw;
        return false;
    } catch (const DefinitionError&) {
        leave(RollbackAndReleaseCurrentSubTransaction);
        return false;
    } catch (...) {
        leave(RollbackAndReleaseCurrentSubTransaction);
        throw;
    }
    leave(ReleaseCurrentSubTransaction);
    return true;
}

} // namespace phen
