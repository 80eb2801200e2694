#include "load/command/loader.hpp"

#include "load/bytes/archive.hpp"
#include "load/bytes/encoding.hpp"
#include "load/command/progress.hpp"
#include "load/database/store.hpp"
#include "load/delimited/one_column.hpp"
#include "load/error.hpp"
#include "load/values/text.hpp"

#include <filesystem>

#include <fnmatch.h>

namespace phen::load {
namespace {

// By its name alone: what archivers and publishers put beside the data.
bool is_packaging(const std::string& member) {
    const std::filesystem::path path = lower_case(member);
    const std::string name = path.filename();
    return name.starts_with('.') || name.starts_with("readme") || name.starts_with("licen") ||
           path.string().find("__macosx/") != std::string::npos ||
           is_among(path.extension().string(),
                    ".md .pdf .doc .docx .xml .rels .htm .html .json .png .jpg .shp .shx .dbf .prj .cpg");
}

void refuse_if_nothing_usable(const Staged& staged, Tally& tally) {
    const std::int64_t from_stations =
        tally[Reason::base_station].count + tally[Reason::aid_to_navigation].count;
    if (staged.fixes == 0 && tally.rows > from_stations)
        throw InputError("no row is usable; --help lists the options for columns and times\n  columns: " +
                         tally.columns + skipped_lines(tally));
}

class FileLoader {
public:
    FileLoader(Connection& connection, const Stream& stream, const Options& options, const std::string& path)
        : connection_(connection), stream_(stream), options_(options), path_(path),
          progress_(display_name(path), !options.is_quiet) {}

    std::vector<std::string> load() {
        Input file = open_file(
            path_, [&](std::size_t bytes, std::size_t size) { progress_.show_reading(bytes, size); });
        begin_load(connection_);
        for_each_member(file, [&](const std::string& member, Input& contents) {
            if (member.empty())
                load_table(display_name(path_), contents);
            else if (is_wanted(member))
                load_member(member, contents);
        });
        if (tables_ == 0)
            throw InputError(options_.members.empty()
                                 ? "the archive holds no delimited text with AIS reports" +
                                       reasons_passed_over_
                                 : "no member with AIS reports matches --member" + reasons_passed_over_);
        connection_.execute("COMMIT");
        return summaries_;
    }

private:
    bool is_wanted(const std::string& member) const {
        if (options_.members.empty())
            return !is_packaging(member);
        const std::string name = std::filesystem::path(member).filename();
        return fnmatch(options_.members.c_str(), member.c_str(), 0) == 0 ||
               fnmatch(options_.members.c_str(), name.c_str(), 0) == 0;
    }

    void load_member(const std::string& member, Input& contents) {
        const std::string source = display_name(path_) + "/" + member;
        try {
            load_table(source, contents);
        } catch (const NoReports& reason) {
            summaries_.push_back(source + ": passed over, as it holds no AIS reports");
            reasons_passed_over_ += "\n  " + shown(member) + ": " + reason.what();
        } catch (const InputError& error) {
            throw InputError("in " + shown(member) + ": " + error.what());
        }
    }

    void load_table(const std::string& source, Input& bytes) {
        const Format& format = options_.format;
        Input saved = decoded(bytes, format.encoding);
        Input lines = unwrapped(saved);
        Input& text = is_in_one_column(saved) ? lines : saved;
        const std::string_view head = text.peek(longest_record).substr(0, longest_record);
        const Table table = find_table(head, head.size() < longest_record, format);
        const Layout layout = find_layout(table, format);

        Tally tally;
        tally.source = source;
        tally.columns = describe(layout, table);
        if (!layout.sog && !format.columns.contains(Role::sog))
            tally.notes.emplace_back(
                "found no column for the speed, which stops depend on; see --sog-column");
        ReportReader reader(table, layout, format.time, tally);
        Staging staging(connection_);
        text.consume(table.body_offset);
        stage_rows(text, table, reader, staging);

        progress_.show_storing();
        const Staged staged = staging.finish(reader.date_order().conclude(source));
        refuse_if_nothing_usable(staged, tally);
        store(connection_, stream_, staged, tally);
        summaries_.push_back(summary(tally));
        ++tables_;
    }

    void stage_rows(Input& text, const Table& table, ReportReader& reader, Staging& staging) {
        Record row;
        row.next_line = table.body_line;
        for (auto rest = text.peek(longest_record); !rest.empty(); rest = text.peek(longest_record)) {
            const std::size_t size = split_record(rest, table.dialect, row);
            if (size >= longest_record)
                throw InputError("line " + std::to_string(row.line) + " is longer than a megabyte");
            if (const std::optional<Report> report = reader.read(row))
                staging.add(*report);
            text.consume(size);
            progress_.count_row();
        }
    }

    Connection& connection_;
    const Stream& stream_;
    const Options& options_;
    const std::string& path_;
    Progress progress_;
    int tables_ = 0;
    std::vector<std::string> summaries_;
    std::string reasons_passed_over_;
};

} // namespace

std::string display_name(const std::string& path) {
    return path == "-" ? "standard input" : path;
}

std::vector<std::string> load_file(Connection& connection, const Stream& stream, const Options& options,
                                   const std::string& path) {
    try {
        return FileLoader(connection, stream, options, path).load();
    } catch (...) {
        connection.roll_back();
        throw;
    }
}

} // namespace phen::load
