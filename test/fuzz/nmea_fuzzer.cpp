// The NMEA decoder. A mutation would seldom get past a checksum, so each *?? is first replaced by the right
// one.
#include "fuzz/loader_promises.hpp"
#include "load/nmea/nmea_reader.hpp"

namespace {

void fill_checksums(std::string& text) {
    constexpr std::string_view hex_digits = "0123456789ABCDEF";
    unsigned sum = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text.compare(at, 3, "*??") == 0) {
            text[at + 1] = hex_digits[sum / 16];
            text[at + 2] = hex_digits[sum % 16];
        }
        const bool starts_anew = text[at] == '!' || text[at] == '$' || text[at] == '\\';
        sum = starts_anew ? 0 : sum ^ static_cast<unsigned char>(text[at]);
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    std::string text(data, data + size);
    fill_checksums(text);
    phen::load::check_reading(text, phen::load::read_nmea);
    return 0;
}
