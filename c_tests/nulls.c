/* Null for every pointer of every function. */
#include "support/snapshot.h"
#include "support/sources.h"

#define IS_NULL(call, name) FAILS(call, NULL, name " is null")

static const double X[4] = {.9, .5, .4, .2};
static const size_t SUBSET[2] = {0, 1};
static const int8_t ROOT[4] = {-1, -1, -1, -1};
static augfact_instance *instance;
static augfact_solver *solver;

static struct {
    augfact_instance *instance;
    augfact_solver *solver;
    double value, values[32];
    size_t length, subset[2];
    int8_t state[4];
} out;

static void instance_calls_name_the_null(void) {
    int8_t state[4] = {-1, -1, -1, -1};
    IS_NULL(augfact_instance_new(4, NULL, 4, 2, &out.instance), "covariance");
    IS_NULL(augfact_instance_new(4, EXAMPLE, 4, 2, NULL), "out");
    IS_NULL(augfact_instance_with_s(NULL, 2, &out.instance), "instance");
    IS_NULL(augfact_instance_with_s(instance, 2, NULL), "out");
    IS_NULL(augfact_entropy(NULL, SUBSET, &out.value), "instance");
    IS_NULL(augfact_entropy(instance, NULL, &out.value), "subset");
    IS_NULL(augfact_entropy(instance, SUBSET, NULL), "value");
    IS_NULL(augfact_eval(NULL, X, 0, &out.value, out.values), "instance");
    IS_NULL(augfact_eval(instance, NULL, 0, &out.value, out.values), "x");
    IS_NULL(augfact_eval(instance, X, 0, NULL, out.values), "value");
    IS_NULL(augfact_cut(NULL, X, 0, out.values, &out.value), "instance");
    IS_NULL(augfact_cut(instance, NULL, 0, out.values, &out.value), "x");
    IS_NULL(augfact_cut(instance, X, 0, NULL, &out.value), "coefficients");
    IS_NULL(augfact_cut(instance, X, 0, out.values, NULL), "constant");
    IS_NULL(augfact_fix(NULL, X, 0, log(36), state, &out.value), "instance");
    IS_NULL(augfact_fix(instance, NULL, 0, log(36), state, &out.value), "x");
    IS_NULL(augfact_fix(instance, X, 0, log(36), NULL, &out.value), "state");
    IS_NULL(augfact_fix(instance, X, 0, log(36), state, NULL), "upper");
    IS_NULL(augfact_solver_new(NULL, &out.solver), "instance");
    IS_NULL(augfact_solver_new(instance, NULL), "out");
    CHECK(memcmp(state, ROOT, sizeof state) == 0);
}

static void sources_name_the_null(void) {
    table entries = {4, EXAMPLE, 0, 0};
    IS_NULL(augfact_instance_from_sites(4, 1, NULL, 0, X, 1, 0, 2, &out.instance), "sites");
    IS_NULL(augfact_instance_from_sites(4, 1, X, 0, NULL, 1, 0, 2, &out.instance), "lengths");
    IS_NULL(augfact_instance_from_sites(4, 1, X, 0, X, 1, 0, 2, NULL), "out");
    IS_NULL(augfact_instance_from_features(4, 4, NULL, 0, 2, &out.instance), "features");
    IS_NULL(augfact_instance_from_features(4, 4, EXAMPLE, 0, 2, NULL), "out");
    IS_NULL(augfact_instance_from_function(4, NULL, table_block, &entries, 0, 2, &out.instance), "variances");
    IS_NULL(augfact_instance_from_function(4, X, NULL, &entries, 0, 2, &out.instance), "block");
    IS_NULL(from_table(&entries, 0, 2, NULL), "out");
    IS_NULL(augfact_instance_from_design(4, 4, NULL, EXAMPLE, 2, &out.instance), "rows");
    IS_NULL(augfact_instance_from_design(4, 4, EXAMPLE, EXAMPLE, 2, NULL), "out");
}

static void a_null_solver_is_named(void) {
    const augfact_error codes[] = {
        augfact_solver_clone(NULL, &out.solver),
        augfact_solver_tune(NULL),
        augfact_solver_relax(NULL),
        augfact_solver_search(NULL, AUGFACT_SEARCH_BEST),
        augfact_solver_solve(NULL),
        augfact_solver_cut(NULL, X, out.values, &out.value),
        augfact_solver_set_bound(NULL, AUGFACT_BOUND_FACT),
        augfact_solver_set_t(NULL, 0),
        augfact_solver_set_method(NULL, AUGFACT_METHOD_NEWTON),
        augfact_solver_set_tolerance(NULL, 1),
        augfact_solver_set_lower(NULL, 0),
        augfact_solver_set_state(NULL, ROOT),
        augfact_solver_set_start(NULL, X),
        augfact_solver_set_incumbent(NULL, SUBSET),
        augfact_solver_set_heuristics(NULL, 1),
        augfact_solver_set_time_limit(NULL, 1),
        augfact_solver_set_iteration_limit(NULL, 1),
        augfact_solver_set_node_limit(NULL, 1),
        augfact_solver_set_threads(NULL, 1),
        augfact_solver_set_seed(NULL, 1),
        augfact_solver_set_progress(NULL, NULL, NULL),
        augfact_solver_set_log(NULL, NULL, NULL),
        augfact_solver_set_block_size(NULL, 2),
        augfact_solver_add_row(NULL, 2, SUBSET, X, 0, 1),
        augfact_solver_add_conflicts(NULL, 1, SUBSET),
        augfact_solver_set_spacing(NULL, 1, X, 1),
        augfact_solver_clear_constraints(NULL),
        augfact_solver_set_tuning(NULL, X, 4),
        augfact_solver_branch(NULL, &out.length),
        augfact_solver_point(NULL, out.values),
        augfact_solver_subset(NULL, out.subset),
        augfact_solver_state(NULL, out.state),
        augfact_solver_tuning(NULL, out.values, 32, &out.length),
        augfact_solver_guarantees(NULL, out.values, out.values + 1, out.values + 2, out.values + 3),
        augfact_solver_open_node(NULL, 0, out.state, &out.value),
    };
    for (size_t k = 0; k < COUNT(codes); k++) {
        context("null solver, call %zu", k);
        IS_NULL(codes[k], "solver");
    }
}

static void solver_calls_name_the_null_and_keep_the_results(void) {
    OK(augfact_solver_relax(solver));
    snapshot before = take_snapshot(solver);
    IS_NULL(augfact_solver_clone(solver, NULL), "out");
    IS_NULL(augfact_solver_cut(solver, NULL, out.values, &out.value), "x");
    IS_NULL(augfact_solver_cut(solver, X, NULL, &out.value), "coefficients");
    IS_NULL(augfact_solver_cut(solver, X, out.values, NULL), "constant");
    IS_NULL(augfact_solver_set_tuning(solver, NULL, 4), "values");
    IS_NULL(augfact_solver_add_row(solver, 2, NULL, X, 0, 1), "indices");
    IS_NULL(augfact_solver_add_conflicts(solver, 1, NULL), "pairs");
    IS_NULL(augfact_solver_branch(solver, NULL), "variable");
    IS_NULL(augfact_solver_point(solver, NULL), "x");
    IS_NULL(augfact_solver_subset(solver, NULL), "subset");
    IS_NULL(augfact_solver_state(solver, NULL), "state");
    IS_NULL(augfact_solver_tuning(solver, out.values, 32, NULL), "length");
    IS_NULL(augfact_solver_open_node(solver, 0, NULL, &out.value), "state");
    IS_NULL(augfact_solver_open_node(solver, 0, out.state, NULL), "upper");
    CHECK(has_results(solver, &before));
}

static void getters_give_nan_or_zero(void) {
    augfact_instance_free(NULL);
    augfact_solver_free(NULL);
    EQUAL(augfact_instance_n(NULL), 0);
    EQUAL(augfact_instance_s(NULL), 0);
    CHECK(isnan(augfact_instance_lambda_min(NULL)));
    EQUAL(augfact_solver_outcome(NULL), 0);
    CHECK(isnan(augfact_solver_upper(NULL)));
    CHECK(isnan(augfact_solver_lower(NULL)));
    CHECK(isnan(augfact_solver_efficiency(NULL)));
    CHECK(augfact_solver_reason(NULL) == NULL);
    EQUAL(augfact_solver_evaluations(NULL), 0);
    EQUAL(augfact_solver_nodes(NULL), 0);
    EQUAL(augfact_solver_open_nodes(NULL), 0);
    CHECK(augfact_solver_bound_name(NULL) == NULL);
}

static void optional_pointers_may_be_null(void) {
    double value;
    size_t length;
    if (OK(augfact_eval(instance, X, 0, &value, NULL))) CLOSE(value, 3.4037769131, 1e-9);
    if (OK(augfact_solver_tuning(solver, NULL, 0, &length))) EQUAL(length, 4);
    OK(augfact_solver_set_bound(solver, AUGFACT_BOUND_AUG_FACT));
    OK(augfact_solver_set_tuning(solver, NULL, 0));
    OK(augfact_solver_set_state(solver, NULL));
    OK(augfact_solver_set_start(solver, NULL));
    OK(augfact_solver_set_incumbent(solver, NULL));
    OK(augfact_solver_set_progress(solver, NULL, NULL));
    OK(augfact_solver_set_log(solver, NULL, NULL));
    OK(augfact_solver_relax(solver));
    OK(augfact_solver_guarantees(solver, NULL, NULL, NULL, NULL));
    OK(augfact_solver_add_row(solver, 2, SUBSET, NULL, 0, 1));
}

int main(void) {
    instance = new_instance(4, EXAMPLE, 2);
    solver = new_solver(instance, AUGFACT_BOUND_AUG_FACT_DIAGONAL);
    MARK(out);
    RUN(instance_calls_name_the_null);
    RUN(sources_name_the_null);
    RUN(a_null_solver_is_named);
    RUN(solver_calls_name_the_null_and_keep_the_results);
    RUN(getters_give_nan_or_zero);
    RUN(optional_pointers_may_be_null);
    UNWRITTEN(out);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return verdict();
}
