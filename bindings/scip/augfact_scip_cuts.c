/* The rows that the handler adds to SCIP's LP. A cut is eta <= constant + row . x, with its coefficients in c->row. */
#include "augfact_scip_private.h"

/* Beyond this, SCIP's tolerance on x moves a row by more than the differences that it must tell apart. */
static const double STEEPEST = 1e5;

static bool is_free(const int8_t *state, size_t i) { return !state || state[i] == AUGFACT_FREE; }

/* Makes a cut's coefficients small, keeping it valid wherever it and entropy <= upper are. A null state is the root.
 *
 * The free x have a known sum, so their coefficients may be measured from any pivot. From the largest of those that the
 * lowest subset takes, a subset that holds i has a right side of at least lowest + row[i], and whatever exceeds `upper`
 * says nothing. Where a subset may be smaller, the pivot is 0 and the lowest takes negative coefficients only. */
static void flatten(Entropy *c, const int8_t *state, double upper, double *constant) {
    size_t free = 0, in = 0;
    for (size_t i = 0; i < c->n; i++) {
        if (is_free(state, i)) c->values[free++] = c->row[i];
        else in += state[i] == AUGFACT_IN;
    }
    if (in >= c->s || (c->s - in > free && !c->at_most)) return;
    size_t picks = MIN(c->s - in, free);
    SCIPsortReal(c->values, (int)free);
    double pivot = c->at_most ? 0 : c->values[picks - 1], lowest = *constant;
    for (size_t k = 0; k < picks; k++) lowest += fmin(c->values[k], pivot);
    for (size_t i = 0; i < c->n; i++) {
        if (is_free(state, i)) c->row[i] = fmin(c->row[i] - pivot, fmax(upper - lowest, 0));
    }
    *constant += (double)picks * pivot;
}

/* Whether the LP can hold the cut. SCIP rounds a coefficient near an integer, so the constant allows for that. */
static bool fit_for_lp(SCIP *scip, const Entropy *c, double *constant) {
    for (size_t i = 0; i < c->n; i++) {
        if (fabs(c->row[i]) > STEEPEST) return false;
        if (SCIPisIntegral(scip, c->row[i])) *constant += fmax(c->row[i] - round(c->row[i]), 0);
    }
    return true;
}

/* Adds on_eta * eta <= constant + row . x. */
static SCIP_RETCODE add_row(SCIP *scip, const Entropy *c, double on_eta, double constant, bool local,
                            SCIP_RESULT *result) {
    SCIP_ROW *row;
    SCIP_Bool infeasible, initial = SCIPgetNLPs(scip) == 0;
    SCIP_CALL(SCIPcreateEmptyRowConshdlr(scip, &row, SCIPfindConshdlr(scip, AFSCIP_NAME), "entropy",
                                         -SCIPinfinity(scip), constant, local, FALSE, !initial));
    SCIP_CALL(SCIPcacheRowExtensions(scip, row));
    for (size_t i = 0; i < c->n; i++) SCIP_CALL(SCIPaddVarToRow(scip, row, c->x[i], -c->row[i]));
    SCIP_CALL(SCIPaddVarToRow(scip, row, c->eta, on_eta));
    SCIP_CALL(SCIPflushRowExtensions(scip, row));
    SCIP_CALL(SCIPaddRow(scip, row, TRUE, &infeasible));
    if (!local && !infeasible) SCIP_CALL(SCIPaddPoolCut(scip, row));
    *result = infeasible ? SCIP_CUTOFF : SCIP_SEPARATED;
    return SCIPreleaseRow(scip, &row);
}

/* `state` is where the cut holds; null means everywhere. */
static SCIP_RETCODE add_if_violated(SCIP *scip, Entropy *c, const int8_t *state, double constant, SCIP_RESULT *result) {
    bool local = state && SCIPgetDepth(scip) > 0;
    double upper = state ? fmin(c->node.upper, SCIPvarGetUbLocal(c->eta)) : SCIPvarGetUbGlobal(c->eta);
    flatten(c, state, upper, &constant);
    if (!fit_for_lp(scip, c, &constant)) return SCIP_OKAY;
    double allowed = constant;
    for (size_t i = 0; i < c->n; i++) allowed += c->row[i] * SCIPgetSolVal(scip, NULL, c->x[i]);
    if (SCIPgetSolVal(scip, NULL, c->eta) <= allowed + AFSCIP_VIOLATION) return SCIP_OKAY;
    return add_row(scip, c, 1, constant, local, result);
}

SCIP_RETCODE afscip_cut_node(SCIP *scip, Entropy *c, SCIP_RESULT *result) {
    double constant;
    *result = SCIP_DIDNOTFIND;
    if (SCIPisStopped(scip)) return SCIP_OKAY;
    SCIP_CALL(afscip_prepare_run(scip, c, 1));
    AFSCIP_CALL(augfact_solver_cut(c->solver, c->point, c->row, &constant));
    return add_if_violated(scip, c, c->state, constant, result);
}

/* Adds a row that every subset meets but the one in `values`. Where sizes differ, so do those that hold it and more. */
static SCIP_RETCODE forbid_subset(SCIP *scip, Entropy *c, SCIP_RESULT *result) {
    double size = 0;
    for (size_t i = 0; i < c->n; i++) {
        size += c->values[i];
        c->row[i] = c->values[i] == 1 ? -1 : c->at_most ? 1 : 0;
    }
    return add_row(scip, c, 0, size - 1, false, result);
}

SCIP_RETCODE afscip_cut_subset(SCIP *scip, Entropy *c, double entropy, SCIP_RESULT *result) {
    double constant;
    *result = SCIP_DIDNOTFIND;
    for (size_t i = 0; i < c->n; i++) c->values[i] = 0;
    for (size_t k = 0; k < c->s && c->subset[k] != SIZE_MAX; k++) c->values[c->subset[k]] = 1;
    if (entropy == -INFINITY) return forbid_subset(scip, c, result);
    AFSCIP_CALL(augfact_cut(c->instance, c->values, augfact_instance_lambda_min(c->instance), c->row, &constant));
    return add_if_violated(scip, c, NULL, constant, result);
}

/* The cut at the uniform point or, where that has too many variables for the library, at evenly spread indices. */
static augfact_error first_cut(Entropy *c, double *constant) {
    double t = augfact_instance_lambda_min(c->instance);
    for (size_t i = 0; i < c->n; i++) c->values[i] = (double)c->s / (double)c->n;
    augfact_error code = augfact_cut(c->instance, c->values, t, c->row, constant);
    if (code != AUGFACT_ERROR_TOO_LARGE) return code;
    BMSclearMemoryArray(c->values, c->n);
    for (size_t k = 0; k < c->s; k++) c->values[k * (c->n / c->s)] = 1;
    return augfact_cut(c->instance, c->values, t, c->row, constant);
}

/* One cut keeps the first LP bounded. If it is too steep, its largest value does. */
SCIP_DECL_CONSINITLP(afscip_start_lp) {
    SCIP_RESULT result = SCIP_DIDNOTFIND;
    for (int k = 0; k < nconss && result != SCIP_CUTOFF; k++) {
        Entropy *c = SCIPconsGetData(conss[k]);
        double constant;
        AFSCIP_CALL(first_cut(c, &constant));
        flatten(c, NULL, INFINITY, &constant);
        if (!fit_for_lp(scip, c, &constant)) {
            for (size_t i = 0; i < c->n; i++) constant += fmax(c->row[i], 0);
            BMSclearMemoryArray(c->row, c->n);
        }
        SCIP_CALL(add_row(scip, c, 1, constant, false, &result));
    }
    *infeasible = result == SCIP_CUTOFF;
    return SCIP_OKAY;
}

/* Costs, or constraints that the solver does not know, keep the LP's solution far from the relaxation's point. Each
 * round moves that point halfway there and cuts, which converges faster than cuts at the LP's vertices. */
static SCIP_RETCODE cut_towards_lp(SCIP *scip, Entropy *c, SCIP_RESULT *result) {
    const SCIP_CONSHDLRDATA *options = afscip_options(scip);
    int rounds = SCIPgetDepth(scip) > 0 ? options->node_rounds : options->root_rounds;
    if (c->whole_model || !c->node.has_point) return SCIP_OKAY;
    while (*result == SCIP_DIDNOTFIND && c->node.point_rounds < rounds) {
        c->node.point_rounds++;
        for (size_t i = 0; i < c->n; i++) {
            c->point[i] = (c->point[i] + fmin(fmax(SCIPgetSolVal(scip, NULL, c->x[i]), 0), 1)) / 2;
        }
        SCIP_CALL(afscip_cut_node(scip, c, result));
    }
    return SCIP_OKAY;
}

SCIP_DECL_CONSSEPALP(afscip_separate) {
    *result = SCIP_DIDNOTFIND;
    for (int k = 0; k < nconss && *result != SCIP_CUTOFF && !SCIPinProbing(scip); k++) {
        Entropy *c = SCIPconsGetData(conss[k]);
        SCIP_RESULT found;
        SCIP_CALL(afscip_bound_node(scip, c, true, &found));
        if (found == SCIP_DIDNOTFIND) SCIP_CALL(cut_towards_lp(scip, c, &found));
        if (found == SCIP_CUTOFF || found == SCIP_REDUCEDDOM || *result == SCIP_DIDNOTFIND) *result = found;
    }
    return SCIP_OKAY;
}
