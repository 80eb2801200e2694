// The reader of files that are no longer packed: encodings, delimited text and JSON.
#include "fuzz/loader_promises.hpp"
#include "load/formats/formats.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    phen::load::check_reading({reinterpret_cast<const char*>(data), size}, phen::load::read_reports);
    return 0;
}
