# A branch-and-bound in C without an LP.

include make/hosts.inc

TREE_LINK = $(CC) -std=c99 $(CFLAGS) $(WARNINGS) -Iinclude $(1) $(STATIC) $(SYSTEM_LIBS) -o $@
TREE_INPUTS := examples/tree.c $(COMMON_HEADERS) $(STATIC)

TESTS += test-tree
.PHONY: tree test-tree bench-tree harden-tree

$(BUILD)/tree/example: $(TREE_INPUTS) $(COMMON)
	@mkdir -p $(@D)
	@$(call TREE_LINK,$< $(COMMON))

$(BUILD)/tree/enumeration: tests/native/tree_enumeration.c $(wildcard tests/native/host_cases*) $(TREE_INPUTS)
	@mkdir -p $(@D)
	@$(call TREE_LINK,$< $(wildcard tests/native/host_cases*.c)) -fsanitize=address,undefined -fno-sanitize-recover=all

$(BUILD)/tree/in_tree: benches/hosts/in_tree.c benches/hosts/case.h $(TREE_INPUTS)
	@mkdir -p $(@D)
	@$(call TREE_LINK,$<)

tree: $(BUILD)/tree/example ## prove a best subset in a short tree of your own: FILE= S=
	@exec $< --file "$$FILE" --s "$$S"

test-tree: $(addprefix $(BUILD)/tree/,example enumeration)
	@tests/native/tree.sh $(BUILD)/tree

bench-tree: $(BUILD)/tree/in_tree $(VENV)/ready ## time that tree against augfact_solver_solve
	@$(BENCH_PYTHON) benches/hosts/tree.py $<

harden: harden-tree
harden-tree: $(BUILD)/tree/enumeration
	$< 2000
