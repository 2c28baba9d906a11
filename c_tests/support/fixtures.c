#include "fixtures.h"

const double EXAMPLE[16] = {9, 3, 0, 1, 3, 5, 1, 0, 0, 1, 3, 1, 1, 0, 1, 2};

/* SplitMix64. */
double uniform(uint64_t *seed) {
    uint64_t bits = *seed += 0x9e3779b97f4a7c15u;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
    return (double)((bits ^ (bits >> 31)) >> 11) * 0x1p-53;
}

size_t below(uint64_t *seed, size_t count) {
    return (size_t)(uniform(seed) * (double)count);
}

void random_subset(uint64_t *seed, size_t n, size_t s, size_t *subset) {
    for (size_t i = 0, taken = 0; taken < s; i++) {
        if (below(seed, n - i) >= s - taken) continue;
        size_t place = below(seed, taken + 1);
        subset[taken++] = i;
        subset[taken - 1] = subset[place];
        subset[place] = i;
    }
}

void random_point(uint64_t *seed, size_t n, size_t s, double *x) {
    for (size_t i = 0; i < n; i++) x[i] = (double)s / (double)n;
    for (size_t i = 0; i + 1 < n; i++) {
        double move = 0.8 * uniform(seed) * fmin(x[i], 1 - x[i + 1]);
        x[i] -= move;
        x[i + 1] += move;
    }
}

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count ? count : 1, size);
    if (!CHECK(memory != NULL)) exit(EXIT_FAILURE);
    return memory;
}

void *duplicate(const void *source, size_t bytes) {
    return memcpy(allocate(bytes, 1), source, bytes);
}

double printed_to_six_digits(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.6g", value);
    return strtod(text, NULL);
}

double *equicorrelation(size_t n, double variance, double correlation) {
    double *matrix = allocate(n * n, sizeof *matrix);
    for (size_t k = 0; k < n * n; k++) matrix[k] = k % (n + 1) ? variance * correlation : variance;
    return matrix;
}

double *sample_covariance(size_t n, size_t observations, double nugget, uint64_t seed) {
    double *matrix = equicorrelation(n, nugget, 0), *row = allocate(n, sizeof *row);
    for (size_t k = 0; k < observations; k++) {
        for (size_t i = 0; i < n; i++) row[i] = 2 * uniform(&seed) - 1;
        for (size_t j = 0; j < n; j++) {
            for (size_t i = 0; i < n; i++) matrix[i + j * n] += row[i] * row[j];
        }
    }
    free(row);
    return matrix;
}

double *spatial_covariance(size_t n, uint64_t seed) {
    double *matrix = allocate(n * n, sizeof *matrix), *sites = allocate(2 * n, sizeof *sites);
    for (size_t i = 0; i < 2 * n; i++) sites[i] = uniform(&seed);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            matrix[i + j * n] = exp(-2 * hypot(sites[i] - sites[j], sites[n + i] - sites[n + j])) + (i == j) * 0.05;
        }
    }
    free(sites);
    return matrix;
}

void duplicate_variable(double *matrix, size_t n, size_t original, size_t copy) {
    for (size_t i = 0; i < n; i++) matrix[i + copy * n] = matrix[i + original * n];
    for (size_t j = 0; j < n; j++) matrix[copy + j * n] = matrix[original + j * n];
}

augfact_instance *new_instance(size_t n, const double *matrix, size_t s) {
    augfact_instance *instance;
    if (!OK(augfact_instance_new(n, matrix, n, s, &instance))) exit(EXIT_FAILURE);
    return instance;
}

augfact_instance *spatial_instance(size_t n, size_t s) {
    double *matrix = spatial_covariance(n, 1);
    augfact_instance *instance = new_instance(n, matrix, s);
    free(matrix);
    return instance;
}

augfact_solver *new_solver(const augfact_instance *instance, int32_t bound) {
    augfact_solver *solver;
    if (!OK(augfact_solver_new(instance, &solver))) exit(EXIT_FAILURE);
    if (bound != AUGFACT_BOUND_AUTO) OK(augfact_solver_set_bound(solver, bound));
    return solver;
}

augfact_solver *spatial_solver(size_t n, size_t s, int32_t bound) {
    augfact_instance *instance = spatial_instance(n, s);
    augfact_solver *solver = new_solver(instance, bound);
    augfact_instance_free(instance);
    return solver;
}

void constrain(augfact_solver *solver, size_t n, size_t s) {
    size_t *indices = allocate(n, sizeof *indices);
    double *costs = allocate(n, sizeof *costs), *sites = allocate(n, sizeof *sites);
    for (size_t i = 0; i < n; i++) {
        indices[i] = i;
        costs[i] = (double)(1 + i * 5 % 7);
        sites[i] = (double)i - 0.5 * (i % 8 == 1);
    }
    OK(augfact_solver_add_row(solver, n, indices, costs, -INFINITY, 3.5 * (double)s));
    OK(augfact_solver_add_row(solver, n / 2, indices, NULL, 1, INFINITY));
    OK(augfact_solver_add_conflicts(solver, 2, (const size_t[]){0, 3, 7, 10}));
    OK(augfact_solver_set_spacing(solver, 1, sites, 1));
    free(indices);
    free(costs);
    free(sites);
}
