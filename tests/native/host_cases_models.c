/* Models of every criterion, with a random mix of the roles that it allows. */
#include "host_cases.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The base has this many variables beyond the candidates: one to observe, and one that is only ever a target. */
enum { FURTHER = 2, MOST_VARIABLES = MAX_N + FURTHER, PARAMETERS = 3 };

typedef struct {
    int32_t criterion;
    bool design, noisy, grouped, repeated, at_most;
} Roles;

void require(augfact_error code) {
    if (code == AUGFACT_OK) return;
    fprintf(stderr, "FAILED: %s\n", augfact_last_error());
    exit(EXIT_FAILURE);
}

static int32_t criterion_of(Kind kind) {
    if (kind == VARIANCE_MODEL || kind == I_DESIGN) return AUGFACT_CRITERION_VARIANCE;
    if (kind == INVERSE_TRACE_MODEL || kind == A_DESIGN) return AUGFACT_CRITERION_INVERSE_TRACE;
    return kind == MUTUAL_MODEL ? AUGFACT_CRITERION_MUTUAL : AUGFACT_CRITERION_ENTROPY;
}

static Roles draw_roles(Kind kind) {
    Roles roles = {.criterion = criterion_of(kind), .design = kind >= D_DESIGN, .grouped = below(4) == 0};
    roles.noisy = kind != INVERSE_TRACE_MODEL && below(3) > 0;
    roles.repeated = kind != MUTUAL_MODEL && (roles.design || roles.noisy) && below(3) == 0;
    bool sizes_compare = kind != INVERSE_TRACE_MODEL && (kind != ENTROPY_MODEL || roles.noisy);
    roles.at_most = sizes_compare && below(2);
    return roles;
}

/* Sites in the unit square, or the rows of a plane's fit through them. */
static augfact_instance *draw_base(size_t count, bool design, bool with_prior) {
    static const double PRIOR[PARAMETERS * PARAMETERS] = {0.1, 0, 0, 0, 0.2, 0, 0, 0, 0.3}, LENGTHS[] = {0.5, 0.5};
    double numbers[MOST_VARIABLES * PARAMETERS];
    augfact_instance *base;
    for (size_t k = 0; k < count * PARAMETERS; k++) numbers[k] = design && k % PARAMETERS == 0 ? 1 : uniform();
    const double *prior = with_prior ? PRIOR : NULL;
    if (design) require(augfact_instance_from_design(count, PARAMETERS, numbers, prior, count, &base));
    else require(augfact_instance_from_sites(count, 2, numbers, AUGFACT_KERNEL_MATERN32, LENGTHS, 1, 0.01, 1, &base));
    return base;
}

/* Among the first `readings` variables. Returns the number of candidates. */
static size_t draw_candidates(augfact_model *model, size_t readings, Roles roles) {
    size_t starts[MAX_N + 1] = {0}, count = 0;
    double noise[MAX_N];
    for (size_t k = 0; k < readings; k++) noise[k] = 0.05 + uniform();
    while (starts[count] < readings) {
        bool pair = roles.grouped && starts[count] + 2 <= readings && count > 1 && below(2);
        starts[count + 1] = starts[count] + (pair ? 2 : 1);
        count++;
    }
    require(augfact_model_set_candidates(model, count, starts, NULL, roles.noisy ? noise : NULL));
    return count;
}

static void draw_purpose(augfact_model *model, size_t readings, Roles roles) {
    size_t observed = readings, targets[] = {0, readings - 1, readings + 1};
    double ones[MOST_VARIABLES], weights[] = {uniform(), uniform(), 1}, noise = 0.5;
    bool observes = below(2), predicts = roles.criterion == AUGFACT_CRITERION_VARIANCE;
    for (size_t i = 0; i < MOST_VARIABLES; i++) ones[i] = 1;
    if (observes) require(augfact_model_set_observed(model, 1, &observed, &noise));
    if (predicts && below(2)) require(augfact_model_set_targets(model, 3, targets, weights));
    if (!roles.design && (predicts || observes) && below(2)) require(augfact_model_set_trend(model, 1, ones));
}

augfact_instance *draw_model_instance(size_t n, size_t s, Kind kind) {
    Roles roles = draw_roles(kind);
    size_t readings = roles.repeated ? n / 2 : n, most[MAX_N];
    if (readings < 2) readings = 2;
    augfact_instance *base = draw_base(readings + FURTHER, roles.design, s < PARAMETERS || n < 8 || below(2));
    augfact_instance *instance;
    augfact_model *model;
    require(augfact_model_new(base, &model));
    require(augfact_model_set_criterion(model, roles.criterion));
    draw_purpose(model, readings, roles);
    size_t candidates = draw_candidates(model, readings, roles), variables = 0;
    for (size_t i = 0; i < candidates; i++) variables += most[i] = roles.repeated ? 1 + below(2) : 1;
    if (roles.repeated) require(augfact_model_set_repeats(model, most));
    require(augfact_model_set_at_most(model, roles.at_most));
    require(augfact_instance_from_model(model, s < variables ? s : variables, &instance));
    augfact_model_free(model);
    augfact_instance_free(base);
    return instance;
}
