/* Branch-and-cut in GLPK, with augfact enforcing "eta <= entropy". docs/embedding.md explains the recipe. */
#ifndef HOST_H
#define HOST_H

#include "augfact.h"
#include "model.h"

typedef struct {
    double entropy; /* of the subset; -INFINITY if the model allows none, or only singular ones */
    int nodes, cuts;
} Proof;

/* model_new or model_new_at_most, whichever suits the instance. */
glp_prob *host_model(const augfact_instance *instance);

/* Finds a best subset of a model from host_model, with whatever else model_unsupported allows. The subset is s indices,
 * ascending, padded with SIZE_MAX where the instance allows fewer. "Entropy" is the value of the instance's criterion.
 * On any other model, or if augfact or GLPK fails, says why and exits. */
Proof host_solve(glp_prob *model, const augfact_instance *instance, size_t *subset);

typedef struct {
    int32_t bound;      /* one of AUGFACT_BOUND_* */
    bool withhold_rows; /* from the solver, to see what they are worth */
} HostOptions;

/* The same, with other options than zeros. */
Proof host_solve_with(glp_prob *model, const augfact_instance *instance, HostOptions options, size_t *subset);

/* Solves and prints. Returns whether there is a subset. */
bool host_report(glp_prob *model, const augfact_instance *instance);

/* Exits with the library's message unless the code is AUGFACT_OK. */
void check(augfact_error code);

#endif
