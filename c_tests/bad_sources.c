/* Sites, features, variances and designs that must be refused, each with its code and its place. */
#include "support/sources.h"

enum { N = 6, P = 2 };
static augfact_instance *out;

static void bad_sites_are_located(void) {
    double *sites = random_numbers(N * P, 1);
    const field sound = {N, P, sites, AUGFACT_KERNEL_MATERN32, {1, 2}, 1, 0};
    field model;
#define REFUSED_WITH(member, value, code, words)                                                                       \
    (model = sound, model.member = value, FAILS(from_field(&model, 2, &out), code, words))
    REFUSED_WITH(lengths[1], 0, ARGUMENT, "lengths[1]");
    REFUSED_WITH(lengths[1], -1, ARGUMENT, "lengths[1]");
    REFUSED_WITH(lengths[0], NAN, NOT_FINITE, "lengths[0]");
    REFUSED_WITH(variance, -1, ARGUMENT, "variance");
    REFUSED_WITH(variance, INFINITY, NOT_FINITE, "variance");
    REFUSED_WITH(nugget, -1e-3, ARGUMENT, "nugget");
    REFUSED_WITH(nugget, NAN, NOT_FINITE, "nugget");
    REFUSED_WITH(kernel, KERNELS, ARGUMENT, "AUGFACT_KERNEL_");
    REFUSED_WITH(kernel, -1, ARGUMENT, "AUGFACT_KERNEL_");
    REFUSED_WITH(dimension, 0, ARGUMENT, "dimension");
    sites[3 * P + 1] = NAN;
    FAILS(from_field(&sound, 2, &out), NOT_FINITE, "site 3");
    memset(sites, 0, N * P * sizeof *sites);
    FAILS(from_field(&sound, 2, &out), RANK, "nugget");
    free(sites);
}

static void bad_features_and_variances_are_located(void) {
    double *features = random_numbers(N * P, 1), *matrix = equicorrelation(N, 1, 0);
    table entries = {N, matrix, 0, 0};
    FAILS(augfact_instance_from_features(N, P, features, 0, P + 1, &out), RANK, "design");
    FAILS(augfact_instance_from_features(N, P, features, -1, 2, &out), ARGUMENT, "nugget");
    FAILS(augfact_instance_from_features(N, 0, features, 0, 2, &out), ARGUMENT, "p");
    features[3 * P + 1] = INFINITY;
    FAILS(augfact_instance_from_features(N, P, features, 0, 2, &out), NOT_FINITE, "3");

    FAILS(from_table(&entries, -1, 2, &out), ARGUMENT, "nugget");
    matrix[3 * (N + 1)] = NAN;
    FAILS(from_table(&entries, 0, 2, &out), NOT_FINITE, "variances[3]");
    matrix[3 * (N + 1)] = 0.25;
    FAILS(from_table(&entries, 0.5, 2, &out), NOT_SEMIDEFINITE, "3");
    free(features);
    free(matrix);
}

static void bad_designs_are_located(void) {
    /* An intercept, and both dummies of a factor. */
    const double dummies[] = {1, 1, 0, 1, 0, 1, 1, 1, 0, 1, 0, 1};
    double *rows = random_numbers(N * P, 1);
    FAILS(augfact_instance_from_design(4, 3, dummies, NULL, 4, &out), RANK, "column");
    FAILS(augfact_instance_from_design(N, P, rows, NULL, 1, &out), RANK, "");
    FAILS(augfact_instance_from_design(N, 0, rows, NULL, 1, &out), ARGUMENT, "p");
    FAILS(augfact_instance_from_design(N, P, rows, (const double[]){1, 0.5, 0, 1}, 2, &out), NOT_SYMMETRIC, "prior");
    FAILS(augfact_instance_from_design(N, P, rows, (const double[]){1, 2, 2, 1}, 2, &out), NOT_SEMIDEFINITE, "prior");
    FAILS(augfact_instance_from_design(N, P, rows, (const double[]){1, 0, 0, NAN}, 2, &out), NOT_FINITE, "prior");
    rows[3 * P + 1] = NAN;
    FAILS(augfact_instance_from_design(N, P, rows, NULL, 2, &out), NOT_FINITE, "3");
    free(rows);
}

static void check_sizes(size_t n, size_t p, size_t s, augfact_error code) {
    /* One entry, and that a NaN: reading it would change the code, and reading on would trip a memory checker. */
    double *entry = equicorrelation(1, NAN, 0);
    const augfact_error found[] = {
        augfact_instance_from_sites(n, p, entry, AUGFACT_KERNEL_GAUSSIAN, entry, 1, 0, s, &out),
        augfact_instance_from_features(n, p, entry, 0, s, &out),
        augfact_instance_from_design(n, p, entry, entry, s, &out),
        p == 1 ? augfact_instance_from_function(n, entry, table_block, NULL, 0, s, &out) : code,
    };
    for (size_t k = 0; k < COUNT(found); k++) {
        context("n = %zu, p = %zu, s = %zu, constructor %zu", n, p, s, k);
        EQUAL(found[k], code);
    }
    free(entry);
}

static void bad_sizes_are_refused_before_anything_is_read(void) {
    CHECK(AUGFACT_MAX_CANDIDATES >= 10000000);
    check_sizes(AUGFACT_MAX_CANDIDATES + 1, 1, 2, AUGFACT_ERROR_TOO_LARGE);
    check_sizes(SIZE_MAX, 1, 2, AUGFACT_ERROR_TOO_LARGE);
    check_sizes(4, SIZE_MAX / 4 + 2, 2, AUGFACT_ERROR_TOO_LARGE);
    check_sizes(4, SIZE_MAX / 16, 2, AUGFACT_ERROR_TOO_LARGE);
    check_sizes(0, 1, 0, AUGFACT_ERROR_ARGUMENT);
    check_sizes(4, 1, 0, AUGFACT_ERROR_ARGUMENT);
    check_sizes(4, 1, 5, AUGFACT_ERROR_ARGUMENT);
}

int main(void) {
    MARK(out);
    RUN(bad_sites_are_located);
    RUN(bad_features_and_variances_are_located);
    RUN(bad_designs_are_located);
    RUN(bad_sizes_are_refused_before_anything_is_read);
    UNWRITTEN(out);
    return verdict();
}
