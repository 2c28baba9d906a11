# The constraint handler for SCIP's C interface.

include make/hosts.inc

# This file holds SCIP's prefix. Where it is empty make/conda.sh has said why, and every step here does nothing.
SCIP_FOUND := $(BUILD)/scip/prefix
WITH_SCIP := scip=$$(cat $(SCIP_FOUND)); [ -z "$$scip" ] ||

SCIP_HANDLER := $(patsubst bindings/scip/%.c,$(BUILD)/scip/%.o,$(wildcard bindings/scip/*.c))
SCIP_CC = $(WITH_SCIP) $(CC) -std=c99 $(CFLAGS) $(WARNINGS) -Iinclude -Ibindings/scip -isystem "$$scip/include"
SCIP_LINK = $(SCIP_CC) $(filter %.c %.o,$^) -lm $(STATIC) $(SCIP_WRAP) $(LDFLAGS) -L"$$scip/lib" -L"$$scip/lib64" \
    -Wl,-rpath,"$$scip/lib:$$scip/lib64" -lscip $(SYSTEM_LIBS) -o $@

TESTS += test-scip
.PHONY: scip-c test-scip bench-scip harden-scip

$(SCIP_FOUND): FORCE
	@mkdir -p $(@D)
	@make/conda.sh scip >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(BUILD)/scip/%.o: bindings/scip/%.c $(wildcard bindings/scip/*.h) include/augfact.h $(SCIP_FOUND)
	@$(SCIP_CC) -c $< -o $@

$(BUILD)/scip/budget: examples/scip_budget.c $(SCIP_HANDLER) $(STATIC)
	@$(SCIP_LINK)

$(BUILD)/scip/enumeration $(BUILD)/scip/calls: $(BUILD)/scip/%: tests/native/scip_%.c tests/native/scip_support.h \
    $(wildcard tests/native/host_cases*) $(SCIP_HANDLER) $(STATIC)
	@$(SCIP_LINK)

$(BUILD)/scip/calls: SCIP_WRAP := $(addprefix -Xlinker --wrap=augfact_solver_,set_time_limit set_progress tune)

$(BUILD)/scip/sanitized: tests/native/scip_enumeration.c tests/native/scip_support.h \
    $(wildcard tests/native/host_cases* bindings/scip/*) $(SCIP_FOUND) $(STATIC)
	@$(SCIP_LINK) -g -fsanitize=address,undefined -fno-sanitize-recover=all

$(BUILD)/scip/in_scip: benches/hosts/in_scip.c benches/hosts/case.h $(SCIP_HANDLER) $(STATIC)
	@$(SCIP_LINK)

scip-c: $(BUILD)/scip/budget ## run the example of SCIP's C interface
	@$(WITH_SCIP) exec $<

test-scip: $(addprefix $(BUILD)/scip/,budget enumeration calls)
	@$(WITH_SCIP) tests/native/scip.sh $(BUILD)/scip

bench-scip: $(BUILD)/scip/in_scip $(VENV)/ready ## time the C handler under side constraints: KINDS= BASELINE=
	@$(WITH_SCIP) $(BENCH_HOST) $< --baseline '$(BASELINE)'

harden: harden-scip
harden-scip: $(BUILD)/scip/sanitized
	@$(WITH_SCIP) $< 20000 1000
