#include "load/bytes/archive.hpp"

#include "load/bytes/compression.hpp"
#include "load/bytes/encoding.hpp"
#include "load/bytes/zip_end.hpp"
#include "load/error.hpp"

#include <exception>
#include <memory>
#include <optional>

#include <archive.h>
#include <archive_entry.h>

namespace phen::load {
namespace {

using namespace std::string_view_literals;

constexpr std::int64_t tar_block = 512;

enum class Packing { zip, tar, xz_or_zstd };

std::optional<Packing> packing_of(Input& input) {
    constexpr std::size_t tar_mark = 257;
    const std::string_view head = input.peek(tar_block);
    if (head.starts_with("PK\3\4") || head.starts_with("PK\5\6"))
        return Packing::zip;
    if (head.size() > tar_mark &&
        (head.substr(tar_mark, 6) == "ustar\0"sv || head.substr(tar_mark, 8) == "ustar  \0"sv))
        return Packing::tar;
    // pzstd starts with a frame that is to be skipped.
    const bool is_skippable_frame =
        head.size() > 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
    if (head.starts_with("\3757zXZ") || head.starts_with("\x28\xB5\x2F\xFD") || is_skippable_frame)
        return Packing::xz_or_zstd;
    return std::nullopt;
}

// Reads front to back, so that a pipe serves as well as a file.
class Archive {
public:
    Archive(Input& packed, Packing packing) : packed_(packed), packing_(packing) {
        archive* const handle = handle_.get();
        if (handle == nullptr)
            throw std::bad_alloc();
        switch (packing) {
        case Packing::zip:
            archive_read_support_format_zip_streamable(handle);
            break;
        case Packing::tar:
            archive_read_support_format_tar(handle);
            // Otherwise a header that is wiped to zeros would pass for the end.
            archive_read_set_format_option(handle, "tar", "read_concatenated_archives", "1");
            break;
        case Packing::xz_or_zstd:
            archive_read_support_filter_xz(handle);
            archive_read_support_filter_zstd(handle);
            archive_read_support_format_raw(handle);
            archive_read_support_format_empty(handle);
            break;
        }
        if (archive_read_open(handle, this, nullptr, supply, nullptr) != ARCHIVE_OK)
            fail();
    }

    // Moves to the next regular file and gives its path, in UTF-8.
    bool next(std::string& path) {
        archive_entry* entry = nullptr;
        do {
            const int status = archive_read_next_header(handle_.get(), &entry);
            if (status == ARCHIVE_EOF) {
                check_end();
                return false;
            }
            // A warning means a name that is not in the encoding that it claims.
            if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
                fail();
            ++entries_;
        } while (archive_entry_filetype(entry) != AE_IFREG);
        path = packing_ == Packing::xz_or_zstd ? "" : name_of(entry);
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
    std::string name_of(archive_entry* entry) const {
        const char* const name = archive_entry_pathname(entry);
        if (name == nullptr || *name == '\0')
            throw Damaged("cannot unpack: the name of member " + std::to_string(entries_) + " is damaged");
        // Windows writes the names in a zip in the code page of DOS.
        return is_utf8(name) ? name : from_code_page(name, packing_ == Packing::zip ? "CP850" : "ISO-8859-1");
    }

    // libarchive is content with an archive that stops between two members.
    void check_end() {
        if (packing_ == Packing::zip) {
            while (!next_block().empty()) {
            }
            zip_end_.check(entries_);
        } else if (packing_ == Packing::tar &&
                   archive_filter_bytes(handle_.get(), 0) - archive_read_header_position(handle_.get()) <
                       tar_block) {
            throw Damaged("cannot unpack: the tar is truncated after member " + std::to_string(entries_));
        }
    }

    std::string_view next_block() {
        const std::string_view block = packed_.peek(1);
        packed_.consume(block.size());
        if (packing_ == Packing::zip)
            zip_end_.add(block);
        return block;
    }

    // No exception may cross libarchive's frames.
    static la_ssize_t supply(archive* /*handle*/, void* context, const void** bytes) {
        auto& self = *static_cast<Archive*>(context);
        try {
            const std::string_view block = self.next_block();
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
        throw Damaged(std::string("cannot unpack: ") +
                      (reason != nullptr ? reason : "the archive is truncated or damaged"));
    }

    Input& packed_;
    Packing packing_;
    std::uint64_t entries_ = 0;
    ZipEnd zip_end_;
    std::unique_ptr<archive, decltype(&archive_read_free)> handle_{archive_read_new(), archive_read_free};
    std::exception_ptr failure_;
};

void unpack(Input& input, const std::string& member, int depth, const VisitMember& visit) {
    constexpr int deepest = 8;
    if (depth > deepest)
        throw Damaged("archives are nested too deeply");
    if (is_gzip(input) || is_bzip2(input)) {
        Input contents = is_gzip(input) ? gunzipped(input) : bunzipped(input);
        unpack(contents, member, depth + 1, visit);
    } else if (const std::optional<Packing> packing = packing_of(input)) {
        Archive archive(input, *packing);
        for (std::string path; archive.next(path);) {
            Input contents = archive.contents();
            unpack(contents, member + (member.empty() || path.empty() ? "" : "/") + path, depth + 1, visit);
        }
    } else {
        visit(member, input);
    }
    input.drain();
}

} // namespace

void for_each_member(Input& file, const VisitMember& visit) {
    unpack(file, "", 0, visit);
}

} // namespace phen::load
