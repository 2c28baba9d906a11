# `make help` lists the targets. Each file in make/ adds its own, and appends its checks to TESTS and LINTS.

CARGO ?= cargo
CFLAGS ?= -O2
WARNINGS := -Wall -Wextra -Werror
BUILD := build
RELEASE := $(or $(CARGO_TARGET_DIR),target)/release
STATIC := $(RELEASE)/libaugfact.a
SYSTEM_LIBS := -lpthread -ldl -lm
COMMON := $(wildcard examples/common/*.c)
COMMON_HEADERS := $(wildcard examples/common/*.h) include/augfact.h

# The examples read these from the environment, so that no file name needs quoting for make.
export FILE S TIME THREADS

TESTS := test-rust
LINTS := lint-rust

.DEFAULT_GOAL := library
.PHONY: library run test test-rust lint lint-rust header harden clean help FORCE

include $(sort $(wildcard make/*.mk))

library: $(STATIC) ## build the shared and the static library

$(STATIC): FORCE
	@$(CARGO) build --release --locked

$(BUILD)/run: examples/run.c $(COMMON) $(COMMON_HEADERS) $(STATIC)
	@mkdir -p $(BUILD)
	@$(CC) -std=c99 $(CFLAGS) $(WARNINGS) -Iinclude $< $(COMMON) $(STATIC) $(SYSTEM_LIBS) -o $@

run: $(BUILD)/run ## search, bound, fix, cut and prove: FILE= S= TIME= THREADS=
	@exec $< --file "$$FILE" --s "$$S" --time "$$TIME" --threads "$$THREADS"

test: $(TESTS) ## run every test

test-rust: $(STATIC)
	$(CARGO) test --release --locked

lint: $(LINTS) ## run the formatters' checks and the linters

lint-rust:
	$(CARGO) fmt --check
	$(CARGO) clippy --release --locked --all-targets -- -D warnings

header: ## regenerate include/augfact.h
	AUGFACT_WRITE_HEADER=1 $(CARGO) test --release --test header

harden: $(STATIC) need-valgrind ## the slow checks: CASES=1000000 against enumeration, the race detector, n2000 linx
	AUGFACT_CASES=$(or $(CASES),1000000) $(CARGO) test --release --locked --test enumeration
	$(CARGO) test --release --locked --test c_harnesses --test library -- --ignored

clean: ## remove everything built
	rm -rf $(BUILD)
	$(CARGO) clean

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 12
