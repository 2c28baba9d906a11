/* The whole job on one covariance: a good subset, the Aug-Fact bound, fixed variables, a cut, and a proof.
 *
 *     make run FILE=covariance.txt S=10 TIME=10 THREADS=1
 */
#define _POSIX_C_SOURCE 200809L

#include "augfact.h"
#include "common/problem.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static volatile sig_atomic_t interrupted;

static void on_interrupt(int number) {
    (void)number;
    interrupted = 1;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Ends a line with the time since `*start`, and restarts that clock. */
static void print_time(double *start) {
    printf("  [%.2f ms]\n", 1e3 * (now() - *start));
    *start = now();
}

static void check(augfact_error code) {
    if (code != AUGFACT_OK) {
        fprintf(stderr, "%s: %s\n", augfact_error_name(code), augfact_last_error());
        exit(EXIT_FAILURE);
    }
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory) {
        fputs("not enough memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

/* The library's log, held back for a second, so that a quick proof shows none of it. */
typedef struct {
    double due;
    FILE *stream; /* in memory until then, and standard error after */
    char *held;
    size_t length;
} Log;

static void show_when_due(Log *log) {
    if (log->stream == stderr || now() < log->due) return;
    if (fclose(log->stream) == 0 && log->held) fputs(log->held, stderr);
    log->stream = stderr;
}

static void on_line(void *data, const char *line) {
    Log *log = data;
    show_when_due(log);
    fprintf(log->stream, "  %s\n", line);
}

/* Stops the run after Ctrl-C. */
static int32_t on_progress(void *log, double lower, double upper, uint64_t nodes) {
    (void)lower, (void)upper, (void)nodes;
    show_when_due(log);
    return interrupted;
}

static void solve_with_log(augfact_solver *solver) {
    Log log = {now() + 1.0, NULL, NULL, 0};
    log.stream = open_memstream(&log.held, &log.length);
    if (!log.stream) log.stream = stderr;
    check(augfact_solver_set_log(solver, on_line, &log));
    check(augfact_solver_set_progress(solver, on_progress, &log));
    signal(SIGINT, on_interrupt);
    check(augfact_solver_solve(solver));
    check(augfact_solver_set_log(solver, NULL, NULL));
    check(augfact_solver_set_progress(solver, NULL, NULL));
    if (log.stream != stderr) fclose(log.stream);
    free(log.held);
}

/* Prints the last run's subset, and leaves it in `subset`. */
static void print_subset(const char *label, const augfact_solver *solver, size_t *subset, size_t s) {
    check(augfact_solver_subset(solver, subset));
    printf("%-15s", label);
    for (size_t i = 0; i < s; i++) printf(" %zu", subset[i]);
    putchar('\n');
}

static void print_labels(char *const *labels, const size_t *subset, size_t s) {
    printf("best labels    ");
    for (size_t i = 0; i < s; i++) printf(" %s%s", labels[subset[i]], i + 1 < s ? "," : "\n");
}

static void bound_fix_and_cut(augfact_solver *solver, size_t n, double entropy) {
    double *x = allocate(n, sizeof *x), *coefficients = allocate(n, sizeof *coefficients), constant, clock = now();
    int8_t *state = allocate(n, sizeof *state);
    size_t in = 0, out = 0;

    check(augfact_solver_set_bound(solver, AUGFACT_BOUND_AUG_FACT));
    check(augfact_solver_set_lower(solver, entropy));
    check(augfact_solver_relax(solver));
    printf("Aug-Fact bound  %.6f after %" PRIu64 " evaluations", augfact_solver_upper(solver),
           augfact_solver_evaluations(solver));
    print_time(&clock);
    printf("gap             %.6f\n", augfact_solver_upper(solver) - entropy);

    check(augfact_solver_state(solver, state));
    for (size_t i = 0; i < n; i++) {
        in += state[i] == AUGFACT_IN;
        out += state[i] == AUGFACT_OUT;
    }
    printf("fixed           %zu of %zu variables: %zu in, %zu out\n", in + out, n, in, out);

    check(augfact_solver_point(solver, x));
    check(augfact_solver_cut(solver, x, coefficients, &constant));
    printf("cut             entropy <= %.6f", constant);
    for (size_t i = 0; i < n && i < 4; i++) printf(" %+.6f x%zu", coefficients[i], i);
    if (n > 4) printf(" ... (%zu terms)", n);
    print_time(&clock);
    free(x);
    free(coefficients);
    free(state);
}

static void prove(augfact_solver *solver, char *const *labels, size_t *subset, size_t s) {
    double clock = now();
    check(augfact_solver_set_bound(solver, AUGFACT_BOUND_AUTO));
    check(augfact_solver_set_incumbent(solver, subset));
    solve_with_log(solver);

    int32_t outcome = augfact_solver_outcome(solver);
    const char *end = outcome == AUGFACT_OUTCOME_DONE          ? "optimal"
                      : outcome == AUGFACT_OUTCOME_TIME_LIMIT  ? "stopped by the time limit"
                      : outcome == AUGFACT_OUTCOME_INTERRUPTED ? "interrupted"
                                                               : augfact_outcome_name(outcome);
    printf("proof           %s after %" PRIu64 " nodes, with %s", end, augfact_solver_nodes(solver),
           augfact_solver_bound_name(solver));
    print_time(&clock);
    print_subset("best subset", solver, subset, s);
    if (labels) print_labels(labels, subset, s);
    printf("best entropy    %.6f, and no subset is above %.6f\n", augfact_solver_lower(solver),
           augfact_solver_upper(solver));
    if (outcome == AUGFACT_OUTCOME_DONE) return;
    printf("efficiency      at least %.4f\n", floor(1e4 * augfact_solver_efficiency(solver)) / 1e4);
    printf("reason          %s\n", augfact_solver_reason(solver));
}

/* Removes `flag value` from the arguments, and returns the value. An empty one counts as not given. */
static double take_number(int *argc, char **argv, const char *flag, double otherwise) {
    for (int i = 1; i + 1 < *argc; i++) {
        if (strcmp(argv[i], flag) != 0) continue;
        char *text = argv[i + 1], *end;
        double value = strtod(text, &end);
        if (*end || !(value >= 0 && value <= 1e9)) {
            fprintf(stderr, "%s must be a number from 0 to 1e9, not \"%s\"\n", flag, text);
            exit(EXIT_FAILURE);
        }
        memmove(argv + i, argv + i + 2, (size_t)(*argc - i - 1) * sizeof *argv);
        *argc -= 2;
        return *text ? value : otherwise;
    }
    return otherwise;
}

int main(int argc, char **argv) {
    double seconds = take_number(&argc, argv, "--time", 10), threads = take_number(&argc, argv, "--threads", 1);
    size_t n, s;
    char **labels;
    double *covariance = problem_from_arguments_labelled(argc, argv, &n, &s, &labels);
    if (!covariance) return EXIT_FAILURE;
    setvbuf(stdout, NULL, _IOLBF, 0);

    augfact_instance *instance;
    augfact_solver *solver;
    double clock = now();
    check(augfact_instance_new(n, covariance, n, s, &instance));
    free(covariance);
    check(augfact_solver_new(instance, &solver));
    printf("instance        n = %zu, s = %zu, lambda_min = %.6g", n, s, augfact_instance_lambda_min(instance));
    print_time(&clock);

    size_t *subset = allocate(s, sizeof *subset);
    check(augfact_solver_search(solver, AUGFACT_SEARCH_BEST));
    print_subset("subset", solver, subset, s);
    printf("entropy         %.6f", augfact_solver_lower(solver));
    print_time(&clock);

    bound_fix_and_cut(solver, n, augfact_solver_lower(solver));
    check(augfact_solver_set_time_limit(solver, seconds));
    check(augfact_solver_set_threads(solver, (size_t)threads));
    prove(solver, labels, subset, s);

    free(labels);
    free(subset);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return EXIT_SUCCESS;
}
