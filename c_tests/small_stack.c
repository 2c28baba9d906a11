/* Every kind of call works on a thread with a 256 KiB stack, up to orders that take the large kernels. */
#include "support/models.h"
#include "support/process.h"
#include "support/truth.h"

enum { STACK_BYTES = 256 << 10, LARGE = 700 };

static void large_instance_calls(const augfact_instance *instance, size_t s) {
    static double x[LARGE], slopes[LARGE];
    static size_t subset[LARGE];
    static int8_t state[LARGE];
    double t = augfact_instance_lambda_min(instance), entropy, value, constant;
    uint64_t seed = 1;
    random_point(&seed, LARGE, s, x);
    random_subset(&seed, LARGE, s, subset);
    memset(state, AUGFACT_FREE, LARGE);
    OK(augfact_entropy(instance, subset, &entropy));
    OK(augfact_eval(instance, x, t, &value, slopes));
    if (OK(augfact_cut(instance, x, t, slopes, &constant))) CLOSE(cut_at(LARGE, slopes, constant, x), value, 1e-6);
    if (OK(augfact_fix(instance, x, t, entropy, state, &value))) AT_MOST(entropy, value);
}

static void check_solver(augfact_solver *solver, uint64_t nodes) {
    OK(augfact_solver_set_iteration_limit(solver, 1));
    OK(augfact_solver_set_node_limit(solver, nodes));
    OK(augfact_solver_search(solver, AUGFACT_SEARCH_LOCAL));
    double lower = augfact_solver_lower(solver);
    CHECK(isfinite(lower));
    if (OK(augfact_solver_relax(solver))) AT_MOST(lower, augfact_solver_upper(solver));
    if (nodes && OK(augfact_solver_solve(solver))) AT_MOST(lower, augfact_solver_upper(solver));
    augfact_solver_free(solver);
}

static void check_runs(const augfact_instance *instance, int32_t bound, uint64_t nodes) {
    context("n = %zu, bound %d", augfact_instance_n(instance), bound);
    check_solver(new_solver(instance, bound), nodes);
}

static void check_constrained_runs(const augfact_instance *instance, int32_t bound, size_t block_size) {
    context("constrained, bound %d, blocks of %zu", bound, block_size);
    augfact_solver *solver = new_solver(instance, bound);
    constrain(solver, augfact_instance_n(instance), augfact_instance_s(instance));
    OK(augfact_solver_set_block_size(solver, block_size));
    check_solver(solver, 5);
}

static void check_sources(size_t n) {
    for (source kind = 0; kind < SOURCES; kind++) {
        context("source %d, n = %zu", kind, n);
        augfact_instance *instance = source_instance(kind, n, 5);
        check_solver(new_solver(instance, AUGFACT_BOUND_AUTO), 1);
        augfact_instance_free(instance);
    }
}

static void check_model(recipe plan) {
    if (!is_allowed(plan)) return;
    context("source %d, criterion %d, n = %zu", plan.kind, plan.criterion, plan.n);
    augfact_instance *instance = recipe_instance(plan);
    check_solver(new_solver(instance, AUGFACT_BOUND_AUTO), 3);
    augfact_instance_free(instance);
}

static void *work(void *unused) {
    augfact_instance *large = spatial_instance(LARGE, 350), *sparse, *small = spatial_instance(30, 12);
    large_instance_calls(large, 350);
    check_runs(large, AUGFACT_BOUND_AUG_FACT_COMPLEMENT, 0);
    check_runs(large, AUGFACT_BOUND_DDF_R, 0);
    if (OK(augfact_instance_with_s(large, 4, &sparse))) {
        check_runs(sparse, AUGFACT_BOUND_AUG_FACT, 3);
        augfact_instance_free(sparse);
    }
    for (int32_t bound = 0; bound < BOUNDS; bound++) check_runs(small, bound, 200);
    check_constrained_runs(small, AUGFACT_BOUND_AUTO, 0);
    check_constrained_runs(small, AUGFACT_BOUND_LINX, 0);
    check_constrained_runs(small, AUGFACT_BOUND_LINX_BLOCK, 24);
    check_sources(30);
    check_sources(5000);
    for (size_t number = 0; number < RECIPES; number++) check_model(numbered_recipe(number, 30, 5));
    check_model((recipe){SITES, AUGFACT_CRITERION_ENTROPY, 2100, 5, true});
    check_model((recipe){SITES, AUGFACT_CRITERION_VARIANCE, 2100, 5, false});
    augfact_instance_free(large);
    augfact_instance_free(small);
    return unused;
}

int main(void) {
    join_thread(start_thread(work, NULL, STACK_BYTES));
    return verdict();
}
