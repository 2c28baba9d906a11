/* Under any cap on the address space a call succeeds or gives MEMORY, and works once the cap is lifted.
 * Usage: memory_caps [DENSITY], which multiplies the number of caps. */
#define _POSIX_C_SOURCE 200809L

#include "support/models.h"
#include "support/process.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

enum { LARGEST = 700, FITTED = 10, REFUSED = 11 };

typedef struct {
    const char *name;
    size_t n, s;
    augfact_error (*call)(void);
    int32_t bound;
    /* The largest cap, in KiB above what is in use. The call must fit in it. */
    size_t most_room;
    size_t caps;
    /* What the solver is given before the cap, or NULL. */
    void (*prepare)(augfact_solver *solver, size_t n, size_t s);
} scenario;

static double *matrix, x[LARGEST], values[LARGEST], value;
static size_t subset[LARGEST], room;
/* The caps at which the child aborted or failed a check. */
static char wrong[120];
static const scenario *current;
static augfact_instance *instance;
static augfact_solver *solver;

static augfact_error create(void) {
    augfact_instance *made = NULL;
    augfact_error code = augfact_instance_new(current->n, matrix, current->n, current->s, &made);
    CHECK((made != NULL) == (code == AUGFACT_OK));
    augfact_instance_free(made);
    return code;
}

static augfact_error make_handles(void) {
    augfact_instance *other = NULL;
    augfact_solver *made = NULL, *clone = NULL;
    augfact_error code = augfact_instance_with_s(instance, current->s + 1, &other);
    if (code == AUGFACT_OK) code = augfact_solver_new(other, &made);
    if (code == AUGFACT_OK) code = augfact_solver_clone(made, &clone);
    augfact_instance_free(other);
    augfact_solver_free(made);
    augfact_solver_free(clone);
    return code;
}

static augfact_error set_options(void) {
    augfact_error code = augfact_solver_set_start(solver, x);
    if (code == AUGFACT_OK) code = augfact_solver_set_incumbent(solver, subset);
    return code == AUGFACT_OK ? augfact_solver_set_tuning(solver, values, current->n) : code;
}

static augfact_error add_constraints(void) {
    static size_t pairs[2 * LARGEST];
    for (size_t k = 0; k < COUNT(pairs); k++) pairs[k] = (k / 2 + k % 2) % current->n;
    augfact_solver *clone = NULL;
    augfact_error code = augfact_solver_add_row(solver, current->s, subset, x, 0, 1);
    if (code == AUGFACT_OK) code = augfact_solver_add_conflicts(solver, LARGEST, pairs);
    if (code == AUGFACT_OK) code = augfact_solver_set_spacing(solver, 1, x, 1e-4);
    if (code == AUGFACT_OK) code = augfact_solver_clone(solver, &clone);
    augfact_solver_free(clone);
    return code;
}

static augfact_error entropy(void) {
    return augfact_entropy(instance, subset, &value);
}

static augfact_error eval(void) {
    return augfact_eval(instance, x, 0, &value, values);
}

static augfact_error fix(void) {
    static int8_t state[LARGEST];
    memset(state, AUGFACT_FREE, sizeof state);
    return augfact_fix(instance, x, 0, -INFINITY, state, &value);
}

static augfact_error cut(void) {
    return augfact_solver_cut(solver, x, values, &value);
}

static augfact_error relax(void) {
    return augfact_solver_relax(solver);
}

static augfact_error search(void) {
    return augfact_solver_search(solver, AUGFACT_SEARCH_BEST);
}

static augfact_error solve(void) {
    return augfact_solver_solve(solver);
}

static augfact_error solve_at_length(void) {
    OK(augfact_solver_set_node_limit(solver, 600));
    OK(augfact_solver_set_heuristics(solver, 0));
    return solve();
}

static void read_line(void *data, const char *line) {
    *(size_t *)data += strlen(line);
}

static int32_t carry_on(void *data, double lower, double upper, uint64_t steps) {
    (void)data;
    (void)steps;
    return !AT_MOST(lower, upper);
}

static augfact_error set_progress(void) {
    return augfact_solver_set_progress(solver, carry_on, NULL);
}

static augfact_error solve_aloud(void) {
    static size_t letters;
    augfact_error code = augfact_solver_set_log(solver, read_line, &letters);
    if (code == AUGFACT_OK) code = solve();
    if (code == AUGFACT_OK) SAYS(augfact_solver_reason(solver), "");
    return code;
}

static augfact_error solve_on_two_threads(void) {
    OK(augfact_solver_set_threads(solver, 2));
    OK(augfact_solver_set_node_limit(solver, 250));
    return solve();
}

static augfact_error search_greedily(void) {
    return augfact_solver_search(solver, AUGFACT_SEARCH_GREEDY);
}

static augfact_error clone_solver(void) {
    augfact_solver *clone = NULL;
    augfact_error code = augfact_solver_clone(solver, &clone);
    augfact_solver_free(clone);
    return code;
}

/* More nonzeros than the room that is probed for vectors. */
static void add_many_rows(augfact_solver *own, size_t n, size_t s) {
    uint64_t seed = 2;
    for (size_t i = 0; i < n; i++) subset[i] = i;
    for (size_t row = 0; row < 1500; row++) {
        random_point(&seed, n, s, values);
        OK(augfact_solver_add_row(own, n, subset, values, -INFINITY, 1.5 * (double)(s * s) / (double)n));
    }
}

/* Those of block linx at this order, with a block size. */
static void set_large_tuning(augfact_solver *own, size_t n, size_t s) {
    size_t count = 130 + n + n * (n + 1) / 2;
    double *tuning = calloc(count, sizeof *tuning);
    tuning[0] = (double)s;
    OK(augfact_solver_set_tuning(own, tuning, count));
    free(tuning);
}

static source kind;

/* The whole life of an instance without a matrix. */
static augfact_error use_source(size_t n) {
    augfact_instance *made = NULL;
    augfact_solver *own = NULL;
    augfact_error code = from_source(kind, n, 5, &made);
    if (code == AUGFACT_OK) code = augfact_solver_new(made, &own);
    if (code == AUGFACT_OK) code = augfact_solver_set_node_limit(own, 1);
    if (code == AUGFACT_OK) code = augfact_solver_solve(own);
    augfact_solver_free(own);
    augfact_instance_free(made);
    return code;
}

static augfact_error use_small_source(void) {
    return use_source(40);
}

static augfact_error use_large_source(void) {
    return use_source(5000);
}

static int32_t criterion;

/* The whole life of a model. */
static augfact_error use_model(size_t n) {
    static double variances[MODEL_TARGETS];
    augfact_instance *made = NULL;
    augfact_solver *own = NULL;
    augfact_warm *warm = NULL;
    augfact_error code = from_recipe((recipe){kind, criterion, n, 5, criterion == AUGFACT_CRITERION_ENTROPY}, &made);
    if (code == AUGFACT_OK) code = augfact_solver_new(made, &own);
    if (code == AUGFACT_OK) code = augfact_solver_set_iteration_limit(own, 2);
    if (code == AUGFACT_OK) code = augfact_solver_relax(own);
    if (code == AUGFACT_OK) code = augfact_solver_warm(own, &warm);
    if (code == AUGFACT_OK) code = augfact_solver_set_node_limit(own, 2);
    if (code == AUGFACT_OK) code = augfact_solver_solve(own);
    if (code == AUGFACT_OK) code = augfact_solver_subset(own, subset);
    if (code == AUGFACT_OK) code = augfact_variances(made, augfact_solver_subset_size(own), subset, variances);
    augfact_warm_free(warm);
    augfact_solver_free(own);
    augfact_instance_free(made);
    return code;
}

static augfact_error use_small_model(void) {
    return use_model(30);
}

static augfact_error use_large_model(void) {
    return use_model(2100);
}

static void set_cap(rlim_t bytes) {
    struct rlimit limit;
    EQUAL(getrlimit(RLIMIT_AS, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    EQUAL(setrlimit(RLIMIT_AS, &limit), 0);
}

/* Takes what malloc holds in reserve, as a host that has run out would have. The child never gives it back. */
static void exhaust_heap(void) {
    static void *volatile taken;
    for (size_t bytes = 1 << 16; bytes >= 16; bytes -= bytes > 1024 ? bytes / 2 : 16) {
        do taken = malloc(bytes);
        while (taken);
    }
}

static void call_under_cap(void *unused) {
    (void)unused;
    size_t in_use = process_status("VmSize:");
    set_cap(in_use << 10);
    exhaust_heap();
    set_cap((in_use + room) << 10);
    augfact_error code = current->call();
    set_cap(RLIM_INFINITY);
    if (code != AUGFACT_OK) {
        FAILS(code, MEMORY, "memory");
        OK(current->call());
    }
    _exit(verdict() != EXIT_SUCCESS ? EXIT_FAILURE : code == AUGFACT_OK ? FITTED : REFUSED);
}

static int try_with(size_t kibibytes) {
    room = kibibytes;
    context("%s, %zu KiB to spare", current->name, room);
    int ending = in_child(call_under_cap, NULL);
    size_t used = strlen(wrong);
    if (ending != FITTED && ending != REFUSED) snprintf(wrong + used, sizeof wrong - used, " %zu", room);
    return ending;
}

static void sweep(size_t caps) {
    uint64_t seed = 1;
    matrix = spatial_covariance(current->n, 1);
    instance = new_instance(current->n, matrix, current->s);
    solver = new_solver(instance, current->bound);
    if (current->prepare) current->prepare(solver, current->n, current->s);
    OK(augfact_solver_set_node_limit(solver, 8));
    OK(augfact_solver_set_iteration_limit(solver, 2));
    random_point(&seed, current->n, current->s, x);
    random_subset(&seed, current->n, current->s, subset);
    size_t too_little = 0, enough = current->most_room;
    *wrong = 0;
    EQUAL(try_with(enough), FITTED);
    /* Otherwise the cap does not bite. */
    if (current->call == create) EQUAL(try_with(0), REFUSED);
    /* Closer together at the low end, where the small allocations fail. */
    for (size_t k = 0; k < caps; k++) try_with(current->most_room * k * k / (caps * caps));
    /* Just short of enough, it is the call's last allocations that fail. */
    while (enough - too_little > 8) {
        size_t middle = (too_little + enough) / 2;
        *(try_with(middle) == FITTED ? &enough : &too_little) = middle;
    }
    context("%s (source %d, criterion %d), with these KiB to spare:%s", current->name, kind, criterion, wrong);
    check_true(HERE("no child aborts or fails a check"), !*wrong);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    free(matrix);
}

static void create_the_largest(void *unused) {
    (void)unused;
    augfact_instance *made;
    /* Never written, so these 8 GiB cost address space alone. */
    double *zeros = calloc((size_t)AUGFACT_MAX_N * AUGFACT_MAX_N, sizeof *zeros);
    if (!zeros) {
        fputs("SKIPPED the largest instance: no room for its input\n", stderr);
        _exit(EXIT_SUCCESS);
    }
    set_cap((process_status("VmSize:") + 100000) << 10);
    FAILS(augfact_instance_new(AUGFACT_MAX_N, zeros, AUGFACT_MAX_N, 1, &made), MEMORY, "bytes");
}

int main(int argc, char **argv) {
    const scenario scenarios[] = {
        {"create", 200, 20, create, AUGFACT_BOUND_AUTO, 3000, 40, NULL},
        {"create, large", 700, 20, create, AUGFACT_BOUND_AUTO, 24000, 4, NULL},
        {"handles", 700, 20, make_handles, AUGFACT_BOUND_AUTO, 2000, 40, NULL},
        {"options", 700, 20, set_options, AUGFACT_BOUND_AUG_FACT_DIAGONAL, 1000, 30, NULL},
        {"progress", 4, 2, set_progress, AUGFACT_BOUND_AUTO, 1000, 4, NULL},
        {"entropy", 200, 150, entropy, AUGFACT_BOUND_AUTO, 1500, 40, NULL},
        {"eval", 120, 40, eval, AUGFACT_BOUND_AUTO, 3000, 40, NULL},
        {"fix", 120, 40, fix, AUGFACT_BOUND_AUTO, 3000, 40, NULL},
        {"cut", 100, 40, cut, AUGFACT_BOUND_AUG_FACT_COMPLEMENT, 3000, 40, NULL},
        {"relax", 80, 30, relax, AUGFACT_BOUND_LINX, 3000, 40, NULL},
        {"relax on a working set", 700, 10, relax, AUGFACT_BOUND_FACT, 16000, 30, NULL},
        {"search", 50, 15, search, AUGFACT_BOUND_AUTO, 2000, 40, NULL},
        {"solve", 24, 10, solve, AUGFACT_BOUND_AUTO, 2500, 40, NULL},
        {"plain search", 60, 3, solve, AUGFACT_BOUND_AUTO, 2500, 20, NULL},
        {"blocks, with a log", 24, 10, solve_aloud, AUGFACT_BOUND_LINX_BLOCK, 4000, 30, NULL},
        {"constraints", 700, 20, add_constraints, AUGFACT_BOUND_AUTO, 1500, 30, NULL},
        {"constrained relax", 40, 15, relax, AUGFACT_BOUND_AUG_FACT, 3000, 30, constrain},
        {"constrained solve", 20, 8, solve_aloud, AUGFACT_BOUND_AUTO, 4000, 30, constrain},
        {"greedy under many rows", 60, 15, search_greedily, AUGFACT_BOUND_AUTO, 12000, 12, add_many_rows},
        {"relax under many rows", 60, 15, relax, AUGFACT_BOUND_AUG_FACT, 12000, 6, add_many_rows},
        {"a clone with a tuning", 700, 20, clone_solver, AUGFACT_BOUND_LINX_BLOCK, 6000, 20, set_large_tuning},
        {"a growing tree", 400, 4, solve_at_length, AUGFACT_BOUND_FACT, 8000, 2, NULL},
        /* Many caps, to land in the few pages where a thread's stack fits and its first allocations do not. */
        {"solve on two threads", 34, 15, solve_on_two_threads, AUGFACT_BOUND_FACT, 12000, 150, NULL},
    };
    const scenario sourced[] = {
        {"a small source", 4, 2, use_small_source, AUGFACT_BOUND_AUTO, 4000, 15, NULL},
        {"a large source", 4, 2, use_large_source, AUGFACT_BOUND_AUTO, 40000, 6, NULL},
    };
    const scenario small_model = {"a small model", 4, 2, use_small_model, AUGFACT_BOUND_AUTO, 4000, 15, NULL};
    const scenario large_model = {"a large model", 4, 2, use_large_model, AUGFACT_BOUND_AUTO, 40000, 6, NULL};
    /* malloc then grows by what is asked, not in strides of 128 KiB that would step over most failures. */
    mallopt(M_TOP_PAD, 0);
    size_t density = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
    for (current = scenarios; current < scenarios + COUNT(scenarios); current++) sweep(current->caps * density);
    for (kind = 0; kind < SOURCES; kind++) {
        for (current = sourced; current < sourced + COUNT(sourced); current++) sweep(current->caps * density);
    }
    current = &small_model;
    for (size_t number = 0; number < RECIPES; number++) {
        recipe plan = numbered_recipe(number, 30, 5);
        kind = plan.kind;
        criterion = plan.criterion;
        if (is_allowed(plan) && (kind == SITES || kind == DESIGN)) sweep(current->caps * density);
    }
    current = &large_model;
    kind = SITES;
    for (criterion = 0; criterion <= AUGFACT_CRITERION_VARIANCE; criterion++) sweep(current->caps * density);
    context("the largest instance");
    EQUAL(in_child(create_the_largest, NULL), EXIT_SUCCESS);
    return verdict();
}
