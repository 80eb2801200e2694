#include "load/json/characters.hpp"

#include "load/error.hpp"

namespace phen::load {

std::string_view Characters::ahead(std::size_t count) {
    if (rest_of_block().size() < count) {
        if (Tell() - record_start_ > longest_record) {
            start_record();
            throw OverLimit("line " + std::to_string(line_) +
                            " is in a record that is longer than a megabyte");
        }
        const std::size_t taken = Tell() - before_block_;
        text_.consume(taken);
        before_block_ += taken;
        block_ = text_.peek(count).substr(0, Input::block_size);
        run_end_ = at_ = block_.data();
    }
    return rest_of_block().substr(0, count);
}

char Characters::peek_past_run() {
    // Short, so that the search for one kind of line end never goes far past the other.
    constexpr std::size_t longest_run = 512;
    if (is_at_end())
        return '\0';
    std::string_view run = rest_of_block().substr(0, longest_run);
    run = run.substr(0, run.find('\n'));
    run = run.substr(0, run.find('\r'));
    run_end_ = at_ + run.size();
    return run.empty() && stops_at_line_end_ ? '\0' : *at_;
}

char Characters::advance() {
    const char c = *at_++;
    if (c == '\r')
        after_cr_ = Tell();
    line_ += c == '\r' || (c == '\n' && after_cr_ != Tell() - 1) ? 1 : 0;
    return c;
}

} // namespace phen::load
