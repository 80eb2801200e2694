# The phen-load client. PGXS builds one program or one library, so the Makefile includes these rules.
load_objects := $(patsubst %.cpp,build/%.o,$(sort $(wildcard src/load/*.cpp)))
LOAD_LIBS = -L$(libdir) -lpq -lboost_program_options -larchive -lz

.PHONY: install-load uninstall-load
all: build/phen-load
install: install-load
uninstall: uninstall-load

build/phen-load: $(load_objects)
	$(CXX) $(CXXFLAGS) -o $@ $^ $(LDFLAGS) $(LDFLAGS_EX) $(LOAD_LIBS)

$(load_objects): build/%.o: %.cpp
	@mkdir -p $(@D)
	$(CXX) $(CXXFLAGS) $(filter -D% -U%,$(CPPFLAGS)) $(PHEN_CXXFLAGS) -I$(includedir) \
		-DPHEN_VERSION='"$(EXTVERSION)"' -c -o $@ $<

install-load: build/phen-load
	$(MKDIR_P) '$(DESTDIR)$(bindir)'
	$(INSTALL_PROGRAM) $< '$(DESTDIR)$(bindir)/phen-load'

uninstall-load:
	rm -f '$(DESTDIR)$(bindir)/phen-load'

-include $(load_objects:.o=.d)
