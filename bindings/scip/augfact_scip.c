/* The public calls. */
#include "augfact_scip_private.h"

#include "scip/cons_linear.h"

#define REQUIRE(condition, code, ...)                                                                                  \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            SCIPerrorMessage(__VA_ARGS__);                                                                             \
            return code;                                                                                               \
        }                                                                                                              \
    } while (false)

SCIP_RETCODE afscip_retcode(augfact_error code) {
    REQUIRE(code == AUGFACT_OK, code == AUGFACT_ERROR_MEMORY ? SCIP_NOMEMORY : SCIP_ERROR, "%s: %s\n",
            augfact_error_name(code), augfact_last_error());
    return SCIP_OKAY;
}

SCIP_RETCODE augfact_scip_include(SCIP *scip) {
    REQUIRE(scip, SCIP_INVALIDDATA, "scip is null\n");
    SCIP_CALL(afscip_include_handler(scip));
    SCIP_CALL(afscip_include_branching(scip));
    SCIP_CALL(afscip_include_heuristic(scip));
    return afscip_guard_writers(scip);
}

static bool in_problem(SCIP *scip, SCIP_VAR *variable) {
    if (variable && SCIPvarIsNegated(variable)) variable = SCIPvarGetNegationVar(variable);
    int index = variable ? SCIPvarGetProbindex(variable) : -1;
    return index >= 0 && index < SCIPgetNOrigVars(scip) && SCIPgetOrigVars(scip)[index] == variable;
}

static SCIP_RETCODE add_size_row(SCIP *scip, const char *name, const Entropy *c) {
    char row_name[SCIP_MAXSTRLEN];
    SCIP_CONS *row;
    SCIPsnprintf(row_name, SCIP_MAXSTRLEN, "%s_size", name);
    for (size_t i = 0; i < c->n; i++) c->row[i] = 1;
    double least = c->at_most ? -SCIPinfinity(scip) : (double)c->s;
    SCIP_CALL(SCIPcreateConsBasicLinear(scip, &row, row_name, (int)c->n, c->x, c->row, least, (double)c->s));
    SCIP_CALL(SCIPaddCons(scip, row));
    return SCIPreleaseCons(scip, &row);
}

SCIP_RETCODE augfact_scip_add(SCIP *scip, const char *name, const augfact_instance *instance, SCIP_VAR *const *x,
                              SCIP_VAR *eta, SCIP_CONS **cons) {
    REQUIRE(scip && name && instance && x, SCIP_INVALIDDATA, "scip, name, instance and x must not be null\n");
    SCIP_CONSHDLR *handler = SCIPfindConshdlr(scip, AFSCIP_NAME);
    REQUIRE(handler, SCIP_PLUGINNOTFOUND, "call augfact_scip_include before augfact_scip_add\n");
    REQUIRE(SCIPgetStage(scip) == SCIP_STAGE_PROBLEM, SCIP_INVALIDCALL,
            "call augfact_scip_add after SCIPcreateProb, and before solving or after SCIPfreeTransform\n");
    REQUIRE(in_problem(scip, eta), SCIP_INVALIDDATA, "eta is not in the problem: call SCIPaddVar first\n");
    for (size_t i = 0; i < augfact_instance_n(instance); i++) {
        REQUIRE(in_problem(scip, x[i]), SCIP_INVALIDDATA, "x[%zu] is not in the problem: call SCIPaddVar first\n", i);
        REQUIRE(SCIPvarIsIntegral(x[i]) && SCIPvarGetLbOriginal(x[i]) >= 0 && SCIPvarGetUbOriginal(x[i]) <= 1,
                SCIP_INVALIDDATA, "x[%zu], the variable <%s>, is not binary: create it as SCIP_VARTYPE_BINARY\n", i,
                SCIPvarGetName(x[i]));
    }

    Entropy *c;
    SCIP_CONS *created;
    SCIP_CALL(afscip_create(scip, instance, NULL, x, eta, &c));
    SCIP_CALL(SCIPcreateCons(scip, &created, name, handler, c, TRUE, TRUE, TRUE, TRUE, FALSE, FALSE, FALSE, FALSE,
                             FALSE, FALSE));
    SCIP_CALL(SCIPaddCons(scip, created));
    SCIP_CALL(add_size_row(scip, name, c));
    if (!cons) return SCIPreleaseCons(scip, &created);
    *cons = created;
    return SCIP_OKAY;
}

SCIP_RETCODE augfact_scip_subset(SCIP *scip, SCIP_CONS *cons, SCIP_SOL *solution, size_t *subset, double *entropy) {
    REQUIRE(scip && cons && SCIPconsGetHdlr(cons) == SCIPfindConshdlr(scip, AFSCIP_NAME), SCIP_INVALIDDATA,
            "the constraint is not one that augfact_scip_add made in this SCIP\n");
    if (!solution) solution = SCIPgetBestSol(scip);
    REQUIRE(solution, SCIP_INVALIDCALL, "there is no solution: SCIPgetStatus says why\n");
    Entropy *c = SCIPconsGetData(cons);
    REQUIRE(afscip_read_solution(scip, c, solution), SCIP_INVALIDDATA,
            "the solution does not choose %s%zu of the variables of <%s>\n", c->at_most ? "at most " : "", c->s,
            SCIPconsGetName(cons));
    if (entropy) AFSCIP_CALL(augfact_entropy(c->instance, c->subset, entropy));
    if (subset) memcpy(subset, c->subset, c->s * sizeof *subset);
    return SCIP_OKAY;
}
