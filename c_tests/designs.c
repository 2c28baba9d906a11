/* D-optimal designs: known optima, and every call against enumeration. */
#include "support/audit.h"
#include "support/sources.h"

static augfact_instance *new_design(size_t n, size_t p, const double *rows, const double *prior, size_t s) {
    augfact_instance *instance;
    if (!OK(augfact_instance_from_design(n, p, rows, prior, s, &instance))) exit(EXIT_FAILURE);
    return instance;
}

/* Gives the proven optimum, and leaves its rows in `subset`. */
static double prove(size_t n, size_t p, const double *rows, size_t s, size_t *subset) {
    augfact_instance *instance = new_design(n, p, rows, NULL, s);
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_solve(solver));
    OUTCOME(solver, DONE);
    OK(augfact_solver_subset(solver, subset));
    double best = augfact_solver_lower(solver);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return best;
}

static void textbook_designs_are_found(void) {
    const double line[] = {1, 0, 1, 1, 1, 2, 1, 4};
    double repeated[15 * 3], grid[9 * 6];
    size_t subset[6] = {0};
    CLOSE(prove(4, 2, line, 3, subset), log(26), 1e-10);
    CHECK(subset[0] == 0 && subset[1] == 1 && subset[2] == 3);

    /* Five levels from -1 to 1, each offered three times. */
    for (size_t k = 0; k < COUNT(repeated); k++) repeated[k] = pow((double)(k / 9) / 2 - 1, (double)(k % 3));
    CLOSE(prove(15, 3, repeated, 6, subset), log(32), 1e-10);
    for (size_t k = 0; k < 6; k++) EQUAL(subset[k] / 3, k / 2 * 2);

    for (size_t i = 0; i < 9; i++) {
        double u = (double)(i / 3) - 1, v = (double)(i % 3) - 1;
        memcpy(grid + 6 * i, (const double[]){1, u, v, u * u, u * v, v * v}, 6 * sizeof *grid);
    }
    CLOSE(prove(9, 6, grid, 6, subset), log(256), 1e-10);
}

static void the_units_of_a_column_change_no_subset(void) {
    enum { N = 14, P = 3, S = 5 };
    const double units[P] = {1e6, 3, 1e-6};
    double *rows = random_numbers(N * P, 1);
    size_t plain[S] = {0}, scaled[S] = {0};
    double best = prove(N, P, rows, S, plain);
    for (size_t k = 0; k < N * P; k++) rows[k] *= units[k % P];
    CLOSE(prove(N, P, rows, S, scaled), best + 2 * log(3), 1e-9);
    CHECK(memcmp(plain, scaled, sizeof plain) == 0);
    free(rows);
}

static void audit_design(const char *name, size_t n, size_t p, const double *rows, const double *prior, size_t s) {
    const rules sides = budget_and_conflict(3.6 * (double)s);
    uint64_t seed = 1;
    double x[MOST_N], value;
    context("%s, s = %zu", name, s);
    truth all = enumerate_design(n, p, rows, prior, s);
    random_point(&seed, n, s, x);
    /* The natural bound, at any t. */
    for (double t = 0; t < 100; t += 77) {
        if (OK(augfact_eval(all.instance, x, t, &value, NULL))) CLOSE(value, information(n, p, rows, prior, x), 1e-9);
        audit_point(&all, ILL_SCALED, x, t);
    }
    for (size_t k = 0; k < all.count; k += 1 + all.count / 10) {
        indicator(&all, all.subsets[k].members, x);
        audit_point(&all, DEFICIENT, x, 0);
    }
    audit_solvers(name, &all, DESIGNED);
    all.sides = &sides;
    audit_solvers(name, &all, DESIGNED);
    truth_free(&all);
}

static void every_call_agrees_with_enumeration(void) {
    enum { N = 9, P = 3 };
    const double definite[P * P] = {2, 0.5, 0, 0.5, 1, 0.2, 0, 0.2, 0.3}, partial[P * P] = {1, 1, 0, 1, 1, 0, 0, 0, 0};
    double *rows = random_numbers(N * P, 2);
    for (size_t s = P; s <= N; s += 3) audit_design("no prior", N, P, rows, NULL, s);
    for (size_t s = 2; s <= 5; s += 3) audit_design("a definite prior", N, P, rows, definite, s);
    audit_design("a prior of rank 1", N, P, rows, partial, 2);
    /* A repeated row, a row of zeros, and a last column that only one row has. */
    memcpy(rows + P, rows, P * sizeof *rows);
    memset(rows + 4 * P, 0, P * sizeof *rows);
    for (size_t i = 0; i < N; i++) rows[i * P + 2] = i == 6;
    audit_design("singular subsets", N, P, rows, NULL, 4);
    free(rows);
}

static void the_efficiency_of_a_design_is_for_each_column(void) {
    enum { N = 60, P = 6, S = 9 };
    double *rows = random_numbers(N * P, 3);
    augfact_instance *instance = new_design(N, P, rows, NULL, S);
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_set_node_limit(solver, 1));
    OK(augfact_solver_solve(solver));
    double gap = augfact_solver_upper(solver) - augfact_solver_lower(solver);
    CHECK(gap > 1e-3 && isfinite(gap));
    CLOSE(augfact_solver_efficiency(solver), exp(-gap / P), 1e-12);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    free(rows);
}

int main(void) {
    RUN(textbook_designs_are_found);
    RUN(the_units_of_a_column_change_no_subset);
    RUN(every_call_agrees_with_enumeration);
    RUN(the_efficiency_of_a_design_is_for_each_column);
    return verdict();
}
