// An entity's working memory has hundreds of times, but only a dozen distinct ones. So a time that is among
// the last few to be spelled out takes one byte.
//
// Starting from 100, the times 90, 100, 90, open and 95 are stored as "10 before", the first that is
// remembered, the second, "open", and "5 after".
#pragma once

#include "engine/storage/bytes.hpp"

#include <algorithm>
#include <array>

namespace phen {

class RecentTimes {
public:
    explicit RecentTimes(Time first) : last(first) { remembered.fill(first); }

    void put(std::string& bytes, Time time) {
        if (time == open_end) {
            put_number(bytes, open);
            return;
        }
        if (const auto found = std::ranges::find(remembered, time); found != remembered.end()) {
            put_number(bytes, first_remembered + static_cast<std::uint64_t>(found - remembered.begin()));
            return;
        }
        if (const std::uint64_t code = in_full + signed_difference(time, last); code > in_full) {
            put_number(bytes, code);
        } else { // the sum has wrapped
            put_number(bytes, in_full);
            put_time(bytes, time, 0);
        }
        remember(time);
    }

    Time take(ByteCursor& bytes) {
        const std::uint64_t code = bytes.number();
        if (code < in_full)
            return code == open ? open_end : remembered[code - first_remembered];
        remember(code == in_full ? bytes.time(0) : plus_signed_difference(last, code - in_full));
        return last;
    }

private:
    static constexpr std::size_t capacity = 16;
    // A greater code than these is a difference from the last time that was spelled out.
    static constexpr std::uint64_t open = 0;
    static constexpr std::uint64_t first_remembered = 1;
    static constexpr std::uint64_t in_full = first_remembered + capacity;

    void remember(Time time) { remembered[++count % capacity] = last = time; }

    std::array<Time, capacity> remembered{};
    std::size_t count = 0;
    Time last;
};

} // namespace phen
