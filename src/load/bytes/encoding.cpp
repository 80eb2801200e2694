#include "load/bytes/encoding.hpp"

#include "load/error.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>

#include <iconv.h>

namespace phen::load {
namespace {

using namespace std::string_view_literals;

class Converter {
public:
    explicit Converter(const std::string& from, const char* to = "UTF-8")
        : handle_(iconv_open(to, from.c_str())) {
        if (reinterpret_cast<std::intptr_t>(handle_) == -1)
            throw InputError("unknown encoding " + shown(from));
    }
    Converter(const Converter&) = delete;
    Converter& operator=(const Converter&) = delete;
    ~Converter() { iconv_close(handle_); }

    // Converts as much as is valid and fits. Removes that from `from`, and returns the size written.
    std::size_t convert(std::string_view& from, std::span<char> into) {
        char* in = const_cast<char*>(from.data());
        char* out = into.data();
        std::size_t in_left = from.size();
        std::size_t out_left = into.size();
        iconv(handle_, &in, &in_left, &out, &out_left);
        from.remove_prefix(from.size() - in_left);
        return into.size() - out_left;
    }

private:
    iconv_t handle_;
};

std::size_t valid_utf8_length(std::string_view text) {
    static Converter validator("UTF-8", "UTF-32LE");
    std::array<char, 1024> scratch{};
    std::string_view rest = text;
    while (!rest.empty() && validator.convert(rest, scratch) > 0) {
    }
    return text.size() - rest.size();
}

std::string wide_encoding(std::string_view head) {
    if (head.starts_with("\xFF\xFE\0\0"sv))
        return "UTF-32LE";
    if (head.starts_with("\0\0\xFE\xFF"sv))
        return "UTF-32BE";
    // Without a mark, UTF-16 shows in the zero half of every ASCII character.
    std::array<std::size_t, 2> zeros{};
    for (std::size_t i = 0; i < head.size(); ++i)
        zeros[i % 2] += head[i] == '\0' ? 1 : 0;
    const auto is_upper_half = [&](std::size_t i) {
        return zeros[i] > head.size() / 4 && zeros[1 - i] < head.size() / 16;
    };
    if (head.starts_with("\xFF\xFE") || is_upper_half(1))
        return "UTF-16LE";
    if (head.starts_with("\xFE\xFF") || is_upper_half(0))
        return "UTF-16BE";
    return "";
}

Input::Read unchanged(Input& bytes) {
    return [&bytes](std::span<char> into) {
        const std::size_t count = bytes.peek(1).copy(into.data(), into.size());
        bytes.consume(count);
        return count;
    };
}

Input::Read converted(Input& bytes, const std::string& encoding) {
    return [&bytes, encoding, converter = std::make_shared<Converter>(encoding),
            line = std::int64_t{1}](std::span<char> into) mutable {
        constexpr std::size_t longest_character = 16;
        std::size_t written = 0;
        for (std::size_t least = 1; written == 0 && !bytes.peek(least).empty();) {
            std::string_view rest = bytes.peek(least);
            const std::size_t before = rest.size();
            written = converter->convert(rest, into);
            const bool is_stuck = rest.size() == before;
            const bool may_be_cut = before >= least && before < longest_character;
            least = is_stuck ? before + 1 : 1;
            if (is_stuck && !may_be_cut)
                throw InputError("line " + std::to_string(line) + " is cut short or is not valid " +
                                 encoding + "; name the encoding with --encoding");
            bytes.consume(before - rest.size());
        }
        line += std::ranges::count(into.first(written), '\n');
        return written;
    };
}

} // namespace

bool is_known_encoding(const std::string& name) {
    try {
        const Converter converter(name);
        return true;
    } catch (const InputError&) {
        return false;
    }
}

std::string apparent_encoding(Input& bytes) {
    constexpr std::size_t head_size = 1024;
    return wide_encoding(bytes.peek(head_size).substr(0, head_size));
}

Input decoded(Input& bytes, const std::string& encoding) {
    Input text(encoding.empty() ? unchanged(bytes) : converted(bytes, encoding));
    constexpr std::string_view mark = "\xEF\xBB\xBF";
    while (text.peek(mark.size()).starts_with(mark))
        text.consume(mark.size());
    return text;
}

bool is_utf8(std::string_view text) {
    return std::ranges::all_of(text, is_ascii) || valid_utf8_length(text) == text.size();
}

std::string from_code_page(std::string_view text, const std::string& code_page) {
    constexpr std::size_t longest_character = 4;
    std::string result(longest_character * text.size(), '\0');
    result.resize(Converter(code_page).convert(text, result));
    return result;
}

std::optional<std::string> as_utf8(std::string_view text) {
    // Western words have an accent here and there; other scripts have nothing but such bytes.
    constexpr int most_accents_in_a_row = 3;
    static Converter western("WINDOWS-1252");
    std::string result;
    int accents_in_a_row = 0;
    while (true) {
        const std::string_view valid = text.substr(0, valid_utf8_length(text));
        result += valid;
        text.remove_prefix(valid.size());
        if (text.empty())
            return result;
        accents_in_a_row = std::ranges::any_of(valid, is_ascii) ? 1 : accents_in_a_row + 1;
        std::string_view byte = text.substr(0, 1);
        std::array<char, 4> character{};
        const std::size_t size = western.convert(byte, character);
        if (size == 0 || accents_in_a_row > most_accents_in_a_row)
            return std::nullopt;
        result.append(character.data(), size);
        text.remove_prefix(1);
    }
}

} // namespace phen::load
