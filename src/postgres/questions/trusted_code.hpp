// Keeps one role's code from running with the rights of another, who only asked a question about a stream.
#pragma once

#include "postgres/questions/guarded_statistics.hpp"
#include "postgres/server/guard.hpp"

namespace phen {

// While it lasts, the server refuses to call a function whose owner lacks the rights of `role`, or a volatile
// one. So what others wrote into conditions, views, policies and types can compute an answer for `role`, but
// can neither act nor pass on what it reads.
//
// The server's hooks find such calls wherever they hide. Parallel workers do not have them.
class TrustedCodeOnly {
public:
    explicit TrustedCodeOnly(Oid role);
    ~TrustedCodeOnly();
    TrustedCodeOnly(const TrustedCodeOnly&) = delete;
    TrustedCodeOnly& operator=(const TrustedCodeOnly&) = delete;

private:
    Oid outer_role;
    GuardedStatistics statistics;
};

} // namespace phen
