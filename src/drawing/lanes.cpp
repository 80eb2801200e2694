#include "drawing/lanes.hpp"

#include "algebra/interrupt.hpp"

#include <algorithm>
#include <map>

namespace phen {
namespace {

using Bars = std::vector<const Bar*>;

std::vector<Bars> stacked(const Bars& bars) {
    std::vector<Bars> rows;
    std::vector<Time> ends;
    for (const Bar* bar : bars) {
        poll_interrupts();
        auto place = std::ranges::find_if(ends, [&](Time end) { return end < bar->span.start; });
        if (place == ends.end() && ends.size() < most_rows) {
            place = ends.insert(place, distant_past);
            rows.emplace_back();
        } else if (place == ends.end()) {
            place = std::ranges::min_element(ends);
        }
        *place = std::max(*place, bar->span.end);
        rows[static_cast<std::size_t>(place - ends.begin())].push_back(bar);
    }
    return rows;
}

} // namespace

std::vector<Track> arrange(const Lane& lane) {
    std::map<std::string_view, Bars> by_label;
    for (const Bar& bar : lane.bars)
        by_label[bar.label].push_back(&bar);
    std::vector<Bars> groups;
    for (auto& [label, bars] : by_label)
        groups.push_back(std::move(bars));

    std::ranges::stable_sort(groups, std::greater(), &Bars::size);
    const std::size_t label_count = groups.size();
    Bars rare;
    for (; label_count > most_tracks && groups.size() >= most_tracks; groups.pop_back())
        rare.insert(rare.end(), groups.back().begin(), groups.back().end());

    // A lane's bars are in order of time, and so are their addresses.
    std::ranges::sort(groups, {}, [](const Bars& bars) { return bars.front(); });
    std::ranges::sort(rare);
    std::vector<Track> tracks;
    for (const Bars& bars : groups)
        tracks.push_back({bars.front()->label, false, stacked(bars)});
    if (!rare.empty())
        tracks.push_back({std::to_string(label_count - groups.size()) + " others", true, stacked(rare)});
    return tracks;
}

} // namespace phen
