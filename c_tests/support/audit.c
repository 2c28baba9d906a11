#include "audit.h"

/* Frank-Wolfe converges too slowly to be run to its tolerance on every case. */
enum { ITERATIONS = 200 };

bool needs_definite_matrix(int32_t bound) {
    return bound == AUGFACT_BOUND_DDF_R || bound == AUGFACT_BOUND_FACT_COMPLEMENT ||
           bound == AUGFACT_BOUND_AUG_FACT_COMPLEMENT;
}

void audit_point(const truth *all, conditioning kind, const double *x, double t) {
    double coefficients[MOST_N], constant, slopes[MOST_N], value, upper, best = optimum(all, NULL);
    int8_t state[MOST_N];
    if (!OK(augfact_cut(all->instance, x, t, coefficients, &constant))) return;
    check_cut(all, NULL, coefficients, constant);

    augfact_error code = augfact_eval(all->instance, x, t, &value, slopes);
    if (code == AUGFACT_OK) {
        CHECK(isfinite(value));
        if (kind == REGULAR) CLOSE(cut_at(all->n, coefficients, constant, x), value, 1e-7);
        /* A true value and subgradient make a cut of their own. */
        double intercept = value - cut_at(all->n, slopes, 0, x), y[MOST_N];
        for (size_t k = 0; k < all->count; k++) {
            indicator(all, all->subsets[k].members, y);
            if (!AT_MOST(all->subsets[k].exact, cut_at(all->n, slopes, intercept + 2e-6, y))) break;
        }
    } else {
        CHECK(kind != REGULAR && (code == AUGFACT_ERROR_PRECISION || code == AUGFACT_ERROR_SINGULAR));
    }

    memset(state, AUGFACT_FREE, sizeof state);
    if (!OK(augfact_fix(all->instance, x, t, best, state, &upper))) return;
    check_upper(all, NULL, upper);
    check_fixings(all, NULL, state, best);
}

static void audit_vertex(const truth *all, conditioning kind, const subset_entry *entry, double t) {
    double x[MOST_N], value, coefficients[MOST_N], constant;
    indicator(all, entry->members, x);
    audit_point(all, kind, x, t);
    augfact_error code = augfact_eval(all->instance, x, t, &value, NULL);
    if (entry->reported == -INFINITY) {
        FAILS(code, SINGULAR, "");
    } else if ((kind == REGULAR || code != AUGFACT_ERROR_PRECISION) && OK(code)) {
        CLOSE(value, entry->exact, kind == REGULAR ? 1e-9 : 1e-6);
    }
    if (kind == REGULAR && OK(augfact_cut(all->instance, x, t, coefficients, &constant))) {
        CLOSE(cut_at(all->n, coefficients, constant, x), entry->exact, 1e-8);
    }
}

static void check_infeasible(const augfact_solver *solver) {
    OUTCOME(solver, INFEASIBLE);
    EQUAL(augfact_solver_upper(solver), -INFINITY);
    EQUAL(augfact_solver_lower(solver), -INFINITY);
}

static void audit_relax(const truth *all, conditioning kind, augfact_solver *solver, const int8_t *state) {
    double best = optimum(all, state), x[MOST_N], coefficients[MOST_N], constant, sum = 0;
    int8_t fixed[MOST_N];
    OK(augfact_solver_set_lower(solver, best));
    if (!OK(augfact_solver_relax(solver))) return;
    int32_t outcome = augfact_solver_outcome(solver);
    if (best == -INFINITY) {
        /* Side constraints may leave points, though they leave no subset. */
        if (!all->sides || outcome == AUGFACT_OUTCOME_INFEASIBLE) check_infeasible(solver);
        return;
    }
    CHECK(outcome == AUGFACT_OUTCOME_DONE || outcome == AUGFACT_OUTCOME_ITERATION_LIMIT ||
          (outcome == AUGFACT_OUTCOME_STALLED && kind != REGULAR));
    CHECK(isfinite(augfact_solver_upper(solver)));
    check_upper(all, state, augfact_solver_upper(solver));
    if (OK(augfact_solver_state(solver, fixed))) check_fixings(all, state, fixed, best);
    if (!OK(augfact_solver_point(solver, x))) return;
    for (size_t i = 0; i < all->n; i++) {
        CHECK(x[i] >= 0 && x[i] <= 1);
        if (state && state[i] != AUGFACT_FREE) EQUAL(x[i], state[i]);
        sum += x[i];
    }
    /* Block linx minimises over a price for the sum, and its point meets the sum only at the very minimum. */
    if (!strstr(augfact_solver_bound_name(solver), "block")) CLOSE(sum, (double)all->s, 1e-8);

    if (!OK(augfact_solver_cut(solver, x, coefficients, &constant))) return;
    check_cut(all, state, coefficients, constant);
    /* The point certifies upper: its cut alone brings a host's LP down that far. */
    for (size_t k = 0; kind == REGULAR && k < all->count; k++) {
        if (!node_holds(all, state, all->subsets[k].members)) continue;
        indicator(all, all->subsets[k].members, x);
        if (!AT_MOST(cut_at(all->n, coefficients, constant, x), augfact_solver_upper(solver) + 1e-7)) break;
    }
}

static void audit_solve(const truth *all, augfact_solver *solver, const int8_t *state) {
    double best = optimum(all, state);
    OK(augfact_solver_set_lower(solver, -INFINITY));
    if (!OK(augfact_solver_solve(solver))) return;
    if (best == -INFINITY) {
        check_infeasible(solver);
        return;
    }
    OUTCOME(solver, DONE);
    check_subset(all, state, solver);
    check_upper(all, state, augfact_solver_upper(solver));
    AT_MOST(augfact_solver_upper(solver) - augfact_solver_lower(solver), 1e-6);
    EQUAL(augfact_solver_open_nodes(solver), 0);
}

void audit_node(const truth *all, conditioning kind, augfact_solver *solver, const int8_t *state) {
    double x[3][MOST_N] = {{0}}, coefficients[MOST_N], constant;
    uint64_t seed = 5;
    OK(augfact_solver_set_state(solver, state));
    OK(augfact_solver_set_iteration_limit(solver, ITERATIONS));
    audit_relax(all, kind, solver, state);
    random_point(&seed, all->n, all->s, x[1]);
    indicator(all, all->subsets[0].members, x[2]);
    for (size_t k = 0; k < COUNT(x); k++) {
        if (!OK(augfact_solver_cut(solver, x[k], coefficients, &constant))) continue;
        check_cut(all, state, coefficients, constant);
    }
    for (int32_t heuristics = 0; heuristics < 2; heuristics++) {
        OK(augfact_solver_set_heuristics(solver, heuristics));
        audit_solve(all, solver, state);
    }
}

static void audit_search(const truth *all, augfact_solver *solver, const int8_t *state) {
    OK(augfact_solver_set_state(solver, state));
    for (int32_t heuristic = 0; heuristic < HEURISTICS; heuristic++) {
        if (!OK(augfact_solver_search(solver, heuristic))) continue;
        if (all->sides && augfact_solver_outcome(solver) == AUGFACT_OUTCOME_STALLED) {
            EQUAL(augfact_solver_lower(solver), -INFINITY);
            continue;
        }
        if (optimum(all, state) == -INFINITY) {
            check_infeasible(solver);
            continue;
        }
        OUTCOME(solver, DONE);
        check_subset(all, state, solver);
        CHECK(isfinite(augfact_solver_lower(solver)));
        /* At these sizes the strongest heuristic has no excuse. */
        if (heuristic == AUGFACT_SEARCH_BEST && !all->sides) {
            CLOSE(augfact_solver_lower(solver), optimum(all, state), 1e-6);
        }
    }
}

static void check_refused(const truth *all, augfact_solver *solver) {
    double x[MOST_N], coefficients[MOST_N], constant;
    indicator(all, all->subsets[0].members, x);
    FAILS(augfact_solver_tune(solver), SINGULAR, "singular");
    FAILS(augfact_solver_relax(solver), SINGULAR, "singular");
    FAILS(augfact_solver_solve(solver), SINGULAR, "singular");
    FAILS(augfact_solver_cut(solver, x, coefficients, &constant), SINGULAR, "singular");
}

static bool is_ruled_out(augfact_solver *solver, int32_t bound, conditioning kind) {
    if (!needs_definite_matrix(bound)) return false;
    return kind == DEFICIENT || (kind == DESIGNED && augfact_solver_tune(solver) == AUGFACT_ERROR_SINGULAR);
}

void audit_solvers(const char *name, const truth *all, conditioning kind) {
    int8_t node[MOST_N];
    memset(node, AUGFACT_FREE, sizeof node);
    node[all->n - 1] = AUGFACT_OUT;
    node[0] = AUGFACT_IN;
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        augfact_solver *solver = new_solver(all->instance, bound);
        if (all->sides) impose(solver, all->n, all->sides);
        for (int32_t method = 0; method < METHODS; method++) {
            OK(augfact_solver_set_method(solver, method));
            for (int at_node = 0; at_node < 2; at_node++) {
                const int8_t *state = at_node ? node : NULL;
                context("%s, s = %zu, bound %d, method %d, %s", name, all->s, bound, method, state ? "node" : "root");
                if (is_ruled_out(solver, bound, kind)) {
                    check_refused(all, solver);
                } else {
                    audit_node(all, kind, solver, state);
                }
                audit_search(all, solver, state);
            }
        }
        augfact_solver_free(solver);
    }
}

void audit(const char *name, const truth *all, conditioning kind) {
    double lambda_min = augfact_instance_lambda_min(all->instance), x[MOST_N];
    uint64_t seed = 3;
    context("%s, s = %zu", name, all->s);
    CHECK(kind == DEFICIENT ? lambda_min == 0 : lambda_min > 0);
    for (int step = 0; step <= (lambda_min > 0 ? 2 : 0); step++) {
        double t = lambda_min * step / 2;
        context("%s, s = %zu, t = %g", name, all->s, t);
        random_point(&seed, all->n, all->s, x);
        audit_point(all, kind, x, t);
        for (size_t k = 0; k < all->count; k += 1 + all->count / 20) audit_vertex(all, kind, all->subsets + k, t);
    }
    audit_solvers(name, all, kind);
}
