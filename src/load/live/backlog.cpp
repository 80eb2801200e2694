#include "load/live/backlog.hpp"

#include "load/command/outcome.hpp"

#include <utility>

namespace phen::load {
namespace {

constexpr std::size_t largest_batch = 20'000;
constexpr std::chrono::seconds patience(5);

} // namespace

void Backlog::add(Report report) {
    std::unique_lock lock(mutex_);
    if (!changed_.wait_for(lock, patience, [&] { return reports_.size() < capacity_ || is_server_away_; }))
        is_server_away_ = true;
    reports_.push_back(std::move(report));
    drop_excess();
    if (reports_.size() == std::min(capacity_, largest_batch))
        changed_.notify_all();
}

void Backlog::drop_excess() {
    for (; reports_.size() > capacity_; reports_.pop_front()) {
        if (dropped_.count == 0)
            complain("the buffer is full, so the oldest reports are being dropped; see --buffer");
        dropped_.add(reports_.front().line);
    }
}

void Backlog::close() {
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
    changed_.notify_all();
}

std::vector<Report> Backlog::take(std::chrono::steady_clock::time_point deadline) {
    std::unique_lock lock(mutex_);
    changed_.wait_until(lock, deadline,
                        [&] { return is_closed_ || reports_.size() >= std::min(capacity_, largest_batch); });
    const auto end = reports_.begin() + static_cast<std::ptrdiff_t>(std::min(reports_.size(), largest_batch));
    std::vector<Report> batch(std::make_move_iterator(reports_.begin()), std::make_move_iterator(end));
    reports_.erase(reports_.begin(), end);
    changed_.notify_all();
    return batch;
}

void Backlog::confirm() {
    const std::lock_guard lock(mutex_);
    is_server_away_ = false;
}

void Backlog::put_back(std::vector<Report> reports) {
    const std::lock_guard lock(mutex_);
    reports_.insert(reports_.begin(), std::make_move_iterator(reports.begin()),
                    std::make_move_iterator(reports.end()));
    drop_excess();
    is_server_away_ = true;
    changed_.notify_all();
}

bool Backlog::is_finished() const {
    const std::lock_guard lock(mutex_);
    return is_closed_ && reports_.empty();
}

std::size_t Backlog::size() const {
    const std::lock_guard lock(mutex_);
    return reports_.size();
}

Skipped Backlog::take_dropped() {
    const std::lock_guard lock(mutex_);
    return std::exchange(dropped_, {});
}

} // namespace phen::load
