/* Nodes and lower bounds as MIP solvers pass them. */
#include "support/audit.h"

enum { N = 7, S = 3 };
static truth regular, twinned;

/* fix, relax, cut and solve at the node, with lower exactly its optimum. */
static void audit_everywhere(const char *name, const truth *all, const int8_t *node) {
    double x[N], upper, best = optimum(all, node);
    int8_t state[N];
    uint64_t seed = 1;
    context("%s, fix", name);
    random_point(&seed, N, S, x);
    memcpy(state, node, sizeof state);
    OK(augfact_fix(all->instance, x, augfact_instance_lambda_min(all->instance), best, state, &upper));
    check_upper(all, node, upper);
    check_fixings(all, node, state, best);
    if (best == -INFINITY) {
        EQUAL(upper, -INFINITY);
        CHECK(memcmp(state, node, sizeof state) == 0);
    }
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        if (all == &twinned && needs_definite_matrix(bound)) continue;
        augfact_solver *solver = new_solver(all->instance, bound);
        for (int32_t method = 0; method < METHODS; method++) {
            context("%s, bound %d, method %d", name, bound, method);
            OK(augfact_solver_set_method(solver, method));
            audit_node(all, all == &twinned ? DEFICIENT : REGULAR, solver, node);
        }
        augfact_solver_free(solver);
    }
}

static void a_node_without_a_regular_subset_is_infeasible(void) {
    const struct {
        const char *name;
        const truth *all;
        int8_t state[N];
    } cases[] = {
        {"both duplicates in", &twinned, {1, 1, -1, -1, -1, -1, -1}},
        {"a singular leaf", &twinned, {1, 1, 1, 0, 0, 0, 0}},
        {"only a singular subset left", &twinned, {-1, -1, -1, 0, 0, 0, 0}},
        {"more than s in", &regular, {1, 1, 1, 1, -1, -1, -1}},
        {"fewer than s left", &regular, {0, 0, 0, 0, 0, 1, -1}},
        {"all out", &regular, {0}},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        EQUAL(optimum(cases[k].all, cases[k].state), -INFINITY);
        audit_everywhere(cases[k].name, cases[k].all, cases[k].state);
    }
}

static void a_node_with_one_subset_gives_it(void) {
    audit_everywhere("s in", &regular, (const int8_t[N]){1, -1, 1, -1, 1, -1, -1});
    audit_everywhere("s left", &regular, (const int8_t[N]){0, -1, 0, -1, 0, 1, 0});
    audit_everywhere("all fixed", &twinned, (const int8_t[N]){0, 1, 0, 1, 0, 1, 0});
}

static void no_tied_best_subset_is_fixed_away(void) {
    /* With variable 2 in, each twin is as good as the other, and the best subsets hold one. */
    const int8_t node[N] = {-1, -1, 1, -1, -1, 0, 0}, first[N] = {1, 0, 1, -1, -1, 0, 0};
    CLOSE(optimum(&twinned, node), optimum(&twinned, first), 1e-14);
    audit_everywhere("tied twins", &twinned, node);

    /* Every bound is exact on a diagonal, so only the outward margin saves the ties. */
    const double variances[N] = {7, 0.3, 0.3, 0.3, 0.3, 0.01, 0.02}, x[N] = {1, 1, 1};
    double matrix[N * N] = {0}, upper;
    int8_t state[N] = {-1, -1, -1, -1, -1, -1, -1};
    for (size_t i = 0; i < N; i++) matrix[i * (N + 1)] = variances[i];
    truth tied = enumerate(N, matrix, S, 1e-13, 0);
    audit_everywhere("tied diagonal", &tied, state);
    OK(augfact_fix(tied.instance, x, 0, optimum(&tied, NULL), state, &upper));
    CHECK(memcmp(state, (const int8_t[N]){-1, -1, -1, -1, -1, 0, 0}, N) == 0);
    truth_free(&tied);
}

static void fix_leaves_the_state_of_a_pruned_node(void) {
    const double x[N] = {.5, .5, .5, .5, .5, .25, .25};
    const int8_t node[N] = {0, -1, -1, 1, -1, -1, -1};
    int8_t state[N];
    double upper, again;
    memcpy(state, node, N);
    OK(augfact_fix(regular.instance, x, 0, -INFINITY, state, &upper));
    OK(augfact_fix(regular.instance, x, 0, nextafter(upper, INFINITY), state, &again));
    EQUAL(again, upper);
    OK(augfact_fix(regular.instance, x, 0, INFINITY, state, &again));
    CHECK(memcmp(state, node, N) == 0);
    /* With no room at all, only the cut's own maximiser is left. */
    OK(augfact_fix(regular.instance, x, 0, upper, state, &again));
    CHECK(memchr(state, AUGFACT_FREE, N) == NULL);
}

static void cutoff_means_nothing_above_the_given_lower(void) {
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        context("cutoff, bound %d", bound);
        augfact_solver *solver = new_solver(regular.instance, bound);
        OK(augfact_solver_relax(solver));
        double lower = augfact_solver_upper(solver) + 0.01;
        OK(augfact_solver_set_lower(solver, lower));
        OK(augfact_solver_relax(solver));
        OUTCOME(solver, CUTOFF);
        CHECK(augfact_solver_upper(solver) < lower);
        check_upper(&regular, NULL, augfact_solver_upper(solver));

        OK(augfact_solver_search(solver, AUGFACT_SEARCH_BEST));
        OUTCOME(solver, DONE);

        lower = optimum(&regular, NULL) + 0.01;
        OK(augfact_solver_set_lower(solver, lower));
        OK(augfact_solver_solve(solver));
        double upper = augfact_solver_upper(solver);
        bool closed = upper - augfact_solver_lower(solver) <= 1e-6;
        EQUAL(augfact_solver_outcome(solver), closed ? AUGFACT_OUTCOME_DONE : AUGFACT_OUTCOME_CUTOFF);
        AT_MOST(upper, lower + 1e-6);
        check_upper(&regular, NULL, upper);
        augfact_solver_free(solver);
    }
}

static void a_cut_ignores_x_at_fixed_variables(void) {
    const int8_t node[N] = {1, 0, -1, -1, -1, -1, -1};
    const double x[2][N] = {{1, 0, .4, .4, .4, .4, .4}, {NAN, 7, .4, .4, .4, .4, .4}};
    double cuts[2][N + 1];
    augfact_solver *solver = new_solver(regular.instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_set_state(solver, node));
    for (int k = 0; k < 2; k++) OK(augfact_solver_cut(solver, x[k], cuts[k], cuts[k] + N));
    for (size_t i = 0; i <= N; i++) EQUAL(cuts[1][i], cuts[0][i]);
    augfact_solver_free(solver);
}

int main(void) {
    enumerate_regular_and_twinned(N, S, &regular, &twinned);
    RUN(a_node_without_a_regular_subset_is_infeasible);
    RUN(a_node_with_one_subset_gives_it);
    RUN(no_tied_best_subset_is_fixed_away);
    RUN(fix_leaves_the_state_of_a_pruned_node);
    RUN(cutoff_means_nothing_above_the_given_lower);
    RUN(a_cut_ignores_x_at_fixed_variables);
    truth_free(&regular);
    truth_free(&twinned);
    return verdict();
}
