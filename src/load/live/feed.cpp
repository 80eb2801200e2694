#include "load/live/feed.hpp"

#include "load/error.hpp"
#include "load/live/stop.hpp"

#include <array>
#include <cerrno>
#include <cstring>

#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace phen::load {
namespace {

class Feed {
public:
    // Holds back the start of a line, as half a row could be misread if the stop came before the rest.
    std::size_t operator()(std::span<char> into) {
        while (ready_ == 0 && !has_ended_)
            receive();
        const std::size_t count = received_.copy(into.data(), std::min(ready_, into.size()));
        received_.erase(0, count);
        ready_ -= count;
        return count;
    }

private:
    void receive() {
        std::array<pollfd, 2> sources{{{STDIN_FILENO, POLLIN, 0}, {stop_descriptor(), POLLIN, 0}}};
        if (poll(sources.data(), sources.size(), -1) < 0)
            return;
        std::size_t wanted = Input::block_size;
        if (sources[1].revents != 0) {
            int waiting = 0;
            ioctl(STDIN_FILENO, FIONREAD, &waiting);
            wanted = std::min(static_cast<std::size_t>(std::max(waiting, 0)), longest_record);
            has_ended_ = true;
        }
        if (wanted == 0)
            return;
        const std::size_t before = received_.size();
        received_.resize(before + wanted);
        const ssize_t count = read(STDIN_FILENO, received_.data() + before, wanted);
        if (count < 0 && errno != EINTR && errno != EAGAIN)
            throw Damaged(std::string("cannot read: ") + std::strerror(errno));
        received_.resize(before + static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
        has_ended_ = has_ended_ || count == 0;
        const bool takes_all = count == 0 || (received_.size() > longest_record && !has_ended_);
        ready_ = takes_all ? received_.size() : received_.find_last_of("\r\n") + 1;
    }

    std::string received_;
    std::size_t ready_ = 0;
    bool has_ended_ = false;
};

} // namespace

Input open_feed() {
    return Input(Feed());
}

} // namespace phen::load
