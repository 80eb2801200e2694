#include "load/bytes/zip_end.hpp"

#include "load/error.hpp"

#include <optional>

namespace phen::load {
namespace {

// The record is followed by a comment of up to 64 kB.
constexpr std::size_t tail_size = std::size_t{66} * 1024;

struct Directory {
    std::uint64_t entries;
    std::uint64_t end;  // where it says that it ends
    std::size_t record; // where in the tail its record stands
};

std::uint64_t little_endian(std::string_view bytes) {
    std::uint64_t number = 0;
    for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte)
        number = number << 8 | static_cast<unsigned char>(*byte);
    return number;
}

std::optional<Directory> last_directory(std::string_view tail) {
    constexpr std::size_t record_size = 22;
    constexpr std::size_t locator_size = 20;
    constexpr std::size_t wide_record_size = 56;
    if (tail.size() < record_size)
        return std::nullopt;
    const std::size_t at = tail.rfind("PK\5\6", tail.size() - record_size);
    if (at == std::string_view::npos)
        return std::nullopt;
    const auto number = [&](std::size_t offset, std::size_t size) {
        return little_endian(tail.substr(offset, size));
    };
    if (at < locator_size + wide_record_size || !tail.substr(at - locator_size).starts_with("PK\6\7"))
        return Directory{number(at + 10, 2), number(at + 12, 4) + number(at + 16, 4), at};
    const std::size_t wide = tail.rfind("PK\6\6", at - locator_size - wide_record_size);
    if (wide == std::string_view::npos)
        return std::nullopt;
    return Directory{number(wide + 32, 8), number(wide + 40, 8) + number(wide + 48, 8), wide};
}

} // namespace

void ZipEnd::add(std::string_view bytes) {
    size_ += bytes.size();
    tail_ += bytes.substr(bytes.size() - std::min(bytes.size(), tail_size));
    if (tail_.size() > 2 * tail_size)
        tail_.erase(0, tail_.size() - tail_size);
}

void ZipEnd::check(std::uint64_t entries_read) const {
    const std::optional<Directory> directory = last_directory(tail_);
    if (!directory)
        throw Damaged("cannot unpack: the zip is truncated, as its list of members is missing");
    // Some archivers pass 4 GB without the wide record, and let the offsets wrap.
    const auto misplacement =
        static_cast<std::uint32_t>(size_ - tail_.size() + directory->record - directory->end);
    if (misplacement != 0)
        throw Damaged("cannot unpack: the zip is damaged, or is several zips joined into one file");
    if (entries_read < directory->entries)
        throw Damaged("cannot unpack: the zip is damaged, as only " + std::to_string(entries_read) +
                      " of its " + std::to_string(directory->entries) + " members can be found");
}

} // namespace phen::load
