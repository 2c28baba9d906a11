/* A failed call names its cause on its own thread, writes nothing and changes nothing. */
#include "support/fixtures.h"
#include "support/process.h"
#include "support/snapshot.h"

static const double X[4] = {.9, .5, .4, .2};
static augfact_instance *instance;

static void *fail_elsewhere(void *unused) {
    CHECK(strcmp(augfact_last_error(), "") == 0);
    FAILS(augfact_solver_relax(NULL), NULL, "solver");
    return unused;
}

static void the_message_lives_until_this_thread_fails_again(void) {
    double value;
    CHECK(strcmp(augfact_last_error(), "") == 0);
    FAILS(augfact_entropy(instance, (const size_t[]){3, 3}, &value), ARGUMENT, "3 twice");
    const char *message = augfact_last_error();
    join_thread(start_thread(fail_elsewhere, NULL, 0));
    OK(augfact_eval(instance, X, 0, &value, NULL));
    CHECK(isnan(augfact_solver_upper(NULL)));
    CHECK(strstr(message, "3 twice") != NULL);
    CHECK(strcmp(augfact_last_error(), message) == 0);
    FAILS(augfact_solver_relax(NULL), NULL, "solver");
    CHECK(strstr(augfact_last_error(), "3 twice") == NULL);
    SAYS(augfact_last_error(), "solver is null");
}

static void a_failed_instance_call_writes_nothing(void) {
    double value, slopes[4];
    int8_t state[4] = {-1, -1, -1, -1}, bad_state[4] = {-1, -1, 2, -1};
    MARK(value);
    MARK(slopes);
    FAILS(augfact_entropy(instance, (const size_t[]){0, 4}, &value), ARGUMENT, "subset[1] is 4");
    FAILS(augfact_entropy(instance, (const size_t[]){SIZE_MAX, 0}, &value), ARGUMENT, "subset[0]");
    FAILS(augfact_eval(instance, X, NAN, &value, slopes), NOT_FINITE, "t is");
    FAILS(augfact_cut(instance, X, INFINITY, slopes, &value), NOT_FINITE, "t is");
    FAILS(augfact_fix(instance, X, NAN, log(36), state, &value), NOT_FINITE, "t is");
    FAILS(augfact_fix(instance, X, 0, NAN, state, &value), NOT_FINITE, "lower");
    FAILS(augfact_fix(instance, X, 0, log(36), bad_state, &value), ARGUMENT, "state[2]");
    UNWRITTEN(value);
    UNWRITTEN(slopes);
    for (size_t i = 0; i < 4; i++) CHECK(state[i] == AUGFACT_FREE && bad_state[i] == (i == 2 ? 2 : AUGFACT_FREE));
    if (OK(augfact_eval(instance, X, 0, &value, slopes))) CLOSE(value, 3.4037769131, 1e-9);
}

static void refuse_every_option(augfact_solver *solver) {
    FAILS(augfact_solver_set_bound(solver, -1), ARGUMENT, "-1");
    FAILS(augfact_solver_set_bound(solver, BOUNDS), ARGUMENT, "AUGFACT_BOUND_");
    FAILS(augfact_solver_set_method(solver, METHODS), ARGUMENT, "AUGFACT_METHOD_");
    FAILS(augfact_solver_set_t(solver, -1), ARGUMENT, "t = -1");
    FAILS(augfact_solver_set_t(solver, INFINITY), NOT_FINITE, "t is");
    FAILS(augfact_solver_set_tolerance(solver, -1), ARGUMENT, "tolerance");
    FAILS(augfact_solver_set_tolerance(solver, NAN), NOT_FINITE, "tolerance");
    FAILS(augfact_solver_set_tolerance(solver, INFINITY), NOT_FINITE, "tolerance");
    FAILS(augfact_solver_set_lower(solver, NAN), NOT_FINITE, "lower");
    FAILS(augfact_solver_set_state(solver, (const int8_t[]){0, 0, 1, -2}), ARGUMENT, "state[3]");
    FAILS(augfact_solver_set_start(solver, (const double[]){1, 1, 0, 2}), ARGUMENT, "x[3]");
    FAILS(augfact_solver_set_incumbent(solver, (const size_t[]){1, 1}), ARGUMENT, "twice");
    FAILS(augfact_solver_set_incumbent(solver, (const size_t[]){1, 4}), ARGUMENT, "subset[1]");
    FAILS(augfact_solver_set_time_limit(solver, -1), ARGUMENT, "time limit");
    FAILS(augfact_solver_set_time_limit(solver, NAN), NOT_FINITE, "time limit");
    FAILS(augfact_solver_set_tuning(solver, X, 3), ARGUMENT, "tuning");
    FAILS(augfact_solver_search(solver, HEURISTICS), ARGUMENT, "AUGFACT_SEARCH_");
}

static void a_refused_option_leaves_the_old_one(void) {
    augfact_solver *solvers[2];
    for (int k = 0; k < 2; k++) {
        solvers[k] = new_solver(instance, AUGFACT_BOUND_AUG_FACT);
        OK(augfact_solver_set_t(solvers[k], 0.5));
        OK(augfact_solver_set_start(solvers[k], X));
        OK(augfact_solver_set_state(solvers[k], (const int8_t[]){0, -1, -1, -1}));
        OK(augfact_solver_set_incumbent(solvers[k], (const size_t[]){2, 3}));
        OK(augfact_solver_relax(solvers[k]));
    }
    snapshot expected = take_snapshot(solvers[0]);
    refuse_every_option(solvers[1]);
    CHECK(has_results(solvers[1], &expected));
    check_same_runs(solvers[0], solvers[1]);
    for (int k = 0; k < 2; k++) augfact_solver_free(solvers[k]);
}

static void a_failed_run_has_no_results_and_leaves_the_solver_usable(void) {
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_DDF_R);
    snapshot nothing = take_snapshot(solver);
    OK(augfact_solver_solve(solver));
    OK(augfact_solver_set_t(solver, 0));
    FAILS(augfact_solver_relax(solver), SINGULAR, "t > 0");
    CHECK(has_results(solver, &nothing));
    OK(augfact_solver_set_t(solver, NAN));
    if (OK(augfact_solver_solve(solver))) CLOSE(augfact_solver_lower(solver), log(36), 1e-12);
    augfact_solver_free(solver);
}

int main(void) {
    instance = new_instance(4, EXAMPLE, 2);
    RUN(the_message_lives_until_this_thread_fails_again);
    RUN(a_failed_instance_call_writes_nothing);
    RUN(a_refused_option_leaves_the_old_one);
    RUN(a_failed_run_has_no_results_and_leaves_the_solver_usable);
    augfact_instance_free(instance);
    return verdict();
}
