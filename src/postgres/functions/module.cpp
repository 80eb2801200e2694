// What happens when the server loads the library.
#include "postgres/server/guard.hpp"
#include "postgres/server/settings.hpp"
#include "postgres/worker/launcher.hpp"

extern "C" {
PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void) { // NOLINT(bugprone-reserved-identifier): the server's name for it
    phen::settings::define();
    phen::install_guards();
    phen::register_launcher();
}
}
