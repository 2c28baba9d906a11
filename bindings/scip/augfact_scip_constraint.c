/* A constraint's life: it is created, transformed, copied, checked and freed. */
#include "augfact_scip_private.h"

/* Below the handlers of SCIP's own constraints, so that a point comes here only after they have seen it. */
static const int LAST = -8000000;

/* How far from 0 or 1 a value may be and still name a subset. Integrality is for SCIP to judge. */
static const double NEARLY_BINARY = 0.01;

const SCIP_CONSHDLRDATA *afscip_options(SCIP *scip) { return SCIPconshdlrGetData(SCIPfindConshdlr(scip, AFSCIP_NAME)); }

static void free_data(Entropy *c) {
    afscip_forget_warm(c);
    augfact_solver_free(c->solver);
    augfact_instance_free(c->instance);
    BMSfreeMemoryArrayNull(&c->x);
    BMSfreeMemoryArrayNull(&c->state);
    BMSfreeMemoryArrayNull(&c->relaxed);
    BMSfreeMemoryArrayNull(&c->point);
    BMSfreeMemoryArrayNull(&c->upper_in);
    BMSfreeMemoryArrayNull(&c->upper_out);
    BMSfreeMemoryArrayNull(&c->values);
    BMSfreeMemoryArrayNull(&c->row);
    BMSfreeMemoryArrayNull(&c->subset);
    BMSfreeMemory(&c);
}

static SCIP_RETCODE fill_data(Entropy *c, const augfact_instance *instance, const augfact_solver *tuned,
                              SCIP_VAR *const *x) {
    c->n = augfact_instance_n(instance);
    c->s = augfact_instance_s(instance);
    c->at_most = augfact_instance_at_most(instance);
    SCIP_ALLOC(BMSduplicateMemoryArray(&c->x, x, c->n));
    SCIP_ALLOC(BMSallocMemoryArray(&c->state, c->n));
    SCIP_ALLOC(BMSallocMemoryArray(&c->relaxed, c->n));
    SCIP_ALLOC(BMSallocMemoryArray(&c->point, c->n));
    SCIP_ALLOC(BMSallocMemoryArray(&c->upper_in, c->n));
    SCIP_ALLOC(BMSallocMemoryArray(&c->upper_out, c->n));
    SCIP_ALLOC(BMSallocMemoryArray(&c->values, c->n));
    SCIP_ALLOC(BMSallocMemoryArray(&c->row, c->n));
    SCIP_ALLOC(BMSallocMemoryArray(&c->subset, c->s));
    AFSCIP_CALL(augfact_instance_with_s(instance, c->s, &c->instance));
    AFSCIP_CALL(tuned ? augfact_solver_clone(tuned, &c->solver) : augfact_solver_new(c->instance, &c->solver));
    AFSCIP_CALL(augfact_solver_clear_constraints(c->solver));
    return SCIP_OKAY;
}

SCIP_RETCODE afscip_create(SCIP *scip, const augfact_instance *instance, const augfact_solver *tuned,
                           SCIP_VAR *const *x, SCIP_VAR *eta, Entropy **created) {
    Entropy *c;
    SCIP_ALLOC(BMSallocClearMemory(&c));
    SCIP_CALL_FINALLY(fill_data(c, instance, tuned, x), free_data(c));
    c->eta = eta;
    SCIP_CALL(SCIPcaptureVar(scip, eta));
    for (size_t i = 0; i < c->n; i++) SCIP_CALL(SCIPcaptureVar(scip, x[i]));
    *created = c;
    return SCIP_OKAY;
}

/* The constraint's n + 1 variables: x, and then eta. */
static SCIP_VAR *variable_at(const Entropy *c, size_t i) { return i < c->n ? c->x[i] : c->eta; }

static SCIP_DECL_CONSDELETE(delete_constraint) {
    Entropy *c = *consdata;
    for (size_t i = 0; i <= c->n; i++) {
        SCIP_VAR *variable = variable_at(c, i);
        SCIP_CALL(SCIPreleaseVar(scip, &variable));
    }
    free_data(c);
    *consdata = NULL;
    return SCIP_OKAY;
}

static SCIP_DECL_CONSTRANS(transform) {
    const Entropy *original = SCIPconsGetData(sourcecons);
    Entropy *c;
    SCIP_VAR **variables;
    SCIP_CALL(SCIPallocBufferArray(scip, &variables, original->n + 1));
    for (size_t i = 0; i <= original->n; i++) {
        SCIP_CALL(SCIPgetTransformedVar(scip, variable_at(original, i), &variables[i]));
        /* SCIP keeps no local bounds for a variable that it has replaced by a sum. */
        SCIP_CALL(SCIPmarkDoNotMultaggrVar(scip, variables[i]));
    }
    SCIP_CALL(afscip_create(scip, original->instance, original->solver, variables, variables[original->n], &c));
    SCIPfreeBufferArray(scip, &variables);
    SCIP_CALL(SCIPcreateCons(scip, targetcons, SCIPconsGetName(sourcecons), conshdlr, c, SCIPconsIsInitial(sourcecons),
                             SCIPconsIsSeparated(sourcecons), SCIPconsIsEnforced(sourcecons),
                             SCIPconsIsChecked(sourcecons), FALSE, FALSE, FALSE, FALSE, FALSE, FALSE));
    return afscip_options(scip)->hand_over ? afscip_hand_over(scip, original, c) : SCIP_OKAY;
}

/* The copy keeps the tuning. It takes its rows from its own problem, which may differ from the source's. */
static SCIP_DECL_CONSCOPY(copy_constraint) {
    const Entropy *source = SCIPconsGetData(sourcecons);
    SCIP_CONSHDLR *handler = SCIPfindConshdlr(scip, AFSCIP_NAME);
    SCIP_VAR **variables;
    SCIP_CALL(SCIPallocBufferArray(scip, &variables, source->n + 1));
    *valid = handler != NULL;
    for (size_t i = 0; *valid && i <= source->n; i++) {
        SCIP_CALL(
            SCIPgetVarCopy(sourcescip, scip, variable_at(source, i), &variables[i], varmap, consmap, global, valid));
    }
    if (*valid) {
        Entropy *c;
        SCIP_CALL(afscip_create(scip, source->instance, source->solver, variables, variables[source->n], &c));
        SCIP_CALL(SCIPcreateCons(scip, cons, name ? name : SCIPconsGetName(sourcecons), handler, c, initial, separate,
                                 enforce, check, FALSE, local, FALSE, FALSE, FALSE, stickingatnode));
    }
    SCIPfreeBufferArray(scip, &variables);
    return SCIP_OKAY;
}

static SCIP_DECL_CONSHDLRCOPY(copy_handler) {
    *valid = TRUE;
    return SCIPfindConshdlr(scip, AFSCIP_NAME) ? SCIP_OKAY : augfact_scip_include(scip);
}

static SCIP_DECL_CONSFREE(free_handler) {
    SCIP_CONSHDLRDATA *options = SCIPconshdlrGetData(conshdlr);
    SCIPfreeBlockMemory(scip, &options);
    return SCIP_OKAY;
}

/* At nodes without an LP, SCIP 10's propagator pseudoobj can drop the optimum when the objective is tied to eta by a
 * row. */
static SCIP_RETCODE guard_nodes_without_lp(SCIP *scip, SCIP_CONSHDLRDATA *options) {
    SCIP_PROP *propagator = SCIPfindProp(scip, "pseudoobj");
    int frequency, depth;
    SCIP_CALL(SCIPgetIntParam(scip, "lp/solvefreq", &frequency));
    SCIP_CALL(SCIPgetIntParam(scip, "lp/solvedepth", &depth));
    if ((frequency == 1 && depth < 0) || !propagator || SCIPpropGetFreq(propagator) < 0) return SCIP_OKAY;
    SCIPverbMessage(scip, SCIP_VERBLEVEL_HIGH, NULL, "augfact: some nodes have no LP, so pseudoobj is turned off\n");
    options->pseudoobj_is_off = true;
    options->pseudoobj_frequency = SCIPpropGetFreq(propagator);
    SCIPpropSetFreq(propagator, -1);
    return SCIP_OKAY;
}

/* Called again after each restart, which renumbers the nodes. */
static SCIP_DECL_CONSINITSOL(start_solving) {
    for (int k = 0; k < nconss; k++) SCIPconsGetData(conss[k])->node.number = -1;
    return nconss > 0 ? guard_nodes_without_lp(scip, SCIPconshdlrGetData(conshdlr)) : SCIP_OKAY;
}

/* The propagator's frequency is a parameter, and would outlast this model. One that the user has set since stands. */
static void restore_pseudoobj(SCIP *scip, SCIP_CONSHDLRDATA *options) {
    SCIP_PROP *propagator = SCIPfindProp(scip, "pseudoobj");
    if (options->pseudoobj_is_off && SCIPpropGetFreq(propagator) < 0) {
        SCIPpropSetFreq(propagator, options->pseudoobj_frequency);
    }
    options->pseudoobj_is_off = false;
}

static SCIP_DECL_CONSEXITSOL(finish_solving) {
    for (int k = 0; k < nconss; k++) afscip_forget_warm(SCIPconsGetData(conss[k]));
    restore_pseudoobj(scip, SCIPconshdlrGetData(conshdlr));
    return SCIP_OKAY;
}

/* Lowering eta never breaks the constraint, but without that lock SCIP may fix it at -infinity. */
static SCIP_DECL_CONSLOCK(lock) {
    const Entropy *c = SCIPconsGetData(cons);
    for (size_t i = 0; i <= c->n; i++) {
        SCIP_CALL(SCIPaddVarLocksType(scip, variable_at(c, i), locktype, nlockspos + nlocksneg, nlockspos + nlocksneg));
    }
    return SCIP_OKAY;
}

static SCIP_DECL_CONSGETNVARS(count_variables) {
    *nvars = (int)SCIPconsGetData(cons)->n + 1;
    *success = TRUE;
    return SCIP_OKAY;
}

static SCIP_DECL_CONSGETVARS(list_variables) {
    const Entropy *c = SCIPconsGetData(cons);
    *success = varssize > (int)c->n;
    for (size_t i = 0; *success && i <= c->n; i++) vars[i] = variable_at(c, i);
    return SCIP_OKAY;
}

bool afscip_read_solution(SCIP *scip, Entropy *c, SCIP_SOL *solution) {
    size_t chosen = 0;
    bool binary = true;
    for (size_t i = 0; i < c->n; i++) {
        double value = c->values[i] = SCIPgetSolVal(scip, solution, c->x[i]);
        binary &= fabs(value - (value > 0.5)) < NEARLY_BINARY;
        if (value > 0.5 && chosen++ < c->s) c->subset[chosen - 1] = i;
    }
    for (size_t k = chosen; k < c->s; k++) c->subset[k] = SIZE_MAX;
    return binary && (c->at_most ? chosen <= c->s : chosen == c->s);
}

/* Absolute, where SCIP's own test is relative: an entropy is a logarithm. */
bool afscip_allows(SCIP *scip, double entropy, double eta) { return eta <= entropy + SCIPfeastol(scip); }

static SCIP_DECL_CONSCHECK(check_solution) {
    *result = SCIP_FEASIBLE;
    for (int k = 0; k < nconss && (completely || *result == SCIP_FEASIBLE); k++) {
        Entropy *c = SCIPconsGetData(conss[k]);
        double entropy = -INFINITY, eta = SCIPgetSolVal(scip, sol, c->eta);
        if (afscip_read_solution(scip, c, sol)) AFSCIP_CALL(augfact_entropy(c->instance, c->subset, &entropy));
        double excess = fmin(eta - entropy, SCIPinfinity(scip));
        if (sol && excess > 0) SCIPupdateSolConsViolation(scip, sol, excess, excess);
        if (afscip_allows(scip, entropy, eta)) continue;
        *result = SCIP_INFEASIBLE;
        if (printreason) {
            SCIPinfoMessage(scip, NULL, "violation of <%s>: <%s> is %.9g, but the entropy is %.9g\n",
                            SCIPconsGetName(conss[k]), SCIPvarGetName(c->eta), eta, entropy);
        }
    }
    return SCIP_OKAY;
}

static SCIP_RETCODE add_parameters(SCIP *scip, SCIP_CONSHDLRDATA *options) {
    SCIP_CALL(SCIPaddIntParam(scip, AFSCIP_PARAMETER("bound"), "the bound, as one of AUGFACT_BOUND_* (0: automatic)",
                              &options->bound, FALSE, AUGFACT_BOUND_AUTO, 0, INT_MAX, NULL, NULL));
    SCIP_CALL(SCIPaddIntParam(scip, AFSCIP_PARAMETER("blocksize"), "the size of block linx's blocks (0: automatic)",
                              &options->block_size, TRUE, 0, 0, INT_MAX, NULL, NULL));
    SCIP_CALL(SCIPaddBoolParam(scip, AFSCIP_PARAMETER("handover"), "should the bound know the linear constraints on x?",
                               &options->hand_over, FALSE, TRUE, NULL, NULL));
    SCIP_CALL(SCIPaddIntParam(scip, AFSCIP_PARAMETER("maxroundsroot"),
                              "rounds of cuts towards the LP's point at the root", &options->root_rounds, TRUE, 20, 0,
                              INT_MAX, NULL, NULL));
    return SCIPaddIntParam(scip, AFSCIP_PARAMETER("maxrounds"), "rounds of cuts towards the LP's point elsewhere",
                           &options->node_rounds, TRUE, 3, 0, INT_MAX, NULL, NULL);
}

/* There is no callback for symmetry detection, so SCIP looks for none in a model with this constraint. */
SCIP_RETCODE afscip_include_handler(SCIP *scip) {
    SCIP_CONSHDLR *handler;
    SCIP_CONSHDLRDATA *options;
    SCIP_CALL(SCIPallocClearBlockMemory(scip, &options));
    SCIP_CALL_FINALLY(SCIPincludeConshdlrBasic(scip, &handler, AFSCIP_NAME, "eta <= the entropy of the subset x", LAST,
                                               LAST, -1, TRUE, afscip_enforce_lp, afscip_enforce_pseudo, check_solution,
                                               lock, options),
                      SCIPfreeBlockMemory(scip, &options));
    SCIP_CALL(SCIPsetConshdlrFree(scip, handler, free_handler));
    SCIP_CALL(SCIPsetConshdlrCopy(scip, handler, copy_handler, copy_constraint));
    SCIP_CALL(SCIPsetConshdlrDelete(scip, handler, delete_constraint));
    SCIP_CALL(SCIPsetConshdlrTrans(scip, handler, transform));
    SCIP_CALL(SCIPsetConshdlrInitsol(scip, handler, start_solving));
    SCIP_CALL(SCIPsetConshdlrExitsol(scip, handler, finish_solving));
    SCIP_CALL(SCIPsetConshdlrInitlp(scip, handler, afscip_start_lp));
    SCIP_CALL(SCIPsetConshdlrSepa(scip, handler, afscip_separate, NULL, 1, 0, FALSE));
    SCIP_CALL(SCIPsetConshdlrEnforelax(scip, handler, afscip_enforce_relaxation));
    SCIP_CALL(SCIPsetConshdlrGetNVars(scip, handler, count_variables));
    SCIP_CALL(SCIPsetConshdlrGetVars(scip, handler, list_variables));
    SCIP_CALL(SCIPsetConshdlrPrint(scip, handler, afscip_print));
    SCIP_CALL(SCIPsetConshdlrParse(scip, handler, afscip_parse));
    return add_parameters(scip, options);
}
