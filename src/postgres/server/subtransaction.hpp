// Trying something that may fail, without failing the transaction.
#pragma once

#include <functional>

namespace phen {

// If the action throws, what it did in the server is rolled back before the exception goes on.
void in_subtransaction(const std::function<void()>& action);

// Within in_subtransaction(): rolls back what the action has done so far, and lets it go on.
void restart_subtransaction();

// Runs the action in a subtransaction, and gives false if it fails or none can be started. A cancel is no
// failure, and passes on.
bool attempt(const std::function<void()>& action);

} // namespace phen
