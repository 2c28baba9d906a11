/* What happens at a solution that breaks the constraint, and which variable is branched on. */
#include "augfact_scip_private.h"

/* Above that of SCIP's default rule, which sees only the LP. */
static const int BRANCHING_PRIORITY = 50000;

/* After this many cuts at subsets a node is branched on, since the LP may be blind to a steep cut. */
static const int SUBSET_ROUNDS = 10;

/* The LP's eta counts as having reached the relaxation's bound when it is this close. */
static const double REACHED = 1e-3;

/* Whether the relaxation is what bounds the node, so that its variable is the one to branch on. */
static bool relaxation_leads(SCIP *scip, const Entropy *c, SCIP_SOL *solution) {
    if (c->node.branch == AFSCIP_NO_VARIABLE || c->state[c->node.branch] != AUGFACT_FREE) return false;
    return c->whole_model || SCIPgetSolVal(scip, solution, c->eta) >= c->node.upper - REACHED;
}

/* Tells SCIP what the relaxation knows of a child, so that it can order or drop the child without an LP. */
static SCIP_RETCODE bound_child(SCIP *scip, const Entropy *c, SCIP_NODE *child, double upper) {
    /* A child that cannot reach eta's lower bound is left for its own relaxation to prune. */
    double bound = afscip_objective_bound(scip, c, fmax(upper, SCIPvarGetLbLocal(c->eta)));
    if (bound <= SCIPnodeGetLowerbound(child)) return SCIP_OKAY;
    return SCIPupdateNodeLowerbound(scip, child, bound);
}

/* x[i] need not be fractional in the LP. */
static SCIP_RETCODE branch_on(SCIP *scip, const Entropy *c, size_t i, SCIP_RESULT *result) {
    SCIP_NODE *in, *out;
    SCIP_CALL(SCIPcreateChild(scip, &in, 1, SCIPgetLocalTransEstimate(scip)));
    SCIP_CALL(SCIPchgVarLbNode(scip, in, c->x[i], 1));
    SCIP_CALL(SCIPcreateChild(scip, &out, 0, SCIPgetLocalTransEstimate(scip)));
    SCIP_CALL(SCIPchgVarUbNode(scip, out, c->x[i], 0));
    if (c->node.has_children) {
        SCIP_CALL(bound_child(scip, c, in, c->upper_in[i]));
        SCIP_CALL(bound_child(scip, c, out, c->upper_out[i]));
    }
    *result = SCIP_BRANCHED;
    return SCIP_OKAY;
}

/* The free variable that is most fractional in `values`, and among integers one that is 1; or AFSCIP_NO_VARIABLE. */
static size_t fallback_variable(const Entropy *c) {
    size_t best = AFSCIP_NO_VARIABLE;
    for (size_t i = 0; i < c->n; i++) {
        if (c->state[i] != AUGFACT_FREE) continue;
        if (best == AFSCIP_NO_VARIABLE || fabs(c->values[i] - 0.501) < fabs(c->values[best] - 0.501)) best = i;
    }
    return best;
}

/* With every x fixed, the constraint is a bound on eta. */
static SCIP_RETCODE close_leaf(SCIP *scip, const Entropy *c, double entropy, SCIP_RESULT *result) {
    SCIP_Bool infeasible = !afscip_allows(scip, entropy, SCIPvarGetLbLocal(c->eta)), tightened = FALSE;
    if (!infeasible) SCIP_CALL(SCIPtightenVarUb(scip, c->eta, entropy, TRUE, &infeasible, &tightened));
    *result = infeasible ? SCIP_CUTOFF : tightened ? SCIP_REDUCEDDOM : SCIP_FEASIBLE;
    return SCIP_OKAY;
}

static SCIP_RETCODE enforce_one(SCIP *scip, Entropy *c, SCIP_SOL *solution, bool has_lp, SCIP_RESULT *result) {
    double entropy = -INFINITY, eta = fmin(SCIPgetSolVal(scip, solution, c->eta), SCIPvarGetUbLocal(c->eta));
    bool is_subset = afscip_read_solution(scip, c, solution);
    if (is_subset) AFSCIP_CALL(augfact_entropy(c->instance, c->subset, &entropy));
    *result = SCIP_FEASIBLE;
    if (afscip_allows(scip, entropy, eta)) return SCIP_OKAY;
    if (!solution && entropy > afscip_lower(scip, c)) SCIP_CALL(afscip_offer_current(scip, c, entropy));

    SCIP_CALL(afscip_bound_node(scip, c, has_lp, result));
    if (*result != SCIP_DIDNOTFIND) return SCIP_OKAY;
    if (relaxation_leads(scip, c, solution)) return branch_on(scip, c, c->node.branch, result);
    if (has_lp && is_subset && c->node.subset_rounds++ < SUBSET_ROUNDS) {
        SCIP_CALL(afscip_cut_subset(scip, c, entropy, result));
        if (*result != SCIP_DIDNOTFIND) return SCIP_OKAY;
    }
    SCIP_CALL(SCIPgetSolVals(scip, solution, (int)c->n, c->x, c->values));
    size_t variable = fallback_variable(c);
    return variable == AFSCIP_NO_VARIABLE ? close_leaf(scip, c, entropy, result)
                                          : branch_on(scip, c, variable, result);
}

static SCIP_RETCODE enforce(SCIP *scip, SCIP_CONS **conss, int count, SCIP_SOL *solution, bool has_lp,
                            SCIP_RESULT *result) {
    *result = SCIP_FEASIBLE;
    for (int k = 0; k < count && *result == SCIP_FEASIBLE; k++) {
        SCIP_CALL(enforce_one(scip, SCIPconsGetData(conss[k]), solution, has_lp, result));
    }
    return SCIP_OKAY;
}

SCIP_DECL_CONSENFOLP(afscip_enforce_lp) { return enforce(scip, conss, nconss, NULL, true, result); }

SCIP_DECL_CONSENFOPS(afscip_enforce_pseudo) { return enforce(scip, conss, nconss, NULL, false, result); }

SCIP_DECL_CONSENFORELAX(afscip_enforce_relaxation) { return enforce(scip, conss, nconss, sol, false, result); }

/* It bounds the node too, for separation may be off or may have ended early. */
static SCIP_RETCODE branch(SCIP *scip, bool has_lp, SCIP_RESULT *result) {
    SCIP_CONSHDLR *handler = SCIPfindConshdlr(scip, AFSCIP_NAME);
    *result = SCIP_DIDNOTRUN;
    for (int k = 0; k < SCIPconshdlrGetNActiveConss(handler); k++) {
        Entropy *c = SCIPconsGetData(SCIPconshdlrGetConss(handler)[k]);
        SCIP_CALL(afscip_bound_node(scip, c, has_lp, result));
        if (*result != SCIP_DIDNOTFIND) return SCIP_OKAY;
        if (relaxation_leads(scip, c, NULL)) return branch_on(scip, c, c->node.branch, result);
        *result = SCIP_DIDNOTRUN;
    }
    return SCIP_OKAY;
}

static SCIP_DECL_BRANCHEXECLP(branch_lp) { return branch(scip, true, result); }

static SCIP_DECL_BRANCHEXECPS(branch_pseudo) { return branch(scip, false, result); }

SCIP_RETCODE afscip_include_branching(SCIP *scip) {
    SCIP_BRANCHRULE *rule;
    SCIP_CALL(SCIPincludeBranchruleBasic(scip, &rule, AFSCIP_NAME, "the variable that the entropy's relaxation names",
                                         BRANCHING_PRIORITY, -1, 1, NULL));
    SCIP_CALL(SCIPsetBranchruleExecLp(scip, rule, branch_lp));
    return SCIPsetBranchruleExecPs(scip, rule, branch_pseudo);
}
