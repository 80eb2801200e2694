#include <span>

#include "algebra/interrupt.hpp"

#include "postgres/conditions/postgis_values.hpp"
#include "postgres/server/versions.hpp"

namespace phen {
namespace {

enum Flag : unsigned {
    has_z = 0x01,
    has_m = 0x02,
    has_box = 0x04,
    is_geodetic = 0x08,
    has_more_flags = 0x10, // only in version 2
    version_2 = 0x40,
    later_version = 0x80,
};

enum Type : std::uint32_t { point = 1, line, polygon, multipoint, multiline, multipolygon, collection };

// Every shape begins with these. It counts vertices, rings or members.
struct Heading {
    std::uint32_t type;
    std::uint32_t count;
};

class GeometryReader {
public:
    // Steps over the SRID, the flags and the box.
    bool open(Datum value) {
        const auto* stored = reinterpret_cast<const varlena*>(DatumGetPointer(value));
        if (VARATT_IS_EXTERNAL(stored) || VARATT_IS_COMPRESSED(stored))
            return false;
        rest = {reinterpret_cast<const std::byte*>(VARDATA_ANY(stored)), VARSIZE_ANY_EXHDR(stored)};
        std::uint8_t header[4];
        if (!read(header))
            return false;
        srid = header[0] << 16 | header[1] << 8 | header[2];

        const unsigned flags = header[3];
        const unsigned dimensions = 2 + int{(flags & has_z) != 0} + int{(flags & has_m) != 0};
        stride = static_cast<std::uint8_t>(dimensions * sizeof(double));
        std::size_t extras = 0;
        if ((flags & version_2) != 0 && (flags & has_more_flags) != 0)
            extras += sizeof(std::uint64_t);
        if ((flags & has_box) != 0)
            extras += 2 * sizeof(float) * ((flags & is_geodetic) != 0 ? 3 : dimensions);
        return (flags & later_version) == 0 && skip(extras);
    }

    template <typename Value>
    bool read(Value& value) {
        const std::byte* start = rest.data();
        if (!skip(sizeof value))
            return false;
        std::memcpy(&value, start, sizeof value);
        return true;
    }

    bool read_shape(StoredShape& result, unsigned depth) {
        constexpr unsigned deepest = 16;
        poll_interrupts();
        Heading heading{};
        if (depth > deepest || !read(heading) || heading.type < point || heading.type > collection)
            return false;
        if (heading.count == 0)
            return depth == 0;
        if (heading.type == point || heading.type == line)
            return (heading.count == 1) == (heading.type == point) &&
                   read_path(result.shape, Path::Role::line, heading.count);
        if (heading.type == polygon)
            return read_rings(result.shape, heading.count);

        result.is_collection |= heading.type == collection;
        for (std::uint32_t member = 0; member < heading.count; ++member) {
            if (!read_shape(result, depth + 1))
                return false;
        }
        return true;
    }

    int srid = 0;

private:
    bool skip(std::size_t bytes) {
        if (bytes > rest.size())
            return false;
        rest = rest.subspan(bytes);
        return true;
    }

    bool read_path(Shape& shape, Path::Role role, std::uint32_t size) {
        shape.push_back({role, stride, size, rest.data()});
        return skip(std::size_t{size} * stride);
    }

    // The sizes of all rings come first, padded to a multiple of eight bytes.
    bool read_rings(Shape& shape, std::size_t rings) {
        constexpr std::uint32_t shortest_ring = 4;
        GeometryReader sizes = *this;
        if (!skip((rings + rings % 2) * sizeof(std::uint32_t)))
            return false;
        for (std::size_t ring = 0; ring < rings; ++ring) {
            std::uint32_t size = 0;
            if (!sizes.read(size) || size < shortest_ring ||
                !read_path(shape, ring == 0 ? Path::Role::shell : Path::Role::hole, size) ||
                shape.back()[0] != shape.back()[size - 1])
                return false;
        }
        return true;
    }

    std::span<const std::byte> rest;
    std::uint8_t stride = 0;
};

} // namespace

bool read_point(Datum value, StoredPoint& result) {
    GeometryReader reader;
    Heading heading{};
    if (!reader.open(value) || !reader.read(heading) || heading.type != point || heading.count != 1)
        return false;
    result.srid = reader.srid;
    return reader.read(result.point);
}

std::optional<StoredShape> read_shape(Datum value) {
    GeometryReader reader;
    if (!reader.open(value))
        return std::nullopt;
    StoredShape result{reader.srid, {}, false};
    if (!reader.read_shape(result, 0))
        return std::nullopt;
    return result;
}

} // namespace phen
