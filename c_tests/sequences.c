/* Seeded random sequences of calls, valid and invalid. Usage: sequences [COUNT [FIRST_SEED]]
 *
 * Buffers are on the heap at their exact sizes, so that a memory checker sees any access beyond them. Every answer is
 * held against enumeration. */
#include "support/models.h"
#include "support/truth.h"

enum { CALLS = 150, LARGEST = 8, LARGEST_BLOCK = 24 };

static uint64_t seed;
/* The instance's calls answer to `all`, and the solver's to `allowed`, which has the side constraints. */
static truth all, allowed;
static rules sides;
/* What a covariance function reads, and whether t is ignored, as for a design. */
static double *entries;
static table function;
static bool ignores_t;
static augfact_solver *solver;
/* It outlives its solver and its instance, and so reaches those of later sequences. */
static augfact_warm *warm;
/* Whether the instance is a model's, which some bounds do not suit. */
static bool is_model;
/* The options that the checks depend on. */
static int8_t node[LARGEST];
static double given_lower;
static uint32_t incumbent;
/* Inputs, and whether the last one drawn is bad. */
static double *x;
static size_t *subset;
static int8_t *state;
static bool bad;
/* Outputs. */
static double *values, value;

static bool one_in(size_t count) {
    return below(&seed, count) == 0;
}

static double awkward_number(void) {
    const double numbers[] = {NAN, INFINITY, -INFINITY, 0, -0.0, -1, 1, 1e-320, 1e-9, 1e308, -1e308, 0.01};
    return numbers[below(&seed, COUNT(numbers))];
}

static const double *draw_point(void) {
    random_point(&seed, all.n, all.s, x);
    if (one_in(3)) indicator(&all, all.subsets[below(&seed, all.count)].members, x);
    while (one_in(3)) x[below(&seed, all.n)] = awkward_number();
    for (size_t i = 0; i < all.n; i++) bad |= !(x[i] >= 0 && x[i] <= 1);
    return x;
}

static double draw_t(void) {
    bool wrong = !ignores_t && one_in(10);
    bad |= wrong;
    return wrong ? 1e308 : augfact_instance_lambda_min(all.instance) * (double)below(&seed, 3) / 2;
}

static double draw_lower(void) {
    double lower = one_in(4) ? awkward_number() : all.subsets[below(&seed, all.count)].reported;
    bad |= isnan(lower);
    return lower;
}

static const size_t *draw_subset(void) {
    random_subset(&seed, all.n, all.s, subset);
    if (one_in(5)) {
        subset[0] = all.s > 1 && one_in(2) ? subset[1] : all.n;
        bad = true;
    }
    return subset;
}

static int8_t *draw_state(void) {
    for (size_t i = 0; i < all.n; i++) state[i] = one_in(4) ? (int8_t)below(&seed, 2) : AUGFACT_FREE;
    if (one_in(8)) {
        state[below(&seed, all.n)] = one_in(2) ? 2 : INT8_MIN;
        bad = true;
    }
    return state;
}

static int32_t draw_code(int32_t count) {
    int32_t code = (int32_t)below(&seed, (size_t)count + 2) - 1;
    bad |= code < 0 || code >= count;
    return code;
}

/* Checks a call's code against its inputs, and gives whether it succeeded. `excuses` has a bit for each code that good
 * inputs may get. */
static bool succeeded(augfact_error code, unsigned excuses) {
    if (bad) {
        CHECK(code == AUGFACT_ERROR_ARGUMENT || code == AUGFACT_ERROR_NOT_FINITE);
    } else if (!(excuses >> code & 1)) {
        OK(code);
    }
    if (code != AUGFACT_OK) CHECK(is_marked(values, all.n * sizeof *values) && is_marked(&value, sizeof value));
    return code == AUGFACT_OK;
}

enum {
    OUT_OF_RANGE = 1 << AUGFACT_ERROR_ARGUMENT | 1 << AUGFACT_ERROR_NOT_FINITE,
    SINGULAR = 1 << AUGFACT_ERROR_SINGULAR,
    PRECISION = 1 << AUGFACT_ERROR_PRECISION,
    NO_RESULT = 1 << AUGFACT_ERROR_NO_RESULT
};

static unsigned bound_excuses(void) {
    return SINGULAR | (is_model ? OUT_OF_RANGE : 0);
}

static void call_instance(void) {
    size_t which = below(&seed, 4);
    if (which == 0) {
        if (succeeded(augfact_entropy(all.instance, draw_subset(), &value), 0)) AT_MOST(value, optimum(&all, NULL));
        return;
    }
    double t = draw_t();
    draw_point();
    if (which == 1) {
        augfact_error code = augfact_eval(all.instance, x, t, &value, one_in(2) ? values : NULL);
        if (succeeded(code, SINGULAR | PRECISION)) CHECK(isfinite(value));
    } else if (which == 2) {
        if (succeeded(augfact_cut(all.instance, x, t, values, &value), 0)) check_cut(&all, NULL, values, value);
    } else {
        int8_t before[LARGEST];
        double lower = draw_lower();
        memcpy(before, draw_state(), all.n);
        bool answered = succeeded(augfact_fix(all.instance, x, t, lower, state, &value), 0);
        if (!answered || value < lower) CHECK(memcmp(before, state, all.n) == 0);
        if (!answered) return;
        check_upper(&all, before, value);
        check_fixings(&all, before, state, lower);
    }
}

static int32_t stop_at_once(void *data, double lower, double upper, uint64_t steps) {
    (void)data;
    (void)steps;
    return AT_MOST(lower, upper);
}

static void disturb_tuning(void) {
    size_t length;
    if (!succeeded(augfact_solver_tuning(solver, NULL, 0, &length), NO_RESULT)) return;
    double *tuning = allocate(length, sizeof *tuning);
    OK(augfact_solver_tuning(solver, tuning, length, &length));
    while (length && !one_in(3)) tuning[below(&seed, length)] = awkward_number();
    for (size_t i = 0; i < length; i++) bad |= !isfinite(tuning[i]);
    succeeded(augfact_solver_set_tuning(solver, tuning, length), 0);
    free(tuning);
}

static void read_line(void *data, const char *line) {
    (void)data;
    CHECK(strchr(line, '\n') == NULL);
}

static void set_incumbent(void) {
    const size_t *given = one_in(3) ? NULL : draw_subset();
    if (!succeeded(augfact_solver_set_incumbent(solver, given), 0)) return;
    incumbent = 0;
    for (size_t k = 0; given && k < all.s; k++) incumbent |= 1u << given[k];
}

static void add_row(rules *changed) {
    side_row *row = changed->rows + changed->row_count++;
    *row = random_row(&seed, all.n, all.s);
    if ((bad = one_in(6))) *(one_in(2) ? &row->upper : row->values + below(&seed, all.n)) = NAN;
    if (succeeded(impose_row(solver, all.n, row), 0)) sides = *changed;
}

static void add_conflict(rules *changed) {
    size_t *pair = changed->pairs + 2 * changed->conflict_count++;
    for (int k = 0; k < 2; k++) pair[k] = below(&seed, all.n + 1);
    bad = pair[0] == pair[1] || pair[0] == all.n || pair[1] == all.n;
    size_t *copy = duplicate(pair, 2 * sizeof *pair);
    if (succeeded(augfact_solver_add_conflicts(solver, 1, copy), 0)) sides = *changed;
    free(copy);
}

static void set_spacing(rules *changed) {
    random_spacing(&seed, all.n, changed);
    if ((bad = one_in(6))) *(one_in(2) ? &changed->distance : changed->sites + below(&seed, 2 * all.n)) = NAN;
    if (succeeded(impose_spacing(solver, all.n, changed), 0)) sides = *changed;
}

static void change_constraints(void) {
    void (*const changes[])(rules *) = {add_row, add_conflict, set_spacing};
    rules changed = sides;
    if (one_in(3) || sides.row_count == MOST_ROWS || sides.conflict_count == MOST_CONFLICTS) {
        OK(augfact_solver_clear_constraints(solver));
        memset(&sides, 0, sizeof sides);
    } else {
        changes[below(&seed, COUNT(changes))](&changed);
    }
}

static void set_option(void) {
    double lower;
    switch (below(&seed, 21)) {
    case 0:
    case 1: succeeded(augfact_solver_set_bound(solver, draw_code(BOUNDS)), 0); break;
    case 2: succeeded(augfact_solver_set_method(solver, draw_code(METHODS)), 0); break;
    case 3: succeeded(augfact_solver_set_t(solver, one_in(2) ? NAN : draw_t()), 0); break;
    case 4: succeeded(augfact_solver_set_tolerance(solver, awkward_number()), OUT_OF_RANGE); break;
    case 5:
        lower = one_in(2) ? -INFINITY : draw_lower();
        if (succeeded(augfact_solver_set_lower(solver, lower), 0)) given_lower = lower;
        break;
    case 6:
        if (succeeded(augfact_solver_set_state(solver, draw_state()), 0)) memcpy(node, state, all.n);
        break;
    case 7: succeeded(augfact_solver_set_start(solver, one_in(3) ? NULL : draw_point()), 0); break;
    case 8: set_incumbent(); break;
    case 9: OK(augfact_solver_set_heuristics(solver, (int32_t)below(&seed, 3) - 1)); break;
    /* Only these two limits, since any other would let the clock change the sequence. */
    case 10: OK(augfact_solver_set_time_limit(solver, one_in(4) ? 0 : INFINITY)); break;
    case 11: OK(augfact_solver_set_iteration_limit(solver, below(&seed, 50))); break;
    case 12: OK(augfact_solver_set_node_limit(solver, one_in(2) ? UINT64_MAX : below(&seed, 8))); break;
    case 13: OK(augfact_solver_set_seed(solver, seed)); break;
    case 14: OK(augfact_solver_set_progress(solver, one_in(4) ? stop_at_once : NULL, NULL)); break;
    case 15: OK(augfact_solver_set_log(solver, one_in(2) ? read_line : NULL, NULL)); break;
    case 16: succeeded(augfact_solver_set_block_size(solver, (size_t)draw_code(LARGEST_BLOCK + 1)), 0); break;
    case 17: disturb_tuning(); break;
    default: OK(augfact_solver_set_warm(solver, one_in(4) ? NULL : warm));
    }
}

static void check_children(void) {
    double *upper_in = allocate(all.n, sizeof *upper_in), *upper_out = allocate(all.n, sizeof *upper_out);
    if (succeeded(augfact_solver_children(solver, upper_in, upper_out), NO_RESULT)) {
        for (const subset_entry *entry = all.subsets; entry < all.subsets + all.count; entry++) {
            if (!node_holds(&allowed, node, entry->members)) continue;
            for (size_t i = 0; i < all.n; i++) AT_MOST(entry->reported, (entry->members >> i & 1 ? upper_in : upper_out)[i]);
        }
    }
    free(upper_in);
    free(upper_out);
}

static void keep_warm_start(void) {
    augfact_warm *newer;
    if (!succeeded(augfact_solver_warm(solver, &newer), NO_RESULT)) return;
    augfact_warm_free(warm);
    warm = newer;
}

static void check_results(void) {
    double upper = augfact_solver_upper(solver);
    CHECK(augfact_solver_outcome(solver) != AUGFACT_OUTCOME_NONE && *augfact_solver_bound_name(solver));
    size_t variable;
    SAYS(augfact_solver_reason(solver), "");
    CLOSE(augfact_solver_efficiency(solver), 0.5, 0.5);
    check_upper(&allowed, node, upper);
    check_children();
    keep_warm_start();
    if (augfact_solver_lower(solver) != -INFINITY) check_subset(&allowed, node, solver);
    if (succeeded(augfact_solver_state(solver, state), NO_RESULT)) check_fixings(&allowed, node, state, given_lower);
    if (succeeded(augfact_solver_branch(solver, &variable), NO_RESULT)) EQUAL(state[variable], AUGFACT_FREE);
    if (succeeded(augfact_solver_guarantees(solver, NULL, &upper, NULL, NULL), NO_RESULT)) AT_MOST(0, upper);
    if (succeeded(augfact_solver_point(solver, x), NO_RESULT)) CHECK(x[0] >= 0 && x[0] <= 1);
    for (size_t k = 0; k < augfact_solver_open_nodes(solver); k++) {
        if (OK(augfact_solver_open_node(solver, k, state, &upper))) check_upper(&allowed, state, upper);
    }
}

static void run_solver(void) {
    size_t which = below(&seed, 7);
    augfact_error code = which < 1   ? augfact_solver_tune(solver)
                         : which < 3 ? augfact_solver_relax(solver)
                         : which < 5 ? augfact_solver_solve(solver)
                                     : augfact_solver_search(solver, draw_code(HEURISTICS));
    bool broken = incumbent && !rules_allow(&sides, all.n, NULL, incumbent);
    if (succeeded(code, bound_excuses() | (broken ? OUT_OF_RANGE : 0))) check_results();
}

static void cut_at_node(void) {
    draw_point();
    bad = false;
    for (size_t i = 0; i < all.n; i++) bad |= node[i] == AUGFACT_FREE && !(x[i] >= 0 && x[i] <= 1);
    augfact_error code = augfact_solver_cut(solver, x, values, &value);
    if (succeeded(code, bound_excuses())) check_cut(&allowed, node, values, value);
}

static void replace_handles(void) {
    augfact_solver *clone;
    augfact_instance *same;
    if (!OK(augfact_solver_clone(solver, &clone)) || !OK(augfact_instance_with_s(all.instance, all.s, &same))) return;
    augfact_instance_free(all.instance);
    augfact_solver_free(solver);
    all.instance = allowed.instance = same;
    solver = clone;
}

static truth draw_source(source kind) {
    size_t n = 1 + below(&seed, LARGEST), s = 1 + below(&seed, n), p = 1 + below(&seed, s < 3 ? s : 3);
    double *numbers = random_numbers(n * p, seed);
    field model = {n, p, numbers, (int32_t)below(&seed, KERNELS), {1, 0.5, 2}, 3, 0.1};
    augfact_instance *instance = NULL;
    entries = kind == SITES ? field_matrix(&model) : gram_matrix(n, p, numbers, model.nugget);
    function = (table){n, entries, 0, 0};
    if (kind == SITES) OK(from_field(&model, s, &instance));
    if (kind == FEATURES) OK(augfact_instance_from_features(n, p, numbers, model.nugget, s, &instance));
    if (kind == FUNCTION) OK(from_table(&function, model.nugget, s, &instance));
    ignores_t = kind == DESIGN;
    truth drawn = instance ? enumerate_instance(instance, entries, 1e-9, 0) : enumerate_design(n, p, numbers, NULL, s);
    free(numbers);
    return drawn;
}

static truth draw_model(void) {
    recipe plan;
    do {
        size_t n = 1 + below(&seed, LARGEST), s = 1 + below(&seed, n);
        plan = numbered_recipe(below(&seed, RECIPES), n, s);
        plan.at_most = one_in(3);
    } while (!is_allowed(plan));
    ignores_t = true;
    return enumerate_reported(recipe_instance(plan));
}

static truth draw_matrix(void) {
    size_t n = 1 + below(&seed, LARGEST), rank = n, kind = below(&seed, 4);
    double *matrix = kind ? sample_covariance(n, n + 3, 0, seed) : equicorrelation(n, 0.3, 0.5 * one_in(2));
    if (kind == 1 && n > 1) duplicate_variable(matrix, n, 0, --rank);
    for (size_t i = 0; kind == 2 && i < n; i++) {
        double unit = pow(10, 12 * uniform(&seed) - 6);
        for (size_t j = 0; j < n; j++) {
            matrix[i + j * n] *= unit;
            matrix[j + i * n] *= unit;
        }
    }
    truth drawn = enumerate(n, matrix, 1 + below(&seed, rank), 1e-9, 0);
    free(matrix);
    return drawn;
}

static void play(uint64_t number) {
    void (*const moves[])(void) = {call_instance, call_instance, set_option,  set_option,      set_option,
                                   run_solver,    run_solver,    cut_at_node, replace_handles, change_constraints};
    seed = number;
    entries = NULL;
    ignores_t = false;
    is_model = number % 3 == 2;
    allowed = all = is_model ? draw_model() : number % 3 ? draw_source((source)(number / 3 % SOURCES)) : draw_matrix();
    allowed.sides = memset(&sides, 0, sizeof sides);
    incumbent = 0;
    solver = new_solver(all.instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_set_iteration_limit(solver, 50));
    memset(node, AUGFACT_FREE, sizeof node);
    given_lower = -INFINITY;
    x = allocate(all.n, sizeof *x);
    values = allocate(all.n, sizeof *values);
    subset = allocate(all.s, sizeof *subset);
    state = allocate(all.n, sizeof *state);
    for (int call = 0; call < CALLS; call++) {
        context("seed %llu, call %d", (unsigned long long)number, call);
        bad = false;
        memset(values, MARK_BYTE, all.n * sizeof *values);
        MARK(value);
        moves[below(&seed, COUNT(moves))]();
    }
    free(x);
    free(values);
    free(subset);
    free(state);
    truth_free(&all);
    augfact_solver_free(solver);
    free(entries);
}

int main(int argc, char **argv) {
    uint64_t count = argc > 1 ? strtoull(argv[1], NULL, 10) : 360, first = argc > 2 ? strtoull(argv[2], NULL, 10) : 0;
    for (uint64_t number = first; number < first + count; number++) play(number);
    augfact_warm_free(warm);
    return verdict();
}
