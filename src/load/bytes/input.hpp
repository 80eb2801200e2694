// A stream of bytes with look-ahead. Files, archives and encodings are layers of these.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace phen::load {

// The most that a line or a record may take up.
constexpr std::size_t longest_record = std::size_t{1024} * 1024;

class Input {
public:
    // Fills the start of the span and returns how much, which is zero only at the end.
    using Read = std::function<std::size_t(std::span<char>)>;

    static constexpr std::size_t block_size = std::size_t{64} * 1024;

    explicit Input(Read read) : read_(std::move(read)) {}

    // The next bytes, at least `least` of them unless the input ends. Valid until the next peek.
    // It waits for no more than that, so a live feed is read as it comes.
    std::string_view peek(std::size_t least) {
        if (end_ - begin_ < least && !ended_)
            refill(least);
        return {buffer_.data() + begin_, end_ - begin_};
    }

    void consume(std::size_t count) { begin_ += count; }

    // Checksums come last, so a layer is only known to be sound once it is read to its end.
    void drain();

private:
    void make_room();
    void refill(std::size_t least);

    Read read_;
    std::string buffer_;
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
    bool ended_ = false;
};

// Opens a file, or standard input for "-". `on_read` hears the bytes read so far and the size, if known.
Input open_file(const std::string& path, std::function<void(std::size_t, std::size_t)> on_read);

} // namespace phen::load
