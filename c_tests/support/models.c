#include "models.h"

enum { OBSERVED = 3, MOST_VARIABLES = 10000, LARGEST_MUTUAL = 1000 };

static double ones[MOST_VARIABLES], noise[MOST_VARIABLES];

__attribute__((constructor)) static void draw_noise(void) {
    uint64_t seed = 2;
    for (size_t i = 0; i < MOST_VARIABLES; i++) {
        ones[i] = 1;
        noise[i] = 0.05 + uniform(&seed);
    }
}

recipe numbered_recipe(size_t number, size_t n, size_t s) {
    return (recipe){(source)(number % SOURCES), (int32_t)(number / SOURCES), n, s, false};
}

static bool has_noise(recipe plan) {
    return plan.kind == DESIGN || plan.criterion != AUGFACT_CRITERION_INVERSE_TRACE;
}

bool is_allowed(recipe plan) {
    if (plan.criterion == AUGFACT_CRITERION_MUTUAL) return plan.kind != DESIGN && plan.n <= LARGEST_MUTUAL;
    return has_noise(plan) || !plan.at_most;
}

static augfact_error give_roles(augfact_model *model, recipe plan) {
    const size_t observed[OBSERVED] = {plan.n, plan.n + 1, plan.n + 2};
    size_t targets[MODEL_TARGETS];
    for (size_t k = 0; k < MODEL_TARGETS; k++) targets[k] = k * (plan.n + OBSERVED) / MODEL_TARGETS;
    augfact_error code = augfact_model_set_criterion(model, plan.criterion);
    if (!code) code = augfact_model_set_observed(model, OBSERVED, observed, noise);
    if (!code) code = augfact_model_set_candidates(model, plan.n, NULL, NULL, has_noise(plan) ? noise : NULL);
    if (!code) code = augfact_model_set_targets(model, MODEL_TARGETS, targets, noise);
    if (!code) code = augfact_model_set_trend(model, plan.kind == DESIGN ? 0 : 1, ones);
    if (!code) code = augfact_model_set_repeats(model, NULL);
    if (!code) code = augfact_model_set_at_most(model, plan.at_most);
    return code;
}

augfact_error from_recipe(recipe plan, augfact_instance **out) {
    augfact_instance *base = NULL;
    augfact_model *model = NULL;
    size_t variables = plan.n + OBSERVED;
    CHECK(variables <= MOST_VARIABLES);
    augfact_error code = from_source(plan.kind, variables, plan.kind == DESIGN ? variables : 1, &base);
    if (!code) code = augfact_model_new(base, &model);
    augfact_instance_free(base);
    if (!code) code = give_roles(model, plan);
    if (!code) code = augfact_instance_from_model(model, plan.s, out);
    augfact_model_free(model);
    return code;
}

augfact_instance *recipe_instance(recipe plan) {
    augfact_instance *instance;
    if (!OK(from_recipe(plan, &instance))) exit(EXIT_FAILURE);
    return instance;
}
