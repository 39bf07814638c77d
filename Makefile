# Installs the C library: `make install PREFIX=$HOME/.local`. Cargo does everything else.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
# How the library is built, and where that leaves it.
CARGO_FLAGS ?= --release -p xcde-ffi
BUILT ?= $(CARGO_TARGET_DIR)/release
# Lets programs find the library under any prefix. Set it empty for a system package.
RPATH ?= -Wl,-rpath,$${libdir}

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ifeq ($(shell uname),Darwin)
LINK := libxcde.dylib
SONAME := libxcde.1.dylib
else
LINK := libxcde.so
SONAME := libxcde.so.1
endif

.PHONY: library install uninstall

library:
	$(CARGO) build --locked $(CARGO_FLAGS)

install: library
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 include/xcde_lib.h "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 "$(BUILT)/libxcde.a" "$(DESTDIR)$(LIBDIR)"
	install -m 755 "$(BUILT)/$(LINK)" "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/$(LINK)"
	sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@LIBDIR@|$(abspath $(LIBDIR))|' \
	    -e 's|@INCLUDEDIR@|$(abspath $(INCLUDEDIR))|' -e 's|@VERSION@|$(VERSION)|' -e 's|@RPATH@|$(RPATH)|' \
	    xcde-ffi/xcde.pc.in > "$(DESTDIR)$(LIBDIR)/pkgconfig/xcde.pc"

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/xcde_lib.h" "$(DESTDIR)$(LIBDIR)/pkgconfig/xcde.pc"
	rm -f "$(DESTDIR)$(LIBDIR)/libxcde.a" "$(DESTDIR)$(LIBDIR)/$(LINK)" "$(DESTDIR)$(LIBDIR)/$(SONAME)"
