// What happens when the server loads the library.
#include "postgres/guard.hpp"
#include "postgres/launcher.hpp"
#include "postgres/settings.hpp"

extern "C" {
PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void) { // NOLINT(bugprone-reserved-identifier): the server's name for it
    phen::settings::define();
    phen::install_guards();
    phen::register_launcher();
}
}
