/* Null for every pointer of the calls on models, candidates and warm starts, and of the conversions. */
#include "support/models.h"

#define IS_NULL(call, name) FAILS(call, NULL, name " is null")

static const double X[4] = {.9, .5, .4, .2};
static const size_t SUBSET[2] = {0, 1};
static augfact_instance *instance;
static augfact_solver *solver;
static augfact_model *model;

static struct {
    augfact_instance *instance;
    augfact_model *model;
    augfact_warm *warm;
    double values[8];
    size_t indices[4];
    int32_t kind;
} out;

static void model_calls_name_the_null(void) {
    IS_NULL(augfact_model_new(NULL, &out.model), "instance");
    IS_NULL(augfact_model_new(instance, NULL), "out");
    IS_NULL(augfact_model_set_criterion(NULL, 0), "model");
    IS_NULL(augfact_model_set_candidates(NULL, 2, NULL, SUBSET, X), "model");
    IS_NULL(augfact_model_set_observed(NULL, 2, SUBSET, X), "model");
    IS_NULL(augfact_model_set_observed(model, 2, NULL, X), "variables");
    IS_NULL(augfact_model_set_targets(NULL, 2, SUBSET, X), "model");
    IS_NULL(augfact_model_set_targets(model, 2, NULL, X), "variables");
    IS_NULL(augfact_model_set_trend(NULL, 1, X), "model");
    IS_NULL(augfact_model_set_trend(model, 1, NULL), "values");
    IS_NULL(augfact_model_set_repeats(NULL, SUBSET), "model");
    IS_NULL(augfact_model_set_at_most(NULL, 1), "model");
    IS_NULL(augfact_instance_from_model(NULL, 2, &out.instance), "model");
    IS_NULL(augfact_instance_from_model(model, 2, NULL), "out");
}

static void instance_calls_name_the_null(void) {
    augfact_error (*const scores[])(const augfact_instance *, size_t, const size_t *, double *) = {
        augfact_value, augfact_variances, augfact_design_values};
    int8_t state[4] = {-1, -1, -1, -1};
    for (size_t k = 0; k < COUNT(scores); k++) IS_NULL(scores[k](instance, 2, NULL, out.values), "subset");
    IS_NULL(augfact_value(NULL, 2, SUBSET, out.values), "instance");
    IS_NULL(augfact_value(instance, 2, SUBSET, NULL), "value");
    IS_NULL(augfact_variances(NULL, 2, SUBSET, out.values), "instance");
    IS_NULL(augfact_variances(instance, 2, SUBSET, NULL), "variances");
    IS_NULL(augfact_design_values(NULL, 2, SUBSET, out.values), "instance");
    IS_NULL(augfact_design_values(instance, 2, SUBSET, NULL), "values");
    IS_NULL(augfact_instance_candidate_of(NULL, out.indices), "instance");
    IS_NULL(augfact_instance_candidate_of(instance, NULL), "candidates");
    IS_NULL(augfact_instance_variables_of(NULL, 2, SUBSET, out.indices), "instance");
    IS_NULL(augfact_instance_variables_of(instance, 2, NULL, out.indices), "candidates");
    IS_NULL(augfact_instance_variables_of(instance, 2, SUBSET, NULL), "variables");
    IS_NULL(augfact_instance_restrict(NULL, 1, SUBSET, 1, SUBSET + 1, state), "instance");
    IS_NULL(augfact_instance_restrict(instance, 1, NULL, 1, SUBSET + 1, state), "keep");
    IS_NULL(augfact_instance_restrict(instance, 1, SUBSET, 1, NULL, state), "exclude");
    IS_NULL(augfact_instance_restrict(instance, 1, SUBSET, 1, SUBSET + 1, NULL), "state");
    IS_NULL(augfact_instance_from_samples(2, 2, NULL, 0, 1, &out.instance), "samples");
    IS_NULL(augfact_instance_from_samples(2, 2, X, 0, 1, NULL), "out");
}

static void solver_calls_name_the_null(void) {
    OK(augfact_solver_relax(solver));
    IS_NULL(augfact_solver_children(NULL, out.values, out.values + 4), "solver");
    IS_NULL(augfact_solver_children(solver, NULL, out.values), "upper_in");
    IS_NULL(augfact_solver_children(solver, out.values, NULL), "upper_out");
    IS_NULL(augfact_solver_warm(NULL, &out.warm), "solver");
    IS_NULL(augfact_solver_warm(solver, NULL), "out");
    IS_NULL(augfact_solver_set_warm(NULL, NULL), "solver");
    IS_NULL(augfact_solver_add_candidate_row(NULL, 2, SUBSET, X, 0, 1), "solver");
    IS_NULL(augfact_solver_add_candidate_row(solver, 2, NULL, X, 0, 1), "candidates");
    IS_NULL(augfact_solver_add_candidate_conflicts(NULL, 1, SUBSET), "solver");
    IS_NULL(augfact_solver_add_candidate_conflicts(solver, 1, NULL), "pairs");
    IS_NULL(augfact_solver_set_base_spacing(NULL, 1, X, 1), "solver");
    IS_NULL(augfact_solver_set_base_spacing(solver, 1, NULL, 1), "sites");
}

static void conversions_name_the_null(void) {
    size_t *place = out.indices;
    IS_NULL(augfact_sites_from_lonlat(2, NULL, out.values), "degrees");
    IS_NULL(augfact_sites_from_lonlat(2, X, NULL), "sites");
    IS_NULL(augfact_number_sites(2, 1, NULL, 2, X, place, place + 2), "sites");
    IS_NULL(augfact_number_sites(2, 1, X, 2, NULL, place, place + 2), "further");
    IS_NULL(augfact_number_sites(2, 1, X, 2, X, NULL, place), "variables");
    IS_NULL(augfact_number_sites(2, 1, X, 2, X, place, NULL), "total");
    IS_NULL(augfact_message_index(NULL, 0, place, place, &out.kind, place), "message");
    IS_NULL(augfact_message_index("row 1", 0, NULL, place, &out.kind, place), "start");
    IS_NULL(augfact_message_index("row 1", 0, place, NULL, &out.kind, place), "length");
    IS_NULL(augfact_message_index("row 1", 0, place, place, NULL, place), "kind");
    IS_NULL(augfact_message_index("row 1", 0, place, place, &out.kind, NULL), "index");
}

static void getters_give_nan_or_zero(void) {
    augfact_model_free(NULL);
    augfact_warm_free(NULL);
    EQUAL(augfact_model_candidates(NULL), 0);
    EQUAL(augfact_warm_bytes(NULL), 0);
    EQUAL(augfact_instance_targets(NULL), 0);
    EQUAL(augfact_instance_candidates(NULL), 0);
    EQUAL(augfact_instance_at_most(NULL), 0);
    EQUAL(augfact_solver_subset_size(NULL), 0);
    CHECK(isnan(augfact_instance_efficiency(NULL, 0, 1)));
    CHECK(augfact_instance_warning(NULL) == NULL);
}

static void optional_pointers_may_be_null(void) {
    size_t total;
    OK(augfact_model_set_candidates(model, 2, NULL, NULL, NULL));
    OK(augfact_model_set_observed(model, 0, NULL, NULL));
    OK(augfact_model_set_targets(model, 2, SUBSET, NULL));
    OK(augfact_model_set_trend(model, 0, NULL));
    OK(augfact_model_set_repeats(model, NULL));
    OK(augfact_instance_variables_of(instance, 0, NULL, NULL));
    OK(augfact_solver_add_candidate_row(solver, 0, NULL, NULL, 0, 1));
    OK(augfact_solver_add_candidate_conflicts(solver, 0, NULL));
    OK(augfact_solver_set_base_spacing(solver, 0, NULL, 0));
    OK(augfact_solver_set_warm(solver, NULL));
    OK(augfact_sites_from_lonlat(0, NULL, NULL));
    if (OK(augfact_number_sites(2, 2, X, 0, NULL, NULL, &total))) EQUAL(total, 2);
}

int main(void) {
    instance = new_instance(4, EXAMPLE, 2);
    solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_model_new(instance, &model));
    MARK(out);
    RUN(model_calls_name_the_null);
    RUN(instance_calls_name_the_null);
    RUN(solver_calls_name_the_null);
    RUN(conversions_name_the_null);
    RUN(getters_give_nan_or_zero);
    RUN(optional_pointers_may_be_null);
    UNWRITTEN(out);
    augfact_model_free(model);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return verdict();
}
