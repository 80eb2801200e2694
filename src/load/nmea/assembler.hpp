// Joins the parts of messages, in bounded memory.
//
// Parts belong together if they agree in talker, count, sequence number and channel, and also in source and
// group where both have one. Their times, if both have one, must be close. Of several messages that a part
// could continue, it continues the newest.
#pragma once

#include "load/nmea/sentences.hpp"
#include "load/values/times.hpp"

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace phen::load {

struct Assembled {
    std::int64_t line = 0; // of the part that came first
    std::string time;      // as written, from the first part with one
    std::string payload;
};

class Assembler {
public:
    static constexpr std::size_t most_unfinished = 1000;
    static constexpr std::int64_t most_lines_apart = 10'000;
    static constexpr std::chrono::seconds most_time_apart{60};

    // `on_incomplete` hears the line of each message that is given up.
    explicit Assembler(std::function<void(std::int64_t)> on_incomplete)
        : on_incomplete_(std::move(on_incomplete)) {}

    // Gives the message once it has all its parts. `heard` is what the time in `tags` means.
    std::optional<Assembled> add(const Fragment& fragment, const Tags& tags, std::optional<Instant> heard,
                                 std::int64_t line);

    void give_up_all();

private:
    // Hashes, so that a long source takes no room. Those of a missing source or group are zero.
    struct Identity {
        std::size_t message, source, group;

        bool operator==(const Identity&) const = default;
    };

    struct Unfinished {
        Identity identity;
        std::int64_t line;
        std::optional<Instant> heard;
        std::string time;
        std::vector<std::optional<std::string>> parts;
    };

    using Place = std::deque<Unfinished>::iterator;

    Place continued_by(const Identity& identity, std::size_t part, std::optional<Instant> heard);
    void give_up(Place message);

    std::function<void(std::int64_t)> on_incomplete_;
    std::deque<Unfinished> unfinished_; // the oldest first
};

} // namespace phen::load
