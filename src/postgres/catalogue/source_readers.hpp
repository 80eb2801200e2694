// Which inputs, of any stream, read the rows of a source.
#pragma once

#include "postgres/catalogue/input_view.hpp"

namespace phen {

struct SourceReader {
    std::string stream;
    Time sealed_before; // it needs no row that ends before this
    // The source's column that holds that end, if it is one of them.
    std::optional<std::string> end_column;
};

// Also finds those that read it through views, its partitions or its parents.
std::vector<SourceReader> readers_of(Oid source);

} // namespace phen
