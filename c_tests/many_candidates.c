/* More candidates than a matrix may hold: subsets, certificates and cuts, held against the plain definitions. */
#include "support/process.h"
#include "support/sources.h"
#include "support/truth.h"

enum { N = AUGFACT_MAX_N + 5, S = 6 };
static double x[N], coefficients[N];

static double entropy_of(const field *model, const size_t *subset) {
    double block[S * S], least;
    for (size_t k = 0; k < S * S; k++) block[k] = field_entry(model, subset[k % S], subset[k / S]);
    return log_determinant(S, block, (const size_t[S]){0, 1, 2, 3, 4, 5}, S, &least);
}

static void solve_briefly(augfact_solver *solver, size_t *subset) {
    OK(augfact_solver_set_node_limit(solver, 1));
    OK(augfact_solver_solve(solver));
    if (!OK(augfact_solver_subset(solver, subset))) exit(EXIT_FAILURE);
    AT_MOST(augfact_solver_lower(solver), augfact_solver_upper(solver));
    AT_MOST(0.5, augfact_solver_efficiency(solver));
}

static void a_planted_best_subset_is_found_and_covered(void) {
    /* A crowd, and five sites so far away that the best subset has them all, with one of the crowd. */
    double *sites = random_numbers(2 * N, 1), constant;
    const size_t planted[S] = {0, 17, 4099, 20000, N - 2, N - 1};
    for (size_t k = 1; k < S; k++) sites[2 * planted[k]] = 100 * (double)k;
    field model = {N, 2, sites, AUGFACT_KERNEL_MATERN32, {2, 2}, 2, 0.1};
    double best = S * log(2.1);
    size_t subset[S];
    augfact_instance *instance;
    if (!OK(from_field(&model, S, &instance))) return;
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    solve_briefly(solver, subset);
    CLOSE(entropy_of(&model, subset), best, 1e-9);
    CLOSE(augfact_solver_lower(solver), best, 1e-9);

    /* A cut from within the crowd must cover the sites that its point has never seen. */
    for (size_t i = 100; i < 100 + 4 * S; i++) x[i] = 0.25;
    if (OK(augfact_cut(instance, x, augfact_instance_lambda_min(instance), coefficients, &constant))) {
        for (size_t k = 0; k < S; k++) constant += coefficients[planted[k]];
        AT_MOST(best, constant);
    }
    OK(augfact_solver_set_bound(solver, AUGFACT_BOUND_LINX));
    FAILS(augfact_solver_relax(solver), TOO_LARGE, "");
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    free(sites);
}

static void spacing_and_a_budget_hold(void) {
    double *sites = random_numbers(2 * N, 2), cost = 0;
    size_t *indices = allocate(N, sizeof *indices), subset[S];
    /* So long a length in the second coordinate that the best sites ignore it, and the spacing binds. */
    field model = {N, 2, sites, AUGFACT_KERNEL_EXPONENTIAL, {1, 100}, 1, 0.05};
    augfact_instance *instance;
    if (!OK(from_field(&model, S, &instance))) return;
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    for (size_t i = 0; i < N; i++) {
        indices[i] = i;
        x[i] = 1 + sites[2 * i];
    }
    OK(augfact_solver_add_row(solver, N, indices, x, -INFINITY, 5));
    OK(augfact_solver_set_spacing(solver, 2, NULL, 0.7));
    solve_briefly(solver, subset);
    CLOSE(augfact_solver_lower(solver), entropy_of(&model, subset), 1e-9);
    for (size_t j = 0; j < S; j++) {
        const double *a = sites + 2 * subset[j];
        cost += x[subset[j]];
        for (size_t i = 0; i < j; i++) {
            const double *b = sites + 2 * subset[i];
            AT_MOST(0.7, hypot(a[0] - b[0], a[1] - b[1]));
        }
    }
    AT_MOST(cost, 5 + 2e-9);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    free(indices);
    free(sites);
}

static void every_kind_gives_a_subset_and_a_certificate(void) {
    for (source kind = 0; kind < SOURCES; kind++) {
        size_t subset[S];
        double entropy;
        context("source %d", kind);
        augfact_instance *instance = source_instance(kind, N, S);
        augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
        OK(augfact_solver_search(solver, AUGFACT_SEARCH_GREEDY));
        double greedy = augfact_solver_lower(solver);
        OK(augfact_solver_set_threads(solver, 2));
        solve_briefly(solver, subset);
        AT_MOST(greedy, augfact_solver_lower(solver));
        if (OK(augfact_entropy(instance, subset, &entropy))) EQUAL(augfact_solver_lower(solver), entropy);
        augfact_solver_free(solver);
        augfact_instance_free(instance);
    }
}

int main(void) {
    RUN(a_planted_best_subset_is_found_and_covered);
    RUN(spacing_and_a_budget_hold);
    RUN(every_kind_gives_a_subset_and_a_certificate);
    /* The matrix would take 8 GiB. */
    AT_MOST((double)process_status("VmHWM:"), 1 << 20);
    return verdict();
}
