#include "binding.h"

#include <string.h>

static augfact_solver *solver_of(SEXP handle) { return R_ExternalPtrAddr(handle); }
static const augfact_instance *instance_under(SEXP handle) { return instance_of(R_ExternalPtrProtected(handle)); }

SEXP r_solver_free(SEXP handle) {
    augfact_solver_free(solver_of(handle));
    R_ClearExternalPtr(handle);
    return R_NilValue;
}

SEXP r_solver_new(SEXP instance) {
    augfact_solver *solver = NULL;
    augfact_error code = augfact_solver_new(instance_of(instance), &solver);
    return code == AUGFACT_OK ? R_MakeExternalPtr(solver, R_NilValue, instance) : status(code);
}

/* `number` is not negative. */
static uint64_t saturated(double number) { return number < 0x1p64 ? (uint64_t)number : UINT64_MAX; }

SEXP r_set_number(SEXP handle, SEXP name, SEXP value) {
    augfact_solver *solver = solver_of(handle);
    const char *option = CHAR(Rf_asChar(name));
    double number = Rf_asReal(value);
#define OPTION(setter, argument) \
    if (strcmp(option, #setter) == 0) return status(augfact_solver_set_##setter(solver, argument))
    OPTION(bound, (int32_t)number);
    OPTION(block_size, (size_t)saturated(number));
    OPTION(t, number);
    OPTION(method, (int32_t)number);
    OPTION(tolerance, number);
    OPTION(lower, number);
    OPTION(heuristics, number != 0);
    OPTION(time_limit, number);
    OPTION(iteration_limit, saturated(number));
    OPTION(node_limit, saturated(number));
    OPTION(threads, (size_t)saturated(number));
    OPTION(seed, saturated(number));
#undef OPTION
    Rf_error("there is no option %s", option);
}

SEXP r_set_state(SEXP handle, SEXP keep, SEXP exclude) {
    size_t n = augfact_instance_n(instance_under(handle));
    int8_t *state = (int8_t *)R_alloc(n, sizeof(int8_t));
    memset(state, AUGFACT_FREE, n);
    for (R_xlen_t k = 0; k < XLENGTH(keep); k++) state[INTEGER(keep)[k] - 1] = AUGFACT_IN;
    for (R_xlen_t k = 0; k < XLENGTH(exclude); k++) state[INTEGER(exclude)[k] - 1] = AUGFACT_OUT;
    return status(augfact_solver_set_state(solver_of(handle), state));
}

SEXP r_set_incumbent(SEXP handle, SEXP subset) {
    return status(augfact_solver_set_incumbent(solver_of(handle), from_zero(subset)));
}

SEXP r_add_row(SEXP handle, SEXP indices, SEXP values, SEXP lower, SEXP upper) {
    size_t count = (size_t)XLENGTH(indices);
    /* An empty vector's pointer need not be aligned. */
    const double *numbers = count > 0 ? REAL(values) : NULL;
    return status(augfact_solver_add_row(solver_of(handle), count, from_zero(indices), numbers, Rf_asReal(lower),
                                         Rf_asReal(upper)));
}

SEXP r_add_conflicts(SEXP handle, SEXP pairs) {
    return status(augfact_solver_add_conflicts(solver_of(handle), (size_t)XLENGTH(pairs) / 2, from_zero(pairs)));
}

SEXP r_set_spacing(SEXP handle, SEXP sites, SEXP distance) {
    size_t dimension = (size_t)Rf_nrows(sites);
    return status(augfact_solver_set_spacing(solver_of(handle), dimension, REAL(sites), Rf_asReal(distance)));
}

/* A proof where `heuristic` is NULL, or else that search. `log` may be NULL. */
SEXP r_run(SEXP handle, SEXP heuristic, SEXP progress, SEXP log) {
    augfact_solver *solver = solver_of(handle);
    int32_t search = Rf_isNull(heuristic) ? 0 : Rf_asInteger(heuristic);
    augfact_error code = augfact_solver_set_progress(solver, on_progress, progress);
    if (code == AUGFACT_OK) code = augfact_solver_set_log(solver, Rf_isNull(log) ? NULL : on_log, log);
    if (code != AUGFACT_OK) return status(code);
    guard held;
    guard_begin(&held);
    code = Rf_isNull(heuristic) ? augfact_solver_solve(solver) : augfact_solver_search(solver, search);
    guard_end(&held);
    return status(code);
}

static SEXP text(const char *words) { return Rf_ScalarString(Rf_mkCharCE(words, CE_UTF8)); }

SEXP r_result(SEXP handle) {
    const augfact_solver *solver = solver_of(handle);
    size_t s = augfact_instance_s(instance_under(handle));
    size_t *subset = (size_t *)R_alloc(s, sizeof(size_t));
    augfact_error code = augfact_solver_subset(solver, subset);
    if (code != AUGFACT_OK && code != AUGFACT_ERROR_NO_RESULT) return status(code);

    const char *names[] = {"subset", "entropy", "upper", "efficiency", "outcome",
                           "reason", "nodes", "evaluations", "bound", ""};
    SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
    SET_VECTOR_ELT(result, 0, from_one(code == AUGFACT_OK ? s : 0, subset));
    SET_VECTOR_ELT(result, 1, Rf_ScalarReal(augfact_solver_lower(solver)));
    SET_VECTOR_ELT(result, 2, Rf_ScalarReal(augfact_solver_upper(solver)));
    SET_VECTOR_ELT(result, 3, Rf_ScalarReal(augfact_solver_efficiency(solver)));
    SET_VECTOR_ELT(result, 4, text(augfact_outcome_name(augfact_solver_outcome(solver))));
    SET_VECTOR_ELT(result, 5, text(augfact_solver_reason(solver)));
    SET_VECTOR_ELT(result, 6, Rf_ScalarReal((double)augfact_solver_nodes(solver)));
    SET_VECTOR_ELT(result, 7, Rf_ScalarReal((double)augfact_solver_evaluations(solver)));
    SET_VECTOR_ELT(result, 8, text(augfact_solver_bound_name(solver)));
    UNPROTECT(1);
    return result;
}
