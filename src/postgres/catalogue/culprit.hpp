// Puts a failure down to the input or the definition that was being worked on.
#pragma once

#include "postgres/catalogue/stream.hpp"

namespace phen {

class Failed : public ServerError {
public:
    Failed(const ServerError& error, std::size_t place) : ServerError(error), culprit(place) {}

    std::size_t culprit; // among the stream's phenomena
};

// If the action fails through the fault of a phenomenon, this throws Failed, whose error names it.
void naming_culprit(const Stream& stream, const std::function<void()>& action);

} // namespace phen
