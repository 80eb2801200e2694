#include <algorithm>
#include <cmath>
#include <optional>

#include "algebra/interrupt.hpp"
#include "spatial/area_index.hpp"

#include "postgres/conditions/area_filter.hpp"

#include "postgres/conditions/postgis_calls.hpp"
#include "postgres/conditions/postgis_values.hpp"
#include "postgres/conditions/subexpression.hpp"
#include "postgres/server/guard.hpp"
#include "postgres/server/heap.hpp"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace phen {
namespace {

using Columns = std::span<const std::vector<Datum>>;
constexpr int wgs_84 = 4326;
constexpr std::size_t most_cell_bytes = std::size_t{32} << 20;
// A distance may depend on another input, such as a table of settings. If it keeps changing, no index pays.
constexpr int most_builds = 4;

// A cast to geography changes no coordinate that is on the globe, so the geometry is read in its stead.
struct ShapeArgument {
    ShapeArgument(const Expr* argument, const Expr* under_cast)
        : is_cast(under_cast != nullptr), expression(is_cast ? under_cast : argument) {}
    explicit ShapeArgument(const Expr* argument) : ShapeArgument(argument, geometry_under_cast(argument)) {}

    int srid(int stored) const { return is_cast && stored == 0 ? wgs_84 : stored; }

    bool is_cast;
    Subexpression expression;
};

// Where the cast puts a point that is a little off the globe, such as the (181, 91) that AIS sends for "not
// available". Asking PostGIS would cost a call and a notice for each area.
Point as_geography(Point point) {
    if (std::abs(point.x) > 180 && std::abs(point.x) <= 360)
        point.x -= std::copysign(360, point.x);
    if (std::abs(point.y) > 90 && std::abs(point.y) <= 180)
        point.y = std::copysign(180, point.y) - point.y;
    return point;
}

// A parameter of the distance that is not from the static input, with its value when the index was built.
struct Setting {
    std::size_t parameter;
    int16 length;
    bool is_by_value;
    Datum value;
};

bool is_static(const Param* parameter, Columns columns) {
    return !columns[parameter->paramid - 1].empty();
}

// Whether it has parameters, and all are from the static input, or all from elsewhere.
bool depends_only(const ShapeArgument& argument, bool on_static, Columns columns) {
    const auto& parameters = argument.expression.parameters();
    return !parameters.empty() && std::ranges::all_of(parameters, [&](const Param* parameter) {
        return is_static(parameter, columns) == on_static;
    });
}

class IndexedFilter final : public AreaFilter {
public:
    IndexedFilter(const SpatialCall& call, ShapeArgument areas, ShapeArgument points,
                  std::optional<Subexpression> within, Columns table, bool is_whole)
        : kind(call.kind), metric(call.metric), area(std::move(areas)), probe(std::move(points)),
          distance(std::move(within)), is_whole_test(is_whole), columns(table.begin(), table.end()) {
        if (!distance)
            return;
        for (const Param* parameter : distance->parameters()) {
            if (is_static(parameter, table))
                continue;
            Setting setting{static_cast<std::size_t>(parameter->paramid - 1), 0, false, 0};
            server([&] { get_typlenbyval(parameter->paramtype, &setting.length, &setting.is_by_value); });
            settings.push_back(setting);
        }
    }

    bool candidates(std::span<const Datum> arguments, std::vector<Candidate>& found) override {
        found.clear();
        StoredPoint stored{};
        if (!read_probe(arguments, stored))
            return false;
        if ((!index || have_settings_changed(arguments)) && !build(arguments, probe.srid(stored.srid)))
            return false;
        if (probe.srid(stored.srid) != srid)
            return false;
        for (const AreaIndex::Match& match : index->find(stored.point)) {
            Candidate& candidate = found.emplace_back();
            candidate.row = match.area;
            candidate.is_certain = is_whole_test && match.verdict == Verdict::inside;
        }
        return true;
    }

    void find_zones(std::span<const Datum* const> arguments, std::span<const bool> wanted,
                    std::span<Zone> zones) override {
        std::ranges::fill(zones, no_zone);
        if (!index || !is_whole_test || !settings.empty())
            return;
        std::vector<Datum> row(arguments.size());
        probes.clear();
        for (std::uint32_t place = 0; place < zones.size(); ++place) {
            if (!wanted[place])
                continue;
            for (const Param* parameter : probe.expression.parameters())
                row[parameter->paramid - 1] = arguments[parameter->paramid - 1][place];
            if (StoredPoint stored{}; read_probe(row, stored) && probe.srid(stored.srid) == srid) {
                AreaIndex::Probe& added = probes.emplace_back();
                added.point = stored.point;
                added.place = place;
            }
        }
        index->find_zones(probes, zones);
    }

private:
    bool read_probe(std::span<const Datum> arguments, StoredPoint& stored) const {
        const Datum value = probe.expression.value_or_zero(arguments);
        if (value == 0 || !read_point(value, stored))
            return false;
        if (probe.is_cast && !is_ordinary(stored.point, metric))
            stored.point = as_geography(stored.point);
        return is_ordinary(stored.point, metric);
    }

    bool have_settings_changed(std::span<const Datum> arguments) const {
        return std::ranges::any_of(settings, [&](const Setting& setting) {
            const Datum value = arguments[setting.parameter];
            return setting.is_by_value
                       ? value != setting.value
                       : !server([&] { return datumIsEqual(value, setting.value, false, setting.length); });
        });
    }

    // Waits for the first probe, which brings the SRID and the settings.
    [[gnu::noinline]] bool build(std::span<const Datum> arguments, int probe_srid) {
        // Another SRID may be another spheroid.
        if (builds == most_builds || (metric != Metric::plane && probe_srid != wgs_84))
            return false;
        ++builds;
        index.reset();
        srid = probe_srid;
        for (Setting& setting : settings)
            setting.value = keep(arguments[setting.parameter], setting.is_by_value, setting.length);

        std::vector<Datum> row(arguments.begin(), arguments.end());
        std::vector<std::unique_ptr<Area>> areas(
            columns[area.expression.parameters()[0]->paramid - 1].size());
        for (std::size_t number = 0; number < areas.size(); ++number) {
            poll_interrupts();
            for (std::size_t parameter = 0; parameter < columns.size(); ++parameter) {
                if (!columns[parameter].empty())
                    row[parameter] = columns[parameter][number];
            }
            areas[number] = area_of(row);
        }
        index.emplace(std::move(areas), std::min(most_cell_bytes, heap_limit() / 16));
        return true;
    }

    Datum keep(Datum value, bool is_by_value, int length) const {
        return server([&] {
            MemoryContext caller = MemoryContextSwitchTo(home);
            const Datum copy = datumCopy(value, is_by_value, length);
            MemoryContextSwitchTo(caller);
            return copy;
        });
    }

    std::unique_ptr<Area> area_of(std::span<const Datum> row) const {
        std::optional<Datum> value = area.expression.value(row);
        const std::optional<Datum> within = distance ? distance->value(row) : Float8GetDatum(0);
        if (!value || !within)
            return unknown_area();
        if (std::ranges::find(row, *value) == row.end())
            value = keep(*value, false, -1);

        std::optional<StoredShape> stored = read_shape(*value);
        if (!stored || area.srid(stored->srid) != srid)
            return unknown_area();
        if (kind == SpatialCall::Kind::boxes_meet)
            return box_area(stored->shape);
        // On geography, ST_Covers has rules and errors of its own for points, lines and collections.
        if (metric != Metric::plane && kind != SpatialCall::Kind::near &&
            (stored->is_collection || std::ranges::count(stored->shape, Path::Role::line, &Path::role) > 0))
            return unknown_area();
        if (stored->is_collection)
            return rough_area_around(stored->shape, DatumGetFloat8(*within), metric);
        return area_around(std::move(stored->shape), DatumGetFloat8(*within), metric);
    }

    SpatialCall::Kind kind;
    Metric metric;
    ShapeArgument area;
    ShapeArgument probe;
    std::optional<Subexpression> distance;
    bool is_whole_test;
    std::vector<std::span<const Datum>> columns;
    MemoryContext home = CurrentMemoryContext;

    std::vector<Setting> settings;
    int builds = 0;
    int srid = 0;
    std::optional<AreaIndex> index;
    std::vector<AreaIndex::Probe> probes;
};

std::unique_ptr<AreaFilter> filter_for(const Expr* test, Columns columns, bool is_whole_test) {
    const std::optional<SpatialCall> call = spatial_call(test);
    if (!call)
        return nullptr;
    ShapeArgument area(call->first);
    ShapeArgument probe(call->second);
    if (call->kind == SpatialCall::Kind::second_covers ||
        (call->kind != SpatialCall::Kind::first_covers && !depends_only(area, true, columns)))
        std::swap(area, probe);
    if (!depends_only(area, true, columns) || !depends_only(probe, false, columns))
        return nullptr;

    std::optional<Subexpression> distance;
    if (call->distance != nullptr)
        distance.emplace(call->distance);
    return std::make_unique<IndexedFilter>(*call, std::move(area), std::move(probe), std::move(distance),
                                           columns, is_whole_test);
}

std::vector<const Expr*> conjuncts_of(const Expr* test) {
    if (!IsA(test, BoolExpr) || castNode(BoolExpr, test)->boolop != AND_EXPR)
        return {test};
    const List* arguments = castNode(BoolExpr, test)->args;
    std::vector<const Expr*> parts(list_length(arguments));
    for (int index = 0; index < list_length(arguments); ++index)
        parts[index] = static_cast<const Expr*>(list_nth(arguments, index));
    return parts;
}

} // namespace

std::unique_ptr<AreaFilter> make_area_filter(const Expr* test, Columns columns) {
    if (server([&] { return contain_volatile_functions(reinterpret_cast<Node*>(const_cast<Expr*>(test))); }))
        return nullptr;
    const std::vector<const Expr*> parts = conjuncts_of(test);
    for (const Expr* part : parts)
        if (auto filter = filter_for(part, columns, parts.size() == 1))
            return filter;
    return nullptr;
}

bool needs_subtransactions(const Expr* test) {
    return std::ranges::any_of(conjuncts_of(test), [](const Expr* part) {
        const std::optional<SpatialCall> call = spatial_call(part);
        return call && (ShapeArgument(call->first).expression.needs_subtransaction() ||
                        ShapeArgument(call->second).expression.needs_subtransaction() ||
                        (call->distance != nullptr && Subexpression(call->distance).needs_subtransaction()));
    });
}

} // namespace phen
