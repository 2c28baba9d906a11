/* Handles work in a forked child, also when the parent had other threads inside the library at that moment. */
#include "support/models.h"
#include "support/process.h"

/* A smaller proof would end before any thread started. */
enum { N = 32, S = 14, FORKS = 8 };

static augfact_instance *instance;
static augfact_solver *solver, *constrained;
static double x[N], expected_value, expected_best, constrained_best;
/* Each kind of source, and then a model for each criterion. */
static augfact_instance *sources[SOURCES + CRITERIA];
static double expected_greedy[COUNT(sources)];
static int finished;

static void evaluate(void) {
    double value, slopes[N];
    if (OK(augfact_eval(instance, x, 0, &value, slopes))) EQUAL(value, expected_value);
}

static void solve(augfact_solver *which) {
    OK(augfact_solver_set_threads(which, 2));
    if (OK(augfact_solver_solve(which))) CLOSE(augfact_solver_lower(which), expected_best, 1e-6);
}

static void solve_a_constrained_clone(void) {
    augfact_solver *clone;
    if (!OK(augfact_solver_clone(constrained, &clone))) return;
    if (OK(augfact_solver_solve(clone))) CLOSE(augfact_solver_lower(clone), constrained_best, 1e-6);
    augfact_solver_free(clone);
}

static double greedy(const augfact_instance *which) {
    augfact_solver *own = new_solver(which, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_set_threads(own, 2));
    OK(augfact_solver_search(own, AUGFACT_SEARCH_GREEDY));
    double lower = augfact_solver_lower(own);
    augfact_solver_free(own);
    return lower;
}

static void search_the_sources(void) {
    for (size_t k = 0; k < COUNT(sources); k++) EQUAL(greedy(sources[k]), expected_greedy[k]);
}

static void use_old_and_new_handles(void *unused) {
    (void)unused;
    augfact_solver *fresh = spatial_solver(N, S, AUGFACT_BOUND_AUG_FACT);
    augfact_solver *complement = new_solver(instance, AUGFACT_BOUND_AUG_FACT_COMPLEMENT);
    evaluate();
    solve(solver);
    solve(fresh);
    search_the_sources();
    solve_a_constrained_clone();
    if (OK(augfact_solver_relax(complement))) AT_MOST(expected_best, augfact_solver_upper(complement));
    augfact_solver_free(fresh);
    augfact_solver_free(complement);
}

static void *keep_evaluating(void *unused) {
    while (!__atomic_load_n(&finished, __ATOMIC_RELAXED)) evaluate();
    return unused;
}

static void *keep_solving(void *unused) {
    augfact_solver *own = new_solver(instance, AUGFACT_BOUND_AUG_FACT);
    while (!__atomic_load_n(&finished, __ATOMIC_RELAXED)) {
        solve(own);
        search_the_sources();
        solve_a_constrained_clone();
    }
    augfact_solver_free(own);
    return unused;
}

int main(void) {
    uint64_t seed = 1;
    instance = spatial_instance(N, S);
    solver = new_solver(instance, AUGFACT_BOUND_AUG_FACT);
    random_point(&seed, N, S, x);
    OK(augfact_eval(instance, x, 0, &expected_value, NULL));
    OK(augfact_solver_solve(solver));
    expected_best = augfact_solver_lower(solver);
    solve(solver);
    AT_MOST(1e-5, seconds_of_other_threads());
    for (source kind = 0; kind < SOURCES; kind++) sources[kind] = source_instance(kind, 10000, 5);
    for (int32_t criterion = 0; criterion < CRITERIA; criterion++) {
        sources[SOURCES + criterion] = recipe_instance((recipe){SITES, criterion, 60, 5, false});
    }
    for (size_t k = 0; k < COUNT(sources); k++) expected_greedy[k] = greedy(sources[k]);
    constrained = new_solver(instance, AUGFACT_BOUND_LINX_BLOCK);
    constrain(constrained, N, S);
    OK(augfact_solver_set_threads(constrained, 2));
    OK(augfact_solver_solve(constrained));
    constrained_best = augfact_solver_lower(constrained);
    EQUAL(in_child(use_old_and_new_handles, NULL), EXIT_SUCCESS);

    pthread_t busy[] = {start_thread(keep_evaluating, NULL, 0), start_thread(keep_solving, NULL, 0)};
    for (int k = 0; k < FORKS; k++) EQUAL(in_child(use_old_and_new_handles, NULL), EXIT_SUCCESS);
    __atomic_store_n(&finished, 1, __ATOMIC_RELAXED);
    for (size_t k = 0; k < COUNT(busy); k++) join_thread(busy[k]);
    augfact_solver_free(solver);
    augfact_solver_free(constrained);
    for (size_t k = 0; k < COUNT(sources); k++) augfact_instance_free(sources[k]);
    augfact_instance_free(instance);
    return verdict();
}
