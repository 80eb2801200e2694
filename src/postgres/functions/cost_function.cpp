// The part of phen_costs that runs do not record: how much working memory each definition has now.
#include <utility>

#include "postgres/batch/stored_layouts.hpp"
#include "postgres/catalogue/stream.hpp"
#include "postgres/server/calls.hpp"

namespace phen {
namespace {

using Sizes = std::map<Fingerprint, std::int64_t>;

// A value's text counts for the first section that has it.
void add_sizes(const Archive& archive, Sizes& sizes) {
    std::vector<bool> is_counted(archive.texts.size());
    for (const Section& section : archive.sections) {
        std::size_t bytes = section.bytes;
        for (const Table& table : section.tables)
            for (const Row& row : table)
                for (const Value value : row.key)
                    if (value >= first_spelled && !is_counted[value - first_spelled]) {
                        is_counted[value - first_spelled] = true;
                        bytes += archive.texts[value - first_spelled].size();
                    }
        if (bytes > 0)
            sizes[section.identity] += static_cast<std::int64_t>(bytes);
    }
}

Sizes sizes_by_identity(const Stream& stream) {
    const LayoutFinder layouts = stored_layouts(stream.id);
    Sizes sizes;
    execute_on_catalogue("SELECT state FROM phen_catalog.working_memory WHERE stream_id = $1",
                         {sql_integer(stream.id)}, [&](const SqlRow& row) {
                             try {
                                 add_sizes(read_archive(row.bytes(0), layouts), sizes);
                             } catch (const DamagedState&) { // a run reports it, or converts the first format
                             }
                         });
    return sizes;
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_kept_bytes) {
    using namespace phen;
    const ResultRows result(fcinfo);
    const FixedSnapshot one_moment;
    const std::optional<Stream> stream = find_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    if (!stream)
        PG_RETURN_VOID();
    Sizes sizes = sizes_by_identity(*stream);
    std::map<std::string, std::int64_t> by_name;
    for (const auto& [names, part] : stream->parts)
        for (const Fingerprint identity : part.nodes)
            by_name[names.second] += std::exchange(sizes[identity], 0);
    for (const auto& [name, bytes] : by_name)
        result.add({sql_text(from_utf8(name)), sql_integer(bytes)});
    PG_RETURN_VOID();
}
