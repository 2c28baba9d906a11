# A rule that needs a Debian package lists need-PACKAGE among its prerequisites.

NEEDS := $(addprefix need-,libglpk-dev gfortran cmake pkg-config valgrind r-base-core r-cran-gstat)
TESTS += test-need
.PHONY: $(NEEDS) test-need

$(NEEDS): need-%:
	@make/need.sh $*

test-rust: need-valgrind

test-need:
	@tests/native/need.sh
