// The rows of a static input that one atom can match, and the ways to find them: by hash when some arguments
// are known, and by area when a PostGIS test follows. Each way is built when it is first used.
#pragma once

#include "engine/table.hpp"

#include <boost/functional/hash.hpp>

#include "postgres/conditions/area_filter.hpp"
#include "postgres/conditions/frame.hpp"
#include "postgres/conditions/static_table.hpp"

namespace phen {

// The first column in which the atom has the variable.
std::optional<std::size_t> column_of(const Atom& atom, Variable variable);

class StaticIndex {
public:
    using Rows = std::vector<std::uint32_t>;

    // `context` must outlive it.
    StaticIndex(StaticTable& indexed, const Atom& matched, MemoryContext context);

    // Those that have the atom's constants, and no NULL where it has a variable.
    const Rows& rows() const { return all_rows; }

    // Those that have the frame's values in these columns.
    const Rows& rows_with(const Key& columns, Frame& frame);

    // Null if there is no shortcut for the test, whose planned form is `tree`. Candidates are places in
    // rows().
    AreaFilter* filter_for(const Condition& test, const Expr* tree, const Frame& frame);

    StaticTable& table;

private:
    struct KeyHash {
        std::size_t operator()(const Key& key) const { return boost::hash_range(key.begin(), key.end()); }
    };

    struct Areas {
        std::vector<std::vector<Datum>> columns; // which the filter borrows
        std::unique_ptr<AreaFilter> filter;
    };

    Areas areas_for(const Condition& test, const Expr* tree, const Frame& frame) const;

    const Atom& atom;
    MemoryContext home;
    Rows all_rows;
    std::map<Key, std::unordered_map<Key, Rows, KeyHash>> hashed; // by the columns that are known
    std::map<const Condition*, Areas> areas;
};

} // namespace phen
