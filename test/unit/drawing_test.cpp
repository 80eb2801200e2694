#include "drawing/graph.hpp"
#include "drawing/text.hpp"
#include "drawing/timeline.hpp"
#include "language/levels.hpp"
#include "language/parser.hpp"

#include <gtest/gtest.h>

namespace phen {
namespace {

constexpr Duration second = 1'000'000;
constexpr Duration hour = 3600 * second;
constexpr Duration day = 24 * hour;

TimeZone utc() {
    return {"UTC", [](Time) { return Duration{0}; }};
}

std::string marks_of(Span range, const TimeZone& zone = utc()) {
    std::string text;
    for (const AxisMark& mark : axis_marks(range, 4, zone))
        text += mark.label + (mark.context.empty() ? "" : "/" + mark.context) + " ";
    return text;
}

Lane lane_of(const std::vector<std::pair<Span, std::string>>& bars) {
    Lane lane{"lane", Kind::dynamic, "label", {}};
    for (const auto& [span, label] : bars)
        lane.bars.push_back({std::ssize(lane.bars), span, label});
    return lane;
}

std::string drawn(const Lane& lane, Time now, Span during = {distant_past, open_end}) {
    return draw_timeline({"title", {lane}, during, now, utc()});
}

bool has(const std::string& text, std::string_view part) {
    return text.find(part) != std::string::npos;
}

TEST(DrawnText, StaysTextInXmlAndDot) {
    EXPECT_EQ(xml_text("<b>\"Å\" & Co"), "&lt;b&gt;&quot;Å&quot; &amp; Co");
    EXPECT_EQ(xml_text("a\x01\n\xEF\xBF\xBF"), "a&#xFFFD;\n&#xFFFD;");
    EXPECT_EQ(dot_string("\"a\\\r\n&"), R"("\"a\\\n&amp;")");
}

TEST(DrawnText, IsCutBetweenCharacters) {
    EXPECT_EQ(fitted_xml_text("ÅÅÅ", 3), "ÅÅÅ");
    EXPECT_EQ(fitted_xml_text("Å<ÅÅ", 3), "Å&lt;&#x2026;");
    EXPECT_EQ(fitted_xml_text("港港港", 4), "港&#x2026;");
    EXPECT_EQ(fitted_xml_text("a", 0), "&#x2026;");
}

TEST(Calendar, WritesTimesAndDurations) {
    EXPECT_EQ(local_text(-second / 4, utc()), "1999-12-31 23:59:59.75");
    EXPECT_EQ(duration_text(1500), "0.0015 s");
    EXPECT_EQ(duration_text(hour + 1), "1 h");
    EXPECT_EQ(duration_text(2 * day + 3 * hour + second), "2 d 3 h");
}

TEST(Calendar, MarksRoundTimesAtEveryScale) {
    EXPECT_EQ(marks_of({1, 8}),
              "00:00:00.000002/2000-01-01 00:00:00.000004 00:00:00.000006 00:00:00.000008 ");
    EXPECT_EQ(marks_of({-7 * hour, 13 * hour}), "18:00/1999-12-31 00:00/2000-01-01 06:00 12:00 ");
    EXPECT_EQ(marks_of({hour, 7 * day}), "2000-01-03 2000-01-05 2000-01-07 ");
    EXPECT_EQ(marks_of({day, 340 * day}), "2000-04 2000-07 2000-10 ");
    EXPECT_EQ(marks_of({day, 12'000 * day}), "2010 2020 2030 ");
}

TEST(Calendar, SkipsAnHourThatTheClockSkips) {
    const TimeZone summer{"Summer", [](Time time) { return time >= 2 * hour ? hour : 0; }};
    EXPECT_EQ(marks_of({0, 4 * hour}, summer), "00:00/2000-01-01 01:00 03:00 04:00 05:00 ");
}

TEST(Lanes, StackWhatOverlapsWithinEachLabel) {
    const Lane lane = lane_of({{{0, 5}, "z"}, {{1, 2}, "a"}, {{3, 9}, "z"}, {{6, open_end}, "z"}});
    const std::vector<Track> tracks = arrange(lane);
    ASSERT_EQ(tracks.size(), 2U);
    EXPECT_EQ(tracks[0].label, "z");
    const Bar* bars = lane.bars.data();
    EXPECT_EQ(tracks[0].rows, (std::vector<std::vector<const Bar*>>{{bars, bars + 3}, {bars + 2}}));
    EXPECT_EQ(tracks[1].rows.size(), 1U);
}

TEST(Lanes, KeepEveryBarWithinBoundedRows) {
    std::vector<std::pair<Span, std::string>> bars;
    for (Time start = 0; start < 1000; ++start)
        bars.push_back({{start, open_end}, std::to_string(start % 2 == 0 ? 0 : start)});
    const Lane lane = lane_of(bars);
    const std::vector<Track> tracks = arrange(lane);
    ASSERT_EQ(tracks.size(), most_tracks);
    EXPECT_EQ(tracks.front().label, "0");
    EXPECT_EQ(tracks.front().rows.size(), most_rows);
    EXPECT_EQ(tracks.back().label, "490 others");
    std::size_t count = 0;
    for (const Track& track : tracks)
        for (const auto& row : track.rows)
            count += row.size();
    EXPECT_EQ(count, bars.size());
}

TEST(Timeline, DrawsToScaleAndClipsToTheRange) {
    const std::string svg =
        drawn(lane_of({{{0, 2 * hour}, "a"}, {{3 * hour, open_end}, "a"}}), 4 * hour, {hour, 5 * hour});
    EXPECT_TRUE(has(svg, R"(width="205" height="12"><title>lane: a)")) << svg;
    EXPECT_TRUE(has(svg, "h205v-2")) << svg;
    EXPECT_TRUE(has(svg, "since 2000-01-01 03:00:00, still open")) << svg;
}

TEST(Timeline, ShadesACrowdByTheTimeThatItCovers) {
    std::vector<std::pair<Span, std::string>> bars;
    for (Time start = 0; start < 2000 * hour; start += hour)
        bars.push_back({{start, start + (start < 1000 * hour ? hour * 9 / 10 : hour * 3 / 10)}, ""});
    const std::string svg = drawn(lane_of(bars), 0, {0, 2000 * hour});
    EXPECT_TRUE(has(svg, R"(opacity="0.25")"));
    EXPECT_TRUE(has(svg, R"(opacity="0.08")"));
    EXPECT_FALSE(has(drawn(lane_of({{{0, 1}, ""}, {{day, day + 1}, ""}}), 0), "opacity"));
}

TEST(Timeline, HasFiniteCoordinatesForAnyTimes) {
    const Time last = 106'751'982 * day;
    for (const Span span : {Span{0, 0},
                            {0, open_end},
                            {distant_past, last},
                            {-2'451'545 * day, last},
                            {open_end, open_end},
                            {distant_past, distant_past},
                            {last, 0}})
        for (const Time now : {distant_past, Time{0}, last}) {
            const std::string svg = drawn(lane_of({{span, ""}}), now);
            EXPECT_FALSE(has(svg, "nan") || has(svg, "inf")) << svg;
        }
}

TEST(Graph, HasARowForEachLevelAndAnEdgeForEachUse) {
    const std::string dot = draw_graph(
        "s", arrange_by_level(parse("event b := a. hidden event a := i. input event i(x) from t at ts.")));
    EXPECT_LT(dot.find(R"("i" [)"), dot.find(R"("level 1" [)"));
    EXPECT_LT(dot.find(R"("a" [)"), dot.find(R"("level 2" [)"));
    EXPECT_TRUE(has(dot, "\"i\" -> \"a\";\n  \"a\" -> \"b\";\n}")) << dot;
    EXPECT_TRUE(has(dot, R"(label="a\nhidden event")")) << dot;
}

} // namespace
} // namespace phen
