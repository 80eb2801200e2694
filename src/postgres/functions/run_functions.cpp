// phen_run, phen_refresh and phen_rewind.
#include "postgres/run/run.hpp"
#include "postgres/server/calls.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "access/xact.h"
#include "executor/spi.h"
#include "nodes/parsenodes.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

void run_to_the_end(Run run, FunctionCallInfo fcinfo) {
    const bool may_commit = fcinfo->context != nullptr && IsA(fcinfo->context, CallContext) &&
                            !castNode(CallContext, fcinfo->context)->atomic && !IsSubTransaction();
    server([&] { SPI_connect_ext(may_commit ? SPI_OPT_NONATOMIC : 0); });
    for (bool has_more = true; has_more;) {
        server([] { PushActiveSnapshot(GetTransactionSnapshot()); });
        has_more = run.advance();
        server(PopActiveSnapshot);
        if (has_more && may_commit)
            server(SPI_commit);
    }
    server(SPI_finish);
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_run_here) {
    using namespace phen;
    run_to_the_end({text_argument(fcinfo, 0, "stream"), finite_time_argument(fcinfo, 1, "until")}, fcinfo);
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_refresh_here) {
    using namespace phen;
    const Time from = PG_ARGISNULL(1) ? distant_past : PG_GETARG_TIMESTAMPTZ(1);
    run_to_the_end(Run::refresh(text_argument(fcinfo, 0, "stream"), from), fcinfo);
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_rewind_here) {
    using namespace phen;
    const std::string stream = text_argument(fcinfo, 0, "stream");
    const std::optional<Time> until = finite_time_argument(fcinfo, 1, "until");
    if (!until)
        throw SqlError(ERRCODE_NULL_VALUE_NOT_ALLOWED, "until cannot be null");
    run_to_the_end(Run::rewind(stream, *until), fcinfo);
    PG_RETURN_VOID();
}
