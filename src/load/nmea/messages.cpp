#include "load/nmea/messages.hpp"

#include "load/values/stations.hpp"
#include "load/values/vessel_text.hpp"

#include <algorithm>
#include <array>

namespace phen::load {
namespace {

// Where a field stands in a message. One that the message lacks has no bits.
struct Bits {
    std::size_t first = 0;
    std::size_t count = 0;

    explicit operator bool() const { return count > 0; }
};

struct Scale {
    double per_degree = 600'000;
    double per_knot = 10;
    double per_degree_of_course = 10;
};

struct MessageLayout {
    std::int64_t first_type = 0;
    std::int64_t last_type = 0;
    std::int64_t part = -1; // of message 24
    std::size_t least_bits = 0;
    Bits status{}, speed{}, lon{}, lat{}, course{}, heading{};
    Scale scale{};
    Bits imo{}, call_sign{}, name{}, ship_type{}, dimensions{}, draught{}, destination{};
};

constexpr Bits type_bits{0, 6};
constexpr Bits mmsi_bits{8, 30};
constexpr Bits part_bits{38, 2};

// Many transmitters cut the last bits of message 5, and leave out the spare ones of message 24.
// clang-format off
constexpr auto message_layouts = std::to_array<MessageLayout>({
    {.first_type = 1, .last_type = 3, .least_bits = 168, .status = {38, 4},
     .speed = {50, 10}, .lon = {61, 28}, .lat = {89, 27}, .course = {116, 12}, .heading = {128, 9}},
    {.first_type = 5, .last_type = 5, .least_bits = 420,
     .imo = {40, 30}, .call_sign = {70, 42}, .name = {112, 120}, .ship_type = {232, 8}, .dimensions = {240, 30},
     .draught = {294, 8}, .destination = {302, 120}},
    {.first_type = 18, .last_type = 18, .least_bits = 168,
     .speed = {46, 10}, .lon = {57, 28}, .lat = {85, 27}, .course = {112, 12}, .heading = {124, 9}},
    {.first_type = 19, .last_type = 19, .least_bits = 312,
     .speed = {46, 10}, .lon = {57, 28}, .lat = {85, 27}, .course = {112, 12}, .heading = {124, 9},
     .name = {143, 120}, .ship_type = {263, 8}, .dimensions = {271, 30}},
    {.first_type = 24, .last_type = 24, .part = 0, .least_bits = 160, .name = {40, 120}},
    {.first_type = 24, .last_type = 24, .part = 1, .least_bits = 162,
     .call_sign = {90, 42}, .ship_type = {40, 8}, .dimensions = {132, 30}},
    {.first_type = 27, .last_type = 27, .least_bits = 96, .status = {40, 4},
     .speed = {79, 6}, .lon = {44, 18}, .lat = {62, 17}, .course = {85, 9}, .scale = {600, 1, 1}},
});
// clang-format on

constexpr std::size_t bits_per_character = 6;

class Payload {
public:
    explicit Payload(std::string_view characters) : characters_(characters) {}

    bool has(Bits bits) const { return bits.first + bits.count <= bits_per_character * characters_.size(); }

    std::int64_t number(Bits bits) const {
        const std::size_t end = bits.first + bits.count;
        std::int64_t value = 0;
        std::size_t at = bits.first / bits_per_character;
        for (; at * bits_per_character < end; ++at)
            value = value << bits_per_character | (characters_[at] - (characters_[at] < '`' ? '0' : '8'));
        return value >> (at * bits_per_character - end) & all_ones(bits);
    }

    double signed_number(Bits bits) const {
        const std::int64_t value = number(bits);
        return static_cast<double>(value > all_ones(bits) / 2 ? value - all_ones(bits) - 1 : value);
    }

    std::string text(Bits bits) const {
        std::string letters;
        for (Bits letter{bits.first, bits_per_character};
             letter.first < bits.first + bits.count && has(letter); letter.first += bits_per_character) {
            const std::int64_t code = number(letter);
            letters += static_cast<char>(code < ' ' ? code + '@' : code);
        }
        return ais_text(letters);
    }

    static std::int64_t all_ones(Bits bits) { return (std::int64_t{1} << bits.count) - 1; }

private:
    std::string_view characters_;
};

std::optional<Fix> fix_in(const Payload& payload, const MessageLayout& layout) {
    const auto number = [&](Bits bits) { return static_cast<double>(payload.number(bits)); };
    const Scale& scale = layout.scale;
    const std::optional<Point> position = on_earth({payload.signed_number(layout.lon) / scale.per_degree,
                                                    payload.signed_number(layout.lat) / scale.per_degree});
    if (!position)
        return std::nullopt;
    Fix fix;
    fix.position = *position;
    if (payload.number(layout.speed) != Payload::all_ones(layout.speed))
        fix.sog = speed_in_knots(number(layout.speed) / scale.per_knot);
    fix.cog = direction_in_degrees(number(layout.course) / scale.per_degree_of_course);
    if (layout.heading)
        fix.heading = direction_in_degrees(number(layout.heading));
    if (layout.status)
        fix.nav_status = navigational_status(payload.number(layout.status));
    return fix;
}

void add_particulars(const Payload& payload, const MessageLayout& layout, Message& message) {
    Particulars& particulars = message.particulars;
    particulars.name = payload.text(layout.name);
    particulars.call_sign = payload.text(layout.call_sign);
    message.destination = payload.text(layout.destination);
    if (layout.imo)
        particulars.imo = imo_number(payload.number(layout.imo));
    if (layout.ship_type)
        particulars.type = type_of_code(payload.number(layout.ship_type));
    if (layout.draught)
        message.draught = size_in_metres(static_cast<double>(payload.number(layout.draught)) / 10);
    // In message 24, a ship's boat gives that ship's MMSI in place of its own size.
    const bool is_ships_boat = message.type == 24 && message.mmsi / 10'000'000 == 98;
    if (layout.dimensions && !is_ships_boat) {
        const auto sum_of_two = [&](std::size_t first, std::size_t count) {
            return static_cast<double>(payload.number({first, count}) +
                                       payload.number({first + count, count}));
        };
        particulars.length = size_in_metres(sum_of_two(layout.dimensions.first, 9));
        particulars.beam = size_in_metres(sum_of_two(layout.dimensions.first + 18, 6));
    }
}

} // namespace

Message decode_message(std::string_view characters) {
    const Payload payload(characters);
    Message message;
    message.is_too_short = !payload.has(part_bits);
    if (message.is_too_short)
        return message;
    message.type = payload.number(type_bits);
    message.mmsi = payload.number(mmsi_bits);
    const auto layout = std::ranges::find_if(message_layouts, [&](const MessageLayout& candidate) {
        return message.type >= candidate.first_type && message.type <= candidate.last_type &&
               (candidate.part < 0 || candidate.part == payload.number(part_bits));
    });
    if (layout == message_layouts.end())
        return message;
    message.is_too_short = !payload.has({0, layout->least_bits});
    if (message.is_too_short)
        return message;
    if (gives_ship_position(message.type))
        message.fix = fix_in(payload, *layout);
    if (gives_particulars(message.type))
        add_particulars(payload, *layout, message);
    return message;
}

} // namespace phen::load
