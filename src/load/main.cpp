#include "load/command/loader.hpp"
#include "load/command/outcome.hpp"
#include "load/error.hpp"
#include "load/live/follow.hpp"
#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <clocale>
#include <iostream>

namespace phen::load {
namespace {

// One bad file does not keep the others out.
bool load_files(const Target* target, const Options& options) {
    bool has_loaded_all = true;
    for (const std::string& path : options.files) {
        try {
            for (const std::string& summary : load_file(target, options, path))
                if (!options.is_quiet)
                    std::cout << summary << std::endl;
        } catch (const std::runtime_error& error) {
            if (target != nullptr && !target->connection.is_open())
                throw DatabaseError("lost the connection while loading " + display_name(path) + ": " +
                                    error.what());
            complain(display_name(path) + " is not loaded: " + error.what());
            has_loaded_all = false;
        }
    }
    return has_loaded_all;
}

ExitStatus load_and_run(Options options) {
    if (options.is_dry_run) {
        options.format.has_text_keys = true;
        return load_files(nullptr, options) ? success : file_not_loaded;
    }
    Connection connection(options.login);
    const Stream stream = find_stream(connection, options.stream);
    options.format.has_text_keys = stream.has_text_keys;
    if (const std::string& vessel = options.format.vessel;
        !vessel.empty() && !stream.has_text_keys && !parse_integer(vessel))
        throw UsageError("--mmsi " + shown(vessel) + " is not a number, as this stream's keys are; " +
                         text_key_advice);
    if (options.format.is_live)
        return follow(connection, stream, options);
    if (const Target target{connection, stream}; !load_files(&target, options)) {
        if (options.runs)
            complain("recognition is not run, as a file is not loaded");
        return file_not_loaded;
    }
    try {
        if (options.runs)
            run_stream(connection, options.stream);
    } catch (const DatabaseError& error) {
        throw DatabaseError(std::string("the files are loaded, but recognition failed: ") + error.what());
    }
    return success;
}

} // namespace
} // namespace phen::load

int main(int argc, char** argv) {
    using namespace phen::load;
    // For the names of archives' members, whatever the user's locale.
    std::setlocale(LC_CTYPE, "C.UTF-8");
    try {
        const std::optional<Options> options = parse_options(argc, argv);
        return options ? load_and_run(*options) : success;
    } catch (const UsageError& error) {
        complain(std::string(error.what()) + "\nTry \"phen-load --help\" for more information.");
        return wrong_usage;
    } catch (const DatabaseError& error) {
        complain(error.what());
        return database_failure;
    } catch (const std::exception& error) {
        complain(error.what());
        return file_not_loaded;
    }
}
