/* What an instance is asked. A subset is given as candidates, one of which may occur several times. */

#include "binding.h"

SEXP r_warning(SEXP handle) { return text(augfact_instance_warning(instance_of(handle))); }

SEXP r_candidate_of(SEXP handle) {
    size_t n = augfact_instance_n(instance_of(handle));
    size_t *candidates = new_sizes(n);
    augfact_error code = augfact_instance_candidate_of(instance_of(handle), candidates);
    return code == AUGFACT_OK ? from_one(n, candidates) : status(code);
}

typedef augfact_error question(const augfact_instance *, size_t count, const size_t *subset, double *answers);

static SEXP ask(question *call, SEXP handle, SEXP candidates, size_t length) {
    const augfact_instance *instance = instance_of(handle);
    size_t count = count_of(candidates);
    size_t *subset = new_sizes(count);
    augfact_error code = augfact_instance_variables_of(instance, count, from_zero(candidates), subset);
    if (code != AUGFACT_OK) return status(code);

    SEXP answers = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)length));
    guard held;
    guard_begin(&held);
    code = call(instance, count, subset, REAL(answers));
    guard_end(&held);
    UNPROTECT(1);
    return code == AUGFACT_OK ? answers : status(code);
}

SEXP r_value(SEXP handle, SEXP candidates) { return ask(augfact_value, handle, candidates, 1); }

SEXP r_variances(SEXP handle, SEXP candidates) {
    return ask(augfact_variances, handle, candidates, augfact_instance_targets(instance_of(handle)));
}

SEXP r_design_values(SEXP handle, SEXP candidates) {
    enum { D_A_I_AND_G = 4 };
    return ask(augfact_design_values, handle, candidates, D_A_I_AND_G);
}
