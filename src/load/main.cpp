#include "load/command/loader.hpp"
#include "load/error.hpp"

#include <iostream>

namespace phen::load {
namespace {

enum ExitStatus { success = 0, file_not_loaded = 1, wrong_usage = 2, database_failure = 3 };

void complain(const std::string& message) {
    std::cerr << "phen-load: " << message << '\n';
}

// One bad file does not keep the others out.
bool load_files(Connection& connection, const Options& options) {
    const Stream stream = find_stream(connection, options.stream);
    bool has_loaded_all = true;
    for (const std::string& path : options.files) {
        try {
            for (const std::string& summary : load_file(connection, stream, options, path))
                if (!options.is_quiet)
                    std::cout << summary << std::endl;
        } catch (const std::runtime_error& error) {
            if (!connection.is_open())
                throw DatabaseError("lost the connection while loading " + display_name(path) + ": " +
                                    error.what());
            complain(display_name(path) + " is not loaded: " + error.what());
            has_loaded_all = false;
        }
    }
    return has_loaded_all;
}

ExitStatus load_and_run(const Options& options) {
    Connection connection(options.login);
    if (!load_files(connection, options)) {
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
