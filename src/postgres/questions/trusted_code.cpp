#include <utility>

#include "postgres/questions/trusted_code.hpp"

extern "C" {
#include "access/htup_details.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_proc.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"
}

// The server calls these hooks itself, so they raise its errors and hold nothing that has a destructor.
namespace phen {
namespace {

Oid protected_role = InvalidOid;
object_access_hook_type next_access_hook = nullptr;
needs_fmgr_hook_type next_needs_hook = nullptr;
fmgr_hook_type next_call_hook = nullptr;

bool is_untrusted(Oid function) {
    if (!OidIsValid(protected_role))
        return false;
    HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
    if (!HeapTupleIsValid(tuple))
        return false;
    const Oid owner = reinterpret_cast<Form_pg_proc>(GETSTRUCT(tuple))->proowner;
    ReleaseSysCache(tuple);
    return !has_privs_of_role(owner, protected_role);
}

void refuse_untrusted(Oid function) {
    if (is_untrusted(function))
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("cannot call another role's function %s with the rights of \"%s\"",
                       format_procedure(function), GetUserNameFromId(protected_role, false)),
                errhint("Ask as a member of the stream's owner, or have a superuser own the function."));
}

// Sees every call in an expression, the server's own functions included.
void on_access(ObjectAccessType access, Oid catalogue, Oid object, int column, void* argument) {
    if (access == OAT_FUNCTION_EXECUTE && OidIsValid(protected_role)) {
        refuse_untrusted(object);
        if (func_volatile(object) == PROVOLATILE_VOLATILE)
            ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                    errmsg("cannot call volatile function %s with the rights of \"%s\"",
                           format_procedure(object), GetUserNameFromId(protected_role, false)),
                    errhint("Ask as a member of the stream's owner."));
    }
    if (next_access_hook != nullptr)
        next_access_hook(access, catalogue, object, column, argument);
}

// These two see the calls outside expressions, such as the planner's, and keep a function from being inlined.
bool needs_call_hook(Oid function) {
    return is_untrusted(function) || (next_needs_hook != nullptr && next_needs_hook(function));
}

void on_call(FmgrHookEventType event, FmgrInfo* function, Datum* state) {
    if (event == FHET_START)
        refuse_untrusted(function->fn_oid);
    if (next_call_hook != nullptr)
        next_call_hook(event, function, state);
}

void install_hooks() {
    static bool is_installed = false;
    if (std::exchange(is_installed, true))
        return;
    next_access_hook = std::exchange(object_access_hook, on_access);
    next_needs_hook = std::exchange(needs_fmgr_hook, needs_call_hook);
    next_call_hook = std::exchange(fmgr_hook, on_call);
}

} // namespace

TrustedCodeOnly::TrustedCodeOnly(Oid role) : outer_role(std::exchange(protected_role, role)) {
    install_hooks();
}

TrustedCodeOnly::~TrustedCodeOnly() {
    protected_role = outer_role;
}

} // namespace phen
