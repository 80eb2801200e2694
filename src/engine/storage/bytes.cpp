#include "engine/storage/bytes.hpp"

#include <algorithm>
#include <boost/crc.hpp>

namespace phen {
namespace {

constexpr std::size_t checksum_bytes = 4;

std::uint32_t checksum_of(std::string_view bytes) {
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum();
}

} // namespace

void put_fixed(std::string& bytes, std::uint64_t number, std::size_t width) {
    for (std::size_t i = 0; i < width; ++i)
        bytes += static_cast<char>(number >> (8 * i));
}

void put_text(std::string& bytes, std::string_view text) {
    put_number(bytes, text.size());
    bytes += text;
}

void seal(std::string& bytes) {
    put_fixed(bytes, checksum_of(bytes), checksum_bytes);
}

ByteCursor ByteCursor::unseal(std::string_view bytes, std::uint64_t format) {
    ByteCursor whole(bytes);
    ByteCursor content(whole.take(bytes.size() - std::min(bytes.size(), checksum_bytes)));
    if (whole.fixed(checksum_bytes) != checksum_of(content.rest))
        throw DamagedState("its checksum is wrong");
    if (const std::uint64_t found = content.number(); found != format)
        throw DamagedState("it has format " + std::to_string(found) + ", where this version expects " +
                           std::to_string(format));
    return content;
}

std::string_view ByteCursor::take(std::uint64_t size) {
    if (size > rest.size())
        throw DamagedState("it ends too soon");
    const std::string_view taken = rest.substr(0, size);
    rest.remove_prefix(size);
    return taken;
}

std::uint64_t ByteCursor::fixed(std::size_t width) {
    std::uint64_t number = 0;
    int shift = 0;
    for (const char byte : take(width)) {
        number |= std::uint64_t{static_cast<unsigned char>(byte)} << shift;
        shift += 8;
    }
    return number;
}

std::uint64_t ByteCursor::long_number() {
    std::uint64_t result = 0;
    for (int shift = 0; shift < 64; shift += 7) {
        const auto byte = static_cast<unsigned char>(take(1)[0]);
        result |= std::uint64_t{byte & 0x7fU} << shift;
        if (byte < 0x80)
            return result;
    }
    throw DamagedState("a number in it is too long");
}

std::size_t ByteCursor::count() {
    const std::uint64_t items = number();
    if (items > rest.size())
        throw DamagedState("it ends too soon");
    return items;
}

} // namespace phen
