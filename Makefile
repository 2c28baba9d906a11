# `make help` lists the targets. Each file in make/ adds its own, and appends its checks to TESTS and LINTS.

CARGO ?= cargo
CFLAGS ?= -O2
WARNINGS := -Wall -Wextra -Werror
BUILD := build
RELEASE := $(or $(CARGO_TARGET_DIR),target)/release
STATIC := $(RELEASE)/libaugfact.a
PROGRAM := $(RELEASE)/augfact
SYSTEM_LIBS := -lpthread -ldl -lm
COMMON := $(wildcard examples/common/*.c)
COMMON_HEADERS := $(wildcard examples/common/*.h) include/augfact.h

# The examples read these from the environment, so that no file name needs quoting for make.
export FILE S TIME THREADS

TESTS := test-rust test-program
LINTS := lint-rust

.DEFAULT_GOAL := all
.PHONY: all library run test test-rust test-program lint lint-rust header harden clean help FORCE

include $(sort $(wildcard make/*.mk))

all: $(PROGRAM) ## build the libraries and the program

library: $(STATIC) ## build the shared and the static library alone

$(STATIC): FORCE
	@$(CARGO) build --release --locked

$(PROGRAM): $(STATIC) FORCE
	@$(CARGO) build --release --locked --package augfact-cli

# The C examples start the program to read a file. They are told its full path, so that they run from any folder.
$(COMMON): | $(PROGRAM)
$(BUILD)/%: private override CFLAGS += '-DAUGFACT_PROGRAM="$(subst ','\'',$(abspath $(PROGRAM)))"'

$(BUILD)/run: examples/run.c $(COMMON) $(COMMON_HEADERS) $(STATIC)
	@mkdir -p $(BUILD)
	@$(CC) -std=c99 $(CFLAGS) $(WARNINGS) -Iinclude $< $(COMMON) $(STATIC) $(SYSTEM_LIBS) -o $@

run: $(BUILD)/run ## search, bound, fix, cut and prove: FILE= S= TIME= THREADS=
	@exec $< --file "$$FILE" --s "$$S" --time "$$TIME" --threads "$$THREADS"

test: $(TESTS) ## run every test

# AUGFACT_SWITCH_AT sends small cases down the paths of large instances.
ENUMERATE = $(CARGO) test --release --locked --test enumeration --test models no_cut_bound_fixing_or_proof_loses
ENUMERATE_LARGER = $(CARGO) test --release --locked --test groups --test designs -- no_cut_bound_fixing no_symmetry_loses
CASES ?= 1000000

test-rust: $(PROGRAM)
	AUGFACT_PROGRAM="$(abspath $(PROGRAM))" $(CARGO) test --release --locked
	AUGFACT_SWITCH_AT=2 AUGFACT_CASES=500 $(ENUMERATE)
	AUGFACT_SWITCH_AT=2 AUGFACT_CASES=200 $(ENUMERATE_LARGER)

test-program: $(PROGRAM)
	$(CARGO) test --release --locked --package augfact-cli

lint: $(LINTS) ## run the formatters' checks and the linters

lint-rust:
	$(CARGO) fmt --all --check
	$(CARGO) clippy --release --locked --workspace --all-targets -- -D warnings

header: ## regenerate include/augfact.h
	AUGFACT_WRITE_HEADER=1 $(CARGO) test --release --test header

harden: $(PROGRAM) need-valgrind ## the slow checks: CASES=1000000 against enumeration, the race detector, n2000 linx
	AUGFACT_CASES=$(CASES) $(ENUMERATE)
	AUGFACT_SWITCH_AT=2 AUGFACT_CASES=$$(($(CASES) / 10)) $(ENUMERATE)
	AUGFACT_CASES=$$(($(CASES) / 10)) $(ENUMERATE_LARGER)
	AUGFACT_SWITCH_AT=2 AUGFACT_CASES=$$(($(CASES) / 50)) $(ENUMERATE_LARGER)
	$(CARGO) test --release --locked --test c_harnesses --test library -- --ignored
	AUGFACT_CASES=200000 $(CARGO) test --release --locked --package augfact-cli fuzz

clean: ## remove everything built
	rm -rf $(BUILD)
	$(CARGO) clean

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 12
