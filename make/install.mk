# The installed package, and the crate.

AUGFACT_VERSION := $(shell sed -n '/^\[package\]/,/^$$/s/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libaugfact.so.0
# Before glibc 2.34, Rust's standard library also needs librt and libutil.
STATIC_LIBS := $(SYSTEM_LIBS) -lrt -lutil
INSTALLED := $(addprefix $(BUILD)/install/,$(SONAME) libaugfact.a)

TESTS += test-install test-crate
.PHONY: install test-install test-crate

# Cargo's own shared library has no soname, so that programs linked to it run without a symbolic link beside it. The
# installed one is linked here, from the static library.
$(BUILD)/install/$(SONAME): $(STATIC) make/package/exports.map
	@mkdir -p $(@D)
	@$(CC) -shared -Wl,-soname,$(SONAME),--version-script,make/package/exports.map,--gc-sections,--as-needed \
	    -Wl,-z,defs,-z,relro,-z,now,-z,noexecstack $(LDFLAGS) \
	    -Wl,--whole-archive $(STATIC) -Wl,--no-whole-archive $(STATIC_LIBS) -o $@

$(BUILD)/install/libaugfact.a: $(STATIC) make/archive.sh
	@mkdir -p $(@D)
	@make/archive.sh $< $@

install: $(INSTALLED) $(PROGRAM) ## install the program, headers, libraries, pkg-config and CMake files: PREFIX= LIBDIR= DESTDIR=
	@make/install.sh $(AUGFACT_VERSION) $(SONAME) $(INSTALLED) '$(STATIC_LIBS)' $(PROGRAM)

test-install: $(INSTALLED) $(BUILD)/run need-gfortran need-cmake need-pkg-config
	@tests/native/install.sh $(AUGFACT_VERSION) $(ABI_RECORD) $(RELEASE)

test-crate: $(PROGRAM)
	@CARGO='$(CARGO)' tests/native/crate.sh $(RELEASE)
