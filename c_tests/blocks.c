/* Block linx at every block size, and a host's own tree on the variable to branch on. */
#include "support/audit.h"

enum { N = 12, S = 5, LARGEST_BLOCK = 24 };
static truth spatial, regular, twinned;

static void every_block_size_gives_true_bounds(void) {
    const size_t sizes[] = {1, 2, 3, 5, 8, N, LARGEST_BLOCK};
    const int8_t node[N] = {-1, -1, 1, -1, 0, -1, -1, -1, -1, -1, -1, -1};
    const truth *const problems[] = {&spatial, &regular, &twinned};
    for (size_t k = 0; k < COUNT(sizes) * COUNT(problems); k++) {
        const truth *all = problems[k % COUNT(problems)];
        context("matrix %zu, blocks of %zu", k % COUNT(problems), sizes[k / COUNT(problems)]);
        augfact_solver *solver = new_solver(all->instance, AUGFACT_BOUND_LINX_BLOCK);
        OK(augfact_solver_set_block_size(solver, sizes[k / COUNT(problems)]));
        audit_node(all, all == &twinned ? DEFICIENT : REGULAR, solver, NULL);
        audit_node(all, all == &twinned ? DEFICIENT : REGULAR, solver, node);
        augfact_solver_free(solver);
    }
}

static double root_bound(augfact_solver *solver, size_t size) {
    OK(augfact_solver_set_block_size(solver, size));
    OK(augfact_solver_relax(solver));
    return augfact_solver_upper(solver);
}

static void a_new_block_size_counts_from_the_next_run(void) {
    augfact_solver *solver = spatial_solver(30, 14, AUGFACT_BOUND_LINX_BLOCK);
    double singles = root_bound(solver, 1), tens = root_bound(solver, 10);
    AT_MOST(tens, singles - 0.1);
    FAILS(augfact_solver_set_block_size(solver, LARGEST_BLOCK + 1), ARGUMENT, "24");
    FAILS(augfact_solver_set_block_size(solver, SIZE_MAX), ARGUMENT, "24");
    if (OK(augfact_solver_relax(solver))) EQUAL(augfact_solver_upper(solver), tens);
    AT_MOST(root_bound(solver, 0), singles - 0.1);
    augfact_solver_free(solver);
}

static size_t tally(const int8_t *state, int8_t value) {
    size_t count = 0;
    for (size_t i = 0; i < N; i++) count += state[i] == value;
    return count;
}

/* Raises `*best` to the best entropy of the node, by relax, its fixings and its branching variable alone. */
static void explore(const truth *all, augfact_solver *solver, const int8_t *node, double *best) {
    int8_t state[N];
    size_t variable;
    OK(augfact_solver_set_state(solver, node));
    OK(augfact_solver_set_lower(solver, *best));
    if (!OK(augfact_solver_relax(solver))) return;
    int32_t outcome = augfact_solver_outcome(solver);
    if (outcome == AUGFACT_OUTCOME_CUTOFF || outcome == AUGFACT_OUTCOME_INFEASIBLE) return;
    if (!OK(augfact_solver_state(solver, state))) return;
    if (tally(state, AUGFACT_IN) >= S || tally(state, AUGFACT_OUT) >= N - S) {
        if (tally(state, AUGFACT_FREE) == 0) FAILS(augfact_solver_branch(solver, &variable), NO_RESULT, "");
        *best = fmax(*best, optimum(all, state));
        return;
    }
    if (!OK(augfact_solver_branch(solver, &variable))) return;
    if (!CHECK(variable < N && state[variable] == AUGFACT_FREE)) return;
    for (state[variable] = AUGFACT_IN; state[variable] >= AUGFACT_OUT; state[variable]--) {
        explore(all, solver, state, best);
    }
}

static void a_host_that_branches_as_it_is_told_finds_the_optimum(void) {
    const rules sides = budget_and_conflict(15);
    for (int32_t k = 0; k < 2 * BOUNDS; k++) {
        context("a host's tree, bound %d, %s", k / 2, k % 2 ? "constrained" : "free");
        truth all = spatial;
        double best = -INFINITY;
        all.sides = k % 2 ? &sides : NULL;
        augfact_solver *solver = new_solver(all.instance, k / 2);
        if (all.sides) impose(solver, N, all.sides);
        OK(augfact_solver_set_block_size(solver, 3));
        explore(&all, solver, NULL, &best);
        EQUAL(best, optimum(&all, NULL));
        augfact_solver_free(solver);
    }
}

int main(void) {
    double *matrix = spatial_covariance(N, 1);
    spatial = enumerate(N, matrix, S, 1e-12, 0);
    free(matrix);
    enumerate_regular_and_twinned(N, S, &regular, &twinned);
    RUN(every_block_size_gives_true_bounds);
    RUN(a_new_block_size_counts_from_the_next_run);
    RUN(a_host_that_branches_as_it_is_told_finds_the_optimum);
    truth_free(&spatial);
    truth_free(&regular);
    truth_free(&twinned);
    return verdict();
}
