/* Several threads on one instance get the serial answers to the last bit, and a threaded proof gets the optimum. */
#include "support/models.h"
#include "support/process.h"
#include "support/snapshot.h"

enum { N = 18, S = 8, THREADS = 4, CASES = 40 };
/* A smaller proof would end before any thread started. */
enum { LONG_N = 34, LONG_S = 15 };

typedef struct {
    double entropy, value, slopes[N], constant, coefficients[N], upper, other_entropy, relaxed;
    int8_t state[N];
    char message[100];
} answers;

static augfact_instance *instance;
static answers serial[CASES];

static void answer(const augfact_instance *shared, size_t number, answers *out) {
    uint64_t seed = number;
    size_t subset[S];
    double x[N] = {0}, t = augfact_instance_lambda_min(shared) * (double)(number % 3) / 2, unused;
    random_subset(&seed, N, S, subset);
    for (size_t k = 0; k < S; k++) x[subset[k]] = 1;
    if (number % 2) random_point(&seed, N, S, x);
    memset(out, 0, sizeof *out);
    memset(out->state, AUGFACT_FREE, N);

    FAILS(augfact_eval(shared, x, 10.0 + (double)number, &unused, NULL), ARGUMENT, "t = ");
    OK(augfact_entropy(shared, subset, &out->entropy));
    OK(augfact_eval(shared, x, t, &out->value, out->slopes));
    OK(augfact_cut(shared, x, t, out->coefficients, &out->constant));
    OK(augfact_fix(shared, x, t, out->value, out->state, &out->upper));

    augfact_instance *other;
    if (!OK(augfact_instance_with_s(shared, S - 1, &other))) return;
    OK(augfact_entropy(other, subset, &out->other_entropy));
    augfact_instance_free(other);

    augfact_solver *solver = new_solver(shared, (int32_t)(number % BOUNDS));
    if (number < BOUNDS && OK(augfact_solver_relax(solver))) out->relaxed = augfact_solver_upper(solver);
    augfact_solver_free(solver);
    snprintf(out->message, sizeof out->message, "%s", augfact_last_error());
}

/* Every thread starts with the same case, so that they meet in whatever the instance computes on first use. */
static void *answer_all(void *stride) {
    for (size_t k = 0; k < CASES; k++) {
        size_t number = (AUGFACT_BOUND_FACT_COMPLEMENT + k * *(const size_t *)stride) % CASES;
        answers found;
        context("case %zu", number);
        answer(instance, number, &found);
        CHECK(memcmp(&found, serial + number, sizeof found) == 0);
    }
    return NULL;
}

static void threads_get_the_serial_answers(void) {
    augfact_instance *twin = spatial_instance(N, S);
    for (size_t number = 0; number < CASES; number++) answer(twin, number, serial + number);
    augfact_instance_free(twin);

    size_t strides[THREADS] = {1, 3, 7, 11};
    pthread_t threads[THREADS];
    for (size_t k = 0; k < THREADS; k++) threads[k] = start_thread(answer_all, strides + k, 0);
    for (size_t k = 0; k < THREADS; k++) join_thread(threads[k]);
}

static int32_t carry_on(void *data, double lower, double upper, uint64_t steps) {
    (void)steps;
    ++*(int *)data;
    return !AT_MOST(lower, upper);
}

static void solve_on(augfact_solver *solver, size_t threads) {
    double before = seconds_of_other_threads();
    OK(augfact_solver_set_threads(solver, threads));
    OK(augfact_solver_solve(solver));
    if (threads > 1) AT_MOST(before + 1e-5, seconds_of_other_threads());
}

static void a_threaded_proof_finds_the_serial_optimum(void) {
    const size_t counts[] = {1, 2, 0, 5};
    double best = NAN;
    int calls = 0;
    augfact_solver *solver = spatial_solver(LONG_N, LONG_S, AUGFACT_BOUND_AUG_FACT);
    OK(augfact_solver_set_progress(solver, carry_on, &calls));
    for (size_t k = 0; k < 2 * COUNT(counts); k++) {
        context("%zu threads", counts[k / 2]);
        OK(augfact_solver_set_heuristics(solver, k % 2));
        solve_on(solver, counts[k / 2]);
        OUTCOME(solver, DONE);
        if (k == 0) best = augfact_solver_lower(solver);
        CLOSE(augfact_solver_lower(solver), best, 1e-6);
    }
    OK(augfact_solver_set_node_limit(solver, 400));
    solve_on(solver, 2);
    OUTCOME(solver, NODE_LIMIT);
    AT_MOST(best, augfact_solver_upper(solver));
    CHECK(calls > 0);
    augfact_solver_free(solver);
}

static void threads_prove_the_serial_optimum_under_constraints(void) {
    const int32_t bounds[] = {AUGFACT_BOUND_AUG_FACT, AUGFACT_BOUND_LINX_BLOCK};
    double best = NAN;
    for (size_t k = 0; k < 2 * COUNT(bounds); k++) {
        context("constrained, bound %d, %zu threads", bounds[k / 2], 1 + 2 * (k % 2));
        augfact_solver *solver = spatial_solver(LONG_N, LONG_S, bounds[k / 2]);
        constrain(solver, LONG_N, LONG_S);
        OK(augfact_solver_set_block_size(solver, 2));
        OK(augfact_solver_set_heuristics(solver, 0));
        solve_on(solver, 1 + 2 * (k % 2));
        OUTCOME(solver, DONE);
        if (k == 0) best = augfact_solver_lower(solver);
        CLOSE(augfact_solver_lower(solver), best, 1e-6);
        augfact_solver_free(solver);
    }
}

static void threads_prove_the_serial_optimum_whichever_bound_is_chosen(void) {
    augfact_solver *solver = spatial_solver(LONG_N + 8, LONG_S + 3, AUGFACT_BOUND_AUTO);
    solve_on(solver, 1);
    double best = augfact_solver_lower(solver);
    OK(augfact_solver_set_threads(solver, 3));
    OK(augfact_solver_solve(solver));
    OUTCOME(solver, DONE);
    CLOSE(augfact_solver_lower(solver), best, 1e-6);
    augfact_solver_free(solver);
}

typedef struct {
    const augfact_solver *original;
    const augfact_warm *warm;
    snapshot relaxed;
} cloning;

static void *clone_and_relax(void *data) {
    const cloning *work = data;
    for (int round = 0; round < 20; round++) {
        augfact_solver *clone;
        if (!OK(augfact_solver_clone(work->original, &clone))) break;
        if (round % 10 == 0 && OK(augfact_solver_relax(clone))) CHECK(has_results(clone, &work->relaxed));
        OK(augfact_solver_set_warm(clone, work->warm));
        if (round == 1 && OK(augfact_solver_relax(clone))) CHECK(isfinite(augfact_solver_upper(clone)));
        /* What a clone changes is its own. */
        OK(augfact_solver_add_row(clone, 1, (const size_t[]){0}, NULL, 1, 1));
        augfact_solver_free(clone);
    }
    return NULL;
}

static void many_threads_clone_one_tuned_solver(void) {
    const int32_t bounds[] = {AUGFACT_BOUND_AUTO, AUGFACT_BOUND_LINX_DOUBLE, AUGFACT_BOUND_LINX_BLOCK};
    for (size_t k = 0; k < COUNT(bounds); k++) {
        augfact_solver *solver = new_solver(instance, bounds[k]), *first;
        constrain(solver, N, S);
        OK(augfact_solver_tune(solver));
        if (!OK(augfact_solver_clone(solver, &first)) || !OK(augfact_solver_relax(first))) return;
        augfact_warm *warm = NULL;
        OK(augfact_solver_warm(first, &warm));
        cloning work = {solver, warm, take_snapshot(first)};
        pthread_t threads[THREADS];
        for (size_t j = 0; j < THREADS; j++) threads[j] = start_thread(clone_and_relax, &work, 0);
        for (size_t j = 0; j < THREADS; j++) join_thread(threads[j]);
        augfact_warm_free(warm);
        augfact_solver_free(first);
        augfact_solver_free(solver);
    }
}

typedef struct {
    const augfact_instance *instance;
    size_t threads;
    double constant, lower;
} visit;

static void *cut_and_solve(void *data) {
    visit *own = data;
    size_t n = augfact_instance_n(own->instance);
    double *x = allocate(n, sizeof *x), *coefficients = allocate(n, sizeof *coefficients);
    for (size_t i = 0; i < 2 * S; i++) x[i] = 0.5;
    OK(augfact_cut(own->instance, x, 0, coefficients, &own->constant));
    augfact_solver *solver = new_solver(own->instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_set_threads(solver, own->threads));
    OK(n == N ? augfact_solver_solve(solver) : augfact_solver_search(solver, AUGFACT_SEARCH_GREEDY));
    own->lower = augfact_solver_lower(solver);
    augfact_solver_free(solver);
    free(x);
    free(coefficients);
    return NULL;
}

/* Frees the instance. */
static void visit_together(augfact_instance *shared) {
    visit visits[] = {{shared, 1, 0, 0}, {shared, 3, 0, 0}, {shared, 1, 0, 0}};
    pthread_t threads[] = {start_thread(cut_and_solve, visits, 0), start_thread(cut_and_solve, visits + 1, 0)};
    for (size_t j = 0; j < COUNT(threads); j++) join_thread(threads[j]);
    cut_and_solve(visits + 2);
    for (size_t j = 0; j < COUNT(threads); j++) {
        EQUAL(visits[j].constant, visits[2].constant);
        CLOSE(visits[j].lower, visits[2].lower, 1e-6);
    }
    augfact_instance_free(shared);
}

static void threads_share_an_instance_without_a_matrix(void) {
    for (size_t k = 0; k < 2 * SOURCES; k++) {
        size_t n = k % 2 ? 20000 : N;
        context("source %zu, n = %zu", k / 2, n);
        visit_together(source_instance((source)(k / 2), n, S));
    }
}

static void threads_share_a_models_instance(void) {
    for (size_t number = 0; number < RECIPES; number++) {
        recipe plan = numbered_recipe(number, N, S);
        context("recipe %zu", number);
        if (is_allowed(plan) && (plan.kind == SITES || plan.kind == DESIGN)) visit_together(recipe_instance(plan));
    }
    context("a streamed model");
    visit_together(recipe_instance((recipe){SITES, AUGFACT_CRITERION_ENTROPY, 5000, S, true}));
}

int main(void) {
    instance = spatial_instance(N, S);
    RUN(threads_get_the_serial_answers);
    RUN(a_threaded_proof_finds_the_serial_optimum);
    RUN(threads_prove_the_serial_optimum_under_constraints);
    RUN(threads_prove_the_serial_optimum_whichever_bound_is_chosen);
    RUN(many_threads_clone_one_tuned_solver);
    RUN(threads_share_an_instance_without_a_matrix);
    RUN(threads_share_a_models_instance);
    augfact_instance_free(instance);
    return verdict();
}
