# The R package.

TESTS += test-r
LINTS += lint-r
.PHONY: test-r lint-r

test-r: $(STATIC) need-r-base-core need-r-cran-gstat ## R CMD check of the R package, and its page's examples
	@bindings/r/tools/check.sh $(BUILD)/r

lint-r: need-r-base-core
	$(CC) -std=c99 $(WARNINGS) -Wpedantic -Wshadow -Iinclude $$(R CMD config --cppflags | sed 's/-I/-isystem /g') \
	    -fsyntax-only bindings/r/src/*.c
