/* Shorthand for the tests of the SCIP handler. Each call exits if SCIP fails. */
#ifndef SCIP_SUPPORT_H
#define SCIP_SUPPORT_H

#include "augfact_scip.h"
#include "host_cases.h"
#include "scip/scipdefplugins.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define EXPECT(condition)                                                                                              \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            fprintf(stderr, "FAILED %s:%d: %s\n", __FILE__, __LINE__, #condition);                                     \
            exit(EXIT_FAILURE);                                                                                        \
        }                                                                                                              \
    } while (false)
#define OK(call) EXPECT((call) == SCIP_OKAY)

/* A quiet SCIP with the default plugins and the handler. */
static inline SCIP *new_scip(void) {
    SCIP *scip;
    OK(SCIPcreate(&scip));
    OK(SCIPincludeDefaultPlugins(scip));
    OK(augfact_scip_include(scip));
    SCIPsetMessagehdlrQuiet(scip, !getenv("VERBOSE"));
    return scip;
}

static inline void new_problem(SCIP *scip, SCIP_OBJSENSE sense) {
    OK(SCIPcreateProbBasic(scip, "test"));
    OK(SCIPsetObjsense(scip, sense));
}

/* The problem holds the only reference. */
static inline SCIP_VAR *add_variable(SCIP *scip, double low, double high, double cost, SCIP_VARTYPE type) {
    SCIP_VAR *variable, *reference;
    char name[32];
    snprintf(name, sizeof name, "v%d", SCIPgetNVars(scip));
    OK(SCIPcreateVarBasic(scip, &variable, name, fmax(low, -SCIPinfinity(scip)), fmin(high, SCIPinfinity(scip)), cost,
                          type));
    OK(SCIPaddVar(scip, reference = variable));
    OK(SCIPreleaseVar(scip, &reference));
    return variable;
}

static inline SCIP_VAR *add_free(SCIP *scip, double cost) {
    return add_variable(scip, -INFINITY, INFINITY, cost, SCIP_VARTYPE_CONTINUOUS);
}

static inline void add_binaries(SCIP *scip, size_t n, SCIP_VAR **x) {
    for (size_t i = 0; i < n; i++) x[i] = add_variable(scip, 0, 1, 0, SCIP_VARTYPE_BINARY);
}

static inline void add_and_release(SCIP *scip, SCIP_CONS *cons) {
    OK(SCIPaddCons(scip, cons));
    OK(SCIPreleaseCons(scip, &cons));
}

static inline void add_linear(SCIP *scip, size_t count, SCIP_VAR **variables, double *values, double low, double high) {
    SCIP_CONS *cons;
    OK(SCIPcreateConsBasicLinear(scip, &cons, "row", (int)count, variables, values, fmax(low, -SCIPinfinity(scip)),
                                 fmin(high, SCIPinfinity(scip))));
    add_and_release(scip, cons);
}

/* A SCIP built without threads solves alone, which CI does not allow. */
static inline SCIP_RETCODE solve_concurrently(SCIP *scip) {
#ifdef TPI_NONE
    static int told;
    EXPECT(!getenv("CI"));
    if (!told++) fputs("SKIPPED concurrent solves: this SCIP was built without threads\n", stderr);
    return SCIPsolve(scip);
#else
    return SCIPsolveConcurrent(scip);
#endif
}

/* A copy of the original problem, with the plugins and the parameters. */
static inline SCIP *copy_of(SCIP *scip) {
    SCIP *copy;
    SCIP_Bool valid;
    OK(SCIPcreate(&copy));
    OK(SCIPcopyOrig(scip, copy, NULL, NULL, "copy", FALSE, FALSE, TRUE, &valid));
    EXPECT(valid);
    return copy;
}

#endif
