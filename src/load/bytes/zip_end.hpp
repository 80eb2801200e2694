// A zip that is read from the front loses a member with a damaged header without a word. Its last record says
// how many there are.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace phen::load {

class ZipEnd {
public:
    // Takes all the bytes of the archive, in order.
    void add(std::string_view bytes);

    // Throws unless they are one whole zip with no more entries than were read.
    void check(std::uint64_t entries_read) const;

private:
    std::string tail_;
    std::uint64_t size_ = 0;
};

} // namespace phen::load
