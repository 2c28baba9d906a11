/* Seeded random sequences of a model's setters, valid and invalid. Usage: model_sequences [COUNT [FIRST_SEED]]
 *
 * Buffers are on the heap at their exact sizes, and freed at once. A refused setter must change nothing, and whatever
 * instance is made must prove a subset that no other beats. */
#include "support/models.h"
#include "support/truth.h"

enum { CALLS = 12, N = 6, LARGEST = 10 };

static uint64_t seed;
static augfact_model *model;

static bool one_in(size_t count) {
    return below(&seed, count) == 0;
}

static size_t *draw_indices(size_t count, size_t limit) {
    size_t *indices = allocate(count, sizeof *indices);
    for (size_t k = 0; k < count; k++) indices[k] = one_in(40) ? limit : below(&seed, limit);
    return indices;
}

/* Sometimes null. */
static double *draw_numbers(size_t count) {
    const double awkward[] = {NAN, INFINITY, -1, 0, -0.0, 1e-320, 1e-300, 1e300, 1e-12};
    if (one_in(4)) return NULL;
    double *numbers = allocate(count, sizeof *numbers);
    for (size_t k = 0; k < count; k++) numbers[k] = one_in(30) ? awkward[below(&seed, COUNT(awkward))] : uniform(&seed);
    return numbers;
}

static augfact_error set_candidates(void) {
    size_t count = below(&seed, 6), *starts = allocate(count + 1, sizeof *starts);
    bool grouped = one_in(3);
    for (size_t k = 0; k < count; k++) starts[k + 1] = starts[k] + (grouped ? !one_in(20) + one_in(2) : 1);
    size_t *variables = one_in(2) ? NULL : draw_indices(starts[count], N);
    double *noise = draw_numbers(starts[count]);
    augfact_error code = augfact_model_set_candidates(model, count, grouped ? starts : NULL, variables, noise);
    free(starts);
    free(variables);
    free(noise);
    return code;
}

static augfact_error set_list(void) {
    size_t count = below(&seed, 4), *variables = draw_indices(count, N);
    double *numbers = draw_numbers(count);
    augfact_error code = (one_in(2) ? augfact_model_set_observed : augfact_model_set_targets)(model, count, variables, numbers);
    free(variables);
    free(numbers);
    return code;
}

static augfact_error set_trend(void) {
    size_t terms = below(&seed, 3);
    double *values = draw_numbers(terms * N);
    augfact_error code = augfact_model_set_trend(model, terms, values);
    free(values);
    return code;
}

static augfact_error set_repeats(void) {
    size_t *most = one_in(2) ? NULL : draw_indices(augfact_model_candidates(model), 3);
    augfact_error code = augfact_model_set_repeats(model, most);
    free(most);
    return code;
}

static augfact_error set_switch(void) {
    if (one_in(3)) return augfact_model_set_at_most(model, one_in(2));
    return augfact_model_set_criterion(model, (int32_t)below(&seed, CRITERIA + 1));
}

/* What tells one model from another. */
typedef struct {
    augfact_error code;
    size_t n, targets;
    double value;
} fingerprint;

static fingerprint take_fingerprint(size_t s) {
    const size_t first[3] = {0, 1, 2};
    augfact_instance *instance = NULL;
    fingerprint taken = {augfact_instance_from_model(model, s, &instance), 0, 0, 0};
    CHECK(taken.code != AUGFACT_ERROR_INTERNAL);
    taken.n = augfact_instance_n(instance);
    taken.targets = augfact_instance_targets(instance);
    if (instance) OK(augfact_entropy(instance, first, &taken.value));
    augfact_instance_free(instance);
    return taken;
}

static void prove(size_t s) {
    augfact_instance *instance;
    if (augfact_instance_from_model(model, s, &instance) != AUGFACT_OK) return;
    if (augfact_instance_n(instance) > LARGEST) {
        augfact_instance_free(instance);
        return;
    }
    truth all = enumerate_reported(instance);
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_solve(solver));
    check_upper(&all, NULL, augfact_solver_upper(solver));
    CLOSE(augfact_solver_lower(solver), optimum(&all, NULL), 1e-6);

    size_t targets = augfact_instance_targets(instance), *subset = allocate(s, sizeof *subset);
    double *variances = allocate(targets, sizeof *variances);
    if (augfact_solver_subset(solver, subset) == AUGFACT_OK) {
        OK(augfact_variances(instance, augfact_solver_subset_size(solver), subset, variances));
        for (size_t k = 0; k < targets; k++) AT_MOST(0, variances[k]);
    }
    free(subset);
    free(variances);
    augfact_solver_free(solver);
    truth_free(&all);
}

static void play(uint64_t number) {
    augfact_error (*const setters[])(void) = {set_candidates, set_list, set_list, set_trend, set_repeats, set_switch};
    source kind = (source)(number % SOURCES);
    augfact_instance *base = source_instance(kind, N, kind == DESIGN ? N : 1);
    seed = number;
    OK(augfact_model_new(base, &model));
    augfact_instance_free(base);
    for (int call = 0; call < CALLS; call++) {
        context("seed %llu, call %d", (unsigned long long)number, call);
        size_t s = 1 + below(&seed, 3);
        fingerprint before = take_fingerprint(s);
        augfact_error code = setters[below(&seed, COUNT(setters))]();
        if (code == AUGFACT_OK) {
            prove(s);
            continue;
        }
        fingerprint after = take_fingerprint(s);
        CHECK(code != AUGFACT_ERROR_INTERNAL);
        CHECK(after.code == before.code && after.n == before.n && after.targets == before.targets);
        EQUAL(after.value, before.value);
    }
    augfact_model_free(model);
}

int main(int argc, char **argv) {
    uint64_t count = argc > 1 ? strtoull(argv[1], NULL, 10) : 300, first = argc > 2 ? strtoull(argv[2], NULL, 10) : 0;
    for (uint64_t number = first; number < first + count; number++) play(number);
    return verdict();
}
