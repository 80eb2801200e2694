#include "load/delimited/records.hpp"

#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

constexpr std::size_t none = std::string_view::npos;

class Splitter {
public:
    Splitter(std::string_view text, Dialect dialect, Record& record)
        : text_(text), dialect_(dialect), record_(record) {}

    std::size_t split() {
        while (true) {
            if (dialect_.aligned)
                while (is_at(at_, dialect_.separator))
                    ++at_;
            at_ = after_blanks(at_);
            if (!is_at(at_, '"') || !take_quoted_field())
                take_plain_field();
            if (!is_at(at_, dialect_.separator))
                break;
            ++at_;
        }
        // Text converted twice for Windows ends its lines in CR CR LF.
        if (text_.substr(at_).starts_with("\r\r\n"))
            ++at_;
        if (is_at(at_, '\r'))
            ++at_;
        return is_at(at_, '\n') ? at_ + 1 : at_;
    }

private:
    bool is_at(std::size_t at, char c) const { return at < text_.size() && text_[at] == c; }

    bool ends_field(std::size_t at) const {
        return at >= text_.size() || text_[at] == dialect_.separator || text_[at] == '\n' ||
               text_[at] == '\r';
    }

    std::size_t after_blanks(std::size_t at) const {
        while (dialect_.separator != ' ' && is_at(at, ' '))
            ++at;
        return at;
    }

    void take_plain_field() {
        const std::size_t begin = at_;
        record_.has_stray_quote = record_.has_stray_quote || is_at(at_, '"');
        while (!ends_field(at_))
            ++at_;
        record_.fields.push_back(trimmed(text_.substr(begin, at_ - begin)));
    }

    std::size_t closing_quote() const {
        for (std::size_t at = text_.find('"', at_ + 1); at != none; at = text_.find('"', at + 1)) {
            if (ends_field(after_blanks(at + 1)))
                return at;
            if (text_[at - 1] == '\\') // as R escapes a quote
                continue;
            if (!is_at(++at, '"'))
                break;
        }
        return none;
    }

    bool take_quoted_field() {
        const std::size_t end = closing_quote();
        if (end == none)
            return false;
        const std::string_view field = text_.substr(at_ + 1, end - at_ - 1);
        const std::int64_t breaks =
            std::max(std::ranges::count(field, '\n'), std::ranges::count(field, '\r'));
        if (breaks > 0 && holds_rows(field))
            return false;
        record_.next_line += breaks;
        record_.fields.push_back(trimmed(field));
        at_ = after_blanks(end + 1);
        return true;
    }

    // Two stray quotes can pair up across lines. What lies between them is then mostly figures and
    // separators.
    bool holds_rows(std::string_view field) const {
        constexpr int fewest_separators = 3;
        constexpr int fewest_digits = 16;
        return std::ranges::count(field, dialect_.separator) >= fewest_separators &&
               std::ranges::count_if(field, is_digit) >=
                   std::max<std::int64_t>(fewest_digits, std::ssize(field) / 5);
    }

    std::string_view text_;
    Dialect dialect_;
    Record& record_;
    std::size_t at_ = 0;
};

} // namespace

std::size_t split_record(std::string_view text, Dialect dialect, Record& record) {
    record.fields.clear();
    record.has_stray_quote = false;
    record.line = record.next_line++;
    return Splitter(text.substr(0, longest_record), dialect, record).split();
}

} // namespace phen::load
