#include "spatial/marks.hpp"

#include "spatial/distance.hpp"

#include <algorithm>

namespace phen {
namespace {

constexpr double error_of_gps = 10;   // metres
constexpr double size_of_berth = 200; // metres
constexpr double brief = 1800;        // seconds
constexpr double detour = 1.25;       // the way sailed, over the straight line

double metres_at(double knots, double seconds) {
    return knots * seconds * 1852 / 3600;
}

// The way between two reports. Every test of one that does not exist is false.
class Leg {
public:
    Leg(const std::optional<Fix>& from, const std::optional<Fix>& to) : exists(from && to) {
        if (!from || !to)
            return;
        metres = metres_between(from->place, to->place);
        seconds = to->seconds - from->seconds;
        slower = std::min(from->knots, to->knots);
        faster = std::max(from->knots, to->knots);
    }

    bool is_over(double knots, double margin) const {
        return exists && metres > metres_at(knots, seconds) + margin;
    }
    bool is_under(double knots, double margin) const { return exists && !is_over(knots, margin); }
    bool is_jump(const MarkLimits& limits) const { return is_over(limits.top_speed, limits.jump_margin); }
    bool is_gap(const MarkLimits& limits) const { return exists && seconds > limits.gap_time; }

    // A silence that the distance accounts for.
    bool keeps_way(double knots, const MarkLimits& limits) const {
        return is_gap(limits) && detour * metres > metres_at(knots, seconds - limits.lost_time);
    }

    bool exists;
    double metres = 0;
    double seconds = 0;
    double slower = 0; // of the speeds reported at its ends
    double faster = 0;
};

// The neighbours agree with each other, and are nearer to each other than to the report between them.
bool sticks_out(const Fixes& fixes, const Leg& in, const Leg& out, double knots, double margin) {
    const Leg across(fixes.before, fixes.after);
    return across.is_under(knots, margin) && across.metres < std::min(in.metres, out.metres);
}

// One wrong position would explain the jumps beside it.
bool is_blip(const Fixes& fixes, const Leg& in, const Leg& out, const MarkLimits& limits) {
    if (in.is_jump(limits) == out.is_jump(limits))
        return in.is_jump(limits) && !Leg(fixes.before, fixes.after).is_jump(limits);
    return !in.exists || !out.exists || sticks_out(fixes, in, out, limits.top_speed, limits.jump_margin);
}

// Out and back, which is possible, but not at twice the speeds reported.
bool wanders(const Fixes& fixes, const Leg& in, const Leg& out, const MarkLimits& limits) {
    const double most = 2 * std::max(in.faster, out.faster);
    const auto is_too_long = [&](const Leg& leg) {
        return leg.is_over(most, limits.jump_margin) && !leg.is_jump(limits) && !leg.is_gap(limits);
    };
    return is_too_long(in) && is_too_long(out) && sticks_out(fixes, in, out, most, limits.jump_margin);
}

// It claims a speed, but repeats the position of a report that did so too, or lies where both neighbours do.
bool is_frozen(double knots, const Leg& in, const Leg& out, const MarkLimits& limits) {
    const double moving = 2 * limits.anchor_speed;
    const auto stays = [&](const Leg& leg) {
        return leg.is_under(0, 3 * error_of_gps) && metres_at(knots, leg.seconds) > size_of_berth;
    };
    const bool repeats =
        in.is_under(0, 0) && in.slower >= moving && (in.slower == in.faster || !in.is_gap(limits));
    return repeats || (knots >= moving && stays(in) && stays(out));
}

bool is_one_rest(const Leg& leg, const MarkLimits& limits) {
    return leg.faster <= limits.rest_speed && leg.is_under(limits.anchor_speed, 3 * error_of_gps) &&
           leg.metres <= size_of_berth;
}

// The distance from one neighbour to the other took nearly all the time, at the speeds that they report.
bool has_no_time_to_rest(const Leg& in, const Leg& out, const MarkLimits& limits) {
    if (!in.exists || !out.exists || is_one_rest(in, limits) || is_one_rest(out, limits) ||
        in.is_jump(limits) || out.is_jump(limits))
        return false;
    const double moving = 2 * limits.anchor_speed;
    const double seconds = in.seconds + out.seconds;
    double knots = std::max(in.faster, out.faster);
    if (knots < moving) {
        knots = seconds < brief ? moving : limits.passage_speed;
        return in.is_over(knots, error_of_gps) && out.is_over(knots, error_of_gps);
    }
    return in.metres + out.metres > metres_at(knots, seconds - std::min(seconds / 4, brief));
}

// A vessel that is slow at one end of a silence is manoeuvring there, and the other end has its speed.
double speed_on_passage(const Leg& leg, const MarkLimits& limits) {
    if (leg.slower >= limits.passage_speed)
        return leg.slower;
    return leg.faster >= 2 * limits.anchor_speed ? leg.faster : limits.passage_speed;
}

} // namespace

Marks track_marks(const Fixes& fixes, const MarkLimits& limits) {
    const Leg in(fixes.before, fixes.here);
    const Leg out(fixes.here, fixes.after);
    const auto is_still = [&](const Leg& leg) {
        return leg.is_under(limits.rest_speed,
                            std::min(error_of_gps, metres_at(limits.anchor_speed, leg.seconds)));
    };
    const auto is_moving = [&](const Leg& leg) {
        return leg.is_over(limits.anchor_speed, 2 * error_of_gps) && !leg.is_jump(limits);
    };
    const bool has_stayed = is_still(in) && in.metres <= size_of_berth;
    Marks marks;
    if (in.is_jump(limits))
        marks.emplace_back("jump");
    if (is_blip(fixes, in, out, limits))
        marks.emplace_back("blip");
    if (out.exists && !in.is_jump(limits) &&
        (!in.exists || in.seconds > std::max(brief / 3, 4 * out.seconds)))
        marks.emplace_back("resumes");
    if (is_still(out) && !has_stayed)
        marks.emplace_back("rest");
    else if (is_moving(out) && !is_moving(in))
        marks.emplace_back("go");
    const auto may_be_silence = [&](const Leg& leg) { return leg.is_gap(limits) || leg.is_jump(limits); };
    if (may_be_silence(in) || (out.exists ? may_be_silence(out) : !in.is_under(limits.rest_speed, 0)))
        marks.emplace_back("edge");
    if (out.keeps_way(limits.passage_speed, limits))
        marks.emplace_back("on_way");
    return marks;
}

Marks speed_marks(const Fixes& fixes, const MarkLimits& limits) {
    const Leg in(fixes.before, fixes.here);
    const Leg out(fixes.here, fixes.after);
    const double knots = fixes.here.knots;
    Marks marks;
    if (is_frozen(knots, in, out, limits))
        marks.emplace_back("frozen");
    else if (wanders(fixes, in, out, limits))
        marks.emplace_back("blip");
    if (knots <= limits.rest_speed && !is_one_rest(in, limits))
        marks.emplace_back(has_no_time_to_rest(in, out, limits) ? "go" : "rest");
    else if (knots > limits.anchor_speed && (!in.exists || in.slower <= limits.anchor_speed))
        marks.emplace_back("go");
    if (out.keeps_way(speed_on_passage(out, limits), limits))
        marks.emplace_back("on_way");
    return marks;
}

} // namespace phen
