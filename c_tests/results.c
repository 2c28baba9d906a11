/* What each run gives, how long that lasts, and that one run leaves nothing to the next. */
#include "support/snapshot.h"
#include "support/truth.h"

enum { N = 12, S = 5 };
static truth all;

static void check_gives(augfact_solver *solver, bool upper, bool point, bool subset) {
    double x[N], guarantee;
    int8_t state[N];
    size_t chosen[S], variable;
    MARK(variable);
    MARK(x);
    MARK(state);
    MARK(chosen);
    MARK(guarantee);
    CHECK(upper ? isfinite(augfact_solver_upper(solver)) : augfact_solver_upper(solver) == INFINITY);
    if (point) {
        OK(augfact_solver_point(solver, x));
        OK(augfact_solver_state(solver, state));
        if (OK(augfact_solver_branch(solver, &variable))) CHECK(variable < N && state[variable] == AUGFACT_FREE);
    } else {
        FAILS(augfact_solver_point(solver, x), NO_RESULT, "point");
        FAILS(augfact_solver_state(solver, state), NO_RESULT, "state");
        FAILS(augfact_solver_guarantees(solver, &guarantee, NULL, NULL, NULL), NO_RESULT, "guarantees");
        FAILS(augfact_solver_branch(solver, &variable), NO_RESULT, "branch");
        UNWRITTEN(variable);
        UNWRITTEN(x);
        UNWRITTEN(state);
        UNWRITTEN(guarantee);
    }
    if (subset) {
        check_subset(&all, NULL, solver);
    } else {
        FAILS(augfact_solver_subset(solver, chosen), NO_RESULT, "subset");
        UNWRITTEN(chosen);
        EQUAL(augfact_solver_lower(solver), -INFINITY);
    }
    EQUAL(augfact_solver_open_nodes(solver), 0);
}

static void each_run_gives_its_own_results_and_no_others(void) {
    augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_AUG_FACT);
    int8_t state[N];
    double upper;
    OUTCOME(solver, NONE);
    check_gives(solver, false, false, false);
    EQUAL(augfact_solver_evaluations(solver) + augfact_solver_nodes(solver), 0);
    FAILS(augfact_solver_open_node(solver, 0, state, &upper), NO_RESULT, "nothing has been run");

    OK(augfact_solver_solve(solver));
    check_gives(solver, true, false, true);
    CHECK(augfact_solver_nodes(solver) >= 1 && augfact_solver_evaluations(solver) >= 1);
    OK(augfact_solver_relax(solver));
    check_gives(solver, true, true, false);
    CHECK(augfact_solver_nodes(solver) == 1 && augfact_solver_evaluations(solver) >= 1);
    OK(augfact_solver_search(solver, AUGFACT_SEARCH_GREEDY));
    check_gives(solver, false, false, true);
    EQUAL(augfact_solver_evaluations(solver) + augfact_solver_nodes(solver), 0);
    OK(augfact_solver_tune(solver));
    check_gives(solver, false, false, false);
    OUTCOME(solver, DONE);
    augfact_solver_free(solver);
}

static void results_last_until_the_next_run(void) {
    augfact_error (*const runs[])(augfact_solver *) = {augfact_solver_relax, augfact_solver_solve};
    for (size_t k = 0; k < COUNT(runs); k++) {
        augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_AUG_FACT);
        double x[N] = {1, 1, 1, 1, 1}, coefficients[N], constant;
        OK(augfact_solver_set_node_limit(solver, 2));
        OK(runs[k](solver));
        snapshot before = take_snapshot(solver);
        OK(augfact_solver_set_bound(solver, AUGFACT_BOUND_LINX_DOUBLE));
        OK(augfact_solver_set_state(solver, (const int8_t[N]){1, -1, -1, -1, -1, -1, -1, -1}));
        OK(augfact_solver_set_start(solver, x));
        OK(augfact_solver_set_incumbent(solver, (const size_t[S]){0, 1, 2, 3, 4}));
        OK(augfact_solver_set_lower(solver, 100));
        OK(augfact_solver_add_conflicts(solver, 1, (const size_t[]){1, 2}));
        OK(augfact_solver_cut(solver, x, coefficients, &constant));
        CHECK(has_results(solver, &before));
        augfact_solver_free(solver);
    }
}

static augfact_error run(augfact_solver *solver, int32_t which) {
    if (which < HEURISTICS) return augfact_solver_search(solver, which);
    return which == HEURISTICS ? augfact_solver_relax(solver) : augfact_solver_solve(solver);
}

static void no_run_inherits_a_subset_or_changes_an_option(void) {
    for (int32_t which = 0; which < HEURISTICS + 2; which++) {
        context("inheritance, run %d", which);
        augfact_solver *fresh = new_solver(all.instance, AUGFACT_BOUND_FACT);
        augfact_solver *used = new_solver(all.instance, AUGFACT_BOUND_FACT);
        for (int32_t earlier = 0; earlier < HEURISTICS + 2; earlier++) OK(run(used, earlier));
        for (int k = 0; k < 2; k++) {
            augfact_solver *solver = k ? used : fresh;
            OK(augfact_solver_set_heuristics(solver, 0));
            OK(augfact_solver_set_node_limit(solver, 1));
            OK(run(solver, which));
        }
        snapshot expected = take_snapshot(fresh);
        CHECK(has_results(used, &expected));
        /* Otherwise an inherited optimum would go unseen. */
        if (which == HEURISTICS + 1) CHECK(expected.lower < optimum(&all, NULL));
        augfact_solver_free(fresh);
        augfact_solver_free(used);
    }
}

static void an_incumbent_counts_only_at_a_node_that_holds_it(void) {
    augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_AUG_FACT);
    size_t best[S];
    int8_t node[N];
    OK(augfact_solver_solve(solver));
    OK(augfact_solver_subset(solver, best));
    OK(augfact_solver_set_incumbent(solver, best));
    OK(augfact_solver_set_heuristics(solver, 0));
    OK(augfact_solver_set_node_limit(solver, 1));
    memset(node, AUGFACT_FREE, N);
    node[best[0]] = AUGFACT_OUT;
    for (int32_t which = 0; which < HEURISTICS + 2; which++) {
        if (which == HEURISTICS) continue;
        OK(augfact_solver_set_state(solver, NULL));
        if (OK(run(solver, which))) EQUAL(augfact_solver_lower(solver), optimum(&all, NULL));
        OK(augfact_solver_set_state(solver, node));
        if (OK(run(solver, which))) AT_MOST(augfact_solver_lower(solver), optimum(&all, node));
    }
    OK(augfact_solver_set_state(solver, NULL));
    OK(augfact_solver_set_incumbent(solver, NULL));
    if (OK(augfact_solver_solve(solver))) CHECK(augfact_solver_lower(solver) < optimum(&all, NULL));
    augfact_solver_free(solver);
}

static void a_seed_repeats_its_run_and_another_differs(void) {
    augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_AUG_FACT);
    OK(augfact_solver_search(solver, AUGFACT_SEARCH_SAMPLING));
    snapshot first = take_snapshot(solver);
    int differing = 0;
    for (uint64_t seed = 10; seed-- > 0;) {
        OK(augfact_solver_set_seed(solver, seed));
        OK(augfact_solver_search(solver, AUGFACT_SEARCH_SAMPLING));
        differing += !has_results(solver, &first);
    }
    CHECK(differing > 0 && has_results(solver, &first));
    OK(augfact_solver_solve(solver));
    first = take_snapshot(solver);
    OK(augfact_solver_solve(solver));
    CHECK(has_results(solver, &first));
    augfact_solver_free(solver);
}

static void a_clone_has_the_options_and_no_results(void) {
    augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_AUG_FACT), *clone;
    OK(augfact_solver_set_t(solver, 0.01));
    OK(augfact_solver_set_method(solver, AUGFACT_METHOD_FRANK_WOLFE));
    OK(augfact_solver_set_tolerance(solver, 1e-3));
    OK(augfact_solver_set_lower(solver, optimum(&all, NULL) - 0.5));
    OK(augfact_solver_set_state(solver, (const int8_t[N]){1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0}));
    OK(augfact_solver_set_start(solver, (const double[N]){1, 1, 1, .5, .5, .5, .5}));
    OK(augfact_solver_set_heuristics(solver, 0));
    OK(augfact_solver_set_iteration_limit(solver, 5));
    OK(augfact_solver_set_node_limit(solver, 3));
    OK(augfact_solver_set_seed(solver, 7));
    for (int32_t which = 0; which < HEURISTICS + 2; which++) {
        OK(run(solver, which));
        snapshot expected = take_snapshot(solver);
        OK(augfact_solver_clone(solver, &clone));
        OUTCOME(clone, NONE);
        check_gives(clone, false, false, false);
        OK(run(clone, which));
        CHECK(has_results(clone, &expected));
        OK(augfact_solver_set_state(clone, NULL));
        OK(run(solver, which));
        CHECK(has_results(solver, &expected));
        augfact_solver_free(clone);
    }
    augfact_solver_free(solver);
}

int main(void) {
    double *matrix = spatial_covariance(N, 1);
    all = enumerate(N, matrix, S, 1e-12, 0);
    free(matrix);
    RUN(each_run_gives_its_own_results_and_no_others);
    RUN(results_last_until_the_next_run);
    RUN(no_run_inherits_a_subset_or_changes_an_option);
    RUN(an_incumbent_counts_only_at_a_node_that_holds_it);
    RUN(a_seed_repeats_its_run_and_another_differs);
    RUN(a_clone_has_the_options_and_no_results);
    truth_free(&all);
    return verdict();
}
