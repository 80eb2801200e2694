# The phen-load client. PGXS builds one program or one library, so the Makefile includes these rules.
load_objects := $(patsubst %.cpp,build/%.o,$(sort $(wildcard src/load/*.cpp src/load/*/*.cpp)))
LOAD_LIBS = -L$(libdir) -lpq -lboost_program_options -larchive -lz -lbz2 -pthread

.PHONY: install-load uninstall-load
all: build/phen-load
install: install-load
uninstall: uninstall-load

build/phen-load: $(load_objects)
	$(CXX) $(CXXFLAGS) -o $@ $^ $(LDFLAGS) $(LDFLAGS_EX) $(LOAD_LIBS)

$(load_objects): private PHEN_CXXFLAGS += -I$(includedir)
build/src/load/command/options.o: private PHEN_CXXFLAGS += -DPHEN_VERSION='"$(EXTVERSION)"'
build/src/load/command/options.o: control/phen.control

install-load: build/phen-load
	$(MKDIR_P) '$(DESTDIR)$(bindir)'
	$(INSTALL_PROGRAM) $< '$(DESTDIR)$(bindir)/phen-load'

uninstall-load:
	rm -f '$(DESTDIR)$(bindir)/phen-load'

-include $(load_objects:.o=.d)
