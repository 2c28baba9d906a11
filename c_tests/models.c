/* Models as C sees them: known values, the padding of short subsets, candidates, limits, and misaligned pointers. */
#include "support/models.h"

static const double LEVELS[15] = {1, -1, 1, 1, -.5, .25, 1, 0, 0, 1, .5, .25, 1, 1, 1};

static augfact_model *new_model(augfact_instance *base) {
    augfact_model *model;
    if (!OK(augfact_model_new(base, &model))) exit(EXIT_FAILURE);
    augfact_instance_free(base);
    return model;
}

static augfact_instance *finish(augfact_model *model, size_t s) {
    augfact_instance *instance;
    if (!OK(augfact_instance_from_model(model, s, &instance))) exit(EXIT_FAILURE);
    augfact_model_free(model);
    return instance;
}

static void one_reading_leaves_the_variances_of_a_regression(void) {
    const size_t first = 0, observed = 3;
    double variances[3], value;
    augfact_model *model = new_model(new_instance(4, EXAMPLE, 1));
    OK(augfact_model_set_criterion(model, AUGFACT_CRITERION_VARIANCE));
    OK(augfact_model_set_observed(model, 1, &observed, NULL));
    EQUAL(augfact_model_candidates(model), 3);
    augfact_instance *instance = finish(model, 1);
    EQUAL(augfact_instance_targets(instance), 3);
    /* Given variable 3, the first column is 8.5, 3, -0.5 and the diagonal 8.5, 5, 2.5. */
    const double expected[3] = {0, 5 - 9 / 8.5, 2.5 - 0.25 / 8.5};
    OK(augfact_variances(instance, 1, &first, variances));
    for (size_t k = 0; k < 3; k++) CLOSE(variances[k], expected[k], 1e-12);
    if (OK(augfact_value(instance, 1, &first, &value))) CLOSE(value, -log((expected[1] + expected[2]) / 3), 1e-12);
    if (OK(augfact_value(instance, 0, NULL, &value))) CLOSE(value, -log(16. / 3), 1e-12);
    CLOSE(augfact_instance_efficiency(instance, 1, 1.5), exp(-.5), 1e-15);
    FAILS(augfact_value(instance, SIZE_MAX, &first, &value), ARGUMENT, "3 variables");
    FAILS(augfact_design_values(instance, 1, &first, variances), ARGUMENT, "design");
    FAILS(augfact_model_new(instance, &model), ARGUMENT, "no base");
    augfact_instance_free(instance);
}

static void a_short_subset_is_padded(void) {
    const size_t all[4] = {0, 1, 2, 3}, padded[3] = {SIZE_MAX, 1, SIZE_MAX};
    const double noise[4] = {1, 1, 1, 1}, costs[4] = {3, 4, 1, 1};
    size_t subset[3];
    double value;
    augfact_model *model = new_model(new_instance(4, EXAMPLE, 1));
    OK(augfact_model_set_candidates(model, 4, NULL, NULL, noise));
    OK(augfact_model_set_at_most(model, 1));
    augfact_instance *instance = finish(model, 3);
    CHECK(augfact_instance_at_most(instance) && augfact_instance_n(instance) == 4);
    if (OK(augfact_entropy(instance, padded, &value))) CLOSE(value, log(6), 1e-12);

    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_add_row(solver, 4, all, costs, -INFINITY, 4));
    OK(augfact_solver_set_incumbent(solver, padded));
    OK(augfact_solver_solve(solver));
    OK(augfact_solver_subset(solver, subset));
    EQUAL(augfact_solver_subset_size(solver), 2);
    CHECK(subset[0] == 0 && subset[1] == 2 && subset[2] == SIZE_MAX);
    CLOSE(augfact_solver_lower(solver), log(40), 1e-12);
    augfact_solver_free(solver);
    augfact_instance_free(instance);

    instance = new_instance(4, EXAMPLE, 3);
    FAILS(augfact_entropy(instance, padded, &value), ARGUMENT, "subset[0]");
    augfact_instance_free(instance);
}

static void a_binding_can_speak_of_candidates_alone(void) {
    const size_t most[5] = {3, 3, 3, 3, 3}, centre[3] = {2, 2, 2}, pair[2] = {0, 3};
    size_t owners[15], variables[3], subset[5];
    int8_t state[15];
    double values[4];
    augfact_instance *base;
    if (!OK(augfact_instance_from_design(5, 3, LEVELS, NULL, 5, &base))) return;
    augfact_model *model = new_model(base);
    OK(augfact_model_set_repeats(model, most));
    augfact_instance *instance = finish(model, 5);
    EQUAL(augfact_instance_candidates(instance), 5);
    OK(augfact_instance_candidate_of(instance, owners));
    OK(augfact_instance_variables_of(instance, 3, centre, variables));
    CHECK(variables[0] == 6 && variables[2] == 8 && owners[8] == 2 && owners[9] == 3);

    memset(state, AUGFACT_FREE, sizeof state);
    OK(augfact_instance_restrict(instance, 3, centre, 0, NULL, state));
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_set_state(solver, state));
    OK(augfact_solver_add_candidate_row(solver, 2, pair, NULL, 1, 1));
    OK(augfact_solver_add_candidate_conflicts(solver, 1, pair));
    OK(augfact_solver_solve(solver));
    CLOSE(augfact_solver_lower(solver), log(12), 1e-9);
    OK(augfact_solver_subset(solver, subset));
    if (OK(augfact_design_values(instance, 5, subset, values))) CLOSE(values[0], cbrt(12) / 5, 1e-12);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
}

/* Each array has one entry, so a memory checker sees any reading past it. */
static void a_size_past_its_limit_is_refused_before_anything_is_read(void) {
    const size_t past = (size_t)AUGFACT_MAX_CANDIDATES + 1, starts[2] = {0, SIZE_MAX};
    size_t *index = allocate(1, sizeof *index), total;
    double *number = allocate(1, sizeof *number);
    int8_t state[4] = {-1, -1, -1, -1};
    augfact_instance *instance = new_instance(4, EXAMPLE, 1), *made;
    augfact_model *model = new_model(new_instance(4, EXAMPLE, 1));
    FAILS(augfact_model_set_candidates(model, past, index, index, number), TOO_LARGE, "candidates");
    FAILS(augfact_model_set_candidates(model, SIZE_MAX, index, index, number), TOO_LARGE, "candidates");
    FAILS(augfact_model_set_candidates(model, 1, starts, index, number), TOO_LARGE, "readings");
    FAILS(augfact_model_set_observed(model, AUGFACT_MAX_N + 1, index, number), TOO_LARGE, "observed");
    FAILS(augfact_model_set_targets(model, past, index, number), TOO_LARGE, "targets");
    FAILS(augfact_model_set_trend(model, AUGFACT_MAX_TERMS + 1, number), TOO_LARGE, "terms");
    FAILS(augfact_model_set_criterion(model, CRITERIA), ARGUMENT, "AUGFACT_CRITERION_");
    FAILS(augfact_instance_from_samples(1, SIZE_MAX, number, 0, 1, &made), TOO_LARGE, "limit");
    FAILS(augfact_instance_variables_of(instance, past, index, index), TOO_LARGE, "limit");
    FAILS(augfact_instance_restrict(instance, 0, NULL, past, index, state), TOO_LARGE, "limit");
    FAILS(augfact_sites_from_lonlat(past, number, number), TOO_LARGE, "limit");
    FAILS(augfact_number_sites(1, 1, number, past, number, index, &total), TOO_LARGE, "limit");
    augfact_model_free(model);
    augfact_instance_free(instance);
    free(index);
    free(number);
}

static void further_sites_are_numbered_after_the_others(void) {
    const double degrees[6] = {0, 0, 90, 0, 360, 0};
    double sites[9];
    size_t variables[2], total;
    OK(augfact_sites_from_lonlat(3, degrees, sites));
    EQUAL(sites[4], 6371.0088);
    OK(augfact_number_sites(1, 3, sites, 2, sites + 3, variables, &total));
    CHECK(variables[0] == 1 && variables[1] == 0 && total == 2);
}

static void the_indices_of_a_message_are_listed_without_losing_it(void) {
    const double samples[4] = {1, 2, NAN, 4};
    size_t start, length, index;
    int32_t kind;
    augfact_instance *made;
    FAILS(augfact_instance_from_samples(2, 2, samples, 0, 1, &made), NOT_FINITE, "variable 1 has NaN in sample 0");
    OK(augfact_message_index(augfact_last_error(), 0, &start, &length, &kind, &index));
    CHECK(start == strlen("variable ") && length == 1 && kind == AUGFACT_INDEX_VARIABLE && index == 1);
    OK(augfact_message_index(augfact_last_error(), 1, &start, &length, &kind, &index));
    CHECK(kind == AUGFACT_INDEX_PLACE && index == 0);
    FAILS(augfact_message_index(augfact_last_error(), 2, &start, &length, &kind, &index), NO_RESULT, "in sample 0");
}

static void a_misaligned_pointer_is_refused(void) {
    static double room[32];
    void *odd = (char *)room + 1;
    const double x[4] = {.5, .5, .5, .5};
    double value;
    augfact_instance *instance = new_instance(4, EXAMPLE, 2), *made;
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    FAILS(augfact_instance_new(4, odd, 4, 2, &made), ARGUMENT, "covariance is not aligned");
    FAILS(augfact_eval(instance, x, 0, odd, NULL), ARGUMENT, "value is not aligned");
    FAILS(augfact_eval(instance, x, 0, &value, odd), ARGUMENT, "subgradient is not aligned");
    FAILS(augfact_solver_set_start(solver, odd), ARGUMENT, "x is not aligned");
    FAILS(augfact_solver_set_incumbent(solver, odd), ARGUMENT, "subset is not aligned");
    augfact_solver_free(solver);
    augfact_instance_free(instance);
}

int main(void) {
    RUN(one_reading_leaves_the_variances_of_a_regression);
    RUN(a_short_subset_is_padded);
    RUN(a_binding_can_speak_of_candidates_alone);
    RUN(a_size_past_its_limit_is_refused_before_anything_is_read);
    RUN(further_sites_are_numbered_after_the_others);
    RUN(the_indices_of_a_message_are_listed_without_losing_it);
    RUN(a_misaligned_pointer_is_refused);
    return verdict();
}
