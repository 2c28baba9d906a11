#include "binding.h"

#include <string.h>

/* The element of an R list, or R's NULL. */
static SEXP field(SEXP list, const char *name) {
    SEXP names = Rf_getAttrib(list, R_NamesSymbol);
    for (R_xlen_t k = 0; k < XLENGTH(list); k++) {
        if (strcmp(CHAR(STRING_ELT(names, k)), name) == 0) return VECTOR_ELT(list, k);
    }
    return R_NilValue;
}

/* Variables with a number for each: its noise, or its weight. */
typedef struct {
    size_t count;
    const size_t *variables;
    const double *numbers;
} role;

/* A model in C's types. R may jump when it allocates, so all is converted before the library holds anything. */
typedef struct {
    int32_t criterion, at_most;
    size_t candidates, terms;
    const size_t *starts, *repeats;
    const double *trend;
    role readings, observed, targets;
} roles;

static role role_of(SEXP list, const char *variables, const char *numbers) {
    SEXP indices = field(list, variables);
    return (role){count_of(indices), from_zero(indices), optional_reals(field(list, numbers))};
}

static roles roles_of(SEXP list) {
    SEXP starts = field(list, "starts"), repeats = field(list, "repeats"), trend = field(list, "trend");
    roles given = {
        .criterion = Rf_asInteger(field(list, "criterion")),
        .at_most = Rf_asLogical(field(list, "at_most")),
        .terms = Rf_isNull(trend) ? 0 : height(trend),
        .starts = Rf_isNull(starts) ? NULL : from_zero(starts),
        .repeats = Rf_isNull(repeats) ? NULL : sizes_of(repeats),
        .trend = optional_reals(trend),
        .readings = role_of(list, "readings", "noise"),
        .observed = role_of(list, "observed", "observed_noise"),
        .targets = role_of(list, "targets", "weights"),
    };
    given.candidates = given.starts ? count_of(starts) - 1 : given.readings.count;
    return given;
}

static augfact_error assign(augfact_model *model, const roles *given) {
    const role *readings = &given->readings, *observed = &given->observed, *targets = &given->targets;
    augfact_error code = augfact_model_set_criterion(model, given->criterion);
    if (code == AUGFACT_OK) {
        code = augfact_model_set_candidates(model, given->candidates, given->starts, readings->variables,
                                            readings->numbers);
    }
    if (code == AUGFACT_OK && observed->count > 0) {
        code = augfact_model_set_observed(model, observed->count, observed->variables, observed->numbers);
    }
    if (code == AUGFACT_OK && targets->count > 0) {
        code = augfact_model_set_targets(model, targets->count, targets->variables, targets->numbers);
    }
    if (code == AUGFACT_OK && given->trend) code = augfact_model_set_trend(model, given->terms, given->trend);
    if (code == AUGFACT_OK && given->repeats) code = augfact_model_set_repeats(model, given->repeats);
    if (code == AUGFACT_OK) code = augfact_model_set_at_most(model, given->at_most);
    return code;
}

/* `list` is what model_arguments() gives. */
SEXP r_instance_from_model(SEXP base, SEXP list, SEXP s) {
    roles given = roles_of(list);
    size_t count = size(s);
    augfact_model *model = NULL;
    augfact_instance *out = NULL;
    guard held;
    guard_begin(&held);
    augfact_error code = augfact_model_new(instance_of(base), &model);
    if (code == AUGFACT_OK) code = assign(model, &given);
    if (code == AUGFACT_OK) code = augfact_instance_from_model(model, count, &out);
    augfact_model_free(model);
    guard_end(&held);
    return adopt(code, out, base);
}
