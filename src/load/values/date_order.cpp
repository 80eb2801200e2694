#include "load/values/date_order.hpp"

#include "load/error.hpp"
#include "load/values/text.hpp"

#include <ctime>

namespace phen::load {
namespace {

std::string where(std::string_view text, std::int64_t line) {
    return shown(text) + " on line " + std::to_string(line);
}

// As in aisdk-2024-03-05.csv or AIS_20240305.zip.
bool names_day(std::string_view file_name, std::optional<Instant> time) {
    const std::time_t seconds =
        std::chrono::floor<std::chrono::seconds>(time.value_or(Instant())).time_since_epoch().count();
    std::tm parts{};
    std::string day(sizeof "20240305", '\0');
    day.resize(std::strftime(day.data(), day.size(), "%Y%m%d", gmtime_r(&seconds, &parts)));
    return keyword(file_name.substr(file_name.rfind('/') + 1)).find(day) != std::string::npos;
}

} // namespace

void DateOrderEvidence::note(const Readings& time, std::string_view text, std::int64_t line) {
    if (time.day_first == time.month_first)
        return;
    if (time.day_first && time.month_first) {
        if (doubt_.empty()) {
            doubt_ = where(text, line);
            doubtful_ = time;
        }
        return;
    }
    const DateOrder proven = time.day_first ? DateOrder::day_first : DateOrder::month_first;
    if (order_ == DateOrder::unknown) {
        order_ = proven;
        proof_ = where(text, line);
    } else if (order_ != proven) {
        throw InputError(
            proof_ + " and " + where(text, line) +
            " put day and month in opposite orders; choose with --date-order dmy or --date-order mdy");
    }
}

DateOrder DateOrderEvidence::conclude(std::string_view file_name) const {
    if (order_ != DateOrder::unknown || doubt_.empty())
        return order_;
    if (presumed_ != DateOrder::unknown)
        return presumed_;
    const bool is_day_first = names_day(file_name, doubtful_.day_first);
    if (is_day_first == names_day(file_name, doubtful_.month_first))
        throw InputError("day and month are ambiguous in " + doubt_ +
                         ", and no other date settles it; choose with --date-order dmy or --date-order mdy");
    return is_day_first ? DateOrder::day_first : DateOrder::month_first;
}

} // namespace phen::load
