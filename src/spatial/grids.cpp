#include "spatial/grids.hpp"

#include "spatial/surfaces.hpp"

namespace phen {
namespace {

constexpr double earth_radius = 6'371'000;

constexpr int squares_per_degree = 10;
constexpr int rows = 180 * squares_per_degree;
constexpr int columns = 360 * squares_per_degree;

double haversine(int squares) {
    return std::pow(std::sin(squares * Globe::degree / squares_per_degree / 2), 2);
}

// The cosine of the latitude, at the row's edge that is nearer a pole.
double least_width(int row) {
    return std::sin(std::min(row, rows - 1 - row) * Globe::degree / squares_per_degree);
}

double cell_side(double metres) {
    constexpr double finest_search = 10;
    return 4 * std::clamp(metres, finest_search, 2 * earth_radius);
}

// In sides of a cell, from the centre of the earth.
Vector place_among_cells(Point point, double metres) {
    return Globe::place(point) * (earth_radius / cell_side(metres));
}

Cell index_of(double coordinate) {
    return static_cast<Cell>(std::floor(coordinate));
}

Cell cell_at(Cell x, Cell y, Cell z) {
    constexpr Cell more_than_fit_across = 1'000'000;
    return (x * more_than_fit_across + y) * more_than_fit_across + z;
}

} // namespace

bool is_on_globe(Point point) {
    return std::abs(point.x) <= 360 && std::abs(point.y) <= 90;
}

Square square_of(Point point) {
    const int row = std::min(static_cast<int>((point.y + 90) * squares_per_degree), rows - 1);
    return row * columns + static_cast<int>((point.x + 360) * squares_per_degree) % columns;
}

bool is_square(Square number) {
    return number >= 0 && number < rows * columns;
}

double distance_between(Square first, Square second) {
    const int columns_apart = std::abs(first % columns - second % columns);
    const int columns_between = std::max(std::min(columns_apart, columns - columns_apart) - 1, 0);
    const int rows_between = std::max(std::abs(first / columns - second / columns) - 1, 0);
    if (rows_between + columns_between == 0)
        return 0;
    const double across = least_width(first / columns) * least_width(second / columns);
    const double sum = haversine(rows_between) + across * haversine(columns_between);
    constexpr double least_radius = 6'335'439; // of the spheroid's curvature, along a meridian at the equator
    return 2 * least_radius * std::asin(std::sqrt(std::min(sum, 1.0)));
}

Cell cell_of(Point point, double metres) {
    const Vector place = place_among_cells(point, metres);
    return cell_at(index_of(place.x), index_of(place.y), index_of(place.z));
}

std::vector<Cell> cells_near(Point point, double metres) {
    constexpr double most_on_sphere = 1.01; // for a metre on the spheroid
    const double reach = std::min(most_on_sphere * metres, 2 * earth_radius) / cell_side(metres);
    const Vector place = place_among_cells(point, metres);
    std::vector<Cell> cells;
    for (Cell x = index_of(place.x - reach); x <= index_of(place.x + reach); ++x)
        for (Cell y = index_of(place.y - reach); y <= index_of(place.y + reach); ++y)
            for (Cell z = index_of(place.z - reach); z <= index_of(place.z + reach); ++z)
                cells.push_back(cell_at(x, y, z));
    return cells;
}

} // namespace phen
