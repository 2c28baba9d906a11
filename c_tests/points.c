/* Points and values of t as MIP solvers pass them. */
#include "support/audit.h"

#include <float.h>

enum { N = 7, S = 3 };
static truth regular, twinned;

/* Every bound that the matrix allows gives a valid cut at x. */
static void check_solver_cuts(const truth *all, const double *x) {
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        if (all == &twinned && needs_definite_matrix(bound)) continue;
        double coefficients[N], constant;
        augfact_solver *solver = new_solver(all->instance, bound);
        if (OK(augfact_solver_cut(solver, x, coefficients, &constant))) check_cut(all, NULL, coefficients, constant);
        OK(augfact_solver_set_start(solver, x));
        if (OK(augfact_solver_relax(solver))) check_upper(all, NULL, augfact_solver_upper(solver));
        OUTCOME(solver, DONE);
        augfact_solver_free(solver);
    }
}

static void check_same_answers(const truth *all, const double *x, double t, const double *clean_x, double clean_t) {
    double found[2][2 * N + 3];
    for (int clean = 0; clean < 2; clean++) {
        const double *point = clean ? clean_x : x;
        double shift = clean ? clean_t : t, *out = found[clean];
        int8_t state[N];
        memset(state, AUGFACT_FREE, sizeof state);
        OK(augfact_eval(all->instance, point, shift, out, out + 3));
        OK(augfact_cut(all->instance, point, shift, out + 3 + N, out + 1));
        OK(augfact_fix(all->instance, point, shift, -INFINITY, state, out + 2));
    }
    for (size_t i = 0; i < COUNT(found[0]); i++) CLOSE(found[0][i], found[1][i], 1e-10);
}

static void a_point_just_outside_the_box_is_clamped(void) {
    const double x[N] = {-1e-9, 1e-17, 1 + 1e-7, -1e-4, 1 + 1e-4, 0.5, 0.5}, clean[N] = {0, 0, 1, 0, 1, 0.5, 0.5};
    double t = augfact_instance_lambda_min(regular.instance);
    check_same_answers(&regular, x, 0, clean, 0);
    check_same_answers(&regular, x, t, clean, t);
    check_same_answers(&twinned, x, 0, clean, 0);
    check_solver_cuts(&regular, x);
    check_solver_cuts(&twinned, x);
}

static void a_point_further_out_is_refused_by_index(void) {
    const double values[] = {-2e-4, 1 + 2e-4, 1e300, NAN, INFINITY};
    augfact_solver *solver = new_solver(regular.instance, AUGFACT_BOUND_AUTO);
    for (size_t k = 0; k < COUNT(values); k++) {
        double x[N] = {1, 1, 1}, value, slopes[N];
        int8_t state[N] = {-1, -1, -1, -1, -1, -1, -1};
        augfact_error code = isfinite(values[k]) ? AUGFACT_ERROR_ARGUMENT : AUGFACT_ERROR_NOT_FINITE;
        x[5] = values[k];
        MARK(value);
        MARK(slopes);
        check_code(HERE("eval"), augfact_eval(regular.instance, x, 0, &value, slopes), code, "x[5]");
        check_code(HERE("cut"), augfact_cut(regular.instance, x, 0, slopes, &value), code, "x[5]");
        check_code(HERE("fix"), augfact_fix(regular.instance, x, 0, 0, state, &value), code, "x[5]");
        check_code(HERE("solver_cut"), augfact_solver_cut(solver, x, slopes, &value), code, "x[5]");
        check_code(HERE("set_start"), augfact_solver_set_start(solver, x), code, "x[5]");
        UNWRITTEN(value);
        UNWRITTEN(slopes);
        for (size_t i = 0; i < N; i++) EQUAL(state[i], AUGFACT_FREE);
    }
    augfact_solver_free(solver);
}

static void the_sum_need_not_be_s(void) {
    const double points[][N] = {{0}, {1}, {1, 1, 1, 1, 1, 1, 1}, {.1, 0, .2, .1, 0, .3, .1}, {1e-300, 0, 1e-300}};
    double t = augfact_instance_lambda_min(regular.instance), value;
    for (size_t k = 0; k < COUNT(points); k++) {
        context("sum is not s, point %zu", k);
        audit_point(&regular, REGULAR, points[k], t);
        audit_point(&regular, DEFICIENT, points[k], 0);
        audit_point(&twinned, DEFICIENT, points[k], 0);
        check_solver_cuts(&regular, points[k]);
        check_solver_cuts(&twinned, points[k]);
    }
    if (OK(augfact_eval(regular.instance, points[0], t, &value, NULL))) CLOSE(value, S * log(t), 1e-12);
    FAILS(augfact_eval(regular.instance, points[0], 0, &value, NULL), SINGULAR, "");
}

static void t_is_clamped_within_rounding_and_refused_beyond(void) {
    /* The trace, and so the largest eigenvalue, is below 40. */
    const double x[N] = {.5, .5, .5, .5, .5, .25, .25}, rounding = N * DBL_EPSILON * 40;
    double t = augfact_instance_lambda_min(regular.instance), value, slopes[N];
    check_same_answers(&regular, x, t + rounding, x, t);
    check_same_answers(&twinned, x, -rounding, x, 0);
    check_same_answers(&twinned, x, rounding, x, 0);
    audit_point(&regular, REGULAR, x, t + rounding);
    audit_point(&twinned, DEFICIENT, x, rounding);

    augfact_instance *example = new_instance(4, EXAMPLE, 2);
    augfact_solver *solver = new_solver(example, AUGFACT_BOUND_AUG_FACT);
    int8_t state[4] = {-1, -1, -1, -1};
    OK(augfact_solver_set_t(solver, 1.0311488188946));
    const char *const both_numbers[] = {"1.25", "1.03114"};
    for (size_t k = 0; k < COUNT(both_numbers); k++) {
        FAILS(augfact_eval(example, x, 1.25, &value, slopes), ARGUMENT, both_numbers[k]);
        FAILS(augfact_cut(example, x, 1.25, slopes, &value), ARGUMENT, both_numbers[k]);
        FAILS(augfact_fix(example, x, 1.25, 0, state, &value), ARGUMENT, both_numbers[k]);
        FAILS(augfact_solver_set_t(solver, 1.25), ARGUMENT, both_numbers[k]);
    }
    FAILS(augfact_eval(example, x, -0.01, &value, slopes), ARGUMENT, "-0.01");
    FAILS(augfact_eval(twinned.instance, x, 0.01, &value, slopes), ARGUMENT, "0.01");
    augfact_solver_free(solver);
    augfact_instance_free(example);
}

static void a_singular_subset_has_a_cut_but_no_value(void) {
    const double x[N] = {1, 1, 1};
    const size_t subset[S] = {2, 1, 0};
    double value, slopes[N];
    MARK(value);
    MARK(slopes);
    FAILS(augfact_eval(twinned.instance, x, 0, &value, slopes), SINGULAR, "rank");
    UNWRITTEN(value);
    UNWRITTEN(slopes);
    if (OK(augfact_entropy(twinned.instance, subset, &value))) EQUAL(value, -INFINITY);
    audit_point(&twinned, DEFICIENT, x, 0);
    check_solver_cuts(&twinned, x);
}

static void a_nearly_singular_point_has_a_cut_that_removes_it(void) {
    for (double gap = 1e-3; gap > 1e-20; gap /= 100) {
        double x[N] = {1, 1 - gap, 1, gap}, coefficients[N], constant;
        context("%g from a singular point", gap);
        audit_point(&twinned, DEFICIENT, x, 0);
        check_solver_cuts(&twinned, x);
        /* A host comes back to a point unless the cut there is well below the optimum. */
        OK(augfact_cut(twinned.instance, x, 0, coefficients, &constant));
        AT_MOST(cut_at(N, coefficients, constant, x), optimum(&twinned, NULL) - 1);
    }
}

int main(void) {
    enumerate_regular_and_twinned(N, S, &regular, &twinned);
    RUN(a_point_just_outside_the_box_is_clamped);
    RUN(a_point_further_out_is_refused_by_index);
    RUN(the_sum_need_not_be_s);
    RUN(t_is_clamped_within_rounding_and_refused_beyond);
    RUN(a_singular_subset_has_a_cut_but_no_value);
    RUN(a_nearly_singular_point_has_a_cut_that_removes_it);
    truth_free(&regular);
    truth_free(&twinned);
    return verdict();
}
