#include "load/bytes/input.hpp"

#include "load/error.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include <sys/stat.h>

namespace phen::load {

void Input::make_room() {
    // Only once more is used up than is left, so that a reader who keeps looking ahead moves each byte once.
    if (begin_ >= end_ - begin_) {
        std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
        end_ -= begin_;
        begin_ = 0;
    }
    buffer_.resize(std::max(buffer_.size(), end_ + block_size));
}

void Input::refill(std::size_t least) {
    while (end_ - begin_ < least && !ended_) {
        if (buffer_.size() - end_ < block_size)
            make_room();
        const std::size_t count = read_(std::span(buffer_).subspan(end_));
        ended_ = count == 0;
        end_ += count;
    }
}

void Input::drain() {
    for (std::string_view rest = peek(1); !rest.empty(); rest = peek(1))
        consume(rest.size());
}

Input open_file(const std::string& path, std::function<void(std::size_t, std::size_t)> on_read) {
    std::FILE* const opened = path == "-" ? stdin : std::fopen(path.c_str(), "rb");
    if (opened == nullptr)
        throw Damaged(std::string("cannot open: ") + std::strerror(errno));
    const std::shared_ptr<std::FILE> file(opened, [](std::FILE* done) {
        if (done != stdin)
            std::fclose(done);
    });
    struct stat status{};
    const bool is_regular = fstat(fileno(opened), &status) == 0 && S_ISREG(status.st_mode);
    const std::size_t size = is_regular ? static_cast<std::size_t>(status.st_size) : 0;

    return Input(
        [file, size, on_read = std::move(on_read), done = std::size_t{0}](std::span<char> into) mutable {
            const std::size_t count = std::fread(into.data(), 1, into.size(), file.get());
            if (std::ferror(file.get()) != 0)
                throw Damaged(std::string("cannot read: ") + std::strerror(errno));
            on_read(done += count, size);
            return count;
        });
}

} // namespace phen::load
