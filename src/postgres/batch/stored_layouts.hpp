// The layouts that a stream's working memory refers to. An entity keeps the one that it was last written
// with, so none is dropped while the stream exists.
#pragma once

#include "engine/storage/archive.hpp"

namespace phen {

// It reads each layout when that is first wanted.
LayoutFinder stored_layouts(std::int64_t stream_id);

// Does nothing if it is there already.
void store_layout(std::int64_t stream_id, const Layout& layout);

} // namespace phen
