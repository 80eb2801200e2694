#include <map>

#include "postgres/batch/stored_layouts.hpp"
#include "postgres/server/roles.hpp"

namespace phen {

LayoutFinder stored_layouts(std::int64_t stream_id) {
    return [stream_id, known = std::map<Fingerprint, Layout>()](Fingerprint id) mutable -> const Layout* {
        if (!known.contains(id))
            execute_on_catalogue(
                "SELECT identities FROM phen_catalog.layout WHERE stream_id = $1 AND id = $2",
                {sql_integer(stream_id), sql_integer(static_cast<std::int64_t>(id))}, [&](const SqlRow& row) {
                    const std::vector<std::int64_t> identities = row.numbers(0);
                    Layout layout({identities.begin(), identities.end()});
                    known.emplace(layout.id, std::move(layout));
                });
        const auto found = known.find(id);
        return found != known.end() ? &found->second : nullptr;
    };
}

void store_layout(std::int64_t stream_id, const Layout& layout) {
    execute_on_catalogue(
        "INSERT INTO phen_catalog.layout VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
        {sql_integer(stream_id), sql_integer(static_cast<std::int64_t>(layout.id)),
         sql_integers(std::vector<std::int64_t>(layout.identities.begin(), layout.identities.end()))});
}

} // namespace phen
