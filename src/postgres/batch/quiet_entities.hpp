// An entity's rows are read again in every batch for as long as they are in the window. If they are the same
// as last time, and so is its working memory, it has nothing new to give until a deadline comes.
//
// A situation is a hash of all that an evaluation depends on but the clock. So nothing here can go stale:
// after a rollback or another session's run, an entity is merely in a situation that is not listed.
#pragma once

#include "algebra/span.hpp"
#include "language/hash.hpp"

#include <unordered_map>
#include <utility>

namespace phen {

class QuietEntities {
public:
    // Forgets what the batch before did not note or find.
    void begin_batch() { earlier = std::exchange(latest, {}); }

    // A query at any time in [start, end) would change nothing.
    void note(Fingerprint situation, Span during) { latest[situation] = during; }

    bool is_quiet(Fingerprint situation, Time now) {
        const auto found = earlier.find(situation);
        if (found == earlier.end() || now < found->second.start || now >= found->second.end)
            return false;
        latest.insert(earlier.extract(found));
        return true;
    }

private:
    std::unordered_map<Fingerprint, Span> earlier;
    std::unordered_map<Fingerprint, Span> latest;
};

} // namespace phen
