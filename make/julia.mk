# The Julia package.

TESTS += test-julia
.PHONY: test-julia

# The depot under build/ keeps compiled files out of ~/.julia; the colon after it keeps Julia's own. The tests spend
# their time in the compiler, hence -O0.
JULIA_ENVIRONMENT = JULIA_DEPOT_PATH="$(abspath $(BUILD))/julia:" OPENBLAS_NUM_THREADS=1 \
    AUGFACT_LIBRARY="$(abspath $(RELEASE))/libaugfact.$(if $(filter Darwin,$(shell uname)),dylib,so)"
JULIA_FLAGS := --startup-file=no --depwarn=error --threads=4 -O0 --project=bindings/julia

test-julia: $(STATIC) ## test the Julia package
	@prefix=$$(make/conda.sh julia) && if [ -n "$$prefix" ]; then \
	    env $(JULIA_ENVIRONMENT) "$$prefix/bin/julia" $(JULIA_FLAGS) bindings/julia/test/runtests.jl; fi
