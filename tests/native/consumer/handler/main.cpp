// A user's SCIP program, built against the installed package. It prints what the examples named sensors print.
#include <augfact.hpp>
#include <augfact_scip.h>
#include <scip/scipdefplugins.h>

#include <cmath>
#include <cstdio>

static SCIP_RETCODE add_variable(SCIP *scip, SCIP_VAR **variable, double lower, double cost, SCIP_VARTYPE type) {
    SCIP_CALL(SCIPcreateVarBasic(scip, variable, nullptr, lower, 1, cost, type));
    SCIP_VAR *own = *variable;
    SCIP_CALL(SCIPaddVar(scip, own));
    return SCIPreleaseVar(scip, &own);
}

static SCIP_RETCODE prove() {
    const int n = 21, s = 5;
    std::vector<double> covariance;
    for (int k = 0; k < n * n; k++) covariance.push_back(std::pow(0.8, std::abs(k / n - k % n)));
    SCIP *scip;
    SCIP_VAR *x[n], *eta;
    SCIP_CONS *constraint;
    SCIP_CALL(SCIPcreate(&scip));
    SCIP_CALL(SCIPincludeDefaultPlugins(scip));
    SCIP_CALL(augfact_scip_include(scip));
    SCIP_CALL(SCIPcreateProbBasic(scip, "sensors"));
    for (SCIP_VAR *&site : x) SCIP_CALL(add_variable(scip, &site, 0, 0, SCIP_VARTYPE_BINARY));
    SCIP_CALL(add_variable(scip, &eta, -SCIPinfinity(scip), -1, SCIP_VARTYPE_CONTINUOUS));
    SCIP_CALL(augfact_scip_add(scip, "entropy", augfact::Instance(n, covariance, s).get(), x, eta, &constraint));
    SCIP_CALL(SCIPsolve(scip));

    std::size_t subset[s];
    double entropy;
    SCIP_CALL(augfact_scip_subset(scip, constraint, nullptr, subset, &entropy));
    std::printf("best subset");
    for (std::size_t site : subset) std::printf(" %zu", site);
    std::printf("\nbest entropy %.6f\n", entropy);
    SCIP_CALL(SCIPreleaseCons(scip, &constraint));
    return SCIPfree(&scip);
}

int main() { return prove() != SCIP_OKAY; }
