// Points in the same zone are surely inside the same areas, and surely outside the others.
#pragma once

#include <cstdint>

namespace phen {

using Zone = std::uint32_t;
constexpr Zone no_zone = 0;

} // namespace phen
