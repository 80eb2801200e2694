// Under on_error => 'skip', a definition that cannot be computed is left out of the plan, with all that
// depends on it. Its stored state is carried along untouched. When it is tried again, a repair takes it
// through the input that it missed.
//
// Say a function is revoked at 10:00, when the window starts at 09:50. The definitions that call it are left
// at 09:50. A late row from 08:00 is then repaired without them, so they have missed everything from 08:00.
// Once the function is granted again, they are repaired from there.
#pragma once

#include "postgres/catalogue/culprit.hpp"
#include "postgres/run/survey.hpp"
#include "postgres/server/times.hpp"

namespace phen {

// Lasts for one batch, with all its tries.
class Suspender {
public:
    // A run that nobody waits for must not spend its time on a definition that keeps failing.
    explicit Suspender(bool is_scheduled) : is_patient(is_scheduled) {}

    // Puts the suspended back into the plan, if it is time to try them.
    void wake(Stream& stream);

    // `stream` must be as it was before the try that failed.
    void suspend(Stream& stream, const Failed& failure);

private:
    bool is_patient;
    Time tried_at = GetCurrentTimestamp();
    std::map<std::string, std::string> earlier_errors; // by name
};

// Queues the repairs for those that were woken. It comes between the survey and the review of definitions.
void catch_up(const Workplace& work);

// Call it when no repair is waiting.
void note_caught_up(Stream& stream);

// Something from this time on is being recomputed without the suspended.
void note_missed(Stream& stream, Time from);

} // namespace phen
