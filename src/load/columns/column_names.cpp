#include "load/columns/column_names.hpp"

#include "load/values/text.hpp"

#include <array>

namespace phen::load {
namespace {

struct Names {
    Role role;
    Confidence confidence;
    const char* keywords;
};

using enum Confidence;

constexpr auto known_names = std::to_array<Names>({
    {Role::mmsi, exact, "mmsi sourcemmsi ssvid userid maritimemobileserviceidentity"},
    {Role::mmsi, likely, "vesselid shipid craftid boatid oid uid"},
    {Role::mmsi, vague, "id objectid vessel ship trackid trajid"},
    {Role::time, exact,
     "time timestamp datetime basedatetime dateandtime date ts t dt tstamp epoch unix unixtime unixtimestamp "
     "epochtime utc timeofday timeoffix datetimestamp movementdatetime"},
    {Role::time, likely,
     "timestampexternal recordedat observedat reportedat seen update updated updatedat received receivedat "
     "receivedtime rxtime tid tidspunkt dato aika aikaleima zeit uhrzeit zeitstempel datum heure horodatage "
     "fecha hora fechahora"},
    {Role::other_time, exact, "eta etd ata atd"},
    {Role::lon, exact, "lon long lng longitude"},
    {Role::lon, likely, "x coordsx1 xcoord xcoordinate longitud lengdegrad pituusaste"},
    {Role::lat, exact, "lat latitude"},
    {Role::lat, likely, "y coordsx2 ycoord ycoordinate latitud breddegrad leveysaste"},
    {Role::point, exact, "geom geometry thegeom geog wkt point position location shape"},
    {Role::sog, exact, "sog speedoverground"},
    {Role::sog, likely, "speed groundspeed spd velocity knots fart nopeus vitesse geschwindigkeit velocidad"},
    {Role::cog, exact, "cog courseoverground"},
    {Role::cog, likely, "course crs kurs rumbo"},
    {Role::heading, exact, "heading trueheading hdg truehead hdt"},
    {Role::name, exact, "vesselname shipname shipsname craftname boatname nameofship"},
    {Role::name, likely, "name navn nimi nom nombre"},
    {Role::type, exact, "vesseltype shiptype typeofship typeofvessel shipandcargotype typeofshipandcargo"},
    {Role::type, likely, "type typename vesselclass vesselgroup shipgroup crafttype geartype skipstype"},
    {Role::station, exact,
     "typeofmobile mobiletype class transceiverclass transponderclass stationtype targettype"},
    {Role::message_type, exact, "messagetype msgtype messagenr messageid msgid messagenumber"},
    {Role::year, exact, "year"},
    {Role::month, exact, "month"},
    {Role::day, exact, "day"},
    {Role::hour, exact, "hour hours"},
    {Role::minute, exact, "minute minutes min"},
    {Role::second, exact, "second seconds sec"},
});

constexpr std::array prefixes{"ais",    "position", "pos",    "location", "geometry",  "point", "gps",
                              "vessel", "ship",     "report", "reported", "message",   "msg",   "last",
                              "utc",    "local",    "dt",     "decimal",  "properties"};
constexpr std::array suffixes{"utc",     "gmt",    "local", "iso",   "deg", "degrees", "dd",
                              "decimal", "wgs84",  "true",  "knots", "kts", "kt",      "kn",
                              "kmh",     "kph",    "mps",   "ms",    "s",   "millis",  "seconds",
                              "code",    "number", "nr",    "no",    "wkt"};

// "position_time" is a time, but "position_type" is no type of ship.
bool may_qualify(std::string_view prefix, Role role) {
    const bool describes_vessel = role == Role::mmsi || role == Role::name || role == Role::type;
    return !describes_vessel || is_among(prefix, "ais vessel ship properties");
}

std::optional<Suggestion> look_up(std::string_view word, int affixes_left) {
    for (const Names& names : known_names)
        if (is_among(word, names.keywords))
            return Suggestion{names.role, names.confidence};
    if (affixes_left == 0)
        return std::nullopt;
    for (const std::string_view suffix : suffixes)
        if (word.ends_with(suffix) && word.size() > suffix.size() + 1)
            if (const auto found = look_up(word.substr(0, word.size() - suffix.size()), affixes_left - 1))
                return found;
    for (const std::string_view prefix : prefixes)
        if (word.starts_with(prefix))
            if (const auto found = look_up(word.substr(prefix.size()), affixes_left - 1);
                found && may_qualify(prefix, found->role))
                return found;
    return std::nullopt;
}

} // namespace

std::optional<Suggestion> suggest_role(std::string_view column_name) {
    constexpr int most_affixes = 3;
    const std::string word = keyword(column_name.substr(0, column_name.find_first_of("([", 1)));
    if (word.starts_with("eta") || word.starts_with("estimated") || word.starts_with("static"))
        return Suggestion{Role::other_time, exact};
    return look_up(word, most_affixes);
}

double knots_per_unit(std::string_view column_name) {
    constexpr double metres_per_mile = 1852;
    const std::string word = keyword(column_name);
    if (word.ends_with("kmh") || word.ends_with("kph"))
        return 1000 / metres_per_mile;
    return word.ends_with("ms") || word.ends_with("mps") ? 3600 / metres_per_mile : 1;
}

} // namespace phen::load
