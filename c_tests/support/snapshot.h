/* Everything that a solver says about its last run, for comparing two solvers or two moments. */
#ifndef SNAPSHOT_H
#define SNAPSHOT_H

#include "check.h"

enum { SNAPSHOT_N = 64 };

typedef struct {
    double upper, lower, efficiency, point[SNAPSHOT_N];
    uint64_t evaluations, nodes;
    size_t open_nodes, branch, subset[SNAPSHOT_N];
    int32_t outcome;
    augfact_error point_code, subset_code, state_code, branch_code;
    int8_t state[SNAPSHOT_N];
} snapshot;

/* For n up to SNAPSHOT_N. A result that the run did not give changes augfact_last_error. */
snapshot take_snapshot(const augfact_solver *solver);
/* Whether the solver's results are these, to the last bit. */
bool has_results(const augfact_solver *solver, const snapshot *expected);
/* Relaxes and solves with both, and checks that their results are the same. */
void check_same_runs(augfact_solver *first, augfact_solver *second);

#endif
