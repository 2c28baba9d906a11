# Include this in any .mk file that times a C host. BENCH_HOST takes the host's program.

include make/venv.inc

BENCH_PYTHON = env PYTHONPATH=benches SHARED="$(or $(SHARED),../shared)" $(VENV)/bin/python
BENCH_HOST = $(BENCH_PYTHON) benches/hosts/constrained.py --kinds '$(KINDS)'
