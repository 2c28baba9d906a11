/* The MIP: maximise eta over binaries x with sum(x) = s, or at most s. GLPK counts from 1, so x_i is column i + 1 and
 * eta is column n + 1. host.h adds "eta <= entropy". */
#ifndef MODEL_H
#define MODEL_H

#include <glpk.h>
#include <stdbool.h>
#include <stddef.h>

/* The caller frees it with glp_delete_prob. */
glp_prob *model_new(size_t n, size_t s);

/* The same with sum(x) <= s, for an instance whose subsets have at most s variables. */
glp_prob *model_new_at_most(size_t n, size_t s);

/* Adds the row  weights . x + eta_weight * eta  (type)  bound, where type is GLP_LO, GLP_UP or GLP_FX. */
void model_add_row(glp_prob *model, const double *weights, double eta_weight, int type, double bound);

/* Adds the side constraints: cost . x <= budget, and a sensor in each region. Site i lies in region[i] < regions. */
void model_add_budget_and_regions(glp_prob *model, const double *cost, double budget, const size_t *region,
                                  size_t regions);

/* The number of the row sum(x) = s, or sum(x) <= s; 0 if there is none. */
int model_size_row(glp_prob *model, size_t s);
int model_size_row_at_most(glp_prob *model, size_t s);

/* Null if host.h can solve the model, and otherwise what it cannot handle. It takes rows in x, columns of x that their
 * bounds fix, and a lower bound on eta. */
const char *model_unsupported(glp_prob *model, size_t n, size_t s);
const char *model_unsupported_at_most(glp_prob *model, size_t n, size_t s);

/* Whether the point x satisfies every row and the bounds of its columns. */
bool model_accepts(glp_prob *model, const double *x);

/* Zeroed memory, to be given to free. Exits if there is none. */
void *allocate(size_t count, size_t size);

#endif
