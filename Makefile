# Builds and installs through PGXS. docs/development.md describes every target.
PG_CONFIG ?= pg_config
export PG_CONFIG

server_version := $(word 2,$(shell $(PG_CONFIG) --version 2>/dev/null))
server_major := $(shell echo '$(server_version)' | sed 's/[^0-9].*//')
ifneq ($(filter 7 8 9 10 11 12 13 14,$(server_major)),)
$(error phen needs PostgreSQL 15 or later, but $(PG_CONFIG) is for $(server_version). \
        Set PG_CONFIG to the pg_config of a newer server)
else ifneq ($(filter-out 15,$(server_major)),)
$(warning phen is tested on PostgreSQL 15, not on $(server_version). Run `make test` before you rely on it.)
endif

EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" control/phen.control)
# control/NAME-1.0/ makes the install script NAME--1.0.sql, and control/NAME-1.0--1.1/ an update script.
script_folders := $(patsubst %/,%,$(wildcard control/*-*/))
script_of = build/$(subst ----,--,$(subst -,--,$(notdir $(1)))).sql
sources := $(sort $(wildcard $(addsuffix /*.cpp,$(addprefix src/,algebra language engine engine/* drawing spatial postgres/*))))

MODULE_big = phen
MODULEDIR = extension
OBJS = $(sources:%.cpp=build/%.o)
DATA = $(wildcard control/*.control)
DATA_built = $(foreach folder,$(script_folders),$(call script_of,$(folder)))
EXTRA_CLEAN = build

REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=phen --encoding=UTF8 --outputdir=build/regress
ISOLATION = $(sort $(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
ISOLATION_OPTS = --load-extension=phen --inputdir=test/isolation --outputdir=build/isolation

# The library counts its heap in its own operator new. A private copy of libstdc++ and hidden C++ symbols
# send all of its allocations there, and nobody else's.
SHLIB_LINK = -static-libstdc++ -Wl,--exclude-libs,ALL -Wl,-Bsymbolic -Wl,--version-script=src/postgres/exports.map
override COMPILER = $(CXX) $(CXXFLAGS)
override with_llvm = no

# -g1 is enough for backtraces and profiles, and builds faster than -g.
OPTFLAGS = -O2 -g1
PHEN_CXXFLAGS = -std=c++23 $(OPTFLAGS) -fvisibility=hidden -Isrc -Wall -Wextra $(if $(filter 1,$(WERROR)),-Werror) -MMD -MP
# GCC raises this falsely inside Boost's small_vector.
PHEN_CXXFLAGS += $(if $(findstring clang,$(CXX)),,-Wno-stringop-overread)
SERVER_CXXFLAGS = -isystem $(includedir_server) -DPGDLLEXPORT='__attribute__((visibility("default")))'
precompiled = $(if $(filter 0,$(PCH)),,build/precompiled.hpp.gch)
compiler = $(CXX) $(CXXFLAGS) $(filter -D% -U%,$(CPPFLAGS)) $(PHEN_CXXFLAGS)

# `make demo` and `make test` install PGXS when it is missing, so this file must parse without it.
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifeq ($(PGXS),)
all install uninstall installcheck:
	$(error PGXS not found through $(PG_CONFIG). Run scripts/packages build, or set PG_CONFIG)
else
include $(PGXS)
include src/load/load.mk
-include $(OBJS:.o=.d)

ifeq ($(findstring clang,$(CXX)),)
ifneq ($(filter 4 5 6 7 8 9 10 11 12 13 14 15,$(firstword $(subst ., ,$(shell $(CXX) -dumpversion)))),)
$(error phen needs GCC 16 or later. Set CXX to its g++)
endif
endif

$(shlib): src/postgres/exports.map

build/src/postgres/%.o: private PHEN_CXXFLAGS += $(SERVER_CXXFLAGS)
$(OBJS) $(load_objects): build/%.o: %.cpp $(precompiled)
	@mkdir -p $(@D)
	$(compiler) $(precompiled:%.gch=-include %) -c -o $@ $<

# The compiler falls back on the copy when the flags have changed.
build/precompiled.hpp.gch: src/precompiled.hpp | build
	cp $< build/
	$(compiler) -x c++-header -o $@ $<

# A line "@include FILE" becomes that file. The folder is a prerequisite so that removing a part rebuilds the script.
$(foreach folder,$(script_folders),$(eval $(call script_of,$(folder)): $(folder) $(wildcard $(folder)/*.sql)))
$(DATA_built): $(wildcard examples/*.phen) | build
	awk '/^@include / { while ((got = getline line < $$2) > 0) print line; if (got < 0) exit 1; next } 1' \
		$(sort $(filter %.sql,$^)) > $@

installcheck: | build
build:
	mkdir -p $@
endif

# Each script installs the packages it lacks and then builds, in a make that finds them.
suites = unit regress isolation tap load property install
.PHONY: test $(suites:%=test-%) demo lint bench fuzz deb dist package-test upgrade-test shard-test test-bi

# File names reach the demo as they were typed, even with a $ in them.
override AIS := $(value AIS)
override PORTS := $(value PORTS)
export AIS PORTS

test demo lint fuzz deb dist:
	@scripts/$@

$(suites:%=test-%): test-%:
	@scripts/test $*

package-test:
	@test/package/run

upgrade-test:
	@test/package/upgrade

shard-test:
	@PROVE_FLAGS="-j2 $$PROVE_FLAGS" PROVE_TESTS='test/tap/shards_*.pl' scripts/test tap

test-bi:
	@scripts/packages build server python bi
	@scripts/cluster run -- test/bi/run

bench:
	@scripts/packages build server python bench
	@scripts/cluster run fsync=on -- bench/run
