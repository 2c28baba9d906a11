/* One case in SCIP, with the C handler. Usage: in_scip HAND_OVER SECONDS, where the first is 0 or 1. */
#include "augfact_scip.h"
#include "case.h"
#include "scip/scipdefplugins.h"

#include <math.h>

/* x has room for eta at its end. */
static SCIP_RETCODE build(SCIP *scip, const Case *c, SCIP_VAR **x) {
    SCIP_CALL(SCIPcreateProbBasic(scip, "case"));
    SCIP_CALL(SCIPsetObjsense(scip, SCIP_OBJSENSE_MAXIMIZE));
    for (size_t i = 0; i < c->n; i++) SCIP_CALL(SCIPcreateVarBasic(scip, &x[i], NULL, 0, 1, 0, SCIP_VARTYPE_BINARY));
    SCIP_CALL(
        SCIPcreateVarBasic(scip, &x[c->n], NULL, -SCIPinfinity(scip), SCIPinfinity(scip), 1, SCIP_VARTYPE_CONTINUOUS));
    for (size_t i = 0; i <= c->n; i++) SCIP_CALL(SCIPaddVar(scip, x[i]));
    for (double *row = c->rows; row < c->rows + c->m * (c->n + 1); row += c->n + 1) {
        SCIP_CONS *cons;
        SCIP_CALL(SCIPcreateConsBasicLinear(scip, &cons, "row", (int)c->n, x, row, -SCIPinfinity(scip), row[c->n]));
        SCIP_CALL(SCIPaddCons(scip, cons));
        SCIP_CALL(SCIPreleaseCons(scip, &cons));
    }
    SCIP_CALL(augfact_scip_add(scip, "entropy", c->instance, x, x[c->n], NULL));
    for (size_t i = 0; i <= c->n; i++) SCIP_CALL(SCIPreleaseVar(scip, &x[i]));
    return SCIP_OKAY;
}

static SCIP_RETCODE solve(Case *c, SCIP_Bool hand_over, double seconds) {
    SCIP *scip;
    SCIP_VAR **x;
    SCIP_CALL(SCIPcreate(&scip));
    SCIP_CALL(SCIPincludeDefaultPlugins(scip));
    SCIP_CALL(augfact_scip_include(scip));
    SCIPsetMessagehdlrQuiet(scip, TRUE);
    SCIP_CALL(SCIPsetBoolParam(scip, "constraints/augfact/handover", hand_over));
    SCIP_CALL(SCIPsetIntParam(scip, "timing/clocktype", SCIP_CLOCKTYPE_CPU));
    SCIP_CALL(SCIPsetRealParam(scip, "limits/time", seconds));
    SCIP_CALL(SCIPallocMemoryArray(scip, &x, c->n + 1));
    SCIP_CALL(build(scip, c, x));
    SCIPfreeMemoryArray(scip, &x);
    SCIP_CALL(SCIPsolve(scip));

    double entropy = -INFINITY, gap = SCIPgetDualbound(scip) - SCIPgetPrimalbound(scip);
    if (SCIPgetNSols(scip) > 0)
        SCIP_CALL(augfact_scip_subset(scip, SCIPfindOrigCons(scip, "entropy"), NULL, NULL, &entropy));
    case_finish(c, entropy, gap, SCIPgetNTotalNodes(scip));
    return SCIPfree(&scip);
}

int main(int argc, char **argv) {
    if (argc != 3) return EXIT_FAILURE;
    Case c = case_read();
    return solve(&c, atoi(argv[1]) != 0, atof(argv[2])) == SCIP_OKAY ? EXIT_SUCCESS : EXIT_FAILURE;
}
