// The reports that one thread has read and another has yet to store.
#pragma once

#include "load/reports/report.hpp"
#include "load/reports/tally.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>

namespace phen::load {

class Backlog {
public:
    explicit Backlog(std::size_t capacity) : capacity_(capacity) {}

    // When it is full, this waits for a server that is merely slower than the input. For one that is away or
    // stuck, it drops the oldest report, so that the feed is still read and stamped on time.
    void add(Report report);

    // There will be no more.
    void close();

    // The oldest reports, once the deadline has passed or many are waiting.
    std::vector<Report> take(std::chrono::steady_clock::time_point deadline);

    // Each ends a `take`.
    void confirm();
    void put_back(std::vector<Report> reports);

    bool is_finished() const;
    std::size_t size() const;

    // Those since the last call.
    Skipped take_dropped();

private:
    void drop_excess();

    const std::size_t capacity_;
    mutable std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Report> reports_;
    Skipped dropped_;
    bool is_closed_ = false;
    bool is_server_away_ = false;
};

} // namespace phen::load
