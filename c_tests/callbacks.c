/* A covariance function that fails or lies gives an error, and never a wrong answer. */
#include "support/process.h"
#include "support/sources.h"
#include "support/truth.h"

enum { N = 10, S = 4, LARGE = 5000 };
static double outputs[LARGE + 1];

/* Each call gives one figure in `outputs[0]`. */
static augfact_error entropy(const augfact_instance *instance, augfact_solver *solver) {
    (void)solver;
    return augfact_entropy(instance, (const size_t[S]){0, 1, 2, 3}, outputs);
}

static const double X[LARGE] = {.5, .5, .5, .5, .5, .5, .5, .5};

static augfact_error eval(const augfact_instance *instance, augfact_solver *solver) {
    (void)solver;
    return augfact_eval(instance, X, 0, outputs, outputs + 1);
}

static augfact_error cut(const augfact_instance *instance, augfact_solver *solver) {
    (void)solver;
    return augfact_cut(instance, X, 0, outputs + 1, outputs);
}

static augfact_error fix(const augfact_instance *instance, augfact_solver *solver) {
    int8_t state[LARGE];
    (void)solver;
    memset(state, AUGFACT_FREE, sizeof state);
    return augfact_fix(instance, X, 0, -INFINITY, state, outputs);
}

static augfact_error give(augfact_error code, const augfact_solver *solver, double figure(const augfact_solver *)) {
    if (code == AUGFACT_OK) outputs[0] = figure(solver);
    else OUTCOME(solver, NONE);
    return code;
}

static augfact_error search(const augfact_instance *instance, augfact_solver *solver) {
    (void)instance;
    return give(augfact_solver_search(solver, AUGFACT_SEARCH_LOCAL), solver, augfact_solver_lower);
}

static augfact_error relax(const augfact_instance *instance, augfact_solver *solver) {
    (void)instance;
    return give(augfact_solver_relax(solver), solver, augfact_solver_upper);
}

static augfact_error solve(const augfact_instance *instance, augfact_solver *solver) {
    (void)instance;
    return give(augfact_solver_solve(solver), solver, augfact_solver_lower);
}

typedef augfact_error call(const augfact_instance *, augfact_solver *);
static call *const CALLS[] = {entropy, eval, cut, fix, search, relax, solve};

static augfact_solver *brief_solver(const augfact_instance *instance) {
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    if (augfact_instance_n(instance) == N) return solver;
    OK(augfact_solver_set_iteration_limit(solver, 2));
    OK(augfact_solver_set_node_limit(solver, 1));
    OK(augfact_solver_set_heuristics(solver, 0));
    return solver;
}

/* A chain with correlation 0.6 between neighbours, which costs no matrix at any n. */
typedef struct {
    size_t n;
    /* If set, this rewrites each entry. */
    double (*lie)(size_t i, size_t j, double entry);
    uint64_t failing_call, calls;
    pthread_t caller;
} chain;

static int32_t chain_block(void *data, size_t row_count, const size_t *rows, size_t column_count, const size_t *columns,
                           double *out) {
    chain *model = data;
    CHECK(pthread_equal(pthread_self(), model->caller));
    if (++model->calls == model->failing_call) return -42;
    for (size_t j = 0; j < column_count; j++) {
        for (size_t i = 0; i < row_count; i++, out++) {
            double distance = fabs((double)rows[i] - (double)columns[j]);
            *out = distance > 80 ? 0 : pow(0.6, distance);
            if (model->lie) *out = model->lie(rows[i], columns[j], *out);
        }
    }
    return 0;
}

static augfact_error from_chain(chain *model, double nugget, augfact_instance **out) {
    static double variances[LARGE];
    for (size_t i = 0; i < model->n; i++) variances[i] = 1;
    model->caller = pthread_self();
    return augfact_instance_from_function(model->n, variances, chain_block, model, nugget, S, out);
}

/* Makes an instance and one call. A failure must be the callback's, write nothing, and be gone at the next try. Gives
 * the call's figure, or NaN if the instance failed. */
static double call_with_failure(chain *model, call *attempt) {
    augfact_instance *instance;
    augfact_error code = from_chain(model, 0.2, &instance);
    if (code != AUGFACT_OK) {
        FAILS(code, CALLBACK, "-42");
        return NAN;
    }
    CHECK(model->failing_call == 0 || model->calls < model->failing_call);
    augfact_solver *solver = brief_solver(instance);
    MARK(outputs);
    code = attempt(instance, solver);
    if (model->failing_call > 0 && model->calls >= model->failing_call) {
        FAILS(code, CALLBACK, "-42");
        UNWRITTEN(outputs);
        code = attempt(instance, solver);
    }
    OK(code);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return outputs[0];
}

static void a_failure_at_any_call_is_reported_and_not_remembered(void) {
    for (size_t k = 0; k < 2 * COUNT(CALLS); k++) {
        chain sound = {.n = k % 2 ? LARGE : N};
        context("n = %zu, call %zu", sound.n, k / 2);
        double expected = call_with_failure(&sound, CALLS[k / 2]);
        CHECK(sound.calls > 0);
        /* Ever wider steps back from the last call. */
        for (uint64_t back = 0; back < sound.calls; back += 1 + back) {
            chain failing = {.n = sound.n, .failing_call = sound.calls - back};
            context("n = %zu, call %zu, block %d of %d", sound.n, k / 2, (int)failing.failing_call, (int)sound.calls);
            double found = call_with_failure(&failing, CALLS[k / 2]);
            if (!isnan(found)) CLOSE(found, expected, 1e-4);
        }
    }
}

static double not_a_number(size_t i, size_t j, double entry) {
    return i == j ? entry : NAN;
}

static double too_correlated(size_t i, size_t j, double entry) {
    return i == j ? entry : 1.5;
}

/* Each pair is sound, and no three are. */
static double all_opposed(size_t i, size_t j, double entry) {
    return i == j ? entry : -0.7;
}

static double lopsided(size_t i, size_t j, double entry) {
    return i < j ? entry + 0.1 : entry;
}

static double other_variances(size_t i, size_t j, double entry) {
    return i == j ? 3 : entry;
}

/* Sound, but with an eigenvalue of 0.1, below the promised nugget. */
static double close_together(size_t i, size_t j, double entry) {
    return i == j ? entry : 0.9;
}

static void a_lie_that_shows_in_the_entries_is_refused(void) {
    const struct {
        double (*lie)(size_t, size_t, double);
        augfact_error code;
    } cases[] = {
        {not_a_number, AUGFACT_ERROR_NOT_FINITE},      {too_correlated, AUGFACT_ERROR_NOT_SEMIDEFINITE},
        {all_opposed, AUGFACT_ERROR_NOT_SEMIDEFINITE}, {close_together, AUGFACT_ERROR_NOT_SEMIDEFINITE},
        {lopsided, AUGFACT_ERROR_NOT_SYMMETRIC},       {other_variances, AUGFACT_ERROR_NOT_SEMIDEFINITE},
    };
    call *const bounding[] = {cut, fix, relax, solve};
    for (size_t k = 0; k < 2 * COUNT(cases); k++) {
        for (size_t j = 0; j < COUNT(bounding); j++) {
            chain model = {.n = k % 2 ? LARGE : N, .lie = cases[k / 2].lie};
            augfact_instance *instance;
            context("n = %zu, lie %zu, call %zu", model.n, k / 2, j);
            augfact_error code = from_chain(&model, 0.2, &instance);
            if (code == AUGFACT_OK) {
                augfact_solver *solver = brief_solver(instance);
                code = bounding[j](instance, solver);
                augfact_solver_free(solver);
                augfact_instance_free(instance);
            }
            check_code(HERE("a bound from a lie"), code, cases[k / 2].code, "");
        }
    }
}

static void a_failure_reaches_the_caller_from_any_thread(void) {
    enum { ORDER = 18 };
    double *matrix = spatial_covariance(ORDER, 1);
    table entries = {ORDER, matrix, 0, 0};
    augfact_instance *instance;
    if (!OK(from_table(&entries, 0.05, 8, &instance))) return;
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUG_FACT);
    OK(augfact_solver_set_threads(solver, 3));
    entries.failing_call = entries.calls + 2;
    augfact_error code = augfact_solver_solve(solver);
    if (entries.calls >= entries.failing_call) FAILS(code, CALLBACK, "-42");
    else OK(code);
    entries.failing_call = 0;
    OK(augfact_solver_solve(solver));
    OUTCOME(solver, DONE);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    free(matrix);
}

int main(void) {
    RUN(a_failure_at_any_call_is_reported_and_not_remembered);
    RUN(a_lie_that_shows_in_the_entries_is_refused);
    RUN(a_failure_reaches_the_caller_from_any_thread);
    return verdict();
}
