// Text as RapidJSON reads it, which is why some names are in its style. It counts lines and bounds records.
#pragma once

#include "load/bytes/input.hpp"

#include <cstdint>

namespace phen::load {

class Characters {
public:
    using Ch = char;

    Characters(Input& text, bool stops_at_line_end) : text_(text), stops_at_line_end_(stops_at_line_end) {}

    // A zero is the end. These and the rest throw OverLimit a megabyte after `start_record`.
    char Peek() { return at_ < run_end_ ? *at_ : peek_past_run(); }
    char Take() { return at_ < run_end_ ? *at_++ : peek_past_run() == '\0' ? '\0' : advance(); }
    std::size_t Tell() const { return before_block_ + static_cast<std::size_t>(at_ - block_.data()); }

    // Only parsing in place would call these.
    char* PutBegin() { return nullptr; }
    void Put(char /*c*/) {}
    std::size_t PutEnd(char* /*begin*/) { return 0; }

    bool is_at_end() { return ahead(1).empty(); }
    bool is_at_line_end() { return is_at_end() || *at_ == '\n' || *at_ == '\r'; }
    std::int64_t line() const { return line_; }

    // The next characters, unless the text ends.
    std::string_view ahead(std::size_t count);

    // Takes a character that is there, even a line end.
    char advance();

    void start_record() { record_start_ = Tell(); }

private:
    char peek_past_run();
    std::string_view rest_of_block() const { return {at_, block_.data() + block_.size()}; }

    Input& text_;
    bool stops_at_line_end_;
    std::string_view block_ = "";
    const char* at_ = block_.data();
    const char* run_end_ = at_; // up to here there is no line end, and so nothing to check
    std::size_t before_block_ = 0;
    std::size_t record_start_ = 0;
    std::size_t after_cr_ = std::string_view::npos;
    std::int64_t line_ = 1;
};

} // namespace phen::load
