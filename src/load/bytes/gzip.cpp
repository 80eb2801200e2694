#include "load/bytes/gzip.hpp"

#include "load/error.hpp"

#include <memory>

#define ZLIB_CONST
#include <zlib.h>

namespace phen::load {
namespace {

class Inflater {
public:
    explicit Inflater(Input& packed) : packed_(packed) {
        constexpr int with_gzip_header = 16;
        if (inflateInit2(&stream_, MAX_WBITS + with_gzip_header) != Z_OK)
            throw std::bad_alloc();
    }
    Inflater(const Inflater&) = delete;
    Inflater& operator=(const Inflater&) = delete;
    ~Inflater() { inflateEnd(&stream_); }

    std::size_t read(std::span<char> into) {
        stream_.next_out = reinterpret_cast<Bytef*>(into.data());
        stream_.avail_out = static_cast<uInt>(into.size());
        while (stream_.avail_out > 0 && !ended_)
            inflate_some();
        return into.size() - stream_.avail_out;
    }

private:
    void inflate_some() {
        const std::string_view bytes = packed_.peek(1);
        stream_.next_in = reinterpret_cast<const Bytef*>(bytes.data());
        stream_.avail_in = static_cast<uInt>(bytes.size());
        const int status = inflate(&stream_, Z_NO_FLUSH);
        packed_.consume(bytes.size() - stream_.avail_in);
        if (status == Z_STREAM_END) {
            // Concatenated gzip files are one file, and tapes pad them with zeros.
            while (packed_.peek(1).starts_with('\0'))
                packed_.consume(1);
            ended_ = packed_.peek(1).empty();
            inflateReset(&stream_);
        } else if (status == Z_BUF_ERROR) {
            throw InputError("the gzip data is truncated");
        } else if (status != Z_OK) {
            throw InputError(std::string("the gzip data is damaged: ") +
                             (stream_.msg != nullptr ? stream_.msg : zError(status)));
        }
    }

    Input& packed_;
    z_stream stream_{};
    bool ended_ = false;
};

} // namespace

bool is_gzip(Input& input) {
    return input.peek(2).starts_with("\x1F\x8B");
}

Input gunzipped(Input& packed) {
    return Input([inflater = std::make_shared<Inflater>(packed)](std::span<char> into) {
        return inflater->read(into);
    });
}

} // namespace phen::load
