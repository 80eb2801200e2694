// Any bytes give either a refusal, or reports that the server can store and a terminal can show.
#pragma once

#include "load/bytes/encoding.hpp"
#include "load/error.hpp"
#include "load/reports/intake.hpp"
#include "load/values/text.hpp"

#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace phen::load {

inline void promise(bool holds, const char* what) {
    if (!holds) {
        std::fprintf(stderr, "broken promise: %s\n", what);
        std::abort();
    }
}

inline void check_text(const std::string& text) {
    promise(is_utf8(text) && text == printable(text), "text is printable UTF-8");
}

inline void check_report(const Report& report) {
    const auto is_below = [](std::optional<float> value, double limit) {
        return !value || (*value >= 0 && *value < limit);
    };
    if (const std::string* const key = std::get_if<std::string>(&report.vessel)) {
        promise(!key->empty(), "a key is not empty");
        check_text(*key);
    }
    if (const std::optional<Fix>& fix = report.fix) {
        promise(report.timing.has_value(), "a fix has a time");
        promise(std::abs(fix->position.lon) <= 180 && std::abs(fix->position.lat) <= 90,
                "a fix is on the globe");
        promise(is_below(fix->sog, 102.3) && is_below(fix->cog, 360) && is_below(fix->heading, 360),
                "motion is in range");
    }
    promise(is_below(report.draught, 25.6), "a draught is in range");
    check_text(report.destination);
    if (const auto& particulars = report.particulars)
        for (const std::string& text :
             {particulars->name, particulars->type, particulars->call_sign, particulars->gear})
            check_text(text);
}

// The last byte chooses the options, and how many bytes arrive at a time.
template <typename Reader>
void check_reading(std::string_view bytes, const Reader& read) {
    const unsigned choices = bytes.empty() ? 0 : static_cast<unsigned char>(bytes.back());
    Format format;
    format.is_live = (choices & 1) != 0;
    format.has_text_keys = (choices & 4) != 0;
    format.has_ais_units = (choices & 16) != 0;
    const std::size_t at_a_time = (choices & 32) != 0 ? 7 : Input::block_size;
    Input input([&](std::span<char> into) {
        const std::size_t count = bytes.copy(into.data(), std::min(into.size(), at_a_time));
        bytes.remove_prefix(count);
        return count;
    });
    Tally tally;
    std::int64_t fixes = 0;
    Intake intake(format, tally, [&](const Report& report) {
        check_report(report);
        fixes += report.fix ? 1 : 0;
    });
    try {
        read(input, intake);
        intake.conclude();
    } catch (const InputError& refusal) {
        promise(std::string_view(refusal.what()).find(escape) == std::string_view::npos,
                "a refusal is harmless");
        return;
    }
    std::int64_t explained = fixes + tally.without_position;
    for (const Skipped& skipped : tally.skipped)
        explained += skipped.count;
    promise(explained == tally.rows, "each row is loaded or counted, once");
    promise(summary(tally).find(escape) == std::string::npos, "a summary is harmless");
}

} // namespace phen::load
