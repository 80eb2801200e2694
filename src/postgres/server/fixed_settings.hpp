// The server's settings that phen fixes, so that no result and no stored text depends on who asked.
// docs/operating.md lists them for users.
#pragma once

#include <cstdint>
#include <string>

namespace phen {

enum class SettingsFor : std::uint8_t {
    users_values, // all of them
    catalogue,    // not those that load a file or a locale, which phen's own statements do not use
};

// Lasts until the innermost ScopedSettings ends. `schemas` follow pg_catalog in the search path.
void fix_settings(SettingsFor purpose, const std::string& schemas = {});

} // namespace phen
