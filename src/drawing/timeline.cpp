#include "drawing/timeline.hpp"

#include "algebra/interrupt.hpp"
#include "drawing/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace phen {
namespace {

// In pixels.
constexpr double margin = 12;
constexpr double indent = 12;
constexpr double letter = 7.2;
constexpr double line = 18;
constexpr double plot_width = 820;
constexpr double right_margin = 44;
constexpr double title_height = 34;
constexpr double axis_height = 36;
constexpr double lane_padding = 5;
constexpr double tallest_stack = 72;
constexpr double thinnest_bar = 1.5;
constexpr double arrow_length = 9;

constexpr std::size_t longest_label = 56;
constexpr int most_axis_marks = 9;
constexpr const char* faint = R"( fill="#666")";

std::string number(double value, int decimals = 1) {
    std::array<char, 32> text{};
    const char* end = std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed, decimals).ptr;
    const std::string_view digits(text.data(), end);
    return std::string(digits.ends_with(".0") ? digits.substr(0, digits.size() - 2) : digits);
}

// `content` and `attributes` are markup.
std::string text_at(double x, double y, const std::string& content, const std::string& attributes = {}) {
    return "<text x=\"" + number(x) + "\" y=\"" + number(y) + "\"" + attributes + ">" + content + "</text>\n";
}

std::string box(double x, double y, double width, double height) {
    return " x=\"" + number(x) + "\" y=\"" + number(y) + "\" width=\"" + number(width) + "\" height=\"" +
           number(height) + "\"";
}

std::string tooltip(const std::string& text) {
    return "<title>" + xml_text(text) + "</title>";
}

std::string note_of(const Lane& lane) {
    const std::string count = lane.bars.empty() ? "(none)" : "(" + std::to_string(lane.bars.size()) + ")";
    return lane.other_arguments.empty() || lane.bars.empty() ? count : count + " by " + lane.other_arguments;
}

Span range_of(const Timeline& timeline) {
    Span found{open_end, distant_past};
    for (const Lane& lane : timeline.lanes)
        for (const auto& [id, span, label] : lane.bars)
            found = {std::min(found.start, span.start),
                     std::max({found.end, span.start, span.is_open() ? timeline.now : span.end})};
    // With a little room, the round time next to the first or the last bar gets its mark.
    if (found.start < found.end) {
        const Duration room = length(found) / 100;
        found = {earlier_by(found.start, room), later_by(found.end, room)};
    }
    const Span range{timeline.during.start == distant_past ? found.start : timeline.during.start,
                     timeline.during.is_open() ? found.end : timeline.during.end};
    if (range.start < range.end)
        return range;
    constexpr Duration around_an_instant = 60'000'000;
    const Time middle = range.start != open_end ? range.start : range.end;
    return {earlier_by(middle, around_an_instant), later_by(middle, around_an_instant)};
}

// In a crowd, what is drawn wider than it is must be fainter, or the lane would look full. Then the shade
// tells how much of the time is covered, or how frequent the instants are. Both shares are of the drawn
// width.
double opacity_of(double true_share, double room_share, bool is_instant) {
    constexpr double faintest_ink = 0.2;
    return std::max({true_share, faintest_ink * room_share, is_instant ? faintest_ink : 0.02});
}

class Painter {
public:
    explicit Painter(const Timeline& drawn) : timeline(drawn), range(range_of(drawn)) {
        std::size_t widest = 0;
        for (const Lane& lane : timeline.lanes) {
            // A name is bold, and so wider.
            widest = std::max(widest, text_width(lane.name) * 9 / 8 + 1 + text_width(note_of(lane)));
            for (const Track& track : tracks.emplace_back(arrange(lane)))
                widest = std::max(widest, text_width(track.label));
        }
        left = 2 * margin + indent + letter * static_cast<double>(std::min(widest, longest_label));
    }

    std::string paint() && {
        for (std::size_t i = 0; i < tracks.size(); ++i)
            paint_lane(timeline.lanes[i], tracks[i], i % 2 == 0);
        const std::string size = number(width()) + " " + number(y + axis_height + margin);
        const std::string note = std::string(has_open_bars ? "An arrow marks what is still open. " : "") +
                                 "Time zone: " + timeline.zone.name;
        const auto room = static_cast<std::size_t>(width() / letter) - std::min<std::size_t>(note.size(), 80);
        return R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" width=")" + number(width()) +
               "\" height=\"" + number(y + axis_height + margin) + "\" viewBox=\"0 0 " + size +
               R"(" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222">)" + "\n" +
               tooltip(timeline.title) + "\n" + R"(<rect width="100%" height="100%" fill="#fff"/>)" + "\n" +
               text_at(margin, 22, fitted_xml_text(timeline.title, room * 2 / 3),
                       R"( font-size="15" font-weight="bold")") +
               text_at(width() - margin, 22, xml_text(note), R"( text-anchor="end")" + std::string(faint)) +
               bands + axis() + lanes + "</svg>\n";
    }

private:
    double width() const { return left + plot_width + right_margin; }

    double x_of(Time time) const {
        const Span before{range.start, std::clamp(time, range.start, range.end)};
        return left + plot_width * static_cast<double>(length(before)) / static_cast<double>(length(range));
    }

    // Above the lanes and below them, since there may be more than a screen of them.
    std::string axis() const {
        if (range.start == distant_past || range.is_open())
            return {};
        const std::string centred = R"( text-anchor="middle")";
        const double top = title_height + axis_height;
        std::string svg = "<g class=\"axis\">\n";
        for (const AxisMark& mark : axis_marks(range, most_axis_marks, timeline.zone)) {
            const double x = x_of(mark.time);
            svg += "<path d=\"M" + number(x) + " " + number(top - 4) + "V" + number(y + 4) +
                   "\" stroke=\"#d0d0d0\"/>\n" + text_at(x, top - 8, mark.label, centred) +
                   text_at(x, y + 17, mark.label, centred);
            if (!mark.context.empty())
                svg += text_at(x, top - 22, mark.context, centred + faint) +
                       text_at(x, y + 31, mark.context, centred + faint);
        }
        return svg + "</g>\n";
    }

    void paint_lane(const Lane& lane, const std::vector<Track>& parts, bool is_shaded) {
        const double top = y;
        const std::string colour = std::string(" fill=\"") + colours_of(lane.kind).strong + "\"";
        y += lane_padding;
        const std::size_t name_width = std::min(text_width(lane.name), longest_label * 3 / 4);
        lanes +=
            "<g class=\"lane\">\n" +
            text_at(margin, y + 13,
                    "<tspan font-weight=\"bold\"" + colour + ">" + fitted_xml_text(lane.name, name_width) +
                        "</tspan> " + fitted_xml_text(note_of(lane), longest_label - name_width * 9 / 8),
                    faint);
        if (parts.empty() || !lane.other_arguments.empty())
            y += line;
        for (const Track& track : parts)
            paint_track(lane, track, colour);
        lanes += "</g>\n";
        y += lane_padding;
        if (is_shaded)
            bands += "<rect" + box(0, top, width(), y - top) + " fill=\"#f4f5f7\"/>\n";
    }

    void paint_track(const Lane& lane, const Track& track, const std::string& colour) {
        if (!track.label.empty())
            lanes += text_at(margin + indent, y + 13,
                             (text_width(track.label) > longest_label ? tooltip(track.label) : "") +
                                 fitted_xml_text(track.label, longest_label),
                             track.is_mixed ? R"( font-style="italic")" : "");
        const auto depth = static_cast<double>(track.rows.size());
        const double pitch = std::min(line - 4, std::max(2.0, tallest_stack / depth));
        const double height = pitch - (pitch > 6 ? 2 : pitch > 3 ? 1 : 0.5);
        y += 3;
        lanes += "<g" + colour + ">\n";
        for (const std::vector<const Bar*>& row : track.rows) {
            for (std::size_t i = 0; i < row.size(); ++i)
                paint_bar(lane, *row[i], height, room_around(row, i), track.is_mixed);
            y += pitch;
        }
        lanes += "</g>\n";
        y += track.rows.size() > 1 ? 5 : 1;
    }

    std::string details_of(const Lane& lane, const Bar& bar) const {
        const std::string start = local_text(bar.span.start, timeline.zone);
        std::string text = lane.name + (bar.label.empty() ? "" : ": " + bar.label) + "\n";
        if (bar.span.is_instant())
            text += "at " + start;
        else if (bar.span.is_open())
            text += "since " + start + ", still open";
        else
            text += start + " to " + local_text(bar.span.end, timeline.zone) + " (" +
                    duration_text(length(bar.span)) + ")";
        return text + "\nid " + std::to_string(bar.id);
    }

    // The pixels that a bar has to itself, going by its neighbours' starts.
    double room_around(const std::vector<const Bar*>& row, std::size_t index) const {
        constexpr std::size_t neighbours = 3;
        if (row.size() <= 2 * neighbours)
            return plot_width;
        const std::size_t first = index - std::min(index, neighbours);
        const std::size_t last = std::min(index + neighbours, row.size() - 1);
        return (x_of(row[last]->span.start) - x_of(row[first]->span.start)) /
               static_cast<double>(last - first);
    }

    void paint_bar(const Lane& lane, const Bar& bar, double height, double room, bool shows_label) {
        poll_interrupts();
        const double x = x_of(bar.span.start);
        const double extent = std::max(0.0, x_of(bar.span.is_open() ? timeline.now : bar.span.end) - x);
        const std::string details = tooltip(details_of(lane, bar));
        if (bar.span.is_open()) {
            has_open_bars = true;
            lanes += R"(<path class="open" d="M)" + number(x) + " " + number(y) + "h" + number(extent) +
                     "v-2l" + number(arrow_length) + " " + number(height / 2 + 2) + "l" +
                     number(-arrow_length) + " " + number(height / 2 + 2) + "v-2H" + number(x) + "z\">" +
                     details + "</path>\n";
        } else {
            const double drawn = std::max(extent, bar.span.is_instant() && room > 6 ? 3 : thinnest_bar);
            const double opacity = opacity_of(extent / drawn, room / drawn, bar.span.is_instant());
            lanes += "<rect" + box(x, y, drawn, height) +
                     (opacity < 1 ? " opacity=\"" + number(opacity, 2) + "\"" : "") + ">" + details +
                     "</rect>\n";
        }
        if (const auto letters = static_cast<std::size_t>(extent / letter);
            shows_label && height >= 12 && letters > 4)
            lanes += text_at(x + 3, y + 10, fitted_xml_text(bar.label, letters),
                             R"( font-size="10" fill="#fff" pointer-events="none")");
    }

    const Timeline& timeline;
    Span range;
    std::vector<std::vector<Track>> tracks; // for each lane
    double left = 0;
    double y = title_height + axis_height;
    bool has_open_bars = false;
    std::string bands;
    std::string lanes;
};

} // namespace

std::string draw_timeline(const Timeline& timeline) {
    return Painter(timeline).paint();
}

} // namespace phen
