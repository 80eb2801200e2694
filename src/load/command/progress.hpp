// One line on standard error that rewrites itself, shown only on a terminal.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace phen::load {

class Progress {
public:
    Progress(const std::string& path, bool is_wanted);
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress();

    // `size` is zero if unknown.
    void show_reading(std::int64_t rows, std::size_t bytes, std::size_t size);
    void show_storing(std::int64_t rows);

private:
    void show(const std::string& state) const;

    std::string name_;
    bool is_shown_;
    std::chrono::steady_clock::time_point next_update_;
};

} // namespace phen::load
