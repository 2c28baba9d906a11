/* Seeded numbers, matrices and handles. Matrices are n*n, and the caller frees them. */
#ifndef FIXTURES_H
#define FIXTURES_H

#include "check.h"

enum { BOUNDS = AUGFACT_BOUND_LINX_BLOCK + 1, METHODS = 2, HEURISTICS = AUGFACT_SEARCH_SAMPLING + 1 };

/* The documented worked example, of order 4. Its best pair is {0, 1}, with determinant 36. */
extern const double EXAMPLE[16];

double uniform(uint64_t *seed);
size_t below(uint64_t *seed, size_t count);
/* s distinct indices in random order. */
void random_subset(uint64_t *seed, size_t n, size_t s, size_t *subset);
/* A point strictly inside the box if s < n, with sum s. */
void random_point(uint64_t *seed, size_t n, size_t s, double *x);

/* Zeroed memory, or an exit. */
void *allocate(size_t count, size_t size);
void *duplicate(const void *source, size_t bytes);

double printed_to_six_digits(double value);

double *equicorrelation(size_t n, double variance, double correlation);
/* A sample covariance of rank min(n, observations), plus `nugget` on the diagonal. */
double *sample_covariance(size_t n, size_t observations, double nugget, uint64_t seed);
/* An exponential kernel on scattered sites. Many subsets are nearly best, so a proof takes many nodes. */
double *spatial_covariance(size_t n, uint64_t seed);
/* Makes variable `copy` the same as variable `original`. */
void duplicate_variable(double *matrix, size_t n, size_t original, size_t copy);

/* These exit on failure, since nothing after it could be checked. */
augfact_instance *new_instance(size_t n, const double *matrix, size_t s);
augfact_instance *spatial_instance(size_t n, size_t s);
augfact_solver *new_solver(const augfact_instance *instance, int32_t bound);
/* A solver that has outlived its instance. */
augfact_solver *spatial_solver(size_t n, size_t s, int32_t bound);
/* Adds a budget that binds, a quota, conflicts and a spacing, for any n from 12 and s up to n / 2. */
void constrain(augfact_solver *solver, size_t n, size_t s);

#endif
