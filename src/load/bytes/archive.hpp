// Finds the files inside compressed files and archives, however they are nested.
#pragma once

#include "load/bytes/input.hpp"

namespace phen::load {

// `member` is the path inside the archive, and empty for a file that is no archive.
using VisitMember = std::function<void(const std::string& member, Input& contents)>;

// Names beyond ASCII need a locale whose characters are UTF-8.
void for_each_member(Input& file, const VisitMember& visit);

} // namespace phen::load
