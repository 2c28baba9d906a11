# The R package.

TESTS += test-r
LINTS += lint-r
.PHONY: test-r lint-r bench-algdesign

test-r: $(STATIC) need-r-base-core need-r-cran-gstat ## R CMD check of the R package, and its page's examples
	@bindings/r/tools/check.sh $(BUILD)/r

lint-r: need-r-base-core
	$(CC) -std=c99 $(WARNINGS) -Wpedantic -Wshadow -Iinclude $$(R CMD config --cppflags | sed 's/-I/-isystem /g') \
	    -fsyntax-only bindings/r/src/*.c

# Both run in one process, so the package is built for the R that has AlgDesign.
bench-algdesign: $(STATIC) ## designs against AlgDesign's in the same time: SHARED=
	@prefix=$$(make/conda.sh algdesign) && if [ -n "$$prefix" ]; then \
	    export PATH="$$prefix/bin:$$PATH" R_LIBS="$(abspath $(BUILD))/algdesign" OPENBLAS_NUM_THREADS=1 && \
	    mkdir -p "$$R_LIBS" && \
	    { CARGO=true R CMD INSTALL --clean bindings/r >"$$R_LIBS/log" 2>&1 || { cat "$$R_LIBS/log" >&2; false; }; } && \
	    Rscript --vanilla benches/peers/algdesign.R "$(or $(SHARED),../shared)/reference/grids.csv"; \
	fi
