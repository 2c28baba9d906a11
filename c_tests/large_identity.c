/* 0.1 I of order 200 with s = 30: a tiny determinant, and too many tied subsets to enumerate. */
#include "support/truth.h"

enum { N = 200, S = 30 };
static const double ENTROPY = -69.0775527898;

static void check_instance(const augfact_instance *instance, const size_t *subset, const double *x) {
    double value, coefficients[N], constant, t = augfact_instance_lambda_min(instance);
    int8_t state[N];
    CLOSE(t, 0.1, 1e-10);
    if (OK(augfact_entropy(instance, subset, &value))) CLOSE(value, ENTROPY, 1e-9);
    if (OK(augfact_eval(instance, x, t, &value, NULL))) CLOSE(value, ENTROPY, 1e-9);
    if (OK(augfact_cut(instance, x, t, coefficients, &constant))) {
        CLOSE(cut_at(N, coefficients, constant, x), ENTROPY, 1e-8);
    }
    memset(state, AUGFACT_FREE, sizeof state);
    if (OK(augfact_fix(instance, x, t, S * log(0.1), state, &value))) CLOSE(value, ENTROPY, 1e-8);
    for (size_t i = 0; i < N; i++) EQUAL(state[i], AUGFACT_FREE);
}

static void check_solver(augfact_solver *solver, int32_t bound, const double *x) {
    /* Block linx descends on a smoothed bound, and promises no tolerance. */
    double slack = bound == AUGFACT_BOUND_LINX_BLOCK ? 0.1 : 1e-6;
    double coefficients[N], constant;
    if (OK(augfact_solver_relax(solver))) CLOSE(augfact_solver_upper(solver), ENTROPY, slack);
    AT_MOST(S * log(0.1), augfact_solver_upper(solver));
    if (OK(augfact_solver_cut(solver, x, coefficients, &constant))) {
        CLOSE(cut_at(N, coefficients, constant, x), ENTROPY, 1e-6);
    }
    if (OK(augfact_solver_search(solver, AUGFACT_SEARCH_BEST))) CLOSE(augfact_solver_lower(solver), ENTROPY, 1e-9);
    /* Every bound is exact here, so a proof that branches at length has lost its way among the ties. */
    OK(augfact_solver_set_node_limit(solver, 100));
    if (OK(augfact_solver_solve(solver))) CLOSE(augfact_solver_lower(solver), ENTROPY, 1e-9);
    OUTCOME(solver, DONE);
}

int main(void) {
    double *matrix = equicorrelation(N, 0.1, 0), x[N] = {0};
    augfact_instance *instance = new_instance(N, matrix, S);
    size_t subset[S];
    uint64_t seed = 1;
    random_subset(&seed, N, S, subset);
    for (size_t k = 0; k < S; k++) x[subset[k]] = 1;
    check_instance(instance, subset, x);
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        augfact_solver *solver = new_solver(instance, bound);
        for (int32_t method = 0; method < METHODS; method++) {
            context("bound %d, method %d", bound, method);
            OK(augfact_solver_set_method(solver, method));
            check_solver(solver, bound, x);
        }
        augfact_solver_free(solver);
    }
    augfact_instance_free(instance);
    free(matrix);
    return verdict();
}
