#include "load/bytes/archive.hpp"

#include "load/bytes/gzip.hpp"
#include "load/error.hpp"

#include <exception>
#include <memory>

#include <archive.h>
#include <archive_entry.h>

namespace phen::load {
namespace {

using namespace std::string_view_literals;

bool is_archive(Input& input) {
    constexpr std::size_t tar_mark = 257;
    const std::string_view head = input.peek(512);
    return head.starts_with("PK\3\4") || head.starts_with("PK\5\6") ||
           (head.size() > tar_mark &&
            (head.substr(tar_mark, 6) == "ustar\0"sv || head.substr(tar_mark, 8) == "ustar  \0"sv));
}

bool is_compressed(Input& input) {
    const std::string_view head = input.peek(10);
    const bool is_bzip2 = head.starts_with("BZh") && head.find("1AY&SY") == 4;
    return is_bzip2 ||
           head.starts_with("\xFD"
                            "7zXZ") ||
           head.starts_with("\x28\xB5\x2F\xFD");
}

// Reads front to back, so that a pipe serves as well as a file.
class Archive {
public:
    explicit Archive(Input& packed) : packed_(packed) {
        archive* const handle = handle_.get();
        if (handle == nullptr)
            throw std::bad_alloc();
        if (is_archive(packed)) {
            archive_read_support_format_zip_streamable(handle);
            archive_read_support_format_tar(handle);
        } else {
            archive_read_support_filter_bzip2(handle);
            archive_read_support_filter_xz(handle);
            archive_read_support_filter_zstd(handle);
            archive_read_support_format_raw(handle);
        }
        if (archive_read_open(handle, this, nullptr, supply, nullptr) != ARCHIVE_OK)
            fail();
    }

    // Moves to the next regular file and gives its path.
    bool next(std::string& path) {
        archive_entry* entry = nullptr;
        do {
            const int status = archive_read_next_header(handle_.get(), &entry);
            if (status == ARCHIVE_EOF)
                return false;
            // A warning means a name that the locale cannot show.
            if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
                fail();
        } while (archive_entry_filetype(entry) != AE_IFREG);
        const char* const name = archive_entry_pathname(entry);
        path = archive_format(handle_.get()) == ARCHIVE_FORMAT_RAW ? "" : name != nullptr ? name : "?";
        return true;
    }

    Input contents() {
        return Input([this](std::span<char> into) {
            const la_ssize_t count = archive_read_data(handle_.get(), into.data(), into.size());
            if (count < 0)
                fail();
            return static_cast<std::size_t>(count);
        });
    }

private:
    // No exception may cross libarchive's frames.
    static la_ssize_t supply(archive* /*handle*/, void* context, const void** bytes) {
        auto& self = *static_cast<Archive*>(context);
        try {
            const std::string_view block = self.packed_.peek(1);
            self.packed_.consume(block.size());
            *bytes = block.data();
            return static_cast<la_ssize_t>(block.size());
        } catch (...) {
            self.failure_ = std::current_exception();
            return ARCHIVE_FATAL;
        }
    }

    [[noreturn]] void fail() const {
        if (failure_)
            std::rethrow_exception(failure_);
        const char* const reason = archive_error_string(handle_.get());
        throw InputError(std::string("cannot unpack: ") +
                         (reason != nullptr ? reason : "the archive is truncated or damaged"));
    }

    Input& packed_;
    std::unique_ptr<archive, decltype(&archive_read_free)> handle_{archive_read_new(), archive_read_free};
    std::exception_ptr failure_;
};

// Checksums come last, so a layer is only known to be sound once it is read to its end.
void drain(Input& input) {
    for (std::string_view rest = input.peek(1); !rest.empty(); rest = input.peek(1))
        input.consume(rest.size());
}

void unpack(Input& input, const std::string& member, int depth, const VisitMember& visit) {
    constexpr int deepest = 8;
    if (depth > deepest)
        throw InputError("archives are nested too deeply");
    if (is_gzip(input)) {
        Input contents = gunzipped(input);
        unpack(contents, member, depth + 1, visit);
    } else if (is_archive(input) || is_compressed(input)) {
        Archive archive(input);
        for (std::string path; archive.next(path);) {
            Input contents = archive.contents();
            unpack(contents, member + (member.empty() || path.empty() ? "" : "/") + path, depth + 1, visit);
        }
    } else {
        visit(member, input);
    }
    drain(input);
}

} // namespace

void for_each_member(Input& file, const VisitMember& visit) {
    unpack(file, "", 0, visit);
}

} // namespace phen::load
