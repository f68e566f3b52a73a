# make install, make uninstall and make deb. Included by the Makefile.

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*KRYTHERM_VERSION "\(.*\)"/\1/p' host/version.h)
LIBRARY := libkrytherm.so.0
TO = $(DESTDIR)$(PREFIX)
FILL = sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|'

$(BUILD)/$(LIBRARY): $(call objects,client/library/*.c client/files/*.c server/support/problem_details.c) $(HOST_OBJECTS)
	@echo "LD $@"
	@$(LINK) -shared -Wl,-soname,$(LIBRARY) $^ $(SHARED_LIBRARIES) -o $@
all: $(BUILD)/$(LIBRARY)

.PHONY: install uninstall deb
install: all
	install -D $(BUILD)/krytherm "$(TO)/bin/krytherm"
	install -Dm644 $(BUILD)/$(LIBRARY) "$(TO)/lib/$(LIBRARY)"
	ln -sf $(LIBRARY) "$(TO)/lib/libkrytherm.so"
	test $(CUDA) = no -o ! -f $(BUILD)/libkrytherm-cuda.so || \
		install -Dm644 $(BUILD)/libkrytherm-cuda.so -t "$(TO)/lib/krytherm"
	install -Dm644 client/library/krytherm.h -t "$(TO)/include"
	install -Dm644 $(EXAMPLES) -t "$(TO)/share/krytherm/examples"
	install -Dm644 README.md LICENSE NOTICES.md -t "$(TO)/share/doc/krytherm"
	install -Dm644 docs/* -t "$(TO)/share/doc/krytherm/docs"
	install -Dm644 packaging/completion.bash "$(TO)/share/bash-completion/completions/krytherm"
	$(FILL) packaging/krytherm.pc | install -Dm644 /dev/stdin "$(TO)/lib/pkgconfig/krytherm.pc"
	$(FILL) packaging/krytherm.service | install -Dm644 /dev/stdin "$(TO)/lib/systemd/system/krytherm.service"
	$(BUILD)/krytherm schema | install -Dm644 /dev/stdin "$(TO)/share/krytherm/problem.schema.json"
	scripts/manual-page $(BUILD)/krytherm | gzip -9n | install -Dm644 /dev/stdin "$(TO)/share/man/man1/krytherm.1.gz"

uninstall:
	cd "$(TO)" && rm -rf bin/krytherm lib/$(LIBRARY) lib/libkrytherm.so lib/krytherm include/krytherm.h \
		share/krytherm share/doc/krytherm share/bash-completion/completions/krytherm \
		lib/pkgconfig/krytherm.pc lib/systemd/system/krytherm.service share/man/man1/krytherm.1.gz

deb: all | needs-deb
	rm -rf $(BUILD)/deb
	@$(MAKE) -s install PREFIX=/usr DESTDIR=$(BUILD)/deb/root
	scripts/make-deb $(BUILD)/deb $(VERSION) $(BUILD)
