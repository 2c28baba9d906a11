/* Offers the library's subsets to SCIP, which checks each against the whole model. */
#include "augfact_scip_private.h"

/* Before SCIP's own heuristics, which then have an incumbent to beat. */
static const int PRIORITY = 1000000;

/* Of the time left, for a search or for tuning. The rest lets SCIP reach a bound. */
static const double SHARE = 0.25;

/* Tries the solution with eta as large as the entropy and its bounds allow, and frees it. */
static SCIP_RETCODE try_with_entropy(SCIP *scip, const Entropy *c, SCIP_SOL *solution, double entropy,
                                     SCIP_Bool *stored) {
    double eta = SCIPvarIsIntegral(c->eta) ? floor(entropy + SCIPfeastol(scip)) : entropy;
    eta = fmax(fmin(eta, SCIPvarGetUbLocal(c->eta)), SCIPvarGetLbLocal(c->eta));
    SCIP_CALL(SCIPsetSolVal(scip, solution, c->eta, eta));
    return SCIPtrySolFree(scip, &solution, FALSE, FALSE, TRUE, TRUE, TRUE, stored);
}

SCIP_RETCODE afscip_offer_current(SCIP *scip, const Entropy *c, double entropy) {
    SCIP_HEUR *heuristic = SCIPfindHeur(scip, AFSCIP_NAME);
    SCIP_SOL *solution;
    SCIP_Bool stored;
    if (SCIPheurGetFreq(heuristic) < 0) return SCIP_OKAY;
    SCIP_CALL(SCIPcreateCurrentSol(scip, &solution, heuristic));
    return try_with_entropy(scip, c, solution, entropy, &stored);
}

/* Fixes x to the subset, caps eta, and propagates. */
static SCIP_RETCODE probe_subset(SCIP *scip, const Entropy *c, double entropy, SCIP_Bool *infeasible) {
    *infeasible = TRUE;
    for (size_t i = 0, k = 0; i < c->n; i++) {
        double value = k < c->s && c->subset[k] == i, low = SCIPvarGetLbLocal(c->x[i]),
               high = SCIPvarGetUbLocal(c->x[i]);
        k += value > 0;
        if (value < low - 0.5 || value > high + 0.5) return SCIP_OKAY;
        if (high - low > 0.5) SCIP_CALL(SCIPfixVarProbing(scip, c->x[i], value));
    }
    double most = fmax(SCIPadjustedVarUb(scip, c->eta, entropy), SCIPvarGetLbLocal(c->eta));
    if (SCIPisLT(scip, most, SCIPvarGetUbLocal(c->eta))) SCIP_CALL(SCIPchgVarUbProbing(scip, c->eta, most));
    return SCIPpropagateProbing(scip, -1, infeasible, NULL);
}

/* The model's other variables go to their best bounds or, where that fails and there is an LP, to its solution. */
static SCIP_RETCODE complete_subset(SCIP *scip, const Entropy *c, SCIP_HEUR *heuristic, double entropy, bool has_lp,
                                    SCIP_Bool *stored) {
    SCIP_SOL *solution;
    SCIP_Bool infeasible, failed;
    SCIP_CALL(probe_subset(scip, c, entropy, &infeasible));
    if (infeasible) return SCIP_OKAY;
    SCIP_CALL(SCIPcreatePseudoSol(scip, &solution, heuristic));
    SCIP_CALL(try_with_entropy(scip, c, solution, entropy, stored));
    if (*stored || !has_lp) return SCIP_OKAY;
    SCIP_CALL(SCIPsolveProbingLP(scip, -1, &failed, &infeasible));
    if (failed || infeasible || SCIPgetLPSolstat(scip) != SCIP_LPSOLSTAT_OPTIMAL) return SCIP_OKAY;
    SCIP_CALL(SCIPcreateLPSol(scip, &solution, heuristic));
    return SCIPtrySolFree(scip, &solution, FALSE, FALSE, TRUE, TRUE, TRUE, stored);
}

/* Puts the s largest entries of the relaxation's point in `subset`; where fewer will do, those of them above 1/2. */
static SCIP_RETCODE round_point(SCIP *scip, Entropy *c) {
    int *order;
    SCIP_CALL(SCIPallocBufferArray(scip, &order, c->n));
    for (size_t i = 0; i < c->n; i++) order[i] = (int)i;
    memcpy(c->values, c->point, c->n * sizeof *c->point);
    SCIPsortDownRealInt(c->values, order, (int)c->n);
    for (size_t k = 0; k < c->s; k++) c->subset[k] = c->at_most && c->values[k] < 0.5 ? SIZE_MAX : (size_t)order[k];
    SCIPfreeBufferArray(scip, &order);
    return SCIP_OKAY;
}

/* Local search from the rounded point or, if the library refuses that for breaking a row, from its own start. */
static SCIP_RETCODE search_near_point(SCIP *scip, Entropy *c) {
    SCIP_CALL(round_point(scip, c));
    AFSCIP_CALL(augfact_solver_set_incumbent(c->solver, c->subset));
    augfact_error code = augfact_solver_search(c->solver, AUGFACT_SEARCH_LOCAL);
    AFSCIP_CALL(augfact_solver_set_incumbent(c->solver, NULL));
    AFSCIP_CALL(code == AUGFACT_ERROR_ARGUMENT ? augfact_solver_search(c->solver, AUGFACT_SEARCH_LOCAL) : code);
    return SCIP_OKAY;
}

static SCIP_RETCODE search_node(SCIP *scip, Entropy *c, SCIP_HEUR *heuristic, bool has_lp, SCIP_Bool *stored) {
    afscip_enter_node(scip, c);
    SCIP_CALL(afscip_prepare_run(scip, c, SHARE));
    bool first = SCIPgetDepth(scip) == 0 && SCIPgetNRuns(scip) == 1 && SCIPgetSubscipDepth(scip) == 0;
    if (c->node.has_point) SCIP_CALL(search_near_point(scip, c));
    else AFSCIP_CALL(augfact_solver_search(c->solver, first ? AUGFACT_SEARCH_BEST : AUGFACT_SEARCH_LOCAL));

    double entropy = augfact_solver_lower(c->solver);
    if (entropy <= afscip_lower(scip, c)) return SCIP_OKAY;
    AFSCIP_CALL(augfact_solver_subset(c->solver, c->subset));
    SCIP_CALL(SCIPstartProbing(scip));
    SCIP_CALL(complete_subset(scip, c, heuristic, entropy, has_lp, stored));
    return SCIPendProbing(scip);
}

/* Tuning ahead of SCIP's heuristics lets their sub-SCIPs inherit it. The first relaxation takes up what is left. */
static SCIP_RETCODE tune(SCIP *scip, Entropy *c) {
    SCIP_CALL(afscip_prepare_run(scip, c, SHARE));
    AFSCIP_CALL(augfact_solver_tune(c->solver));
    return SCIP_OKAY;
}

/* Runs before the root, and after the LP of each node. */
static SCIP_DECL_HEUREXEC(search) {
    SCIP_CONSHDLR *handler = SCIPfindConshdlr(scip, AFSCIP_NAME);
    bool before_lp = heurtiming == SCIP_HEURTIMING_BEFORENODE;
    *result = SCIP_DIDNOTRUN;
    if (nodeinfeasible || (before_lp && SCIPgetDepth(scip) > 0) || SCIPgetDepth(scip) >= SCIP_MAXTREEDEPTH - 1) {
        return SCIP_OKAY;
    }
    bool has_lp = !before_lp && SCIPhasCurrentNodeLP(scip) && SCIPgetLPSolstat(scip) == SCIP_LPSOLSTAT_OPTIMAL;
    for (int k = 0; k < SCIPconshdlrGetNActiveConss(handler) && !SCIPisStopped(scip); k++) {
        Entropy *c = SCIPconsGetData(SCIPconshdlrGetConss(handler)[k]);
        SCIP_Bool stored = FALSE;
        SCIP_CALL(search_node(scip, c, heur, has_lp, &stored));
        if (before_lp) SCIP_CALL(tune(scip, c));
        if (*result != SCIP_FOUNDSOL) *result = stored ? SCIP_FOUNDSOL : SCIP_DIDNOTFIND;
    }
    return SCIP_OKAY;
}

SCIP_RETCODE afscip_include_heuristic(SCIP *scip) {
    SCIP_HEUR *heuristic;
    return SCIPincludeHeurBasic(scip, &heuristic, AFSCIP_NAME, "subsets of high entropy, by local search", 'E',
                                PRIORITY, 1, 0, -1, SCIP_HEURTIMING_BEFORENODE | SCIP_HEURTIMING_AFTERLPLOOP, FALSE,
                                search, NULL);
}
