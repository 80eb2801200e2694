// What a node hands to its parents at each query.
#pragma once

#include "engine/table.hpp"

#include <algorithm>

namespace phen {

// no_value in the key stands for any value.
struct PendingStart {
    Key key;
    Time start;

    friend bool operator==(const PendingStart&, const PendingStart&) = default;
    friend bool operator<(const PendingStart& a, const PendingStart& b) {
        return a.key == b.key ? a.start < b.start : a.key < b.key;
    }
};

// Bounds what later queries can add or withdraw. Such a span ends at or after `ends`. It starts at or after
// `starts`, at a pending start, or where one of the present unsettled spans starts.
struct Frontier {
    Time ends = distant_past;
    Time starts = distant_past;
    std::vector<PendingStart> pending;

    // For an event or a state: whether it holds is settled for all times before this.
    Time coverage() const {
        Time time = starts;
        for (const PendingStart& point : pending)
            time = std::min(time, point.start);
        return time;
    }
};

struct Flow {
    // Every span that the previous query left unsettled, or that is new. One that ends before
    // `frontier.ends` is now settled, and will not be handed over again.
    Table table;
    Frontier frontier;
    // The paper's incomplete intervals, when the query asks for them.
    std::vector<PendingStart> incomplete;
};

inline void sort_unique(std::vector<PendingStart>& points) {
    std::sort(points.begin(), points.end());
    points.erase(std::unique(points.begin(), points.end()), points.end());
}

} // namespace phen
