#include "host_cases.h"

#include <math.h>
#include <stdlib.h>

static uint64_t generator;

void draw_seed(uint64_t seed) { generator = seed * UINT64_C(0x9E3779B97F4A7C15); }

double uniform(void) {
    generator = generator * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return ldexp((double)(generator >> 11), -53);
}

size_t below(size_t count) { return (size_t)(uniform() * (double)count); }

int32_t draw_bound(const augfact_instance *instance) {
    static const int32_t BOUNDS[] = {AUGFACT_BOUND_AUTO, AUGFACT_BOUND_AUG_FACT, AUGFACT_BOUND_LINX,
                                     AUGFACT_BOUND_LINX_BLOCK};
    int32_t bound = BOUNDS[below(sizeof BOUNDS / sizeof *BOUNDS)];
    augfact_solver *solver;
    require(augfact_solver_new(instance, &solver));
    augfact_error code = augfact_solver_set_bound(solver, bound);
    if (code == AUGFACT_OK) code = augfact_solver_set_iteration_limit(solver, 1);
    if (code == AUGFACT_OK) code = augfact_solver_tune(solver);
    augfact_solver_free(solver);
    return code == AUGFACT_ERROR_ARGUMENT ? AUGFACT_BOUND_AUTO : bound;
}

static void draw_covariance(double *covariance, size_t n, size_t s, Kind kind) {
    size_t rank = kind == LOW_RANK ? s + below(2) : n + 2;
    double factor[MAX_N][MAX_N + 2], unit[MAX_N], site[MAX_N];
    double noise = kind == NEAR_DUPLICATES ? pow(10, -3 - 4 * uniform()) : 0;
    double scale = kind != EXTREME_SCALE ? 1 : below(2) ? 1e75 : 1e-75, tie = 0.4 * (double)below(3);
    for (size_t i = 0; i < n; i++) {
        bool copy = (kind == DUPLICATES || kind == NEAR_DUPLICATES) && i % 2 == 1;
        for (size_t k = 0; k < rank; k++) {
            factor[i][k] = copy ? factor[i - 1][k] + noise * (uniform() - 0.5) : uniform() - 0.5;
        }
        unit[i] = kind == MIXED_UNITS ? pow(10, 12 * uniform() - 6) : scale;
        site[i] = uniform();
    }
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            double entry = 0;
            for (size_t k = 0; k < rank; k++) entry += factor[i][k] * factor[j][k];
            if (kind == KERNEL) entry = exp(-pow(site[i] - site[j], 2));
            if (kind == TIES) entry = i == j ? 1 : tie;
            covariance[i + j * n] = entry * (unit[i] * unit[j]);
        }
    }
}

augfact_instance *draw_instance(size_t n, size_t s, Kind kind) {
    double covariance[MAX_N * MAX_N];
    augfact_instance *instance;
    augfact_error code;
    if (kind >= ENTROPY_MODEL) return draw_model_instance(n, s, kind);
    draw_covariance(covariance, n, s, kind);
    while ((code = augfact_instance_new(n, covariance, n, s, &instance)) == AUGFACT_ERROR_RANK) s--;
    require(code);
    return instance;
}

augfact_instance *line_instance(size_t n, size_t s, double correlation) {
    double *covariance = malloc(n * n * sizeof *covariance);
    augfact_instance *instance;
    for (size_t k = 0; covariance && k < n * n; k++) {
        covariance[k] = pow(correlation, fabs((double)(k / n) - (double)(k % n)));
    }
    require(augfact_instance_new(n, covariance, n, s, &instance));
    free(covariance);
    return instance;
}

double mask_entropy(const augfact_instance *instance, unsigned mask) {
    size_t subset[MAX_N], size = 0, s = augfact_instance_s(instance);
    double entropy = -INFINITY;
    for (size_t i = 0; i < MAX_N; i++) {
        if (mask >> i & 1) subset[size++] = i;
    }
    for (size_t k = size; k < s; k++) subset[k] = SIZE_MAX;
    if (size == s || (size < s && augfact_instance_at_most(instance))) {
        require(augfact_entropy(instance, subset, &entropy));
    }
    return entropy;
}

unsigned subset_mask(const size_t *subset, size_t s) {
    unsigned mask = 0;
    for (size_t k = 0; k < s && subset[k] != SIZE_MAX; k++) mask |= 1u << subset[k];
    return mask;
}
