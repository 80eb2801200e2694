// gzip and bzip2, read with their own libraries. libarchive does not verify the checksum of the one, and
// takes a damaged header in the middle of the other for its end.
#pragma once

#include "load/bytes/input.hpp"

namespace phen::load {

bool is_gzip(Input& input);
bool is_bzip2(Input& input);

// The contents of `packed`, which must outlive the result.
Input gunzipped(Input& packed);
Input bunzipped(Input& packed);

} // namespace phen::load
