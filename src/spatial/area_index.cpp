#include "spatial/area_index.hpp"

#include <cmath>
#include <numeric>

#include "algebra/interrupt.hpp"

namespace phen {
namespace {

constexpr unsigned bits_per_level = 3;
constexpr unsigned parts_per_side = 1U << bits_per_level;
constexpr unsigned parts = parts_per_side * parts_per_side;
constexpr unsigned finest_level = 13;
constexpr std::uint64_t finest_per_side = std::uint64_t{1} << (bits_per_level * finest_level);

constexpr std::uint32_t divided = 1U << 31;
constexpr std::uint32_t unvisited = 0;
constexpr std::uint32_t empty_cell = 1;
constexpr Zone empty_zone = 1;

// A cell is divided once this many areas have been judged for single points in it.
constexpr std::uint32_t judgements_before_dividing = 8;

constexpr unsigned shift_to(unsigned level) {
    return bits_per_level * (finest_level - level);
}

// Which part of its parent a point's cell of this level is.
unsigned part_at(std::uint64_t column, std::uint64_t row, unsigned level) {
    return (row >> shift_to(level)) % parts_per_side * parts_per_side +
           (column >> shift_to(level)) % parts_per_side;
}

} // namespace

AreaIndex::AreaIndex(std::vector<std::unique_ptr<Area>> all, std::size_t cell_bytes)
    : areas(std::move(all)), budget(cell_bytes) {
    reaches.reserve(areas.size());
    for (std::uint32_t area = 0; area < areas.size(); ++area) {
        reaches.push_back(areas[area]->reach);
        if (reaches.back().covers(Box::everywhere()))
            unbounded.push_back({area, Verdict::unknown});
        else
            bounds.add(reaches.back());
    }
    if (!bounds.is_empty())
        finest_per_unit = (finest_per_side - 1) / std::max(bounds.width(), bounds.height());
    forget_cells();
}

void AreaIndex::forget_cells() {
    matches.clear();
    for (std::uint32_t area = 0; area < areas.size(); ++area)
        matches.push_back({area, Verdict::mixed});
    // The first two are `unvisited` and `empty_cell`.
    cells = {
        {0, 0, 1, no_zone}, {0, 0, 0, empty_zone}, {0, static_cast<std::uint32_t>(areas.size()), 1, no_zone}};
    slots = {2};
    for (auto& [inside, entry] : known_zones)
        entry.cell = unvisited;
    known_zones[{}] = {empty_zone, empty_cell};
}

// Null if a verdict is in doubt, or there is no room for another zone.
AreaIndex::ZoneEntry* AreaIndex::zone_of(std::span<const Match> found) {
    scratch.clear();
    for (const Match match : found) {
        if (match.verdict != Verdict::inside)
            return nullptr;
        scratch.push_back(match.area);
    }
    if (const auto known = known_zones.find(scratch); known != known_zones.end())
        return &known->second;
    if (zone_bytes > budget)
        return nullptr;
    zone_bytes += sizeof(*known_zones.begin()) + scratch.size() * sizeof(scratch[0]);
    const ZoneEntry entry{static_cast<Zone>(known_zones.size() + 1), unvisited};
    return &known_zones.emplace(scratch, entry).first->second;
}

// A little larger than the cell, so that it holds every point that rounding sends there.
Box AreaIndex::box_of(const Address& address) const {
    const double side = static_cast<double>(std::uint64_t{1} << shift_to(address.level)) / finest_per_unit;
    const Point low{bounds.low.x + static_cast<double>(address.column) * side,
                    bounds.low.y + static_cast<double>(address.row) * side};
    const double rounding = 32 * std::numeric_limits<double>::epsilon() * bounds.magnitude();
    return Box{low, {low.x + side, low.y + side}}.grown(rounding);
}

// Leaves in `narrowed` the matches of a box that lies in the cell.
void AreaIndex::narrow(const Cell& cell, const Box& box) {
    narrowed.clear();
    for (Match match : std::span(matches).subspan(cell.first, cell.size)) {
        if (match.verdict == Verdict::mixed) {
            if (!reaches[match.area].meets(box))
                continue;
            poll_interrupts();
            match.verdict = areas[match.area]->judge(box);
        }
        if (match.verdict != Verdict::outside)
            narrowed.push_back(match);
    }
}

std::uint32_t AreaIndex::add_cell(const Cell& parent, const Address& address) {
    narrow(parent, box_of(address));
    ZoneEntry* entry = zone_of(narrowed);
    if (entry != nullptr && entry->cell != unvisited)
        return entry->cell;
    if (entry != nullptr)
        entry->cell = static_cast<std::uint32_t>(cells.size());
    const auto mixed =
        static_cast<std::uint32_t>(std::ranges::count(narrowed, Verdict::mixed, &Match::verdict));
    const Cell cell{static_cast<std::uint32_t>(matches.size()), static_cast<std::uint32_t>(narrowed.size()),
                    mixed == 0 ? 0 : 1 + judgements_before_dividing / mixed,
                    entry != nullptr ? entry->zone : no_zone};
    matches.insert(matches.end(), narrowed.begin(), narrowed.end());
    cells.push_back(cell);
    return static_cast<std::uint32_t>(cells.size() - 1);
}

std::uint32_t AreaIndex::divide(std::uint32_t cell) {
    const auto block = static_cast<std::uint32_t>(slots.size());
    slots.resize(block + parts + 1, unvisited);
    slots.back() = cell;
    return divided | block;
}

std::span<const AreaIndex::Match> AreaIndex::find_slowly(Point point, const Address& finest) {
    const std::size_t bytes = slots.size() * sizeof(slots[0]) + cells.size() * sizeof(Cell) +
                              (matches.size() - areas.size()) * sizeof(Match);
    if (bytes > budget)
        forget_cells();

    std::size_t slot = 0;
    for (unsigned level = 1;; ++level) {
        if ((slots[slot] & divided) == 0) {
            Cell& cell = cells[slots[slot]];
            if (cell.patience == 0)
                return std::span(matches).subspan(cell.first, cell.size);
            if (cell.patience > 1 || level > finest_level) {
                cell.patience = std::max(cell.patience - 1, 1U);
                narrow(cell, {point, point});
                return narrowed;
            }
            const std::uint32_t block = divide(slots[slot]);
            slots[slot] = block;
        }
        const std::size_t block = slots[slot] & ~divided;
        slot = block + part_at(finest.column, finest.row, level);
        if (slots[slot] == unvisited)
            slots[slot] = add_cell(cells[slots[block + parts]],
                                   {finest.column >> shift_to(level), finest.row >> shift_to(level), level});
    }
}

AreaIndex::Address AreaIndex::finest_address(Point point) const {
    // Through a signed type, which converts in one instruction.
    const std::uint64_t column = static_cast<std::int64_t>((point.x - bounds.low.x) * finest_per_unit);
    const std::uint64_t row = static_cast<std::int64_t>((point.y - bounds.low.y) * finest_per_unit);
    return {column, row, finest_level};
}

std::span<const AreaIndex::Match> AreaIndex::find(Point point) {
    if (!bounds.covers({point, point}))
        return unbounded;
    const Address finest = finest_address(point);
    std::uint32_t content = slots[0];
    for (unsigned level = 1; (content & divided) != 0; ++level)
        content = slots[(content & ~divided) + part_at(finest.column, finest.row, level)];
    const Cell& cell = cells[content];
    if (cell.patience == 0)
        return {matches.data() + cell.first, cell.size};
    return find_slowly(point, finest);
}

void AreaIndex::find_zones(std::span<const Probe> probes, std::span<Zone> zones) {
    descents.clear();
    for (std::uint32_t number = 0; number < probes.size(); ++number) {
        const auto [point, place] = probes[number];
        if (!bounds.covers({point, point})) {
            zones[place] = unbounded.empty() ? empty_zone : no_zone;
            continue;
        }
        Descent& at = descents.emplace_back();
        at.finest = finest_address(point);
        at.probe = number;
        at.content = slots[0];
    }

    // Level by level, and with no branch on what is loaded. `scratch` lists those that have further to go.
    scratch.resize((slots[0] & divided) != 0 ? descents.size() : 0);
    std::iota(scratch.begin(), scratch.end(), 0);
    for (unsigned level = 1; !scratch.empty(); ++level) {
        for (const std::uint32_t number : scratch) {
            Descent& at = descents[number];
            at.content = slots[(at.content & ~divided) + part_at(at.finest.column, at.finest.row, level)];
        }
        std::size_t left = 0;
        for (const std::uint32_t number : scratch) {
            scratch[left] = number;
            left += descents[number].content / divided;
        }
        scratch.resize(left);
    }

    // find() may forget the cells, so every zone is taken from them first.
    for (const Descent& at : descents)
        zones[probes[at.probe].place] = cells[at.content].zone;
    for (const Descent& at : descents)
        if (const auto [point, place] = probes[at.probe]; zones[place] == no_zone)
            if (const ZoneEntry* entry = zone_of(find(point)))
                zones[place] = entry->zone;
}

} // namespace phen
