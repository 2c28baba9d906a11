/* Solves five of 21 sites on a line, after one change to the model. Usage: glpk_models CHANGE
 * Or a budget in the given unit: glpk_models budget UNIT */
#include "../../examples/glpk/host.h"
#include "host_cases.h"

#include <stdlib.h>
#include <string.h>

enum { N = 21, S = 5, ETA = N + 1 };

static int report(glp_prob *model, augfact_instance *instance) {
    bool found = host_report(model, instance);
    glp_delete_prob(model);
    augfact_instance_free(instance);
    return found ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Three of eight sites, of which one is out of reach, within a budget of 12 units. */
static int report_budget(double unit) {
    double cost[] = {1e10, 9, 9, 1, 1, 1, 9, 9};
    for (size_t i = 0; i < 8; i++) cost[i] *= unit;
    glp_prob *model = model_new(8, 3);
    model_add_row(model, cost, 0, GLP_UP, 12 * unit);
    return report(model, line_instance(8, 3, 0.9));
}

int main(int argc, char **argv) {
    const char *change = argc > 1 ? argv[1] : "";
    if (!strcmp(change, "budget") && argc > 2) return report_budget(atof(argv[2]));
    augfact_instance *instance = line_instance(N, S, 0.8);
    glp_prob *model = model_new(N, S);
    double first[N] = {1};

    if (!strcmp(change, "forbidden")) glp_set_col_bnds(model, 1, GLP_FX, 0, 0);
    if (!strcmp(change, "required")) glp_set_col_bnds(model, 2, GLP_FX, 1, 1);
    if (!strcmp(change, "unreachable")) glp_set_col_bnds(model, ETA, GLP_LO, -0.45, 0);
    if (!strcmp(change, "column")) glp_add_cols(model, 1);
    if (!strcmp(change, "cost")) glp_set_obj_coef(model, 1, -1);
    if (!strcmp(change, "constant")) glp_set_obj_coef(model, 0, 1);
    if (!strcmp(change, "minimise")) glp_set_obj_dir(model, GLP_MIN);
    if (!strcmp(change, "continuous")) glp_set_col_kind(model, 1, GLP_CV);
    if (!strcmp(change, "wide")) glp_set_col_bnds(model, 1, GLP_DB, 0, 2);
    if (!strcmp(change, "integer")) glp_set_col_kind(model, ETA, GLP_IV);
    if (!strcmp(change, "capped")) glp_set_col_bnds(model, ETA, GLP_UP, 0, -1);
    if (!strcmp(change, "coupled")) model_add_row(model, first, 1, GLP_UP, 0);
    if (!strcmp(change, "size")) glp_set_row_bnds(model, 1, GLP_UP, 0, S);

    return report(model, instance);
}
