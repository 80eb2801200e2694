#include "load/database/staging.hpp"

#include <boost/endian/buffers.hpp>

namespace phen::load {
namespace {

using namespace std::chrono;
using namespace std::string_view_literals;

constexpr int timing_columns = 2;
constexpr int fix_columns = 6;
constexpr int particular_columns = ParticularSet().size();
constexpr std::int16_t all_columns = 3 + timing_columns + fix_columns + 2 + particular_columns;

template <typename Number>
void put(std::string& buffer, Number value) {
    const boost::endian::endian_buffer<boost::endian::order::big, Number, 8 * sizeof value> bytes(value);
    buffer.append(reinterpret_cast<const char*>(bytes.data()), sizeof value);
}

void put_null(std::string& buffer, std::size_t count = 1) {
    buffer.append(count * sizeof(std::int32_t), '\xFF');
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

void create_staging_table(Connection& connection, const Stream& stream) {
    connection.execute(
        std::string("CREATE TEMPORARY TABLE phen_staged (place bigint, line bigint, mmsi ") +
        (stream.has_text_keys ? "text" : "bigint") +
        ", ts timestamptz, ts_if_month_first timestamptz,"
        " sog real, sog_if_tenths real, cog real, heading real, nav_status smallint, geom bytea,"
        " draught real, destination text,"
        " name text, type text, imo integer, call_sign text, length real, beam real, gear text)"
        " ON COMMIT DELETE ROWS");
}

void drop_staging_table(Connection& connection) {
    connection.execute("DROP TABLE pg_temp.phen_staged");
}

Staging::Staging(Connection& connection) : connection_(connection), buffer_("PGCOPY\n\xFF\r\n\0"sv) {
    connection.execute("COPY pg_temp.phen_staged FROM STDIN (FORMAT binary)");
    put(buffer_, std::int32_t{0}); // flags
    put(buffer_, std::int32_t{0}); // length of the header's extension
}

void Staging::add(const Report& report) {
    constexpr std::size_t message_size = std::size_t{64} * 1024;
    put(buffer_, all_columns);
    put_field(buffer_, ++staged_.rows);
    put_field(buffer_, report.line);
    std::visit([&](const auto& key) { put_field(buffer_, key); }, report.vessel);
    report.timing ? put_timing(*report.timing) : put_null(buffer_, timing_columns);
    report.fix ? put_fix(*report.fix) : put_null(buffer_, fix_columns);
    put_field(buffer_, report.draught);
    put_field(buffer_, report.destination);
    report.particulars ? put_particulars(*report.particulars) : put_null(buffer_, particular_columns);

    staged_.has_declarations = staged_.has_declarations || report.declares();
    if (buffer_.size() >= message_size) {
        connection_.put_copy_data(buffer_);
        buffer_.clear();
    }
}

void Staging::put_timing(const Timing& timing) {
    put_field(buffer_, timing.time);
    put_field(buffer_, timing.if_month_first);

    has_doubtful_times_ = has_doubtful_times_ || timing.if_month_first;
    const Instant other = timing.if_month_first.value_or(timing.time);
    staged_.earliest = std::min({staged_.earliest, timing.time, other});
    staged_.latest = std::max({staged_.latest, timing.time, other});
}

void Staging::put_fix(const Fix& fix) {
    put_field(buffer_, fix.sog);
    put_field(buffer_, fix.sog_if_tenths);
    put_field(buffer_, fix.cog);
    put_field(buffer_, fix.heading);
    put_field(buffer_, fix.nav_status);
    put_field(buffer_, fix.position);

    ++staged_.fixes;
    staged_.has_statuses = staged_.has_statuses || fix.nav_status;
}

void Staging::put_particulars(const Particulars& particulars) {
    put_field(buffer_, particulars.name);
    put_field(buffer_, particulars.type);
    put_field(buffer_, particulars.imo);
    put_field(buffer_, particulars.call_sign);
    put_field(buffer_, particulars.length);
    put_field(buffer_, particulars.beam);
    put_field(buffer_, particulars.gear);

    staged_.particulars |= particulars.filled();
}

Staged Staging::finish(Conclusions conclusions) {
    put(buffer_, std::int16_t{-1});
    connection_.put_copy_data(buffer_);
    connection_.end_copy();
    if (has_doubtful_times_ && conclusions.is_month_first)
        connection_.execute("UPDATE pg_temp.phen_staged SET ts = ts_if_month_first"
                            " WHERE ts_if_month_first IS NOT NULL");
    if (conclusions.has_speeds_in_tenths)
        connection_.execute("UPDATE pg_temp.phen_staged SET sog = sog_if_tenths");
    return staged_;
}

} // namespace phen::load
