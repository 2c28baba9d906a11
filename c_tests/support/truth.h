/* Every subset of a small problem, with entropies that owe nothing to the library. A null state is the root. */
#ifndef TRUTH_H
#define TRUTH_H

#include "rules.h"

typedef struct {
    /* Bit i is variable i. */
    uint32_t members;
    /* In long double; -INFINITY where the subset is singular. */
    double exact;
    /* From augfact_entropy. Bounds must cover this too, with no tolerance. */
    double reported;
} subset_entry;

typedef struct {
    augfact_instance *instance;
    size_t n, s, count;
    subset_entry *subsets;
    /* Optional. A node then holds only the subsets that meet them. */
    const rules *sides;
} truth;

/* By Gaussian elimination. `*least` is the smallest conditional variance, as a share of the variance. */
double log_determinant(size_t n, const double *matrix, const size_t *subset, size_t s, double *least);
/* log det(prior + the sum of x_i row_i row_i'). The prior is optional. */
double information(size_t n, size_t p, const double *rows, const double *prior, const double *x);

/* Makes an instance, and checks each augfact_entropy against the exact one to `tolerance`. A subset with a conditional
 * variance below `doubtful` times the variance may be reported as singular. */
truth enumerate(size_t n, const double *matrix, size_t s, double tolerance, double doubtful);
/* The same for an instance of any kind whose covariance is `matrix`. The truth owns it from then on. */
truth enumerate_instance(augfact_instance *instance, const double *matrix, double tolerance, double doubtful);
/* The same with the library's values alone, of every size that the instance allows. */
truth enumerate_reported(augfact_instance *instance);
truth enumerate_design(size_t n, size_t p, const double *rows, const double *prior, size_t s);
/* A well-conditioned sample covariance, and the same with variable 1 made a duplicate of variable 0. */
void enumerate_regular_and_twinned(size_t n, size_t s, truth *regular, truth *twinned);
void truth_free(truth *all);

bool node_holds(const truth *all, const int8_t *state, uint32_t members);
void indicator(const truth *all, uint32_t members, double *x);
/* The largest reported entropy in the node, or -INFINITY. */
double optimum(const truth *all, const int8_t *state);

/* The bound covers both entropies of every subset of the node. */
void check_upper(const truth *all, const int8_t *state, double upper);
/* The cut is finite, has coefficients below 1e7, and covers every subset of the node. */
void check_cut(const truth *all, const int8_t *state, const double *coefficients, double constant);
/* `after` keeps the fixings of `before`, and all its subsets with entropy >= lower. */
void check_fixings(const truth *all, const int8_t *before, const int8_t *after, double lower);
/* The solver's subset is ascending and in the node, and its lower is that subset's entropy. */
void check_subset(const truth *all, const int8_t *state, const augfact_solver *solver);

double cut_at(size_t n, const double *coefficients, double constant, const double *x);

#endif
