/* What the handler's files share. Not for callers. */
#ifndef AUGFACT_SCIP_PRIVATE_H
#define AUGFACT_SCIP_PRIVATE_H

#include "augfact_scip.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* SCIP's macros declare the callbacks, with many parameters that a handler has no use for. */
#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

#define AFSCIP_NAME "augfact"
#define AFSCIP_PARAMETER(name) "constraints/" AFSCIP_NAME "/" name
#define AFSCIP_CALL(call) SCIP_CALL(afscip_retcode(call))
#define AFSCIP_NO_VARIABLE SIZE_MAX

/* A cut must be violated by this much, or the LP may return the same point. */
#define AFSCIP_VIOLATION 1e-6

struct SCIP_ConshdlrData {
    int bound, block_size, root_rounds, node_rounds;
    SCIP_Bool hand_over;
    bool pseudoobj_is_off;   /* the handler has turned that propagator off for this solve */
    int pseudoobj_frequency; /* and owes it this frequency */
};

/* What is known of the node that SCIP is working on. */
typedef struct {
    SCIP_Longint number;
    bool relaxed;
    bool has_point, has_children;
    int point_rounds, subset_rounds; /* of cuts towards the LP's solution, and at subsets */
    double upper;
    size_t branch; /* or AFSCIP_NO_VARIABLE */
} EntropyNode;

/* The warm starts that nodes have left to their descendants. */
typedef struct {
    SCIP_HASHMAP *by_node; /* null until the first is kept */
    size_t bytes;
} WarmStarts;

typedef struct SCIP_ConsData {
    size_t n, s;
    bool at_most; /* a subset may have fewer than s variables */
    SCIP_VAR **x, *eta;
    augfact_instance *instance;
    augfact_solver *solver; /* each constraint has its own, so copies may run on other threads */
    bool configured;        /* the solver has this SCIP's parameters */
    bool whole_model;       /* the solver knows every constraint, and the objective is eta alone */
    EntropyNode node;
    int8_t *state;   /* the node's fixings, after afscip_enter_node */
    int8_t *relaxed; /* those that its last relaxation left */
    double *point;   /* and that relaxation's point, which the rounds of cuts move */
    double *upper_in, *upper_out; /* and its bounds on each variable's children */
    WarmStarts warm_starts;
    double *values, *row; /* scratch: n values each */
    size_t *subset;       /* scratch: s indices, padded with SIZE_MAX */
} Entropy;

/* augfact_scip.c */

/* Prints the library's message if the code is an error. */
SCIP_RETCODE afscip_retcode(augfact_error code);

/* augfact_scip_constraint.c: a constraint's life */

SCIP_RETCODE afscip_include_handler(SCIP *scip);
const SCIP_CONSHDLRDATA *afscip_options(SCIP *scip);

/* Captures the variables. The solver is a clone of `tuned` without its constraints, or a new one if that is null. */
SCIP_RETCODE afscip_create(SCIP *scip, const augfact_instance *instance, const augfact_solver *tuned,
                           SCIP_VAR *const *x, SCIP_VAR *eta, Entropy **created);

/* Puts the solution's x in `values`. If they choose a subset of the instance, returns true with it in `subset`. */
bool afscip_read_solution(SCIP *scip, Entropy *c, SCIP_SOL *solution);

/* Whether a subset of this entropy meets the constraint at this eta. */
bool afscip_allows(SCIP *scip, double entropy, double eta);

/* augfact_scip_handover.c */

/* Gives the solver what the original problem's rows say of x. `original` is c before the transformation. */
SCIP_RETCODE afscip_hand_over(SCIP *scip, const Entropy *original, Entropy *c);

/* augfact_scip_node.c: the library at a node */

/* Reads the node's fixings into `state`, and forgets what was known of another node. */
void afscip_enter_node(SCIP *scip, Entropy *c);

/* Gives the solver SCIP's parameters, `state`, and this share of the time that SCIP has left. */
SCIP_RETCODE afscip_prepare_run(SCIP *scip, Entropy *c, double share);

/* The entropy below which a subset is of no use at this node. It comes from SCIP, never from a heuristic. */
double afscip_lower(SCIP *scip, const Entropy *c);

/* A bound on the transformed objective at this node, where eta is at most `upper`; -INFINITY if there is none. */
double afscip_objective_bound(SCIP *scip, const Entropy *c, double upper);

/* Enters the node and, unless that has been done for these fixings, relaxes it: prunes it, or bounds eta, fixes
 * variables and adds the node's row. The result is CUTOFF, REDUCEDDOM, SEPARATED or DIDNOTFIND. */
SCIP_RETCODE afscip_bound_node(SCIP *scip, Entropy *c, bool has_lp, SCIP_RESULT *result);

/* augfact_scip_warm.c */

/* Gives the solver the warm start of this node or, failing that, of its nearest ancestor that has one. `upper` receives
 * the bound that was found there, or INFINITY. */
SCIP_RETCODE afscip_start_warm(SCIP *scip, Entropy *c, double *upper);

/* Keeps the warm start of the relaxation that has just run at this node. */
SCIP_RETCODE afscip_keep_warm(SCIP *scip, Entropy *c);

void afscip_forget_warm(Entropy *c);

/* augfact_scip_cuts.c. Each result is CUTOFF, SEPARATED or DIDNOTFIND. */

/* Adds the bound's cut at `point` for the node, if the LP's solution violates it. */
SCIP_RETCODE afscip_cut_node(SCIP *scip, Entropy *c, SCIP_RESULT *result);

/* Adds a global row that the LP's solution violates. That solution is `subset`, which has this entropy. */
SCIP_RETCODE afscip_cut_subset(SCIP *scip, Entropy *c, double entropy, SCIP_RESULT *result);

SCIP_DECL_CONSINITLP(afscip_start_lp);
SCIP_DECL_CONSSEPALP(afscip_separate);

/* augfact_scip_enforce.c */

SCIP_DECL_CONSENFOLP(afscip_enforce_lp);
SCIP_DECL_CONSENFOPS(afscip_enforce_pseudo);
SCIP_DECL_CONSENFORELAX(afscip_enforce_relaxation);
SCIP_RETCODE afscip_include_branching(SCIP *scip);

/* augfact_scip_heuristic.c */

SCIP_RETCODE afscip_include_heuristic(SCIP *scip);

/* Tries the current solution with eta lowered to this entropy. */
SCIP_RETCODE afscip_offer_current(SCIP *scip, const Entropy *c, double entropy);

/* augfact_scip_files.c */

SCIP_DECL_CONSPRINT(afscip_print);
SCIP_DECL_CONSPARSE(afscip_parse);
SCIP_RETCODE afscip_guard_writers(SCIP *scip);

#endif
