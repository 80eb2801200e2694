#include "load/database/staging.hpp"

#include <boost/endian/buffers.hpp>

namespace phen::load {
namespace {

using namespace std::chrono;
using namespace std::string_view_literals;

constexpr std::int16_t fix_columns = 6;
constexpr std::int16_t all_columns = fix_columns + 4;

template <typename Number>
void put(std::string& buffer, Number value) {
    const boost::endian::endian_buffer<boost::endian::order::big, Number, 8 * sizeof value> bytes(value);
    buffer.append(reinterpret_cast<const char*>(bytes.data()), sizeof value);
}

void put_null(std::string& buffer) {
    put(buffer, std::int32_t{-1});
}

template <typename Number>
void put_field(std::string& buffer, Number value) {
    put(buffer, std::int32_t{sizeof value});
    put(buffer, value);
}

void put_field(std::string& buffer, Instant time) {
    constexpr sys_days postgres_epoch = 2000y / 1 / 1;
    put_field<std::int64_t>(buffer, (time - postgres_epoch).count());
}

void put_field(std::string& buffer, const std::string& text) {
    if (text.empty())
        return put_null(buffer);
    put(buffer, static_cast<std::int32_t>(text.size()));
    buffer += text;
}

// Extended well-known binary, which PostGIS casts to geometry wherever it is installed.
void put_field(std::string& buffer, Point point) {
    constexpr std::string_view big_endian_point_in_wgs84 = "\0\x20\0\0\x01\0\0\x10\xE6"sv;
    put(buffer, static_cast<std::int32_t>(big_endian_point_in_wgs84.size() + 2 * sizeof(double)));
    buffer += big_endian_point_in_wgs84;
    put(buffer, point.lon);
    put(buffer, point.lat);
}

template <typename Value>
void put_field(std::string& buffer, const std::optional<Value>& value) {
    if (value)
        put_field(buffer, *value);
    else
        put_null(buffer);
}

} // namespace

Staging::Staging(Connection& connection) : connection_(connection), buffer_("PGCOPY\n\xFF\r\n\0"sv) {
    connection.execute("CREATE TEMPORARY TABLE phen_staged (line bigint, mmsi bigint, ts timestamptz,"
                       " ts_if_month_first timestamptz, sog real, cog real, heading real, geom bytea,"
                       " name text, type text)");
    connection.execute("COPY pg_temp.phen_staged FROM STDIN (FORMAT binary)");
    put(buffer_, std::int32_t{0}); // flags
    put(buffer_, std::int32_t{0}); // length of the header's extension
}

void Staging::add(const Report& report) {
    constexpr std::size_t message_size = std::size_t{64} * 1024;
    put(buffer_, all_columns);
    put_field(buffer_, report.line);
    put_field(buffer_, report.mmsi);
    if (report.fix)
        put_fix(*report.fix);
    else
        for (int column = 0; column < fix_columns; ++column)
            put_null(buffer_);
    put_field(buffer_, report.name);
    put_field(buffer_, report.type);

    staged_.last_line = report.line;
    staged_.has_vessels = staged_.has_vessels || !report.name.empty() || !report.type.empty();
    if (buffer_.size() >= message_size) {
        connection_.put_copy_data(buffer_);
        buffer_.clear();
    }
}

void Staging::put_fix(const Fix& fix) {
    put_field(buffer_, fix.time);
    put_field(buffer_, fix.time_if_month_first);
    put_field(buffer_, fix.sog);
    put_field(buffer_, fix.cog);
    put_field(buffer_, fix.heading);
    put_field(buffer_, fix.position);

    ++staged_.fixes;
    has_doubtful_times_ = has_doubtful_times_ || fix.time_if_month_first;
    const Instant other = fix.time_if_month_first.value_or(fix.time);
    staged_.earliest = std::min({staged_.earliest, fix.time, other});
    staged_.latest = std::max({staged_.latest, fix.time, other});
}

Staged Staging::finish(DateOrder order) {
    put(buffer_, std::int16_t{-1});
    connection_.put_copy_data(buffer_);
    connection_.end_copy();
    if (has_doubtful_times_ && order == DateOrder::month_first)
        connection_.execute("UPDATE pg_temp.phen_staged SET ts = ts_if_month_first"
                            " WHERE ts_if_month_first IS NOT NULL");
    return staged_;
}

} // namespace phen::load
