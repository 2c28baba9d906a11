/* A run that stops early says why, reports true bounds, and leaves open nodes that finish the proof. */
#include "support/truth.h"

enum { N = 12, S = 6 };
static truth all;

static void check_relax_stops_truthfully(augfact_solver *solver) {
    OK(augfact_solver_relax(solver));
    OUTCOME(solver, DONE);
    double maximum = augfact_solver_upper(solver) - 1e-6;
    for (int32_t method = 0; method < METHODS; method++) {
        OK(augfact_solver_set_method(solver, method));
        OK(augfact_solver_set_start(solver, (const double[N]){1, 1, 1, 1, 1, 1}));
        for (uint64_t limit = 0; limit < 2; limit++) {
            OK(augfact_solver_set_iteration_limit(solver, limit));
            OK(augfact_solver_relax(solver));
            OUTCOME(solver, ITERATION_LIMIT);
            AT_MOST(maximum, augfact_solver_upper(solver));
        }
        OK(augfact_solver_set_iteration_limit(solver, UINT64_MAX));
        OK(augfact_solver_set_time_limit(solver, 0));
        OK(augfact_solver_relax(solver));
        OUTCOME(solver, TIME_LIMIT);
        AT_MOST(maximum, augfact_solver_upper(solver));
        OK(augfact_solver_set_time_limit(solver, 1e300));
        OK(augfact_solver_set_tolerance(solver, 0.1));
        OK(augfact_solver_relax(solver));
        OUTCOME(solver, DONE);
        CLOSE(augfact_solver_upper(solver), maximum + 0.05, 0.05 + 1e-6);
        OK(augfact_solver_set_tolerance(solver, 1e-6));
    }
    check_upper(&all, NULL, maximum + 1e-6);
}

static void a_stopped_relax_reports_the_proven_bound(void) {
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        context("relax, bound %d", bound);
        augfact_solver *solver = new_solver(all.instance, bound);
        check_relax_stops_truthfully(solver);
        augfact_solver_free(solver);
    }
}

/* The open nodes are in order, hold every subset that beats the one found, and solving them gives the optimum. */
static void check_open_nodes(const augfact_solver *solver) {
    size_t count = augfact_solver_open_nodes(solver);
    double found = augfact_solver_lower(solver), best = found, previous = augfact_solver_upper(solver), upper;
    int8_t(*states)[N] = allocate(count + 1, N);
    augfact_solver *other;
    check_upper(&all, NULL, previous);
    CHECK(count > 0);
    OK(augfact_solver_clone(solver, &other));
    OK(augfact_solver_set_node_limit(other, UINT64_MAX));
    OK(augfact_solver_set_time_limit(other, INFINITY));
    OK(augfact_solver_set_threads(other, 1));
    for (size_t k = 0; k < count; k++) {
        OK(augfact_solver_open_node(solver, k, states[k], &upper));
        AT_MOST(upper, previous);
        check_upper(&all, states[k], previous = upper);
        OK(augfact_solver_set_state(other, states[k]));
        OK(augfact_solver_solve(other));
        best = fmax(best, augfact_solver_lower(other));
    }
    CLOSE(best, optimum(&all, NULL), 1e-6);
    for (size_t j = 0; j < all.count; j++) {
        if (all.subsets[j].reported <= found + 1e-6 || !node_holds(&all, NULL, all.subsets[j].members)) continue;
        size_t holders = 0;
        for (size_t k = 0; k < count; k++) holders += node_holds(&all, states[k], all.subsets[j].members);
        EQUAL(holders, 1);
    }
    MARK(states[count]);
    MARK(upper);
    FAILS(augfact_solver_open_node(solver, count, states[count], &upper), ARGUMENT, "index");
    UNWRITTEN(states[count]);
    UNWRITTEN(upper);
    augfact_solver_free(other);
    free(states);
}

static void the_open_nodes_of_a_stopped_solve_finish_the_proof(void) {
    const uint64_t limits[] = {0, 1, 3, 8};
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        augfact_solver *solver = new_solver(all.instance, bound);
        OK(augfact_solver_set_heuristics(solver, 0));
        OK(augfact_solver_set_time_limit(solver, 0));
        context("solve, bound %d, no time", bound);
        OK(augfact_solver_solve(solver));
        OUTCOME(solver, TIME_LIMIT);
        check_open_nodes(solver);
        OK(augfact_solver_set_time_limit(solver, INFINITY));
        for (size_t k = 0; k < 2 * COUNT(limits); k++) {
            context("solve, bound %d, %d nodes, %zu threads", bound, (int)limits[k / 2], 1 + k % 2);
            OK(augfact_solver_set_node_limit(solver, limits[k / 2]));
            OK(augfact_solver_set_threads(solver, 1 + k % 2));
            OK(augfact_solver_solve(solver));
            CHECK(augfact_solver_nodes(solver) <= limits[k / 2]);
            /* Fact is too weak to finish within these limits. A stronger bound may. */
            if (bound != AUGFACT_BOUND_FACT && augfact_solver_outcome(solver) == AUGFACT_OUTCOME_DONE) {
                CLOSE(augfact_solver_lower(solver), optimum(&all, NULL), 1e-6);
            } else if (OUTCOME(solver, NODE_LIMIT)) {
                check_open_nodes(solver);
            }
        }
        augfact_solver_free(solver);
    }
}

static void open_nodes_finish_a_constrained_proof(void) {
    rules sides = {.row_count = 1, .rows = {{{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8}, 20, 24}}, .distance = 1};
    for (size_t i = 0; i < N; i++) sides.sites[2 * i] = (double)i - 0.5 * (i % 5 == 1);
    all.sides = &sides;
    for (size_t threads = 1; threads <= 2; threads++) {
        context("constrained, %zu threads", threads);
        augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_FACT);
        impose(solver, N, &sides);
        OK(augfact_solver_set_heuristics(solver, 0));
        OK(augfact_solver_set_threads(solver, threads));
        OK(augfact_solver_set_node_limit(solver, 5));
        OK(augfact_solver_solve(solver));
        if (OUTCOME(solver, NODE_LIMIT)) check_open_nodes(solver);
        augfact_solver_free(solver);
    }
    all.sides = NULL;
}

static void a_loose_or_zero_tolerance_keeps_upper_true(void) {
    const double tolerances[] = {0, 0.05, 0.5, 50};
    for (size_t k = 0; k < BOUNDS * COUNT(tolerances); k++) {
        double tolerance = tolerances[k / BOUNDS];
        context("bound %zu, tolerance %g", k % BOUNDS, tolerance);
        augfact_solver *solver = new_solver(all.instance, (int32_t)(k % BOUNDS));
        OK(augfact_solver_set_heuristics(solver, 0));
        OK(augfact_solver_set_tolerance(solver, tolerance));
        OK(augfact_solver_relax(solver));
        check_upper(&all, NULL, augfact_solver_upper(solver));
        OK(augfact_solver_solve(solver));
        check_upper(&all, NULL, augfact_solver_upper(solver));
        check_subset(&all, NULL, solver);
        bool reached = augfact_solver_upper(solver) - augfact_solver_lower(solver) <= tolerance;
        CHECK(reached || tolerance == 0);
        EQUAL(augfact_solver_outcome(solver), reached ? AUGFACT_OUTCOME_DONE : AUGFACT_OUTCOME_STALLED);
        augfact_solver_free(solver);
    }
}

static void a_search_with_no_time_still_gives_a_subset(void) {
    augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_set_time_limit(solver, 0));
    OK(augfact_solver_search(solver, AUGFACT_SEARCH_BEST));
    OUTCOME(solver, TIME_LIMIT);
    check_subset(&all, NULL, solver);
    augfact_solver_free(solver);
}

int main(void) {
    double *matrix = spatial_covariance(N, 1);
    all = enumerate(N, matrix, S, 1e-12, 0);
    free(matrix);
    RUN(a_stopped_relax_reports_the_proven_bound);
    RUN(the_open_nodes_of_a_stopped_solve_finish_the_proof);
    RUN(a_loose_or_zero_tolerance_keeps_upper_true);
    RUN(a_search_with_no_time_still_gives_a_subset);
    RUN(open_nodes_finish_a_constrained_proof);
    truth_free(&all);
    return verdict();
}
