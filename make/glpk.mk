# Branch-and-cut in GLPK.

include make/hosts.inc

GLPK_HOST := $(addprefix examples/glpk/,host.c model.c report.c)
GLPK_INPUTS := $(GLPK_HOST) $(wildcard examples/glpk/*.h) $(COMMON_HEADERS) $(STATIC)
GLPK_LINK = $(CC) -std=c99 $(CFLAGS) $(WARNINGS) -Iinclude $(filter %.c,$^) -lm $(STATIC) \
    $(LDFLAGS) -lglpk $(SYSTEM_LIBS) -o $@

TESTS += test-glpk
.PHONY: glpk glpk-budget test-glpk harden-glpk bench-glpk

$(BUILD)/glpk/plain $(BUILD)/glpk/budget: $(BUILD)/glpk/%: examples/glpk/%.c $(COMMON) $(GLPK_INPUTS) | need-libglpk-dev
	@mkdir -p $(@D)
	@$(GLPK_LINK)

$(BUILD)/glpk/enumeration $(BUILD)/glpk/models: $(BUILD)/glpk/%: tests/native/glpk_%.c \
    $(wildcard tests/native/host_cases*) $(GLPK_INPUTS) | need-libglpk-dev
	@mkdir -p $(@D)
	@$(GLPK_LINK)

$(BUILD)/glpk/in_glpk: benches/hosts/in_glpk.c benches/hosts/case.h $(GLPK_INPUTS) | need-libglpk-dev
	@mkdir -p $(@D)
	@$(GLPK_LINK)

glpk: $(BUILD)/glpk/plain ## prove a best subset inside GLPK: FILE= S=
	@exec $< --file "$$FILE" --s "$$S"

glpk-budget: $(BUILD)/glpk/budget ## the same with a budget and regions: FILE= S=
	@exec $< --file "$$FILE" --s "$$S"

test-glpk: $(addprefix $(BUILD)/glpk/,plain budget enumeration models) need-valgrind
	@tests/native/glpk.sh $(BUILD)/glpk

bench-glpk: $(BUILD)/glpk/in_glpk $(VENV)/ready ## time the GLPK example under side constraints: KINDS=
	@$(BENCH_HOST) $<

harden: harden-glpk
harden-glpk: $(BUILD)/glpk/enumeration
	$< 2000
