/* Side constraints hold in every run and with every bound. Usage: constraints [COUNT [FIRST_SEED]] */
#include "support/audit.h"

enum { N = 9, S = 4 };
static truth regular, twinned;

static void audit_rules(const char *name, truth all, const rules *sides) {
    all.sides = sides;
    audit_solvers(name, &all, all.instance == twinned.instance ? DEFICIENT : REGULAR);
}

static double optimum_under(truth all, const rules *sides) {
    all.sides = sides;
    return optimum(&all, NULL);
}

static void awkward_rows_are_as_enumeration_gives(void) {
    const side_row budget = {{3e6, 1e6, 4e6, 1e6, 5e6, 9e6, 2e6, 6e6, 5e6}, -INFINITY, 1.1e7};
    const side_row count = {{1, 1, 1, 1}, 1, 2}, empty = {{0}, -1, 0}, unlimited = {{1, 2}, -INFINITY, INFINITY};
    const struct {
        const char *name;
        rules sides;
    } cases[] = {
        {"a budget in millions beside a count", {.row_count = 2, .rows = {budget, count}}},
        {"0.1 + 0.2 against 0.3", {.row_count = 1, .rows = {{{.1, .2, 0, 0, 1, 1, 1, 1, 1}, -INFINITY, .3}}}},
        {"negative values", {.row_count = 1, .rows = {{{-2, 1, -1, 3, 0, -4, 2, 1, 1}, 4, INFINITY}}}},
        {"an equation", {.row_count = 1, .rows = {{{1, 2, 3, 4, 5, 6, 7, 8, 9}, 13, 13}}}},
        {"empty and repeated rows", {.row_count = 4, .rows = {budget, empty, budget, unlimited}}},
        {"repeated conflicts", {.conflict_count = 6, .pairs = {2, 3, 3, 2, 2, 3, 3, 4, 2, 4, 7, 8}}},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        context("%s", cases[k].name);
        CHECK(optimum_under(regular, &cases[k].sides) > -INFINITY);
        audit_rules(cases[k].name, regular, &cases[k].sides);
    }
}

static void a_row_is_met_within_its_stated_margin(void) {
    /* Only {0, 1, 2, 3} comes near, with the sum 4000. The margin is 1e-9 of the limit, so 4e-6. */
    rules sides = {.row_count = 1, .rows = {{{1e3, 1e3, 1e3, 1e3, 2e3, 2e3, 2e3, 2e3, 2e3}, 0, 4000 - 3.5e-6}}};
    CHECK(optimum_under(regular, &sides) > -INFINITY);
    audit_rules("just within the margin", regular, &sides);
    sides.rows[0].upper = 4000 - 4.5e-6;
    EQUAL(optimum_under(regular, &sides), -INFINITY);
    audit_rules("just beyond the margin", regular, &sides);
}

static void constraints_that_no_subset_meets_are_infeasible(void) {
    const side_row harmless = {{1, 1}, 0, 2};
    const struct {
        const char *name, *cause;
        rules sides;
    } cases[] = {
        {"an odd sum of twos", "row 1", {.row_count = 2, .rows = {harmless, {{2, 2, 2}, 3, 3}}}},
        {"too small a budget", "row 1", {.row_count = 2, .rows = {harmless, {{1, 2, 3, 4, 5, 6, 7, 8, 9}, 0, 9}}}},
        {"an empty row", "row 0", {.row_count = 2, .rows = {{{0}, 1, 2}, harmless}}},
        {"two quotas", "", {.row_count = 2, .rows = {{{1, 1, 1, 1}, 3, 4}, {{0, 0, 0, 0, 1, 1, 1}, 2, 3}}}},
        {"three triangles", "conflict",
         {.conflict_count = 9, .pairs = {0, 1, 1, 2, 0, 2, 3, 4, 4, 5, 3, 5, 6, 7, 7, 8, 6, 8}}},
        {"sites in two places", "spacing", {.sites = {5, 5, 5, 5}, .distance = 1}},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        context("%s", cases[k].name);
        EQUAL(optimum_under(regular, &cases[k].sides), -INFINITY);
        augfact_solver *solver = new_solver(regular.instance, AUGFACT_BOUND_AUTO);
        impose(solver, N, &cases[k].sides);
        OK(augfact_solver_solve(solver));
        SAYS(augfact_solver_reason(solver), cases[k].cause);
        augfact_solver_free(solver);
        audit_rules(cases[k].name, regular, &cases[k].sides);
    }
}

static void both_twins_stay_candidates(void) {
    for (size_t needed = 0; needed < 2; needed++) {
        rules dearer = {.row_count = 2, .rows = {{{1, 1}, 1, 1}, {{9, 9, 1, 1, 1, 1, 1, 1, 1}, 0, 4}}};
        rules region = {.row_count = 1, .rows = {{{0}, 1, INFINITY}}};
        dearer.rows[1].values[needed] = region.rows[0].values[needed] = 1;
        CHECK(optimum_under(twinned, &dearer) > -INFINITY);
        audit_rules("a dearer twin", twinned, &dearer);
        audit_rules("a twin in another region", twinned, &region);
    }
}

static void the_worst_subset_is_proven_when_no_other_is_allowed(void) {
    const subset_entry *worst = regular.subsets;
    for (size_t k = 0; k < regular.count; k++) {
        if (regular.subsets[k].exact < worst->exact) worst = regular.subsets + k;
    }
    rules sides = {.row_count = 1, .rows = {{{1, 2, 4, 8, 16, 32, 64, 128, 256}, worst->members, worst->members}}};
    EQUAL(optimum_under(regular, &sides), worst->reported);
    audit_rules("a single subset", regular, &sides);
}

static void spacing_allows_its_own_distance_and_stations_that_exist(void) {
    rules sides = {.distance = 2};
    for (size_t i = 0; i < N; i++) sides.sites[2 * i + 1] = 5e6 + (double)i;
    audit_rules("sites on a line", regular, &sides);

    const int8_t existing[N] = {1, 1, -1, -1, -1, -1, -1, -1, -1};
    truth all = regular;
    all.sides = &sides;
    CHECK(optimum(&all, existing) > -INFINITY);
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        context("two close stations exist, bound %d", bound);
        augfact_solver *solver = new_solver(all.instance, bound);
        impose(solver, N, &sides);
        audit_node(&all, REGULAR, solver, existing);
        augfact_solver_free(solver);
    }
}

static void check_solves_to(augfact_solver *solver, const rules *sides) {
    if (OK(augfact_solver_solve(solver))) CLOSE(augfact_solver_lower(solver), optimum_under(regular, sides), 1e-6);
}

static void constraints_add_up_pass_to_a_clone_and_can_be_cleared(void) {
    size_t best[S];
    augfact_solver *solver = new_solver(regular.instance, AUGFACT_BOUND_AUTO), *clone;
    check_solves_to(solver, NULL);
    OK(augfact_solver_subset(solver, best));
    rules conflict = {.conflict_count = 1, .pairs = {best[0], best[1]}}, spaced = {.distance = 1};
    for (size_t i = 0; i < N; i++) spaced.sites[2 * i] = 10 * (double)(i == best[3] ? best[2] : i);
    rules both = conflict;
    both.rows[both.row_count++].values[best[2]] = 1;

    impose(solver, N, &conflict);
    check_solves_to(solver, &conflict);
    if (!OK(augfact_solver_clone(solver, &clone))) return;
    OK(impose_row(clone, N, both.rows));
    check_solves_to(clone, &both);
    check_solves_to(solver, &conflict);
    OK(impose_spacing(solver, N, &spaced));
    OK(augfact_solver_clear_constraints(solver));
    check_solves_to(solver, NULL);
    check_solves_to(clone, &both);

    OK(impose_spacing(solver, N, &spaced));
    check_solves_to(solver, &spaced);
    spaced.distance = 0;
    OK(impose_spacing(solver, N, &spaced));
    check_solves_to(solver, NULL);
    augfact_solver_free(solver);
    augfact_solver_free(clone);
}

static void audit_seeded_case(uint64_t number) {
    uint64_t seed = number;
    char name[40];
    size_t n = 5 + below(&seed, 7), s = 1 + below(&seed, n - 2), kind = below(&seed, 3);
    double *matrix = kind ? sample_covariance(n, n + 5, 0, seed) : spatial_covariance(n, seed);
    if (kind == 2) duplicate_variable(matrix, n, 0, 1);
    rules sides = random_rules(&seed, n, s);
    truth all = enumerate(n, matrix, s, 1e-10, 0);
    all.sides = &sides;
    snprintf(name, sizeof name, "seed %llu", (unsigned long long)number);
    audit_solvers(name, &all, kind == 2 ? DEFICIENT : REGULAR);
    truth_free(&all);
    free(matrix);
}

static void frank_wolfe_does_not_stall_while_its_prices_settle(void) {
    audit_seeded_case(571);
    audit_seeded_case(930);
}

int main(int argc, char **argv) {
    uint64_t count = argc > 1 ? strtoull(argv[1], NULL, 10) : 12, first = argc > 2 ? strtoull(argv[2], NULL, 10) : 0;
    enumerate_regular_and_twinned(N, S, &regular, &twinned);
    RUN(awkward_rows_are_as_enumeration_gives);
    RUN(a_row_is_met_within_its_stated_margin);
    RUN(constraints_that_no_subset_meets_are_infeasible);
    RUN(both_twins_stay_candidates);
    RUN(the_worst_subset_is_proven_when_no_other_is_allowed);
    RUN(spacing_allows_its_own_distance_and_stations_that_exist);
    RUN(constraints_add_up_pass_to_a_clone_and_can_be_cleared);
    RUN(frank_wolfe_does_not_stall_while_its_prices_settle);
    for (uint64_t number = first; number < first + count; number++) audit_seeded_case(number);
    truth_free(&regular);
    truth_free(&twinned);
    return verdict();
}
