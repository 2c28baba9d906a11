# The benchmarks and the figures.

include make/venv.inc

# OpenBLAS must choose its own kernel, or the baseline is slower than a user's.
COMPARE := cd benches && env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE OPENBLAS_NUM_THREADS=1 \
    BASELINE="$(abspath $(BASELINE))" SHARED="$(abspath $(or $(SHARED),../shared))" $(subst $(VENV)/bin,$(abspath $(VENV))/bin,$(PYTHON_RUN))

.PHONY: bench compare figures

bench: compare ## the tables of docs/benchmarks.md, then criterion
	$(CARGO) bench --locked --bench kernels --bench calls

compare: $(VENV)/ready $(STATIC) ## only the tables: PARTS= BASELINE=
	@$(COMPARE) -m compare $(PARTS)

figures: $(VENV)/ready $(STATIC) ## redraw the paper's experiments into docs/figures
	@$(COMPARE) -m compare.figures ../docs/figures

.PHONY: bench-models
bench-models: $(STATIC) ## what a model costs beside the plain instance, and 20 sites beside 1,000 observed
	@mkdir -p $(BUILD)
	@$(CC) -std=c99 $(CFLAGS) $(WARNINGS) -Iinclude benches/models.c $(STATIC) $(SYSTEM_LIBS) -o $(BUILD)/models
	@$(BUILD)/models
