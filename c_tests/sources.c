/* Sites, features and a function give the answers of their dense matrix, in every call. */
#include "support/audit.h"
#include "support/sources.h"

enum { N = 9, S = 4 };

/* Takes the instance and the matrix over. */
static void audit_source(const char *name, augfact_instance *instance, double *matrix, conditioning kind) {
    uint64_t seed = 1;
    context("%s", name);
    truth all = enumerate_instance(instance, matrix, 1e-9, kind == DEFICIENT ? 1e-10 : 0);
    augfact_instance *dense = new_instance(all.n, matrix, all.s);
    double x[MOST_N], found, expected, t = augfact_instance_lambda_min(instance);
    AT_MOST(t, augfact_instance_lambda_min(dense) + 1e-9);
    random_point(&seed, all.n, all.s, x);
    if (kind == REGULAR && OK(augfact_eval(instance, x, t, &found, NULL))) {
        if (OK(augfact_eval(dense, x, t, &expected, NULL))) CLOSE(found, expected, 1e-9);
    }
    audit(name, &all, kind);

    const rules sides = budget_and_conflict(3 * (double)all.s);
    all.sides = &sides;
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    impose(solver, all.n, &sides);
    context("%s, constrained", name);
    audit_node(&all, kind, solver, NULL);
    augfact_solver_free(solver);
    augfact_instance_free(dense);
    truth_free(&all);
    free(matrix);
}

static void audit_field(const char *name, const field *model, conditioning kind) {
    augfact_instance *instance;
    if (!OK(from_field(model, S, &instance))) return;
    AT_MOST(model->nugget * (1 - 1e-9), augfact_instance_lambda_min(instance));
    audit_source(name, instance, field_matrix(model), kind);
}

static void every_kernel_is_its_formula(void) {
    const char *const names[KERNELS] = {"exponential", "Matern 3/2", "Matern 5/2", "Gaussian", "spherical"};
    const size_t dimensions[KERNELS] = {1, 2, 5, 3, 3};
    for (int32_t kernel = 0; kernel < KERNELS; kernel++) {
        double *sites = random_numbers(N * dimensions[kernel], (uint64_t)kernel);
        field model = {N, dimensions[kernel], sites, kernel, {0.7, 1.9, 1.1, 3, 2}, 2.5, 0.05};
        audit_field(names[kernel], &model, REGULAR);
        free(sites);
    }
}

static void awkward_sites_are_as_their_exact_distances_give(void) {
    double *sites = random_numbers(2 * N, 7);
    field model = {N, 2, sites, AUGFACT_KERNEL_EXPONENTIAL, {10, 10}, 1, 0.01};
    for (size_t k = 0; k < 2 * N; k++) sites[k] = 5e6 + 12 * sites[k];
    audit_field("coordinates in millions", &model, REGULAR);
    memcpy(sites + 2, sites, 2 * sizeof *sites);
    audit_field("a repeated site", &model, REGULAR);
    model.nugget = 0;
    audit_field("a repeated site without a nugget", &model, DEFICIENT);
    model.nugget = 0.01;
    model.kernel = AUGFACT_KERNEL_MATERN52;
    model.lengths[0] = 1e-100;
    audit_field("sites beyond any correlation", &model, REGULAR);
    free(sites);
}

static void spacing_may_use_the_instances_own_sites(void) {
    rules sides = {.distance = 0};
    uint64_t seed = 5;
    random_spacing(&seed, N, &sides);
    sides.distance = 0.4;
    /* The lengths would change every distance, if they counted. */
    field model = {N, 2, sides.sites, AUGFACT_KERNEL_MATERN32, {0.1, 5}, 1, 0.01};
    double *matrix = field_matrix(&model);
    augfact_instance *instance;
    if (!OK(from_field(&model, 3, &instance))) return;
    truth all = enumerate_instance(instance, matrix, 1e-9, 0);
    double unspaced = optimum(&all, NULL);
    all.sides = &sides;
    CHECK(isfinite(optimum(&all, NULL)) && optimum(&all, NULL) < unspaced - 1e-3);
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_set_spacing(solver, 2, NULL, sides.distance));
    audit_node(&all, REGULAR, solver, NULL);
    augfact_solver_free(solver);
    truth_free(&all);
    free(matrix);
}

static void features_are_their_gram_matrix(void) {
    const struct {
        const char *name;
        size_t p, s;
        double nugget;
        conditioning kind;
    } cases[] = {
        {"more features than variables", 14, S, 0.02, REGULAR},
        {"few features and a nugget", 2, S, 0.1, REGULAR},
        {"as many features as picks", S, S, 0, DEFICIENT},
        {"few features", 5, 2, 0, DEFICIENT},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        augfact_instance *instance;
        double *features = random_numbers(N * cases[k].p, k);
        double *matrix = gram_matrix(N, cases[k].p, features, cases[k].nugget);
        OK(augfact_instance_from_features(N, cases[k].p, features, cases[k].nugget, cases[k].s, &instance));
        free(features);
        audit_source(cases[k].name, instance, matrix, cases[k].kind);
    }
}

static void features_are_never_squared(void) {
    enum { POINTS = 1001, P = 11 };
    static double powers[POINTS * P];
    size_t subset[P];
    augfact_instance *instance;
    for (size_t k = 0; k < COUNT(powers); k++) powers[k] = pow((double)(k / P) / (POINTS - 1), (double)(k % P));
    if (!OK(augfact_instance_from_features(POINTS, P, powers, 0, P, &instance))) return;
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    if (OK(augfact_solver_search(solver, AUGFACT_SEARCH_LOCAL)) && OK(augfact_solver_subset(solver, subset))) {
        double vandermonde = 0;
        for (size_t j = 0; j < P; j++) {
            for (size_t i = 0; i < j; i++) vandermonde += 2 * log((double)(subset[j] - subset[i]) / (POINTS - 1));
        }
        CLOSE(augfact_solver_lower(solver), vandermonde, 1e-6);
        if (OK(augfact_solver_relax(solver))) CLOSE(augfact_solver_upper(solver), vandermonde + 0.5, 0.5);
    }
    augfact_solver_free(solver);
    augfact_instance_free(instance);
}

static void a_function_is_its_matrix(void) {
    for (int twinned = 0; twinned < 2; twinned++) {
        double nugget = twinned ? 0 : 0.1, *matrix = sample_covariance(N, 12, nugget, 5);
        if (twinned) duplicate_variable(matrix, N, 0, 1);
        table entries = {N, matrix, 0, 0};
        augfact_instance *instance;
        if (!OK(from_table(&entries, nugget, S, &instance))) return;
        audit_source(twinned ? "a function with twins" : "a function", instance, matrix, twinned ? DEFICIENT : REGULAR);
    }
}

int main(void) {
    RUN(every_kernel_is_its_formula);
    RUN(awkward_sites_are_as_their_exact_distances_give);
    RUN(spacing_may_use_the_instances_own_sites);
    RUN(features_are_their_gram_matrix);
    RUN(features_are_never_squared);
    RUN(a_function_is_its_matrix);
    return verdict();
}
