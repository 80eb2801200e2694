#include "language/names.hpp"

#include <utility>

#include "postgres/questions/questions.hpp"

extern "C" {
#include "access/xact.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

List* with_constant(List* arguments, const SqlValue& value) {
    return server([&] {
        Const* constant = makeNullConst(value.type, -1, InvalidOid);
        constant->constvalue = value.datum;
        constant->constisnull = value.is_null;
        return lappend(arguments, constant);
    });
}

Oid role_for(const Stream& stream) {
    return server([&] { return has_privs_of_role(GetUserId(), stream.owner) ? stream.owner : GetUserId(); });
}

} // namespace

Questioning::Questioning(const Stream& stream, const std::string& schemas) : role(role_for(stream), schemas) {
    if (GetUserId() != stream.owner) {
        ScopedSettings::set("max_parallel_workers_per_gather", "0");
        protection.emplace(GetUserId());
    }
    was_read_only = std::exchange(XactReadOnly, true);
}

Questioning::~Questioning() {
    XactReadOnly = was_read_only;
}

void check_input_views(Stream& stream, const std::vector<Phenomenon>& phenomena, std::size_t definition) {
    std::vector<bool> is_used(definition + 1);
    is_used[definition] = true;
    for (std::size_t index = definition + 1; index-- > 0;) {
        const Phenomenon& phenomenon = phenomena[index];
        if (!is_used[index])
            continue;
        for (const std::size_t used : phenomenon.depends_on)
            is_used[used] = true;
        if (phenomenon.is_input() && !may_read(stream.stored(phenomenon).relation))
            throw SqlError(ERRCODE_INSUFFICIENT_PRIVILEGE,
                           "permission denied for input " + quoted(from_utf8(phenomenon.name())),
                           "It needs SELECT on its source, and on the view " +
                               qualified_name(stream.stored(phenomenon).relation) + ".");
    }
}

SqlValue range_argument(FunctionCallInfo fcinfo, int position) {
    return {TSTZRANGEOID, PG_GETARG_DATUM(position), PG_ARGISNULL(position)};
}

Span detection_span(const SqlRow& row, int column) {
    return {row.time(column, distant_past), row.time(column + 1, open_end)};
}

bool may_read(Oid table) {
    return server([&] { return pg_class_aclcheck(table, GetUserId(), ACL_SELECT); }) == ACLCHECK_OK;
}

SqlValue json_object(const std::vector<std::pair<std::string, SqlValue>>& fields) {
    List* arguments = NIL;
    for (const auto& [name, value] : fields)
        arguments = with_constant(with_constant(arguments, sql_text(from_utf8(name))), value);
    return {JSONBOID, server([&] {
                FuncExpr* call = makeFuncExpr(F_JSONB_BUILD_OBJECT_ANY, JSONBOID, arguments, InvalidOid,
                                              InvalidOid, COERCE_EXPLICIT_CALL);
                return castNode(Const, evaluate_expr(&call->xpr, JSONBOID, -1, InvalidOid))->constvalue;
            })};
}

} // namespace phen
