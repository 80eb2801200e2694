// Names the formats that phen-load does not read, and says what to do with each.
#pragma once

#include <string_view>

namespace phen::load {

// Throws NoReports if the bytes start as such a format does.
void refuse_other_formats(std::string_view head);

} // namespace phen::load
