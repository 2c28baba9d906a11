#include "sources.h"

static double correlation(int32_t kernel, double r) {
    switch (kernel) {
    case AUGFACT_KERNEL_EXPONENTIAL: return exp(-r);
    case AUGFACT_KERNEL_MATERN32: return (1 + sqrt(3) * r) * exp(-sqrt(3) * r);
    case AUGFACT_KERNEL_MATERN52: return (1 + sqrt(5) * r + 5 * r * r / 3) * exp(-sqrt(5) * r);
    case AUGFACT_KERNEL_SPHERICAL: return r < 1 ? 1 - 1.5 * r + 0.5 * r * r * r : 0;
    default: return exp(-r * r / 2);
    }
}

double field_entry(const field *model, size_t i, size_t j) {
    const double *a = model->sites + i * model->dimension, *b = model->sites + j * model->dimension;
    double r = 0;
    for (size_t k = 0; k < model->dimension; k++) r = hypot(r, (a[k] - b[k]) / model->lengths[k]);
    return model->variance * correlation(model->kernel, r) + (i == j) * model->nugget;
}

double *field_matrix(const field *model) {
    size_t n = model->n;
    double *matrix = allocate(n * n, sizeof *matrix);
    for (size_t k = 0; k < n * n; k++) matrix[k] = field_entry(model, k % n, k / n);
    return matrix;
}

double *gram_matrix(size_t n, size_t p, const double *features, double nugget) {
    double *matrix = equicorrelation(n, nugget, 0);
    for (size_t k = 0; k < n * n; k++) {
        for (size_t a = 0; a < p; a++) matrix[k] += features[k % n * p + a] * features[k / n * p + a];
    }
    return matrix;
}

double *random_numbers(size_t count, uint64_t seed) {
    double *numbers = allocate(count, sizeof *numbers);
    for (size_t k = 0; k < count; k++) numbers[k] = 2 * uniform(&seed) - 1;
    return numbers;
}

int32_t table_block(void *data, size_t row_count, const size_t *rows, size_t column_count, const size_t *columns,
                    double *out) {
    table *entries = data;
    if (__atomic_add_fetch(&entries->calls, 1, __ATOMIC_RELAXED) == entries->failing_call) return -42;
    for (size_t j = 0; j < column_count; j++) {
        for (size_t i = 0; i < row_count; i++) {
            if (!CHECK(rows[i] < entries->n && columns[j] < entries->n)) return 1;
            out[i + j * row_count] = entries->matrix[rows[i] + columns[j] * entries->n];
        }
    }
    return 0;
}

augfact_error from_field(const field *model, size_t s, augfact_instance **out) {
    return augfact_instance_from_sites(model->n, model->dimension, model->sites, model->kernel, model->lengths,
                                       model->variance, model->nugget, s, out);
}

augfact_error from_table(table *entries, double nugget, size_t s, augfact_instance **out) {
    double *variances = allocate(entries->n, sizeof *variances);
    for (size_t i = 0; i < entries->n; i++) variances[i] = entries->matrix[i * (entries->n + 1)];
    augfact_error code = augfact_instance_from_function(entries->n, variances, table_block, entries, nugget, s, out);
    free(variances);
    return code;
}

enum { COLUMNS = 4, MOST_CANDIDATES = 40000 };
#define NUGGET 0.05
/* Static, so that making an instance allocates nothing here, and a callback's data outlives it. */
static double numbers[COLUMNS * MOST_CANDIDATES], variances[MOST_CANDIDATES];
static field scattered = {MOST_CANDIDATES, 2, numbers, AUGFACT_KERNEL_EXPONENTIAL, {1, 1}, 1, NUGGET};

__attribute__((constructor)) static void draw_numbers(void) {
    uint64_t seed = 1;
    for (size_t k = 0; k < COUNT(numbers); k++) numbers[k] = 2 * uniform(&seed) - 1;
    for (size_t i = 0; i < COUNT(variances); i++) variances[i] = 1 + NUGGET;
}

static int32_t field_block(void *model, size_t row_count, const size_t *rows, size_t column_count,
                           const size_t *columns, double *out) {
    for (size_t j = 0; j < column_count; j++) {
        for (size_t i = 0; i < row_count; i++) *out++ = field_entry(model, rows[i], columns[j]);
    }
    return 0;
}

augfact_error from_source(source kind, size_t n, size_t s, augfact_instance **out) {
    field model = scattered;
    model.n = n;
    CHECK(n <= MOST_CANDIDATES);
    switch (kind) {
    case SITES: return from_field(&model, s, out);
    case FEATURES: return augfact_instance_from_features(n, COLUMNS, numbers, NUGGET, s, out);
    case FUNCTION: return augfact_instance_from_function(n, variances, field_block, &scattered, NUGGET, s, out);
    default: return augfact_instance_from_design(n, COLUMNS, numbers, NULL, s, out);
    }
}

augfact_instance *source_instance(source kind, size_t n, size_t s) {
    augfact_instance *instance;
    if (!OK(from_source(kind, n, s, &instance))) exit(EXIT_FAILURE);
    return instance;
}
