# The Fortran module.

FORTRAN = gfortran -std=f2018 -O2 -fcheck=all $(FFLAGS) $(WARNINGS) -J$(@D)

TESTS += test-fortran
.PHONY: fortran test-fortran

$(BUILD)/fortran/augfact.o: bindings/fortran/augfact.f90 | need-gfortran
	@mkdir -p $(@D)
	@$(FORTRAN) -c $< -o $@

$(BUILD)/fortran/sensors: bindings/fortran/sensors.f90 $(BUILD)/fortran/augfact.o $(STATIC)
	@$(FORTRAN) $^ $(SYSTEM_LIBS) -o $@

$(BUILD)/fortran/module: tests/native/module.f90 $(BUILD)/fortran/augfact.o $(STATIC)
	@$(FORTRAN) -fopenmp $^ $(SYSTEM_LIBS) -o $@

fortran: $(BUILD)/fortran/sensors ## run the Fortran example
	@$<

test-fortran: $(BUILD)/fortran/sensors $(BUILD)/fortran/module
	@tests/native/fortran.sh $(BUILD)/fortran
