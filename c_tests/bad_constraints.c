/* A bad constraint is refused with its cause and its place, and leaves the solver as it was. */
#include "support/rules.h"
#include "support/snapshot.h"

enum { N = 8, S = 3 };

/* Each of these would change the best subset if its sound part were kept. */
static void refuse_rows(augfact_solver *solver, const size_t *best) {
    const size_t outside[] = {best[0], N}, twice[] = {best[0], best[1], best[0]};
    FAILS(augfact_solver_add_row(solver, 2, outside, NULL, 0, 0), ARGUMENT, "indices[1]");
    FAILS(augfact_solver_add_row(solver, 3, twice, NULL, 0, 0), ARGUMENT, "twice");
    FAILS(augfact_solver_add_row(solver, 2, best, (const double[]){1, NAN}, 0, 0), NOT_FINITE, "values[1]");
    FAILS(augfact_solver_add_row(solver, 2, best, (const double[]){1, -INFINITY}, 0, 0), NOT_FINITE, "values[1]");
    FAILS(augfact_solver_add_row(solver, 2, best, NULL, NAN, 0), NOT_FINITE, "lower");
    FAILS(augfact_solver_add_row(solver, 2, best, NULL, 0, NAN), NOT_FINITE, "upper");
    FAILS(augfact_solver_add_row(solver, 2, best, NULL, 1, 0), ARGUMENT, "lower");
}

static void refuse_conflicts(augfact_solver *solver, const size_t *best) {
    FAILS(augfact_solver_add_conflicts(solver, 2, (const size_t[]){best[0], best[1], 0, N}), ARGUMENT, "pairs[3]");
    FAILS(augfact_solver_add_conflicts(solver, 2, (const size_t[]){best[0], best[1], 2, 2}), ARGUMENT, "2");
}

static void refuse_spacings(augfact_solver *solver) {
    double sites[2 * N] = {0};
    FAILS(augfact_solver_set_spacing(solver, 2, sites, -1), ARGUMENT, "distance");
    FAILS(augfact_solver_set_spacing(solver, 2, sites, NAN), NOT_FINITE, "distance");
    FAILS(augfact_solver_set_spacing(solver, 0, sites, 1), ARGUMENT, "dimension");
    /* A matrix has no sites of its own. */
    CHECK(augfact_solver_set_spacing(solver, 2, NULL, 1) != AUGFACT_OK);
    SAYS(augfact_last_error(), "sites");
    sites[7] = NAN;
    FAILS(augfact_solver_set_spacing(solver, 2, sites, 1), NOT_FINITE, "site 3");
}

static void refuse_sizes_before_reading(augfact_solver *solver) {
    /* One entry each, so that reading on would trip a memory checker. */
    size_t *index = allocate(1, sizeof *index);
    double *number = allocate(1, sizeof *number);
    FAILS(augfact_solver_add_row(solver, N + 1, index, number, 0, 0), ARGUMENT, "9 entries");
    FAILS(augfact_solver_add_conflicts(solver, SIZE_MAX / 2 + 2, index), TOO_LARGE, "");
    FAILS(augfact_solver_add_conflicts(solver, SIZE_MAX / 16, index), TOO_LARGE, "");
    FAILS(augfact_solver_set_spacing(solver, SIZE_MAX / N + 2, number, 1), TOO_LARGE, "");
    free(index);
    free(number);
}

static void a_refused_constraint_changes_nothing(void) {
    rules sides = {.row_count = 1, .rows = {{{1, 1, 1}, 0, 1}}, .conflict_count = 1, .pairs = {4, 5}, .distance = 2};
    for (size_t i = 0; i < N; i++) sides.sites[2 * i] = (double)i;
    augfact_solver *solvers[2];
    for (int k = 0; k < 2; k++) {
        solvers[k] = spatial_solver(N, S, AUGFACT_BOUND_AUTO);
        impose(solvers[k], N, &sides);
        OK(augfact_solver_solve(solvers[k]));
    }
    snapshot expected = take_snapshot(solvers[0]);
    refuse_rows(solvers[1], expected.subset);
    refuse_conflicts(solvers[1], expected.subset);
    refuse_spacings(solvers[1]);
    refuse_sizes_before_reading(solvers[1]);
    CHECK(has_results(solvers[1], &expected));
    check_same_runs(solvers[0], solvers[1]);
    for (int k = 0; k < 2; k++) augfact_solver_free(solvers[k]);
}

static void an_incumbent_that_breaks_a_constraint_is_refused_when_the_run_starts(void) {
    const struct {
        const char *cause;
        rules sides;
    } cases[] = {
        {"row 1", {.row_count = 2, .rows = {{{1}, 0, 1}, {{1, 1, 1}, 0, 2}}}},
        {"variables 1 and 2", {.conflict_count = 1, .pairs = {1, 2}}},
        {"spacing", {.sites = {0, 0, 0, 0.5, 2, 0, 4, 0, 6, 0, 8, 0, 10, 0, 12, 0}, .distance = 1}},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        augfact_solver *solver = spatial_solver(N, S, AUGFACT_BOUND_AUTO);
        impose(solver, N, &cases[k].sides);
        OK(augfact_solver_set_incumbent(solver, (const size_t[S]){0, 1, 2}));
        FAILS(augfact_solver_solve(solver), ARGUMENT, cases[k].cause);
        FAILS(augfact_solver_search(solver, AUGFACT_SEARCH_LOCAL), ARGUMENT, "incumbent");
        OK(augfact_solver_set_incumbent(solver, (const size_t[S]){0, 3, 6}));
        OK(augfact_solver_solve(solver));
        OUTCOME(solver, DONE);
        augfact_solver_free(solver);
    }
}

int main(void) {
    RUN(a_refused_constraint_changes_nothing);
    RUN(an_incumbent_that_breaks_a_constraint_is_refused_when_the_run_starts);
    return verdict();
}
