/* The library at one of SCIP's nodes: its limits, the entropy to beat, and the relaxation. */
#include "augfact_scip_private.h"

/* A node's bound need not be exact: it only decides whether to branch. Its tolerance is this share of the gap that the
 * node inherits, and at least RELAXATION_GAP. */
static const double SLACK = 0.3;
static const double RELAXATION_GAP = 1e-4;

/* A subset must beat the incumbent's entropy by this to matter. Otherwise every tie would be searched. */
static const double TIE = 1e-6;

/* Brings Ctrl-C, SCIPinterruptSolve, the other limits and the end of a concurrent solve to a run. */
static int32_t scip_has_stopped(void *scip, double lower, double upper, uint64_t steps) {
    return SCIPisStopped(scip) != FALSE;
}

SCIP_RETCODE afscip_prepare_run(SCIP *scip, Entropy *c, double share) {
    const SCIP_CONSHDLRDATA *options = afscip_options(scip);
    double limit;
    SCIP_CALL(SCIPgetRealParam(scip, "limits/time", &limit));
    double left = SCIPisInfinity(scip, limit) ? INFINITY : fmax(limit - SCIPgetSolvingTime(scip), 0);
    if (!c->configured) {
        AFSCIP_CALL(augfact_solver_set_bound(c->solver, options->bound));
        AFSCIP_CALL(augfact_solver_set_block_size(c->solver, (size_t)options->block_size));
        AFSCIP_CALL(augfact_solver_set_tolerance(c->solver, RELAXATION_GAP));
        AFSCIP_CALL(augfact_solver_set_seed(c->solver, SCIPinitializeRandomSeed(scip, 0)));
        AFSCIP_CALL(augfact_solver_set_progress(c->solver, scip_has_stopped, scip));
        c->configured = true;
    }
    AFSCIP_CALL(augfact_solver_set_time_limit(c->solver, share * left));
    AFSCIP_CALL(augfact_solver_set_state(c->solver, c->state));
    return SCIP_OKAY;
}

void afscip_enter_node(SCIP *scip, Entropy *c) {
    SCIP_Longint number = SCIPnodeGetNumber(SCIPgetFocusNode(scip));
    if (number != c->node.number)
        c->node = (EntropyNode){.number = number, .upper = INFINITY, .branch = AFSCIP_NO_VARIABLE};
    for (size_t i = 0; i < c->n; i++) {
        SCIP_VAR *x = c->x[i];
        c->state[i] = SCIPvarGetLbLocal(x) > 0.5 ? AUGFACT_IN : SCIPvarGetUbLocal(x) < 0.5 ? AUGFACT_OUT : AUGFACT_FREE;
    }
}

/* SCIP minimises its transformed objective. At this node that is at least rest - weight * (eta - offset). */
typedef struct {
    double rest, weight, offset;
} Objective;

/* Returns whether the objective has such a bound, with a positive weight. */
static bool read_objective(SCIP *scip, const Entropy *c, Objective *objective) {
    SCIP_VAR *active = c->eta;
    double scale = 1;
    *objective = (Objective){0};
    if (SCIPgetNActivePricers(scip) > 0) return false;
    if (SCIPgetProbvarSum(scip, &active, &scale, &objective->offset) != SCIP_OKAY || scale == 0) return false;
    objective->weight = -SCIPvarGetObj(active) / scale;
    if (objective->weight <= 0) return false;
    SCIP_VAR **variables = SCIPgetVars(scip);
    for (int j = SCIPgetNVars(scip) - 1; j >= 0; j--) {
        double cost = SCIPvarGetObj(variables[j]);
        if (cost == 0 || variables[j] == active) continue;
        double best = cost > 0 ? SCIPvarGetLbLocal(variables[j]) : SCIPvarGetUbLocal(variables[j]);
        if (SCIPisInfinity(scip, fabs(best))) return false;
        objective->rest += cost * best;
    }
    return true;
}

double afscip_objective_bound(SCIP *scip, const Entropy *c, double upper) {
    Objective objective;
    if (!read_objective(scip, c, &objective)) return -INFINITY;
    /* An integer eta is rounded down from just above the entropy. */
    double eta = SCIPvarIsIntegral(c->eta) ? upper + SCIPfeastol(scip) : upper;
    return fmin(objective.rest - objective.weight * (eta - objective.offset), SCIPinfinity(scip));
}

/* The eta below which nothing at this node beats SCIP's incumbent, however well the rest of the objective turns out. */
static double eta_to_improve(SCIP *scip, const Entropy *c) {
    Objective objective;
    double cutoff = SCIPgetCutoffbound(scip);
    if (!SCIPallowWeakDualReds(scip) || SCIPisInfinity(scip, cutoff)) return -INFINITY;
    if (!read_objective(scip, c, &objective)) return -INFINITY;
    return objective.offset + (objective.rest - cutoff) / objective.weight + fmin(TIE, SCIPfeastol(scip));
}

double afscip_lower(SCIP *scip, const Entropy *c) {
    double least = SCIPvarGetLbLocal(c->eta);
    return fmax(SCIPisInfinity(scip, -least) ? -INFINITY : least - SCIPfeastol(scip), eta_to_improve(scip, c));
}

/* Records a tightening in the result, where CUTOFF outranks REDUCEDDOM, and that outranks SEPARATED. */
static void note(SCIP_Bool infeasible, SCIP_Bool tightened, SCIP_RESULT *result) {
    if (infeasible) *result = SCIP_CUTOFF;
    else if (tightened && *result != SCIP_CUTOFF) *result = SCIP_REDUCEDDOM;
}

static SCIP_RETCODE apply_bounds(SCIP *scip, const Entropy *c, SCIP_RESULT *result) {
    SCIP_Bool infeasible, tightened;
    if (c->node.upper < SCIPvarGetUbLocal(c->eta) - AFSCIP_VIOLATION) {
        SCIP_CALL(SCIPtightenVarUb(scip, c->eta, c->node.upper, TRUE, &infeasible, &tightened));
        note(infeasible, tightened, result);
    }
    for (size_t i = 0; i < c->n && *result != SCIP_CUTOFF; i++) {
        if (c->relaxed[i] == c->state[i]) continue;
        if (c->relaxed[i] == AUGFACT_IN) SCIP_CALL(SCIPtightenVarLb(scip, c->x[i], 1, TRUE, &infeasible, &tightened));
        else SCIP_CALL(SCIPtightenVarUb(scip, c->x[i], 0, TRUE, &infeasible, &tightened));
        note(infeasible, tightened, result);
    }
    return SCIP_OKAY;
}

/* A run that a limit has cut short may lack any of these. What it does give is true. */
static SCIP_RETCODE read_relaxation(SCIP *scip, Entropy *c) {
    c->node.relaxed = true;
    c->node.upper = fmin(c->node.upper, augfact_solver_upper(c->solver));
    c->node.has_point = augfact_solver_point(c->solver, c->point) == AUGFACT_OK;
    if (augfact_solver_state(c->solver, c->relaxed) != AUGFACT_OK) memcpy(c->relaxed, c->state, c->n);
    if (augfact_solver_branch(c->solver, &c->node.branch) != AUGFACT_OK) c->node.branch = AFSCIP_NO_VARIABLE;
    c->node.has_children = augfact_solver_children(c->solver, c->upper_in, c->upper_out) == AUGFACT_OK;
    return afscip_keep_warm(scip, c);
}

/* Where the solver does not see the whole model, the gap in the entropy says little of how exact a bound must be. */
static SCIP_RETCODE relax(SCIP *scip, Entropy *c) {
    double inherited, lower = afscip_lower(scip, c);
    SCIP_CALL(afscip_prepare_run(scip, c, 1));
    SCIP_CALL(afscip_start_warm(scip, c, &inherited));
    double slack = c->whole_model && isfinite(inherited - lower) ? SLACK * (inherited - lower) : 0;
    AFSCIP_CALL(augfact_solver_set_tolerance(c->solver, fmax(slack, RELAXATION_GAP)));
    AFSCIP_CALL(augfact_solver_set_lower(c->solver, lower));
    return afscip_retcode(augfact_solver_relax(c->solver));
}

SCIP_RETCODE afscip_bound_node(SCIP *scip, Entropy *c, bool has_lp, SCIP_RESULT *result) {
    *result = SCIP_DIDNOTFIND;
    afscip_enter_node(scip, c);
    if ((c->node.relaxed && memcmp(c->state, c->relaxed, c->n) == 0) || SCIPisStopped(scip)) return SCIP_OKAY;
    SCIP_CALL(relax(scip, c));
    int32_t outcome = augfact_solver_outcome(c->solver);
    if (outcome == AUGFACT_OUTCOME_CUTOFF || outcome == AUGFACT_OUTCOME_INFEASIBLE) {
        *result = SCIP_CUTOFF;
        return SCIP_OKAY;
    }
    SCIP_CALL(read_relaxation(scip, c));
    if (has_lp && c->node.has_point) SCIP_CALL(afscip_cut_node(scip, c, result));
    return apply_bounds(scip, c, result);
}
