/* Proves a best subset with GLPK.
 *
 *     make glpk FILE=covariance.txt S=10
 */
#include "../common/problem.h"
#include "host.h"

#include <stdlib.h>

int main(int argc, char **argv) {
    size_t n, s;
    double *covariance = problem_from_arguments(argc, argv, &n, &s);
    if (!covariance) return EXIT_FAILURE;
    augfact_instance *instance;
    check(augfact_instance_new(n, covariance, n, s, &instance));
    free(covariance);

    glp_prob *model = host_model(instance);
    bool found = host_report(model, instance);

    glp_delete_prob(model);
    augfact_instance_free(instance);
    return found ? EXIT_SUCCESS : EXIT_FAILURE;
}
