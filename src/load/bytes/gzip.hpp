// gzip, read with zlib because libarchive does not verify its checksum.
#pragma once

#include "load/bytes/input.hpp"

namespace phen::load {

bool is_gzip(Input& input);

// The contents of `packed`, which must outlive the result.
Input gunzipped(Input& packed);

} // namespace phen::load
