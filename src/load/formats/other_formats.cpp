#include "load/formats/other_formats.hpp"

#include "load/error.hpp"
#include "load/values/text.hpp"

#include <array>

namespace phen::load {
namespace {

using namespace std::string_view_literals;

struct Signature {
    std::string_view start;
    const char* what;
    const char* advice;
};

constexpr const char* unpack = "unpack it first";
constexpr const char* export_table = "export its table as CSV";
constexpr const char* convert_layer =
    "convert it with: ogr2ogr -f GeoJSONSeq /vsistdout/ FILE | phen-load ...";

constexpr auto signatures = std::to_array<Signature>({
    {"7z\xBC\xAF\x27\x1C", "a 7-Zip archive", unpack},
    {"Rar!\x1A\x07", "a RAR archive", unpack},
    {"\x04\x22\x4D\x18", "compressed with LZ4", unpack},
    {"LZIP\x01", "compressed with lzip", unpack},
    {"\x1F\x9D", "compressed with compress", unpack},
    {"\xD0\xCF\x11\xE0", "an Excel or other Office file", export_table},
    {"ARROW1", "an Arrow or Feather file", export_table},
    {"Obj\x01", "an Avro file", export_table},
    {"\x89HDF", "an HDF5 or NetCDF file", export_table},
    {"CDF\x01", "a NetCDF file", export_table},
    {"PGDMP", "a PostgreSQL dump", "restore it with pg_restore"},
    {"%PDF-", "a PDF", "it holds no table to read"},
    {"SQLite format 3", "an SQLite database or a GeoPackage", convert_layer},
    {"\0\0\x27\x0A"sv, "a shapefile", convert_layer},
    {"fgb\x03", "a FlatGeobuf file", convert_layer},
});

} // namespace

void refuse_other_formats(std::string_view head) {
    if (head.starts_with("PAR1"))
        throw IsParquet();
    for (const auto& [start, what, advice] : signatures)
        if (head.starts_with(start))
            throw NoReports(std::string("this is ") + what + "; " + advice);
    const std::string start = lower_case(trimmed(head).substr(0, 14));
    if (start.starts_with("<!doctype html") || start.starts_with("<html"))
        throw NoReports("this is a web page, which a download that failed may have left");
    if (start.size() > 1 && start.front() == '<' &&
        (start[1] == '?' || start[1] == '!' || is_letter(start[1])) &&
        (head.find("</") != std::string_view::npos || head.find("/>") != std::string_view::npos))
        throw NoReports("this is XML; convert it to CSV or JSON first");
}

} // namespace phen::load
