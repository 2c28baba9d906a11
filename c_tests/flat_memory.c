/* A million calls leave the heap and the address space no larger than they were once warm. */
#include "support/fixtures.h"
#include "support/process.h"

#include <malloc.h>

enum { N = 6, S = 3, CALLS = 1000000, CALLS_A_ROUND = 10 };
/* malloc counts its own cache of freed blocks as in use. That holds less than this, a quarter of a byte a call. */
enum { SLACK_BYTES = 256 << 10 };

static double heap_bytes(void) {
    struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd);
}

static void whole_life(const double *matrix, int32_t bound) {
    augfact_instance *instance = new_instance(N, matrix, S);
    augfact_solver *solver = new_solver(instance, bound), *clone;
    OK(augfact_solver_add_row(solver, 2, (const size_t[]){0, 1}, NULL, 1, 1));
    OK(augfact_solver_solve(solver));
    if (OK(augfact_solver_clone(solver, &clone))) augfact_solver_free(clone);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
}

/* What a host does at a node, in CALLS_A_ROUND calls. */
static void visit_node(const augfact_instance *instance, augfact_solver *solver, uint64_t *seed) {
    double x[N], values[N], value, entropy;
    size_t subset[S];
    int8_t state[N];
    random_subset(seed, N, S, subset);
    random_point(seed, N, S, x);
    memset(state, AUGFACT_FREE, N);
    state[subset[0]] = AUGFACT_IN;
    OK(augfact_entropy(instance, subset, &entropy));
    OK(augfact_eval(instance, x, 0, &value, values));
    FAILS(augfact_eval(instance, x, -1, &value, values), ARGUMENT, "t = -1");
    OK(augfact_cut(instance, x, 0, values, &value));
    OK(augfact_fix(instance, x, 0, entropy, state, &value));
    OK(augfact_solver_set_state(solver, state));
    OK(augfact_solver_set_start(solver, x));
    OK(augfact_solver_set_incumbent(solver, subset));
    OK(below(seed, 8) ? augfact_solver_relax(solver) : augfact_solver_search(solver, AUGFACT_SEARCH_LOCAL));
    OK(augfact_solver_cut(solver, x, values, &value));
}

static void a_million_calls_take_no_more_memory(void) {
    double *matrix = spatial_covariance(N, 1), heap = 0, address_space = 0;
    augfact_instance *instance = new_instance(N, matrix, S);
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUG_FACT);
    uint64_t seed = 1;
    for (int round = -5000; round < CALLS / CALLS_A_ROUND; round++) {
        if (round == 0) {
            heap = heap_bytes();
            address_space = (double)process_status("VmSize:");
        }
        visit_node(instance, solver, &seed);
        if (round % 100 == 0) whole_life(matrix, abs(round / 100) % BOUNDS);
    }
    CHECK(heap > 0);
    AT_MOST(heap_bytes(), heap + SLACK_BYTES);
    AT_MOST((double)process_status("VmSize:"), address_space + 1024);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    free(matrix);
}

int main(void) {
    RUN(a_million_calls_take_no_more_memory);
    return verdict();
}
