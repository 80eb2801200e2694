#include "load/live/follow.hpp"

#include "load/formats/formats.hpp"
#include "load/live/backlog.hpp"
#include "load/live/batch_writer.hpp"
#include "load/live/feed.hpp"
#include "load/live/stop.hpp"
#include "load/values/text.hpp"

#include <csignal>
#include <thread>
#include <utility>

namespace phen::load {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::seconds commit_interval(1);

class Follower {
public:
    Follower(Connection& connection, const Stream& stream, const Options& options)
        : options_(options), backlog_(options.buffer), writer_(connection, stream) {
        read_.source = "standard input";
    }

    ExitStatus run() {
        stop_on_signals();
        std::thread reader([this] { read(); });
        bool has_failed = false;
        try {
            store_until_finished();
        } catch (const std::exception& error) {
            complain(error.what());
            has_failed = true;
            backlog_.put_back({});
            request_stop();
        }
        reader.join();
        report_dropped();
        read_.add(writer_.tally());
        read_[Reason::dropped] = dropped_;
        if (!options_.is_quiet)
            std::cout << summary(read_) << std::endl;
        if (!input_error_.empty())
            complain("standard input is read no further: " + input_error_);
        if (const std::size_t left = backlog_.size(); left > 0 || has_failed) {
            complain("stopped with " + counted(static_cast<std::int64_t>(left), "report") + " not stored");
            return database_failure;
        }
        return input_error_.empty() && dropped_.count == 0 ? success : file_not_loaded;
    }

private:
    void read() {
        // The handlers use the connection, which is the other thread's.
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, nullptr);
        try {
            Input feed = open_feed();
            Intake intake(
                options_.format, read_, [this](Report&& report) { backlog_.add(std::move(report)); },
                options_.is_quiet ? Intake::Announce() : complain);
            read_reports(feed, intake);
        } catch (const std::exception& error) {
            input_error_ = error.what();
        }
        backlog_.close();
    }

    void store_until_finished() {
        for (Clock::time_point due = Clock::now(); !backlog_.is_finished() && !is_out_of_time();) {
            std::vector<Report> batch = backlog_.take(due);
            due = Clock::now() + commit_interval;
            if (!batch.empty() && !try_to_store(std::move(batch)))
                std::this_thread::sleep_until(due);
        }
        // The reader must not wait for room any more.
        backlog_.put_back({});
    }

    bool try_to_store(std::vector<Report> batch) {
        try {
            writer_.write(batch);
        } catch (const DatabaseError& error) {
            const bool is_news = !std::exchange(is_failing_, true);
            if (is_news && !is_lasting(error) && !is_out_of_time())
                complain("cannot store, and will try again every second: " + std::string(error.what()));
            backlog_.put_back(std::move(batch));
            if (is_lasting(error))
                throw;
            return false;
        }
        backlog_.confirm();
        if (std::exchange(is_failing_, false))
            complain("storing again");
        report_dropped();
        return true;
    }

    void report_dropped() {
        const Skipped dropped = backlog_.take_dropped();
        if (dropped.count > 0)
            complain("dropped " + counted(dropped.count, "report") + ", as the buffer was full");
        dropped_.add(dropped);
    }

    const Options& options_;
    Backlog backlog_;
    BatchWriter writer_;
    bool is_failing_ = false;
    Skipped dropped_;

    // The reader's, until it is joined.
    Tally read_;
    std::string input_error_;
};

} // namespace

ExitStatus follow(Connection& connection, const Stream& stream, const Options& options) {
    return Follower(connection, stream, options).run();
}

} // namespace phen::load
