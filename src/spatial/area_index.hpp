// Finds the areas that a point may lie in. A square around them all is a cell, and a cell that is probed
// often and has no single answer is divided into 8 by 8. A cell is worked out when the first point falls in
// it.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "spatial/area.hpp"
#include "spatial/zone.hpp"

namespace phen {

class AreaIndex {
public:
    struct Match {
        std::uint32_t area;
        Verdict verdict;
    };

    struct Probe {
        Point point;
        std::uint32_t place; // of its answer
    };

    // When the cells have filled `cell_bytes`, they are forgotten and worked out anew.
    AreaIndex(std::vector<std::unique_ptr<Area>> all, std::size_t cell_bytes);

    // In order, every area that an ordinary point is not surely outside. Valid until the next call.
    std::span<const Match> find(Point point);

    // Faster than find() for each, since the points wait for memory together.
    void find_zones(std::span<const Probe> probes, std::span<Zone> zones);

private:
    struct Cell {
        std::uint32_t first; // in `matches`
        std::uint32_t size;
        std::uint32_t patience; // how many more probes it takes before it is divided; 0 if it has one answer
        Zone zone;
    };

    // A cell's place in the grid of its level.
    struct Address {
        std::uint64_t column;
        std::uint64_t row;
        unsigned level;
    };

    // A probe on its way down through the levels.
    struct Descent {
        Address finest;
        std::uint32_t probe;
        std::uint32_t content; // of the slot that it has reached
    };

    struct ZoneEntry {
        Zone zone;
        std::uint32_t cell; // the one that stands for all the zone's cells, or 0
    };

    void forget_cells();
    Address finest_address(Point point) const;
    ZoneEntry* zone_of(std::span<const Match> found);
    Box box_of(const Address& address) const;
    void narrow(const Cell& cell, const Box& box);
    std::uint32_t add_cell(const Cell& parent, const Address& address);
    std::uint32_t divide(std::uint32_t cell);
    std::span<const Match> find_slowly(Point point, const Address& finest);

    std::vector<std::unique_ptr<Area>> areas;
    std::vector<Box> reaches; // of the areas, side by side for the sake of the cache
    std::vector<Match> unbounded;
    Box bounds;
    double finest_per_unit = 0;
    std::size_t budget;

    // Slot 0 stands for the whole square. A slot holds the number of a cell, or `divided` and the start of a
    // block: a slot for each part, and one more for the cell that was divided.
    std::vector<std::uint32_t> slots;
    std::vector<Cell> cells;
    std::vector<Match> matches;
    std::vector<Match> narrowed;

    // By the areas that it is in. A zone keeps its number when cells are forgotten.
    std::map<std::vector<std::uint32_t>, ZoneEntry> known_zones;
    std::size_t zone_bytes = 0;
    std::vector<Descent> descents;
    std::vector<std::uint32_t> scratch;
};

} // namespace phen
