/* The bounds' parameters: reading them, handing them on, and setting them to nonsense. */
#include "support/audit.h"

enum { N = 8, S = 4, CAPACITY = 16 * N * N };
static truth all;

static double relaxed(augfact_solver *solver) {
    OK(augfact_solver_relax(solver));
    return augfact_solver_upper(solver);
}

static void check_reading(augfact_solver *solver, size_t length) {
    double values[CAPACITY];
    size_t reported;
    MARK(values);
    MARK(reported);
    if (length) FAILS(augfact_solver_tuning(solver, values, length - 1, &reported), ARGUMENT, "capacity");
    UNWRITTEN(values);
    UNWRITTEN(reported);
    if (OK(augfact_solver_tuning(solver, values, CAPACITY, &reported))) EQUAL(reported, length);
    UNWRITTEN(values[length]);
    FAILS(augfact_solver_set_tuning(solver, values, length + 1), ARGUMENT, "tuning");
    FAILS(augfact_solver_set_tuning(solver, values, SIZE_MAX), ARGUMENT, "tuning");
    values[0] = NAN;
    if (length) FAILS(augfact_solver_set_tuning(solver, values, length), NOT_FINITE, "[0]");
}

static void a_tuning_passes_to_a_clone_or_another_solver(void) {
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        context("handing on, bound %d", bound);
        augfact_solver *solver = new_solver(all.instance, bound), *others[2] = {new_solver(all.instance, bound)};
        double values[CAPACITY];
        size_t length = 0;
        augfact_error untuned = augfact_solver_tuning(solver, NULL, 0, &length);
        OK(augfact_solver_tune(solver));
        OUTCOME(solver, DONE);
        OK(augfact_solver_tuning(solver, NULL, 0, &length));
        EQUAL(untuned, length ? AUGFACT_ERROR_NO_RESULT : AUGFACT_OK);
        check_reading(solver, length);

        OK(augfact_solver_tuning(solver, values, length, &length));
        OK(augfact_solver_set_tuning(others[0], values, length));
        OK(augfact_solver_clone(solver, others + 1));
        for (int k = 0; k < 2; k++) {
            OK(augfact_solver_tune(others[k]));
            EQUAL(augfact_solver_evaluations(others[k]), 0);
            CLOSE(relaxed(others[k]), relaxed(solver), 1e-6);
            CHECK(strcmp(augfact_solver_bound_name(others[k]), augfact_solver_bound_name(solver)) == 0);
            augfact_solver_free(others[k]);
        }
        augfact_solver_free(solver);
    }
}

static void any_tuning_gives_a_valid_bound(void) {
    const double scales[] = {0, 1, 30, 1e3, 1e300};
    uint64_t seed = 1;
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        augfact_solver *solver = new_solver(all.instance, bound);
        double values[CAPACITY];
        size_t length = 0;
        OK(augfact_solver_tune(solver));
        OK(augfact_solver_tuning(solver, NULL, 0, &length));
        for (size_t k = 0; length && k < 2 * COUNT(scales); k++) {
            context("nonsense, bound %d, scale %g", bound, scales[k / 2]);
            for (size_t i = 0; i < length; i++) values[i] = scales[k / 2] * (2 * uniform(&seed) - 1);
            OK(augfact_solver_set_tuning(solver, values, length));
            audit_node(&all, ILL_SCALED, solver, NULL);
        }
        augfact_solver_free(solver);
    }
}

static void tuning_is_at_the_root_and_is_taken_up_again(void) {
    augfact_solver *whole = new_solver(all.instance, AUGFACT_BOUND_LINX_DOUBLE);
    augfact_solver *pieces = new_solver(all.instance, AUGFACT_BOUND_LINX_DOUBLE);
    OK(augfact_solver_set_state(pieces, (const int8_t[N]){1, 1, 0, -1, -1, -1, -1, -1}));
    OK(augfact_solver_set_iteration_limit(pieces, 1));
    OK(augfact_solver_tune(pieces));
    OUTCOME(pieces, ITERATION_LIMIT);
    OK(augfact_solver_set_iteration_limit(pieces, UINT64_MAX));
    OK(augfact_solver_set_time_limit(pieces, 0));
    OK(augfact_solver_tune(pieces));
    OUTCOME(pieces, TIME_LIMIT);
    OK(augfact_solver_set_time_limit(pieces, INFINITY));
    OK(augfact_solver_tune(pieces));
    OUTCOME(pieces, DONE);
    CHECK(augfact_solver_evaluations(pieces) > 0);
    OK(augfact_solver_set_state(pieces, NULL));
    CLOSE(relaxed(pieces), relaxed(whole), 1e-2);
    augfact_solver_free(whole);
    augfact_solver_free(pieces);
}

static void auto_is_tightest_and_only_two_bounds_read_t(void) {
    augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_AUTO);
    double tightest = relaxed(solver);
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        context("t, bound %d", bound);
        OK(augfact_solver_set_bound(solver, bound));
        OK(augfact_solver_set_t(solver, NAN));
        double best = relaxed(solver);
        /* Tuning stops short of its optimum, and block linx must gain enough to pay for its dearer nodes. */
        if (bound != AUGFACT_BOUND_LINX_BLOCK) AT_MOST(tightest, best + 1e-2);
        OK(augfact_solver_set_t(solver, augfact_instance_lambda_min(all.instance) / 10));
        if (bound == AUGFACT_BOUND_AUG_FACT || bound == AUGFACT_BOUND_DDF_R) {
            AT_MOST(best + 1e-3, relaxed(solver));
        } else {
            CLOSE(relaxed(solver), best, 1e-6);
        }
    }
    augfact_solver_free(solver);
}

int main(void) {
    double *matrix = spatial_covariance(N, 2);
    all = enumerate(N, matrix, S, 1e-12, 0);
    free(matrix);
    RUN(a_tuning_passes_to_a_clone_or_another_solver);
    RUN(any_tuning_gives_a_valid_bound);
    RUN(tuning_is_at_the_root_and_is_taken_up_again);
    RUN(auto_is_tightest_and_only_two_bounds_read_t);
    truth_free(&all);
    return verdict();
}
