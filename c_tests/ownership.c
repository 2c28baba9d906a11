/* Inputs are copied, and handles may be freed in any order. A memory checker gives this its full force. */
#include "support/fixtures.h"

static void destroy(void *input, size_t bytes) {
    for (size_t i = 0; i < bytes; i++) ((volatile char *)input)[i] = MARK_BYTE;
    free(input);
}

static void inputs_may_be_destroyed_after_the_call(void) {
    double *matrix = duplicate(EXAMPLE, sizeof EXAMPLE);
    double *start = duplicate((double[]){0, .5, .75, .75}, 4 * sizeof *start);
    double *tuning = allocate(4, sizeof *tuning), x[4];
    int8_t *state = duplicate((int8_t[]){0, -1, -1, -1}, 4);
    size_t *incumbent = duplicate((size_t[]){2, 1}, 2 * sizeof *incumbent), length;
    augfact_instance *instance = new_instance(4, matrix, 2);
    destroy(matrix, sizeof EXAMPLE);
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUG_FACT_DIAGONAL);
    OK(augfact_solver_set_start(solver, start));
    OK(augfact_solver_set_state(solver, state));
    OK(augfact_solver_set_incumbent(solver, incumbent));
    OK(augfact_solver_set_tuning(solver, tuning, 4));
    destroy(start, 4 * sizeof *start);
    destroy(state, 4);
    destroy(incumbent, 2 * sizeof *incumbent);
    destroy(tuning, 4 * sizeof *tuning);

    if (OK(augfact_solver_tuning(solver, x, 4, &length))) CHECK(x[0] == 0 && x[3] == 0);
    OK(augfact_solver_set_iteration_limit(solver, 0));
    OK(augfact_solver_relax(solver));
    if (OK(augfact_solver_point(solver, x))) CLOSE(x[1], 0.5, 1e-9);
    if (OK(augfact_solver_solve(solver))) CLOSE(augfact_solver_lower(solver), log(14), 1e-12);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
}

/* Handles 0 and 1 are an instance and one made from it; 2 and 3 are a solver of the second, and its clone. */
static void free_in_order(const int order[4]) {
    augfact_instance *instances[2] = {new_instance(4, EXAMPLE, 1)};
    OK(augfact_instance_with_s(instances[0], 2, instances + 1));
    augfact_solver *solvers[2] = {new_solver(instances[1], AUGFACT_BOUND_LINX)};
    OK(augfact_solver_clone(solvers[0], solvers + 1));
    const char *name = augfact_solver_bound_name(solvers[0]);
    for (int step = 0; step < 4; step++) {
        if (order[step] < 2) {
            augfact_instance_free(instances[order[step]]);
            instances[order[step]] = NULL;
        } else {
            augfact_solver_free(solvers[order[step] - 2]);
            solvers[order[step] - 2] = NULL;
        }
        for (int k = 0; k < 2; k++) {
            double value;
            if (instances[k] && OK(augfact_entropy(instances[k], (const size_t[]){0, 1}, &value))) {
                CLOSE(value, log(k ? 36 : 9), 1e-12);
            }
            if (solvers[k] && OK(augfact_solver_solve(solvers[k]))) {
                CLOSE(augfact_solver_lower(solvers[k]), log(36), 1e-12);
            }
        }
    }
    CHECK(strlen(name) > 0);
}

static void handles_may_be_freed_in_any_order(void) {
    for (int digits = 0; digits < 256; digits++) {
        int order[4] = {digits & 3, digits >> 2 & 3, digits >> 4 & 3, digits >> 6};
        if ((1 << order[0] | 1 << order[1] | 1 << order[2] | 1 << order[3]) == 15) free_in_order(order);
    }
}

int main(void) {
    RUN(inputs_may_be_destroyed_after_the_call);
    RUN(handles_may_be_freed_in_any_order);
    return verdict();
}
