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

SEXP r_restrict(SEXP handle, SEXP keep, SEXP exclude) {
    const augfact_instance *instance = instance_under(handle);
    size_t n = augfact_instance_n(instance);
    int8_t *state = (int8_t *)R_alloc(n, sizeof(int8_t));
    memset(state, AUGFACT_FREE, n);
    augfact_error code = augfact_instance_restrict(instance, count_of(keep), from_zero(keep), count_of(exclude),
                                                   from_zero(exclude), state);
    if (code == AUGFACT_OK) code = augfact_solver_set_state(solver_of(handle), state);
    return status(code);
}

/* `subset` has no more than s entries. */
SEXP r_set_incumbent(SEXP handle, SEXP subset) {
    const augfact_instance *instance = instance_under(handle);
    size_t s = augfact_instance_s(instance);
    size_t *padded = new_sizes(s);
    for (size_t k = 0; k < s; k++) padded[k] = SIZE_MAX;
    augfact_error code = augfact_instance_variables_of(instance, count_of(subset), from_zero(subset), padded);
    if (code == AUGFACT_OK) code = augfact_solver_set_incumbent(solver_of(handle), padded);
    return status(code);
}

SEXP r_add_row(SEXP handle, SEXP indices, SEXP values, SEXP lower, SEXP upper) {
    return status(augfact_solver_add_candidate_row(solver_of(handle), count_of(indices), from_zero(indices),
                                                   optional_reals(values), Rf_asReal(lower), Rf_asReal(upper)));
}

SEXP r_add_conflicts(SEXP handle, SEXP pairs) {
    return status(augfact_solver_add_candidate_conflicts(solver_of(handle), count_of(pairs) / 2, from_zero(pairs)));
}

/* `sites` has a point for each variable of the base. */
SEXP r_set_spacing(SEXP handle, SEXP sites, SEXP distance) {
    return status(augfact_solver_set_base_spacing(solver_of(handle), height(sites), REAL(sites), Rf_asReal(distance)));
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

SEXP r_result(SEXP handle) {
    const augfact_solver *solver = solver_of(handle);
    size_t *subset = new_sizes(augfact_instance_s(instance_under(handle)));
    augfact_error code = augfact_solver_subset(solver, subset);
    if (code != AUGFACT_OK && code != AUGFACT_ERROR_NO_RESULT) return status(code);

    const char *names[] = {"subset", "value", "upper", "efficiency", "outcome",
                           "reason", "nodes", "evaluations", "bound", ""};
    SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
    SET_VECTOR_ELT(result, 0, from_one(code == AUGFACT_OK ? augfact_solver_subset_size(solver) : 0, subset));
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
