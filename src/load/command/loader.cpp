#include "load/command/loader.hpp"

#include "load/bytes/archive.hpp"
#include "load/command/progress.hpp"
#include "load/database/store.hpp"
#include "load/error.hpp"
#include "load/formats/formats.hpp"
#include "load/values/text.hpp"

#include <filesystem>

#include <boost/algorithm/string/replace.hpp>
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
                    ".md .pdf .doc .docx .xml .rels .htm .html .png .jpg .shp .shx .dbf .prj .cpg");
}

bool is_named_as_packed(const std::string& member) {
    return is_among(std::filesystem::path(lower_case(member)).extension().string(),
                    ".zip .tar .tgz .gz .bz2 .xz .zst");
}

std::string parquet_advice(const std::string& path, const std::string& stream) {
    const std::string query = "FROM read_parquet('" + boost::replace_all_copy(path, "'", "''") + "')";
    return "this is Parquet; convert it with DuckDB:\n  duckdb -csv -c " + shell_word(query) +
           " | phen-load --stream " + shell_word(stream.empty() ? "NAME" : stream);
}

class FileLoader {
public:
    FileLoader(const Target* target, const Options& options, const std::string& path)
        : target_(target), options_(options), path_(path), progress_(display_name(path), !options.is_quiet) {}

    std::vector<std::string> load() {
        Input file = open_file(path_, [&](std::size_t bytes, std::size_t size) {
            progress_.show_reading(earlier_rows_ + tally_.rows, bytes, size);
        });
        if (target_ != nullptr)
            begin_load(target_->connection);
        for_each_member(file, [&](const std::string& member, Input& contents) {
            if (member.empty())
                load_alone(contents);
            else if (is_wanted(member))
                load_member(member, contents);
            else
                leave_out(member,
                          options_.members.empty() ? "taken for packaging by its name" : "does not match");
        });
        if (tables_ == 0)
            refuse_archive();
        if (target_ != nullptr)
            target_->connection.execute("COMMIT");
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

    void leave_out(const std::string& member, const std::string& reason) {
        constexpr int most_listed = 20;
        is_spreadsheet_ = is_spreadsheet_ || member == "xl/workbook.xml" || member == "content.xml";
        if (++left_out_ <= most_listed)
            reasons_left_out_ += "\n  " + shown(member) + ": " + reason;
    }

    [[noreturn]] void refuse_archive() const {
        if (is_spreadsheet_)
            throw InputError("this is a spreadsheet or another Office file; export its table as CSV");
        if (left_out_ == 0)
            throw InputError("the file is empty once it is unpacked");
        throw InputError((options_.members.empty()
                              ? "the archive holds no delimited text, NMEA or JSON with AIS reports"
                              : "no member with AIS reports matches --member") +
                         reasons_left_out_);
    }

    void load_alone(Input& contents) {
        try {
            load_table(display_name(path_), contents);
        } catch (const IsParquet&) {
            throw InputError(parquet_advice(path_ == "-" ? "FILE.parquet" : path_, options_.stream));
        }
    }

    void load_member(const std::string& member, Input& contents) {
        const std::string source = display_name(path_) + "/" + printable(member);
        const std::string place = "in " + shown(member) + ": ";
        try {
            load_table(source, contents);
        } catch (const IsParquet&) {
            throw InputError(place + "once it is unpacked, " +
                             parquet_advice(printable(member), options_.stream));
        } catch (const NoReports& reason) {
            if (staging_ || (is_named_as_packed(member) && dynamic_cast<const IsBinary*>(&reason) != nullptr))
                throw InputError(place + reason.what());
            const std::string_view cause = reason.what();
            summaries_.push_back(source + ": passed over: " + std::string(cause.substr(0, cause.find(';'))));
            leave_out(member, reason.what());
        } catch (const InputError& error) {
            throw InputError(place + error.what());
        }
    }

    void stage(const Report& report) {
        if (target_ == nullptr) {
            tally_.loaded += report.fix ? 1 : 0;
            return;
        }
        // Not before there is a report, so that a member with none can be passed over.
        if (!staging_) {
            create_staging_table(target_->connection, target_->stream);
            staging_.emplace(target_->connection);
        }
        staging_->add(report);
    }

    void load_table(const std::string& source, Input& bytes) {
        earlier_rows_ += tally_.rows;
        tally_ = {};
        tally_.source = source;
        if (target_ == nullptr)
            tally_.verb = "can load";
        Intake intake(options_.format, tally_, [&](const Report& report) { stage(report); });
        read_reports(bytes, intake);
        const Conclusions conclusions = intake.conclude();
        if (staging_) {
            progress_.show_storing(earlier_rows_ + tally_.rows);
            store(target_->connection, target_->stream, staging_->finish(conclusions), false, tally_);
            drop_staging_table(target_->connection);
            staging_.reset();
        }
        summaries_.push_back(summary(tally_));
        ++tables_;
    }

    const Target* target_;
    const Options& options_;
    const std::string& path_;
    Progress progress_;
    Tally tally_;
    std::optional<Staging> staging_;
    std::int64_t earlier_rows_ = 0;
    int tables_ = 0;
    int left_out_ = 0;
    bool is_spreadsheet_ = false;
    std::vector<std::string> summaries_;
    std::string reasons_left_out_;
};

} // namespace

std::string display_name(const std::string& path) {
    return path == "-" ? "standard input" : printable(path);
}

std::vector<std::string> load_file(const Target* target, const Options& options, const std::string& path) {
    try {
        return FileLoader(target, options, path).load();
    } catch (...) {
        if (target != nullptr)
            target->connection.roll_back();
        throw;
    }
}

} // namespace phen::load
