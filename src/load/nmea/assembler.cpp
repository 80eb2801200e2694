#include "load/nmea/assembler.hpp"

#include <algorithm>

#include <boost/container_hash/hash.hpp>

namespace phen::load {
namespace {

constexpr std::size_t longest_time = 64;

std::size_t hash_unless_empty(std::string_view text) {
    return text.empty() ? 0 : std::hash<std::string_view>()(text) | 1;
}

bool may_be_same(std::size_t one, std::size_t another) {
    return one == another || one == 0 || another == 0;
}

} // namespace

std::optional<Assembled> Assembler::add(const Fragment& fragment, const Tags& tags,
                                        std::optional<Instant> heard, std::int64_t line) {
    while (!unfinished_.empty() && line - unfinished_.front().line > most_lines_apart)
        give_up(unfinished_.begin());
    Identity identity{static_cast<std::size_t>(fragment.count), hash_unless_empty(tags.source),
                      hash_unless_empty(tags.group)};
    for (const std::string_view field : {fragment.talker, fragment.sequence, fragment.channel})
        boost::hash_combine(identity.message, hash_unless_empty(field));
    const auto part = static_cast<std::size_t>(fragment.number - 1);

    auto message = continued_by(identity, part, heard);
    if (message == unfinished_.end()) {
        // Only a group tells a part that is early from one whose first is lost.
        if (part > 0 && identity.group == 0) {
            on_incomplete_(line);
            return std::nullopt;
        }
        // The sender has used the sequence number again, so what had it before will never be finished.
        const auto forerunner = std::ranges::find_if(
            unfinished_, [&](const Unfinished& other) { return other.identity == identity; });
        if (forerunner != unfinished_.end())
            give_up(forerunner);
        else if (unfinished_.size() == most_unfinished)
            give_up(unfinished_.begin());
        unfinished_.push_back({identity, line, heard, "", {}});
        message = std::prev(unfinished_.end());
        message->parts.resize(static_cast<std::size_t>(fragment.count));
    }
    message->parts[part] = fragment.payload;
    if (message->time.empty())
        message->time = tags.time.substr(0, longest_time);
    if (std::ranges::count(message->parts, std::optional<std::string>()) > 0)
        return std::nullopt;
    Assembled whole{message->line, std::move(message->time), ""};
    for (const std::optional<std::string>& payload : message->parts)
        whole.payload += *payload;
    unfinished_.erase(message);
    return whole;
}

Assembler::Place Assembler::continued_by(const Identity& identity, std::size_t part,
                                         std::optional<Instant> heard) {
    for (auto message = unfinished_.rbegin(); message != unfinished_.rend(); ++message) {
        const Identity& other = message->identity;
        if (other.message != identity.message || !may_be_same(other.source, identity.source) ||
            !may_be_same(other.group, identity.group) || part >= message->parts.size() ||
            message->parts[part])
            continue;
        if (heard && message->heard && std::chrono::abs(*heard - *message->heard) > most_time_apart)
            continue;
        const bool shares_group = identity.group != 0 && other.group == identity.group;
        if (shares_group || (part > 0 && message->parts[part - 1]))
            return std::prev(message.base());
    }
    return unfinished_.end();
}

void Assembler::give_up(Place message) {
    const std::int64_t line = message->line;
    unfinished_.erase(message);
    on_incomplete_(line);
}

void Assembler::give_up_all() {
    while (!unfinished_.empty())
        give_up(unfinished_.begin());
}

} // namespace phen::load
