/* Five of 21 sites on a line, within a budget, in SCIP. Run it with `make scip-c`. */
#include "augfact_scip.h"
#include "scip/scipdefplugins.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 21, S = 5 };

static SCIP_RETCODE solve(const augfact_instance *instance, double *cost, double budget) {
    SCIP *scip;
    SCIP_CALL(SCIPcreate(&scip));
    SCIP_CALL(SCIPincludeDefaultPlugins(scip));
    SCIP_CALL(augfact_scip_include(scip));
    SCIP_CALL(SCIPsetIntParam(scip, "display/verblevel", SCIP_VERBLEVEL_NONE));
    SCIP_CALL(SCIPcreateProbBasic(scip, "sensors"));
    SCIP_CALL(SCIPsetObjsense(scip, SCIP_OBJSENSE_MAXIMIZE));

    SCIP_VAR *x[N], *eta;
    for (int i = 0; i < N; i++) {
        SCIP_CALL(SCIPcreateVarBasic(scip, &x[i], NULL, 0, 1, 0, SCIP_VARTYPE_BINARY));
        SCIP_CALL(SCIPaddVar(scip, x[i]));
    }
    double infinity = SCIPinfinity(scip);
    SCIP_CALL(SCIPcreateVarBasic(scip, &eta, "eta", -infinity, infinity, 1, SCIP_VARTYPE_CONTINUOUS));
    SCIP_CALL(SCIPaddVar(scip, eta));

    SCIP_CONS *spending, *entropy;
    SCIP_CALL(SCIPcreateConsBasicLinear(scip, &spending, "budget", N, x, cost, 0, budget));
    SCIP_CALL(SCIPaddCons(scip, spending));
    SCIP_CALL(augfact_scip_add(scip, "entropy", instance, x, eta, &entropy));
    SCIP_CALL(SCIPsolve(scip));

    size_t subset[S];
    double value;
    SCIP_CALL(augfact_scip_subset(scip, entropy, NULL, subset, &value));
    printf("status   %s\nsubset  ", SCIPgetStatus(scip) == SCIP_STATUS_OPTIMAL ? "optimal" : "not proven");
    for (int k = 0; k < S; k++) printf(" %zu", subset[k]);
    printf("\nentropy  %.6f\n", value);

    SCIP_CALL(SCIPreleaseCons(scip, &entropy));
    SCIP_CALL(SCIPreleaseCons(scip, &spending));
    SCIP_CALL(SCIPreleaseVar(scip, &eta));
    for (int i = 0; i < N; i++) SCIP_CALL(SCIPreleaseVar(scip, &x[i]));
    return SCIPfree(&scip);
}

int main(void) {
    double covariance[N * N], cost[N];
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) covariance[i + j * N] = pow(0.8, abs(i - j));
        cost[i] = 1 + i;
    }
    augfact_instance *instance;
    if (augfact_instance_new(N, covariance, N, S, &instance) != AUGFACT_OK) {
        fprintf(stderr, "%s\n", augfact_last_error());
        return EXIT_FAILURE;
    }
    SCIP_RETCODE code = solve(instance, cost, 41);
    augfact_instance_free(instance);
    return code == SCIP_OKAY ? EXIT_SUCCESS : EXIT_FAILURE;
}
