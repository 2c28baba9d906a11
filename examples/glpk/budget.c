/* Proves a best subset with GLPK, within a budget and with a sensor in each region.
 *
 *     make glpk-budget FILE=covariance.txt S=10
 */
#include "../common/problem.h"
#include "host.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    size_t n, s;
    double *covariance = problem_from_arguments(argc, argv, &n, &s);
    if (!covariance) return EXIT_FAILURE;
    augfact_instance *instance;
    check(augfact_instance_new(n, covariance, n, s, &instance));
    free(covariance);

    /* Made-up costs and regions: put your own here. */
    size_t regions = s < 4 ? s : 4, *region = allocate(n, sizeof *region);
    double budget = 2.5 * (double)s, *cost = allocate(n, sizeof *cost);
    for (size_t i = 0; i < n; i++) {
        cost[i] = (double)(1 + i % 5);
        region[i] = i * regions / n;
    }
    printf("Site i costs 1 + i mod 5, the budget is %g, and there are %zu regions of consecutive sites.\n", budget,
           regions);

    glp_prob *model = host_model(instance);
    model_add_budget_and_regions(model, cost, budget, region, regions);
    bool found = host_report(model, instance);

    glp_delete_prob(model);
    free(cost);
    free(region);
    augfact_instance_free(instance);
    return found ? EXIT_SUCCESS : EXIT_FAILURE;
}
