#include "load/columns/column_names.hpp"

#include "load/values/text.hpp"

#include <algorithm>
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
    {Role::mmsi, likely, "vesselid shipid craftid boatid oid uid veref veid vesselhash vesselkey cfr"},
    {Role::mmsi, vague, "id objectid vessel ship trackid trajid"},
    {Role::time, exact,
     "time timestamp datetime basedatetime dateandtime date ts t dt tstamp epoch unix unixtime unixtimestamp "
     "epochtime utc timeofday timeoffix datetimestamp movementdatetime sidate sitime sidatim"},
    {Role::time, likely,
     "timestampexternal recordedat observedat reportedat seen update updated updatedat received receivedat "
     "receivedtime rxtime rxuxtime tid tidspunkt dato aika aikaleima zeit uhrzeit zeitstempel datum heure "
     "horodatage "
     "fecha hora fechahora"},
    {Role::other, exact, "eta etd ata atd"},
    {Role::lon, exact, "lon long lng longitude silong"},
    {Role::lon, likely, "x coordsx1 xcoord xcoordinate longitud lengdegrad pituusaste"},
    {Role::lat, exact, "lat latitude silati"},
    {Role::lat, likely, "y coordsx2 ycoord ycoordinate latitud breddegrad leveysaste"},
    {Role::point, exact, "geom geometry thegeom geog wkt point position location shape coordinates"},
    {Role::sog, exact, "sog speedoverground sisp"},
    {Role::sog, likely, "speed groundspeed spd velocity knots fart nopeus vitesse geschwindigkeit velocidad"},
    {Role::cog, exact, "cog courseoverground"},
    {Role::cog, likely, "course crs kurs rumbo"},
    {Role::heading, exact, "heading trueheading hdg truehead hdt sihe"},
    {Role::name, exact, "vesselname shipname shipsname craftname boatname nameofship"},
    {Role::name, likely, "name navn nimi nom nombre"},
    {Role::type, exact,
     "vesseltype shiptype typeofship typeofvessel shipandcargotype typeofshipandcargo typeandcargo"},
    {Role::type, likely, "type typename vesselclass vesselgroup shipgroup crafttype skipstype"},
    {Role::imo, exact, "imo imonum imoid lrimoshipno"},
    {Role::call_sign, exact, "callsign ircs radiocallsign kallesignal"},
    {Role::length, exact, "length loa lengthoverall velen lengde"},
    {Role::beam, exact, "beam width breadth bredde"},
    {Role::gear, exact, "gear geartype fishinggear maingear legear"},
    {Role::status, exact, "navigationalstatus navigationstatus navstatus navstat"},
    {Role::status, likely, "status"},
    {Role::draught, exact,
     "draught draft maximumstaticdraught maximumdraught maxdraught presentdraught currentdraught dypgang"},
    {Role::destination, exact, "destination dest destinasjon"},
    {Role::to_bow, exact,
     "tobow dimbow dimtobow dimensionbow dimensiontobow dimensiona dimensionsa dima sizea referencepointa "
     "refa"},
    {Role::to_stern, exact,
     "tostern dimstern dimtostern dimensionstern dimensiontostern dimensionb dimensionsb dimb sizeb "
     "referencepointb refb"},
    {Role::to_port, exact,
     "toport dimport dimtoport dimensionport dimensiontoport dimensionc dimensionsc dimc sizec "
     "referencepointc refc"},
    {Role::to_starboard, exact,
     "tostarboard dimstarboard dimtostarboard dimensionstarboard dimensiontostarboard dimensiond dimensionsd "
     "dimd sized referencepointd refd"},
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
                              "code",    "number", "nr",    "no",    "wkt", "x10"};
constexpr std::array lengths{"m", "metres", "meters", "dm", "ft", "feet"};

// "position_time" is a time, but "position_type" is no type of ship.
bool may_qualify(std::string_view prefix, Role role) {
    return !describes_vessel(role) || is_among(prefix, "ais vessel ship properties");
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
    for (const std::string_view unit : lengths)
        if (word.ends_with(unit))
            if (const auto found = look_up(word.substr(0, word.size() - unit.size()), 0);
                found &&
                (found->role == Role::length || found->role == Role::beam || found->role == Role::draught))
                return found;
    for (const std::string_view prefix : prefixes)
        if (word.starts_with(prefix))
            if (const auto found = look_up(word.substr(prefix.size()), affixes_left - 1);
                found && may_qualify(prefix, found->role))
                return found;
    return std::nullopt;
}

std::optional<Suggestion> suggest_for_word(const std::string& word) {
    constexpr int most_affixes = 3;
    if (word.starts_with("eta") || word.starts_with("estimated") ||
        (word.starts_with("static") && !word.starts_with("staticdata")))
        return Suggestion{Role::other, exact};
    return look_up(word, most_affixes);
}

// What is nested under these is about something other than the vessel here and now.
bool is_foreign(const std::string& parent) {
    return parent.starts_with("predicted") ||
           is_among(parent,
                    "destination dest origin departure arrival port ports lastport nextport currentport "
                    "route waypoints receiver receivers station stations device devices owner crs bbox "
                    "center centre weather wind previous wave max min avg mean average");
}

// Under any other, a name or a type may be that of a flag or a source.
bool is_about_vessel(const std::string& parent) {
    for (const char* const word :
         {"properties", "attributes", "fields", "data",    "static", "report",  "vessel",     "ship",
          "ais",        "message",    "msg",    "payload", "record", "detail",  "particular", "dimension",
          "decoded",    "value",      "body",   "voyage",  "nav",    "position"})
        if (parent.find(word) != std::string::npos)
            return true;
    return parent.empty();
}

// Tries "b.c" and then "c" of "a.b.c".
std::optional<Suggestion> suggest_for_path(std::string_view path) {
    Nesting nesting = Nesting::nested;
    for (std::size_t dot = path.find('.'); dot != std::string_view::npos; dot = path.find('.')) {
        const std::string parent = keyword(path.substr(0, dot));
        path.remove_prefix(dot + 1);
        if (is_foreign(parent))
            return Suggestion{Role::other, exact};
        if (is_among(parent, "meta metadata header"))
            nesting = Nesting::envelope;
        std::optional<Suggestion> found = suggest_for_word(keyword(path));
        const bool is_common_word = is_among(keyword(path), "id uid oid name type class status length width");
        if (found && (!is_common_word || is_about_vessel(parent))) {
            found->nesting = nesting;
            return found;
        }
    }
    return std::nullopt;
}

} // namespace

std::optional<Suggestion> suggest_role(std::string_view column_name) {
    constexpr std::size_t longest_name = 200;
    std::string_view name = column_name.substr(0, column_name.find_first_of("([", 1));
    if (name.size() > longest_name)
        return std::nullopt;
    // Wrappers around a single value, as in "speed.value" and MongoDB's "time.$date".
    for (const std::string_view wrapper :
         {".$numberLong", ".$numberInt", ".$numberDouble", ".$date", ".value"})
        if (name.ends_with(wrapper))
            name.remove_suffix(wrapper.size());
    const std::optional<Suggestion> whole = suggest_for_word(keyword(name));
    return whole ? whole : suggest_for_path(name);
}

std::optional<SpeedUnit> speed_unit_in(std::string_view column_name) {
    const std::string word = keyword(column_name);
    const auto ends_with = [&](std::initializer_list<const char*> endings) {
        return std::ranges::any_of(endings, [&](const char* ending) { return word.ends_with(ending); });
    };
    if (ends_with({"x10", "tenths"}) || word.find("01k") != std::string::npos ||
        word.find("110k") != std::string::npos)
        return SpeedUnit::tenths;
    if (ends_with({"kmh", "kph"}))
        return SpeedUnit::kilometres_per_hour;
    if (ends_with({"ms", "mps"}))
        return SpeedUnit::metres_per_second;
    return ends_with({"knots", "kts", "kt", "kn"}) ? std::optional(SpeedUnit::knots) : std::nullopt;
}

std::optional<double> metres_per_unit_in(std::string_view column_name) {
    const std::string word = keyword(column_name);
    if (word.ends_with("feet") || (word.ends_with("ft") && !word.ends_with("draft")))
        return metres_per_foot;
    if (word.ends_with("dm") || word.ends_with("x10"))
        return 0.1;
    const bool says_metres = word.ends_with('m') || word.ends_with("metres") || word.ends_with("meters");
    return says_metres ? std::optional(1.0) : std::nullopt;
}

} // namespace phen::load
