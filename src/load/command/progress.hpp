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

    void count_row() { ++rows_; }

    // `size` is zero if unknown.
    void show_reading(std::size_t bytes, std::size_t size);
    void show_storing();

private:
    void show(const std::string& state) const;

    std::string name_;
    bool is_shown_;
    std::int64_t rows_ = 0;
    std::chrono::steady_clock::time_point next_update_;
};

} // namespace phen::load
