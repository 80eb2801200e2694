#include "load/command/progress.hpp"

#include "load/values/text.hpp"

#include <iostream>

#include <unistd.h>

namespace phen::load {
namespace {

constexpr const char* erase_line = "\r\033[K";

// A line that wraps cannot be erased.
std::string short_name(const std::string& path) {
    constexpr std::size_t longest = 36;
    const std::string name = printable(path.substr(path.rfind('/') + 1));
    return name.size() <= longest ? name : name.substr(0, longest) + "...";
}

} // namespace

Progress::Progress(const std::string& path, bool is_wanted)
    : name_(short_name(path)), is_shown_(is_wanted && isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
    if (is_shown_)
        std::cerr << erase_line;
}

void Progress::show_reading(std::int64_t rows, std::size_t bytes, std::size_t size) {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_update_)
        return;
    next_update_ = now + std::chrono::milliseconds(200);
    show("read " + counted(rows, "row") + (size == 0 ? "" : ", " + std::to_string(100 * bytes / size) + "%"));
}

void Progress::show_storing(std::int64_t rows) {
    show("storing " + counted(rows, "row"));
}

void Progress::show(const std::string& state) const {
    if (is_shown_)
        std::cerr << erase_line + name_ + ": " + state;
}

} // namespace phen::load
