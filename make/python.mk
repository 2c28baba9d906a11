# The Python package, with its SCIP and Dask parts.

include make/venv.inc

TESTS += test-python
LINTS += lint-python

READER := $(BUILD)/libreader.so
WITH_READER := env AUGFACT_READER="$(abspath $(READER))"
PYTHON_SOURCE = $(shell find * \( -name build -o -name target -o -name '*tests' \) -prune -o -name '*.py' -print)

.PHONY: stations criteria scip compare-scip-rows test-python harden-python lint-python

# uv installs in a fraction of pip's time, and reads the extras without building the package.
$(VENV)/ready: pyproject.toml
	@echo "Setting up $(VENV)" >&2
	@$(PYTHON) -m venv --clear $(VENV)
	@$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check uv
	@$(VENV)/bin/uv pip install --quiet --python $(VENV)/bin/python -r pyproject.toml --all-extras --group dev
	@touch $@

$(READER): $(COMMON) $(COMMON_HEADERS)
	@mkdir -p $(BUILD)
	@$(CC) -std=c99 $(CFLAGS) $(WARNINGS) -shared -fPIC -Iinclude $(COMMON) -lm -o $@

stations: $(VENV)/ready $(STATIC) ## choose stations on a map, and draw them: PICTURE=
	@exec $(PYTHON_RUN) examples/stations.py "$(or $(PICTURE),$(BUILD)/stations.png)"

criteria: $(VENV)/ready $(STATIC) ## compare the criteria on one map, and draw it: PICTURE=
	@exec $(PYTHON_RUN) examples/criteria.py "$(or $(PICTURE),$(BUILD)/criteria.png)"

scip: $(VENV)/ready $(STATIC) $(READER) ## branch-and-cut in SCIP: FILE= S= TIME=
	@exec $(WITH_READER) $(PYTHON_RUN) examples/scip.py --file "$$FILE" --s "$$S"

compare-scip-rows: $(VENV)/ready $(STATIC) ## SCIP with and without its rows in the bound: TIME=
	@$(COMPARE) -m compare.scip_rows $(or $(TIME),20)

test-python: $(VENV)/ready $(STATIC) $(READER)
	$(WITH_READER) $(PYTHON_RUN) -m pytest

harden: harden-python

harden-python: $(VENV)/ready $(STATIC)
	env AUGFACT_MODELS=1000 $(PYTHON_RUN) -m pytest -k "seeded_model or seeded_constraints"

lint-python: $(VENV)/ready
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy $(PYTHON_SOURCE)
