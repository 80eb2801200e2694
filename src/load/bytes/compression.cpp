#include "load/bytes/compression.hpp"

#include "load/error.hpp"

#include <memory>

#include <boost/core/noncopyable.hpp>
#include <bzlib.h>
#define ZLIB_CONST
#include <zlib.h>

namespace phen::load {
namespace {

// Each codec reads one stream. Its `step` moves `from` and `into` on, and says whether the stream has ended.

class Gzip : boost::noncopyable {
public:
    static constexpr const char* name = "gzip";

    Gzip() {
        constexpr int with_gzip_header = 16;
        if (inflateInit2(&stream_, MAX_WBITS + with_gzip_header) != Z_OK)
            throw std::bad_alloc();
    }
    ~Gzip() { inflateEnd(&stream_); }

    bool step(std::string_view& from, std::span<char>& into) {
        stream_.next_in = reinterpret_cast<const Bytef*>(from.data());
        stream_.avail_in = static_cast<uInt>(from.size());
        stream_.next_out = reinterpret_cast<Bytef*>(into.data());
        stream_.avail_out = static_cast<uInt>(into.size());
        const int status = inflate(&stream_, Z_NO_FLUSH);
        if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
            throw Damaged(std::string("the gzip data is damaged: ") +
                          (stream_.msg != nullptr ? stream_.msg : zError(status)));
        from.remove_prefix(from.size() - stream_.avail_in);
        into = into.last(stream_.avail_out);
        return status == Z_STREAM_END;
    }

private:
    z_stream stream_{};
};

class Bzip2 : boost::noncopyable {
public:
    static constexpr const char* name = "bzip2";

    Bzip2() {
        if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK)
            throw std::bad_alloc();
    }
    ~Bzip2() { BZ2_bzDecompressEnd(&stream_); }

    bool step(std::string_view& from, std::span<char>& into) {
        stream_.next_in = const_cast<char*>(from.data());
        stream_.avail_in = static_cast<unsigned>(from.size());
        stream_.next_out = into.data();
        stream_.avail_out = static_cast<unsigned>(into.size());
        const int status = BZ2_bzDecompress(&stream_);
        if (status == BZ_MEM_ERROR)
            throw std::bad_alloc();
        if (status != BZ_OK && status != BZ_STREAM_END)
            throw Damaged("the bzip2 data is damaged");
        from.remove_prefix(from.size() - stream_.avail_in);
        into = into.last(stream_.avail_out);
        return status == BZ_STREAM_END;
    }

private:
    bz_stream stream_{};
};

// Streams that follow each other are one file, and tapes pad them with zeros.
template <typename Codec>
Input decompressed(Input& packed) {
    return Input([&packed, codec = std::make_shared<Codec>()](const std::span<char> whole) mutable {
        std::span<char> into = whole;
        while (codec && !into.empty()) {
            std::string_view from = packed.peek(1);
            const std::size_t offered = from.size();
            const std::size_t room = into.size();
            const bool has_ended = codec->step(from, into);
            packed.consume(offered - from.size());
            if (has_ended) {
                while (packed.peek(1).starts_with('\0'))
                    packed.consume(1);
                codec = packed.peek(1).empty() ? nullptr : std::make_shared<Codec>();
            } else if (offered == 0 && into.size() == room) {
                throw Damaged(std::string("the ") + Codec::name + " data is truncated");
            }
        }
        return whole.size() - into.size();
    });
}

} // namespace

bool is_gzip(Input& input) {
    return input.peek(2).starts_with("\x1F\x8B");
}

bool is_bzip2(Input& input) {
    const std::string_view head = input.peek(10).substr(0, 10);
    // After the block size comes the mark of a block, or of the end of an empty stream.
    return head.starts_with("BZh") && (head.ends_with("1AY&SY") || head.ends_with("\x17rE8P\x90"));
}

Input gunzipped(Input& packed) {
    return decompressed<Gzip>(packed);
}

Input bunzipped(Input& packed) {
    return decompressed<Bzip2>(packed);
}

} // namespace phen::load
