#include "load/command/options.hpp"

#include "load/bytes/encoding.hpp"
#include "load/error.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <iostream>

#include <boost/program_options.hpp>
#include <unistd.h>

namespace phen::load {
namespace {

namespace po = boost::program_options;

constexpr unsigned help_width = 100;

constexpr const char* usage =
    R"(phen-load loads AIS reports from delimited text, NMEA or JSON into a maritime stream.

Usage:
  phen-load --stream NAME [OPTION]... [FILE]...
  phen-load --stream NAME --follow [OPTION]...

A FILE may be compressed or an archive. With no FILE, or for -, it reads standard input.
Each file loads whole or not at all, and the first row for a vessel and instant wins.
)";

constexpr const char* exit_statuses = R"(
Exit status: 0 if all went well, 1 if a file was not loaded or --follow dropped reports,
2 for a wrong command line, 3 if the server or the stream cannot be reached or recognition fails.
)";

po::typed_value<std::string>* text(const char* placeholder, std::string* target = nullptr) {
    return po::value(target)->value_name(placeholder);
}

po::options_description general_options(Options& options) {
    po::options_description group("Options", help_width);
    auto add = group.add_options();
    add("stream,s", text("NAME", &options.stream), "the stream to load into");
    add("run", po::bool_switch(&options.runs), "recognise once every file is loaded");
    add("dry-run", po::bool_switch(&options.is_dry_run),
        "only read the files and report on them, with no server");
    add("member", text("PATTERN", &options.members), "of an archive, load only members such as '*.csv'");
    add("follow", po::bool_switch(&options.format.is_live),
        "read standard input without end, and commit every second");
    add("buffer", po::value<std::int64_t>()->value_name("N"),
        "the reports that --follow holds for a server that is away");
    add("quiet,q", po::bool_switch(&options.is_quiet), "show neither progress nor counts");
    add("version,V", "show the version");
    add("help,?", "show this help");
    return group;
}

po::options_description format_options(Format& format) {
    po::options_description group("Format, found from each file unless given", help_width);
    auto add = group.add_options();
    add("encoding", text("NAME", &format.encoding), "any that iconv knows, such as CP1251");
    add("separator", text("CHAR"), "one character, tab or space");
    add("header-line", po::value<std::int64_t>()->value_name("N"),
        "the line of the column names, 0 for none");
    add("date-order", text("ORDER"), "dmy, mdy or ymd");
    add("time-format", text("FORMAT", &format.time.pattern), "epoch, epoch-ms, excel or as for strptime");
    add("ais-units", po::bool_switch(&format.has_ais_units),
        "positions are in 1/10000 minute, speed and course in tenths");
    add("speed-unit", text("UNIT"), "knots, tenths, km/h or m/s");
    add("draught-unit", text("UNIT"), "m, dm or ft");
    add("mmsi", text("KEY", &format.vessel), "the vessel, for a file of one track that names none");
    return group;
}

po::options_description column_choices(Format& format) {
    po::options_description group("Columns, each a name, a number from 1, or none", help_width);
    auto add = group.add_options();
    for (const ColumnOption& option : column_options) {
        add(option.name, text("COLUMN"), option.holds);
        if (option.role == Role::time)
            add("date-column", text("COLUMN", &format.date_column),
                "the date, if apart from the time of day");
    }
    return group;
}

po::options_description login_options(Login& login) {
    po::options_description group("Connection, by default from the PG* variables", help_width);
    auto add = group.add_options();
    add("host,h", text("HOST", &login.host), "the server's host or socket directory");
    add("port,p", text("PORT", &login.port), "the server's port");
    add("username,U", text("NAME", &login.user), "the role to connect as");
    add("dbname,d", text("NAME", &login.database), "the database, or a connection string");
    add("no-password,w", "never ask for a password");
    add("password,W", "ask for a password before connecting");
    return group;
}

char parse_separator(const std::string& given) {
    if (given == "tab" || given == "\\t")
        return '\t';
    if (given == "space")
        return ' ';
    if (given.size() != 1 || given.find_first_of("\"\r\n") == 0)
        throw UsageError("--separator takes one character other than a quote, or tab or space, not " +
                         shown(given));
    return given.front();
}

DateOrder parse_date_order(const std::string& given) {
    const std::string order = lower_case(given);
    if (!is_among(order, "dmy mdy ymd"))
        throw UsageError("--date-order takes dmy, mdy or ymd, not " + shown(given));
    return order == "dmy"   ? DateOrder::day_first
           : order == "mdy" ? DateOrder::month_first
                            : DateOrder::year_first;
}

template <typename Unit>
std::optional<Unit> parse_unit(const po::variables_map& given, const std::string& option,
                               std::initializer_list<std::pair<const char*, Unit>> units) {
    if (given.count(option) == 0)
        return std::nullopt;
    const auto& word = given[option].as<std::string>();
    std::vector<std::string> names;
    for (const auto& [name, unit] : units)
        if (names.emplace_back(name) == lower_case(word))
            return unit;
    throw UsageError("--" + option + " takes one of " + joined(names, ", ") + ", not " + shown(word));
}

void complete_following(const po::variables_map& given, Options& options) {
    if (given.count("buffer") > 0) {
        const auto reports = given["buffer"].as<std::int64_t>();
        if (!options.format.is_live || reports < 1)
            throw UsageError("--buffer goes with --follow, and takes a number of reports from 1");
        options.buffer = static_cast<std::size_t>(reports);
    }
    if (!options.format.is_live)
        return;
    if (options.files != std::vector<std::string>{"-"})
        throw UsageError("--follow reads only standard input; for a file that grows, pipe tail -F into it");
    if (options.runs)
        throw UsageError("--run does not go with --follow; phen_schedule() recognises as reports arrive");
    options.login.is_impatient = true;
}

void complete_format(const po::variables_map& given, Format& format) {
    if (given.count("separator") > 0)
        format.separator = parse_separator(given["separator"].as<std::string>());
    if (given.count("header-line") > 0)
        format.header_line = given["header-line"].as<std::int64_t>();
    if (given.count("date-order") > 0)
        format.time.order = parse_date_order(given["date-order"].as<std::string>());
    for (const ColumnOption& option : column_options)
        if (given.count(option.name) > 0)
            format.columns[option.role] = given[option.name].as<std::string>();
    format.speed_unit = parse_unit<SpeedUnit>(given, "speed-unit",
                                              {{"knots", SpeedUnit::knots},
                                               {"tenths", SpeedUnit::tenths},
                                               {"km/h", SpeedUnit::kilometres_per_hour},
                                               {"m/s", SpeedUnit::metres_per_second}});
    format.metres_per_draught_unit =
        parse_unit<double>(given, "draught-unit", {{"m", 1}, {"dm", 0.1}, {"ft", metres_per_foot}});

    if (given.count("mmsi") > 0 &&
        (format.vessel.empty() || format.vessel != printable(format.vessel) || !is_utf8(format.vessel)))
        throw UsageError("--mmsi takes a vessel's key, not " + shown(format.vessel));
    if (format.header_line.value_or(0) < 0)
        throw UsageError("--header-line takes a line number, or 0 for none");
    if (!format.encoding.empty() && !is_known_encoding(format.encoding))
        throw UsageError("--encoding " + shown(format.encoding) +
                         " is unknown; iconv -l lists the encodings");
    const std::string& pattern = format.time.pattern;
    if (!pattern.empty() && pattern.find('%') == std::string::npos &&
        !is_among(pattern, "epoch epoch-ms excel"))
        throw UsageError(
            "--time-format takes epoch, epoch-ms, excel or a pattern such as '%d.%m.%Y %H:%M', not " +
            shown(pattern));
}

po::variables_map parse(int argc, const char* const* argv, const po::options_description& visible,
                        std::vector<std::string>& files) {
    po::options_description all;
    all.add(visible).add_options()("file", po::value(&files));
    po::positional_options_description positional;
    positional.add("file", -1);
    try {
        po::variables_map given;
        po::store(po::command_line_parser(argc, argv).options(all).positional(positional).run(), given);
        po::notify(given);
        return given;
    } catch (const po::error& error) {
        throw UsageError(error.what());
    }
}

} // namespace

std::optional<Options> parse_options(int argc, const char* const* argv) {
    Options options;
    po::options_description visible(help_width);
    visible.add(general_options(options)).add(format_options(options.format));
    visible.add(column_choices(options.format)).add(login_options(options.login));
    const po::variables_map given = parse(argc, argv, visible, options.files);
    if (given.count("help") > 0) {
        std::cout << usage << visible << exit_statuses;
        return std::nullopt;
    }
    if (given.count("version") > 0) {
        std::cout << "phen-load " PHEN_VERSION "\n";
        return std::nullopt;
    }

    if (options.is_dry_run && (options.runs || options.format.is_live))
        throw UsageError("--dry-run goes with neither --run nor --follow");
    if (options.stream.empty() && !options.is_dry_run)
        throw UsageError("--stream must name the stream to load into");
    if (options.files.empty() && isatty(STDIN_FILENO) != 0)
        throw UsageError("name a file to load, or - for standard input");
    if (options.files.empty())
        options.files.emplace_back("-");
    if (std::ranges::count(options.files, "-") > 1)
        throw UsageError("standard input can be read only once");
    if (given.count("password") > 0)
        options.login.prompt = PasswordPrompt::always;
    if (given.count("no-password") > 0)
        options.login.prompt = PasswordPrompt::never;
    complete_format(given, options.format);
    complete_following(given, options);
    return options;
}

} // namespace phen::load
