/* What a solver says to people: the log, the reason and the efficiency. */
#include "support/fixtures.h"
#include "support/process.h"
#include "support/snapshot.h"

enum { N = 24, S = 11 };

typedef struct {
    pthread_t caller;
    size_t lines;
    char text[1 << 14];
} transcript;

static void on_line(void *data, const char *line) {
    transcript *log = data;
    size_t used = strlen(log->text);
    CHECK(pthread_equal(pthread_self(), log->caller));
    CHECK(strchr(line, '\n') == NULL);
    snprintf(log->text + used, sizeof log->text - used, "%s\n", line);
    log->lines++;
}

static void the_log_names_the_bound_and_sums_up_on_the_calling_thread(void) {
    for (size_t threads = 1; threads <= 2; threads++) {
        context("log, %zu threads", threads);
        transcript log = {.caller = pthread_self()};
        char figure[32];
        augfact_solver *solver = spatial_solver(34, 15, AUGFACT_BOUND_AUG_FACT);
        OK(augfact_solver_set_threads(solver, threads));
        OK(augfact_solver_set_log(solver, on_line, &log));
        OK(augfact_solver_solve(solver));
        snprintf(figure, sizeof figure, "%.6f", augfact_solver_lower(solver));
        SAYS(log.text, figure);
        SAYS(log.text, augfact_solver_bound_name(solver));
        augfact_solver_free(solver);
    }
}

static void the_log_changes_no_result_passes_to_a_clone_and_can_be_removed(void) {
    transcript log = {.caller = pthread_self()};
    augfact_solver *silent = spatial_solver(14, 6, AUGFACT_BOUND_AUTO), *talking, *clone;
    if (!OK(augfact_solver_clone(silent, &talking))) return;
    OK(augfact_solver_set_log(talking, on_line, &log));
    check_same_runs(silent, talking);
    if (!OK(augfact_solver_clone(talking, &clone))) return;
    size_t lines = log.lines;
    OK(augfact_solver_set_log(talking, NULL, &log));
    OK(augfact_solver_solve(talking));
    EQUAL(log.lines, lines);
    OK(augfact_solver_solve(clone));
    CHECK(lines > 0 && log.lines > lines);
    augfact_solver_free(silent);
    augfact_solver_free(talking);
    augfact_solver_free(clone);
}

static int32_t stop(void *data, double lower, double upper, uint64_t steps) {
    (void)data;
    (void)steps;
    return lower <= upper;
}

/* Gives a fresh solver what it takes to end with the outcome, and runs it. */
static augfact_error end_with(augfact_solver *solver, int32_t outcome) {
    switch (outcome) {
    case AUGFACT_OUTCOME_NONE: return AUGFACT_OK;
    case AUGFACT_OUTCOME_DONE: return augfact_solver_relax(solver);
    case AUGFACT_OUTCOME_CUTOFF: OK(augfact_solver_set_lower(solver, 100)); break;
    case AUGFACT_OUTCOME_INFEASIBLE: OK(augfact_solver_set_state(solver, (const int8_t[N]){1})); break;
    case AUGFACT_OUTCOME_TIME_LIMIT: OK(augfact_solver_set_time_limit(solver, 0)); break;
    case AUGFACT_OUTCOME_ITERATION_LIMIT:
        OK(augfact_solver_set_iteration_limit(solver, 0));
        return augfact_solver_relax(solver);
    case AUGFACT_OUTCOME_NODE_LIMIT: OK(augfact_solver_set_node_limit(solver, 2)); break;
    case AUGFACT_OUTCOME_INTERRUPTED: OK(augfact_solver_set_progress(solver, stop, NULL)); break;
    default:
        OK(augfact_solver_set_tolerance(solver, 0));
        OK(augfact_solver_set_state(solver, (const int8_t[N]){1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1}));
    }
    return augfact_solver_solve(solver);
}

static void each_outcome_has_its_own_reason_which_lasts_until_the_next_run(void) {
    const char *const words[] = {"run", "", "lower", "", "time", "iteration", "node", "", "ounding"};
    char earlier[COUNT(words)][500];
    for (int32_t outcome = 0; outcome < (int32_t)COUNT(words); outcome++) {
        context("%s", augfact_outcome_name(outcome));
        augfact_solver *solver = spatial_solver(N, S, AUGFACT_BOUND_FACT);
        OK(end_with(solver, outcome));
        EQUAL(augfact_solver_outcome(solver), outcome);
        const char *reason = augfact_solver_reason(solver);
        SAYS(reason, words[outcome]);
        snprintf(earlier[outcome], sizeof *earlier, "%s", reason);
        for (int32_t other = 0; other < outcome; other++) CHECK(strcmp(reason, earlier[other]) != 0);
        OK(augfact_solver_set_state(solver, NULL));
        OK(augfact_solver_set_bound(solver, AUGFACT_BOUND_LINX));
        CHECK(strcmp(augfact_solver_reason(solver), reason) == 0 && strcmp(reason, earlier[outcome]) == 0);
        augfact_solver_free(solver);
    }
}

static void the_efficiency_is_the_gap_for_each_variable(void) {
    augfact_solver *solver = spatial_solver(N, S, AUGFACT_BOUND_FACT);
    EQUAL(augfact_solver_efficiency(solver), 0);
    OK(augfact_solver_search(solver, AUGFACT_SEARCH_GREEDY));
    EQUAL(augfact_solver_efficiency(solver), 0);
    OK(end_with(solver, AUGFACT_OUTCOME_NODE_LIMIT));
    double gap = augfact_solver_upper(solver) - augfact_solver_lower(solver);
    CHECK(gap > 0.01 && isfinite(gap));
    CLOSE(augfact_solver_efficiency(solver), exp(-gap / S), 1e-12);
    OK(end_with(solver, AUGFACT_OUTCOME_INFEASIBLE));
    EQUAL(augfact_solver_efficiency(solver), 0);
    augfact_solver_free(solver);

    solver = spatial_solver(10, 4, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_solve(solver));
    CLOSE(augfact_solver_efficiency(solver), 1 - 0.5e-6, 0.5e-6);
    augfact_solver_free(solver);
}

int main(void) {
    RUN(the_log_names_the_bound_and_sums_up_on_the_calling_thread);
    RUN(the_log_changes_no_result_passes_to_a_clone_and_can_be_removed);
    RUN(each_outcome_has_its_own_reason_which_lasts_until_the_next_run);
    RUN(the_efficiency_is_the_gap_for_each_variable);
    return verdict();
}
