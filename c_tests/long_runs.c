/* Runs that cannot finish: each phase can be stopped, and the bound only falls. Nothing here reads a clock. */
#include "support/fixtures.h"

typedef struct {
    /* It asks to stop at this call. */
    uint64_t patience;
    uint64_t calls;
    double lower, upper;
} watcher;

static int32_t on_progress(void *data, double lower, double upper, uint64_t steps) {
    watcher *seen = data;
    (void)steps;
    AT_MOST(seen->lower, lower);
    AT_MOST(upper, seen->upper);
    seen->lower = lower;
    seen->upper = upper;
    return ++seen->calls >= seen->patience;
}

static augfact_error search(augfact_solver *solver) {
    return augfact_solver_search(solver, AUGFACT_SEARCH_BEST);
}

static void every_run_on_a_large_matrix_can_be_stopped(void) {
    enum { N = 1400, S = 1300 };
    augfact_error (*const runs[])(augfact_solver *) = {augfact_solver_tune, augfact_solver_relax, search,
                                                       augfact_solver_solve};
    /* A subset of a Markov chain has the entropy log(1 - 0.81^gap) for each gap, so even gaps are best. */
    double best = (N - S) * log(1 - 0.81 * 0.81) + (2 * S - N - 1) * log(1 - 0.81), powers[N] = {1};
    double *matrix = allocate(N * N, sizeof *matrix);
    for (size_t i = 1; i < N; i++) powers[i] = 0.9 * powers[i - 1];
    for (int k = 0; k < N * N; k++) matrix[k] = powers[abs(k % N - k / N)];
    augfact_instance *instance = new_instance(N, matrix, S);
    for (size_t k = 0; k < 2 * COUNT(runs); k++) {
        bool timed = k % 2;
        context("run %zu, stopped by %s", k / 2, timed ? "the time limit" : "the callback");
        watcher seen = {timed ? UINT64_MAX : 1, 0, -INFINITY, INFINITY};
        augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
        OK(augfact_solver_set_progress(solver, on_progress, &seen));
        if (timed) OK(augfact_solver_set_time_limit(solver, 0.01));
        OK(runs[k / 2](solver));
        EQUAL(augfact_solver_outcome(solver), timed ? AUGFACT_OUTCOME_TIME_LIMIT : AUGFACT_OUTCOME_INTERRUPTED);
        if (!timed) EQUAL(seen.calls, 1);
        AT_MOST(augfact_solver_lower(solver), best + 1e-7);
        AT_MOST(best, augfact_solver_upper(solver));
        augfact_solver_free(solver);
    }
    augfact_instance_free(instance);
    free(matrix);
}

static void a_longer_proof_has_a_lower_bound_than_the_root(void) {
    /* One common factor and weak structure beside it, as in share returns. */
    enum { N = 56, S = 28 };
    double *matrix = sample_covariance(N, N + 10, 0, 1);
    for (size_t k = 0; k < N * N; k++) matrix[k] += N;
    augfact_instance *instance = new_instance(N, matrix, S);
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_relax(solver));
    double previous = augfact_solver_upper(solver);
    /* The trees share the work, so most nodes go to the cheapest, whose bound takes thousands to overtake. */
    for (uint64_t nodes = 20; nodes <= 5000; nodes *= 250) {
        context("%d nodes", (int)nodes);
        watcher seen = {UINT64_MAX, 0, -INFINITY, INFINITY};
        OK(augfact_solver_set_progress(solver, on_progress, &seen));
        OK(augfact_solver_set_node_limit(solver, nodes));
        OK(augfact_solver_solve(solver));
        OUTCOME(solver, NODE_LIMIT);
        double least_fall = nodes > 1000 ? 1e-3 : -1e-6;
        AT_MOST(augfact_solver_upper(solver), fmin(seen.upper, previous - least_fall));
        previous = augfact_solver_upper(solver);
    }
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    free(matrix);
}

int main(void) {
    RUN(every_run_on_a_large_matrix_can_be_stopped);
    RUN(a_longer_proof_has_a_lower_bound_than_the_root);
    return verdict();
}
