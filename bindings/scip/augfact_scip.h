/* The constraint "eta <= the entropy of the subset x" for SCIP 9 and 10. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Compile the files augfact_scip*.c with your program, and link libaugfact and libscip. A call that fails says why
 * through SCIP's error printer. docs/scip.md has an example and the parameters.
 */
#ifndef AUGFACT_SCIP_H
#define AUGFACT_SCIP_H

#include "augfact.h"
#include "scip/scip.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Includes the constraint handler, with its branching rule and heuristic, all named "augfact". Call it once, after
 * SCIPincludeDefaultPlugins. Copies of this SCIP get them too. */
SCIP_RETCODE augfact_scip_include(SCIP *scip);

/* Adds to the original problem: exactly s of the n binaries `x` are 1, their covariance is not singular, and its log
 * determinant is at least `eta`. An entropy may be negative, so give eta the lower bound -SCIPinfinity. For a fixed
 * level, give it equal bounds. For a model's instance the entropy is the value of its criterion, which must be finite,
 * and with augfact_model_set_at_most fewer than s may be 1.
 *
 * The variables must have been added to the problem. The instance and the array may be freed at once; the data of an
 * instance from a function must outlive SCIP. `cons` is optional: it receives the constraint, which the caller
 * releases.
 *
 * Errors: SCIP_PLUGINNOTFOUND (no augfact_scip_include), SCIP_INVALIDCALL (not in the stage PROBLEM),
 * SCIP_INVALIDDATA. */
SCIP_RETCODE augfact_scip_add(SCIP *scip, const char *name, const augfact_instance *instance, SCIP_VAR *const *x,
                              SCIP_VAR *eta, SCIP_CONS **cons);

/* The subset that a solution chooses (s indices into x, ascending, padded with SIZE_MAX if it has fewer), and its
 * entropy computed afresh: eta is only a lower bound on it. A null `solution` means the best one. Either output is
 * optional.
 *
 * Errors: SCIP_INVALIDCALL (there is no solution), SCIP_INVALIDDATA (`cons` is of another kind, or the solution's x
 * is no subset of the instance). */
SCIP_RETCODE augfact_scip_subset(SCIP *scip, SCIP_CONS *cons, SCIP_SOL *solution, size_t *subset, double *entropy);

#ifdef __cplusplus
}
#endif

#endif
