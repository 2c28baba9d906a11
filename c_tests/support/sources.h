/* Instances without a matrix, each beside its plain definition. */
#ifndef SOURCES_H
#define SOURCES_H

#include "fixtures.h"

enum { KERNELS = AUGFACT_KERNEL_SPHERICAL + 1, MOST_DIMENSIONS = 5 };

typedef struct {
    size_t n, dimension;
    const double *sites;
    int32_t kernel;
    double lengths[MOST_DIMENSIONS], variance, nugget;
} field;

double field_entry(const field *model, size_t i, size_t j);
double *field_matrix(const field *model);
double *gram_matrix(size_t n, size_t p, const double *features, double nugget);
/* Uniform from -1 to 1. */
double *random_numbers(size_t count, uint64_t seed);

/* The data of `table_block`, which hands out the entries of a matrix. It counts its calls, from any thread. */
typedef struct {
    size_t n;
    const double *matrix;
    /* The call that fails, from 1, or 0. */
    uint64_t failing_call;
    uint64_t calls;
} table;

int32_t table_block(void *data, size_t row_count, const size_t *rows, size_t column_count, const size_t *columns,
                    double *out);

augfact_error from_field(const field *model, size_t s, augfact_instance **out);
augfact_error from_table(table *entries, double nugget, size_t s, augfact_instance **out);

/* A seeded instance of each kind and any size, for tests that need no truth. */
typedef enum { SITES, FEATURES, FUNCTION, DESIGN, SOURCES } source;
augfact_error from_source(source kind, size_t n, size_t s, augfact_instance **out);
/* The same, or an exit. */
augfact_instance *source_instance(source kind, size_t n, size_t s);

#endif
