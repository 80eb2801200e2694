// A map from integers for the loops that run once for each input row. Its entries lie in one array, where
// std::unordered_map would follow two pointers.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace phen {

template <typename Mapped>
class NumberMap {
public:
    struct Entry {
        std::int64_t number = 0;
        Mapped mapped{};
        bool is_used = false;
    };

    // Adds `initial` if the number is new. The reference holds until the next call.
    Mapped& find_or_add(std::int64_t number, Mapped initial) {
        if (2 * count >= entries.size())
            grow();
        Entry& entry = place_of(number);
        if (!entry.is_used) {
            entry = {number, initial, true};
            ++count;
        }
        return entry.mapped;
    }

    std::size_t size() const { return count; }

    template <typename Visit>
    void for_each(Visit visit) const {
        for (const Entry& entry : entries)
            if (entry.is_used)
                visit(entry.number, entry.mapped);
    }

private:
    Entry& place_of(std::int64_t number) {
        constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
        auto place =
            static_cast<std::size_t>(static_cast<std::uint64_t>(number) * golden_ratio >> (64 - bits));
        while (entries[place].is_used && entries[place].number != number)
            place = (place + 1) & (entries.size() - 1);
        return entries[place];
    }

    void grow() {
        std::vector<Entry> larger(std::size_t{1} << (bits + 1));
        ++bits;
        for (const Entry& entry : std::exchange(entries, std::move(larger)))
            if (entry.is_used)
                place_of(entry.number) = entry;
    }

    std::vector<Entry> entries;
    std::size_t count = 0;
    int bits = 3;
};

} // namespace phen
