/* The SCIP handler's calls, copies, files and limits. Usage: scip_calls SCRATCH_DIR */
#include "scip_support.h"

#include <string.h>

enum { MOST = 4200 };

static SCIP_VAR *x[MOST], *eta;
static char errors[1 << 16];

static void keep_error(void *data, FILE *file, const char *message) {
    (void)data, (void)file;
    if (message) strncat(errors, message, sizeof errors - strlen(errors) - 1);
}

#define REFUSES(call, code, words)                                                                                     \
    do {                                                                                                               \
        errors[0] = 0;                                                                                                 \
        SCIPmessageSetErrorPrinting(keep_error, NULL);                                                                 \
        EXPECT((call) == (code));                                                                                      \
        SCIPmessageSetErrorPrintingDefault();                                                                          \
        EXPECT(strstr(errors, words));                                                                                 \
    } while (false)

/* Frees the instance, which the constraint must not need. */
static SCIP *maximise(augfact_instance *instance) {
    SCIP *scip = new_scip();
    new_problem(scip, SCIP_OBJSENSE_MAXIMIZE);
    add_binaries(scip, augfact_instance_n(instance), x);
    OK(augfact_scip_add(scip, "entropy", instance, x, eta = add_free(scip, 1), NULL));
    augfact_instance_free(instance);
    return scip;
}

static void expect_best(SCIP *scip, size_t s, const size_t *best, double optimum) {
    size_t subset[MOST];
    double entropy;
    EXPECT(SCIPgetStatus(scip) == SCIP_STATUS_OPTIMAL);
    OK(augfact_scip_subset(scip, SCIPfindOrigCons(scip, "entropy"), NULL, subset, &entropy));
    EXPECT(!best || memcmp(subset, best, s * sizeof *best) == 0);
    EXPECT(fabs(entropy - optimum) < 1e-6 && fabs(SCIPgetPrimalbound(scip) - optimum) < 2e-6);
}

static void expect_ends_of_line(SCIP *scip) { expect_best(scip, 2, (size_t[]){0, 5}, -0.428752); }

static void a_copy_outlives_its_source(void) {
    SCIP *scip = maximise(line_instance(6, 2, 0.9)), *copy = copy_of(scip);
    OK(SCIPfree(&scip));
    OK(SCIPsolve(copy));
    expect_ends_of_line(copy);
    OK(SCIPfree(&copy));
}

static void a_concurrent_solve_keeps_the_constraint(void) {
    SCIP *scip = maximise(line_instance(6, 2, 0.9));
    OK(SCIPsetIntParam(scip, "parallel/minnthreads", 4));
    OK(SCIPsetIntParam(scip, "parallel/maxnthreads", 4));
    OK(solve_concurrently(scip));
    expect_ends_of_line(scip);
    OK(SCIPfree(&scip));
}

/* With x[0] + x[5] <= 1 or without it, the copy must answer for its own rows. It minimises -eta. */
static void a_copy_of_the_presolved_problem_is_whole(void) {
    SCIP *scip = maximise(line_instance(6, 2, 0.9)), *copy;
    SCIP_Bool valid;
    add_linear(scip, 2, (SCIP_VAR *[]){x[0], x[5]}, (double[]){1, 1}, -INFINITY, 1);
    OK(SCIPsetPresolving(scip, SCIP_PARAMSETTING_OFF, TRUE));
    OK(SCIPpresolve(scip));
    OK(SCIPcreate(&copy));
    OK(SCIPcopy(scip, copy, NULL, NULL, "copy", TRUE, FALSE, FALSE, TRUE, &valid));
    EXPECT(valid);
    OK(SCIPsolve(copy));
    EXPECT(fabs(SCIPgetPrimalbound(copy) + log(1 - pow(0.9, 8))) < 2e-6);
    OK(SCIPfreeTransform(copy));
    OK(SCIPdelCons(copy, SCIPfindCons(copy, "row")));
    OK(SCIPsolve(copy));
    EXPECT(fabs(SCIPgetPrimalbound(copy) + log(1 - pow(0.9, 10))) < 2e-6);
    OK(SCIPfree(&copy));
    OK(SCIPfree(&scip));
}

/* As SCIP's neighbourhood heuristics make it. With sites 0 and 5 out, the ends of the rest are best. */
static void a_sub_scip_keeps_the_constraint(void) {
    SCIP *scip = maximise(line_instance(6, 2, 0.9)), *sub;
    SCIP_HASHMAP *map;
    SCIP_VAR *fixed[2];
    SCIP_Bool made;
    OK(SCIPpresolve(scip));
    OK(SCIPgetTransformedVars(scip, 2, (SCIP_VAR *[]){x[0], x[5]}, fixed));
    OK(SCIPcreate(&sub));
    OK(SCIPhashmapCreate(&map, SCIPblkmem(sub), 7));
    OK(SCIPcopyLargeNeighborhoodSearch(scip, sub, map, "sub", fixed, (double[]){0, 0}, 2, FALSE, FALSE, &made, NULL));
    SCIPhashmapFree(&map);
    EXPECT(made);
    OK(SCIPsolve(sub));
    EXPECT(fabs(SCIPgetPrimalbound(sub) + log(1 - pow(0.9, 6))) < 2e-6);
    OK(SCIPfree(&sub));
    OK(SCIPfree(&scip));
}

static void no_file_loses_the_constraint_silently(const char *folder) {
    static const char *const LOSSY[] = {"lp", "mps", "rlp", "opb", "pip", "gms", "fzn"};
    char path[SCIP_MAXSTRLEN];
    SCIP *scip = maximise(line_instance(6, 2, 0.9)), *reader = new_scip(), *plain;
    for (size_t k = 0; k < sizeof LOSSY / sizeof *LOSSY; k++) {
        snprintf(path, sizeof path, "%s/model.%s", folder, LOSSY[k]);
        REFUSES(SCIPwriteOrigProblem(scip, path, NULL, FALSE), SCIP_WRITEERROR, "would drop the entropy constraint");
    }
    snprintf(path, sizeof path, "%s/model.cip", folder);
    OK(SCIPwriteOrigProblem(scip, path, NULL, FALSE));
    REFUSES(SCIPreadProb(reader, path, NULL), SCIP_READERROR, "does not hold the covariance of <entropy>");
    OK(SCIPcreate(&plain));
    OK(SCIPincludeDefaultPlugins(plain));
    SCIPsetMessagehdlrQuiet(plain, TRUE);
    REFUSES(SCIPreadProb(plain, path, NULL), SCIP_READERROR, "reading constraint");

    snprintf(path, sizeof path, "%s/model.mps", folder);
    OK(SCIPpresolve(scip));
    REFUSES(SCIPwriteTransProblem(scip, path, NULL, TRUE), SCIP_WRITEERROR, "would drop");
    OK(SCIPsolve(scip));
    expect_ends_of_line(scip);

    OK(SCIPfreeTransform(scip));
    OK(SCIPdelCons(scip, SCIPfindCons(scip, "entropy")));
    OK(SCIPwriteOrigProblem(scip, path, NULL, FALSE));
    OK(SCIPreadProb(reader, path, NULL));
    EXPECT(SCIPgetNVars(reader) == 7 && SCIPgetNConss(reader) == 1);
    OK(SCIPfree(&plain));
    OK(SCIPfree(&reader));
    OK(SCIPfree(&scip));
}

static void a_changed_model_is_solved_afresh(void) {
    SCIP *scip = maximise(line_instance(21, 5, 0.8));
    OK(SCIPsolve(scip));
    expect_best(scip, 5, (size_t[]){0, 5, 10, 15, 20}, -0.454351);
    OK(SCIPfreeTransform(scip));
    OK(SCIPchgVarUb(scip, x[0], 0));
    OK(SCIPsolve(scip));
    expect_best(scip, 5, NULL, -0.524412);
    OK(SCIPfree(&scip));
}

static int pseudoobj_frequency(SCIP *scip) {
    int frequency;
    OK(SCIPgetIntParam(scip, "propagating/pseudoobj/freq", &frequency));
    return frequency;
}

static void pseudoobj_is_off_for_one_model_only(void) {
    SCIP *scip = maximise(line_instance(6, 2, 0.9));
    OK(SCIPsetIntParam(scip, "lp/solvefreq", -1));
    OK(SCIPsetIntParam(scip, "propagating/pseudoobj/freq", 3));
    OK(SCIPsolve(scip));
    expect_ends_of_line(scip);
    EXPECT(pseudoobj_frequency(scip) == -1);
    OK(SCIPfreeProb(scip));
    EXPECT(pseudoobj_frequency(scip) == 3);
    OK(SCIPfree(&scip));
}

static void one_huge_cost_does_not_loosen_a_budget(void) {
    SCIP *scip = maximise(line_instance(8, 3, 0.9));
    add_linear(scip, 8, x, (double[]){1e10, 9, 9, 1, 1, 1, 9, 9}, -INFINITY, 12);
    OK(SCIPsolve(scip));
    expect_best(scip, 3, NULL, -2.134809);
    OK(SCIPfree(&scip));
}

/* Without the hand-over the root's bound is that of the best subset, which the row forbids. */
static void handed_rows_tighten_the_root(void) {
    double bounds[2], ones[10] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    for (int hand_over = 0; hand_over < 2; hand_over++) {
        SCIP *scip = maximise(line_instance(40, 10, 0.8));
        add_linear(scip, 10, x, ones, 8, INFINITY);
        OK(SCIPsetBoolParam(scip, "constraints/augfact/handover", hand_over));
        OK(SCIPsetIntParam(scip, "constraints/augfact/maxroundsroot", 0));
        OK(SCIPsetIntParam(scip, "constraints/augfact/bound", AUGFACT_BOUND_LINX));
        OK(SCIPsetLongintParam(scip, "limits/totalnodes", 1));
        OK(SCIPsetHeuristics(scip, SCIP_PARAMSETTING_OFF, TRUE));
        OK(SCIPsetIntParam(scip, "branching/mostinf/priority", 20000));
        OK(SCIPsolve(scip));
        bounds[hand_over] = SCIPgetDualbound(scip);
        OK(SCIPfree(&scip));
    }
    EXPECT(bounds[1] < bounds[0] - 0.5);
}

/* SCIP takes 3 * 0.3333333 for 1, which the library alone would not. */
static void a_row_keeps_scips_tolerance(void) {
    SCIP *scip = maximise(line_instance(6, 3, 0.5));
    OK(SCIPsetPresolving(scip, SCIP_PARAMSETTING_OFF, TRUE));
    add_linear(scip, 3, x, (double[]){0.3333333, 0.3333333, 0.3333333}, 1, INFINITY);
    OK(SCIPsolve(scip));
    expect_best(scip, 3, (size_t[]){0, 1, 2}, 2 * log(0.75));
    OK(SCIPfree(&scip));
}

/* Ties are of no use to an optimiser, but every one must be counted. */
static void counting_finds_every_subset_above_a_level(void) {
    augfact_instance *instance = line_instance(9, 3, 0.7);
    SCIP *scip = new_scip();
    SCIP_Longint expected = 0;
    SCIP_Bool valid;
    for (unsigned mask = 0; mask < 1u << 9; mask++) expected += mask_entropy(instance, mask) >= -0.5;
    new_problem(scip, SCIP_OBJSENSE_MINIMIZE);
    add_binaries(scip, 9, x);
    OK(augfact_scip_add(scip, "entropy", instance, x, add_variable(scip, -0.5, -0.5, 0, SCIP_VARTYPE_CONTINUOUS),
                        NULL));
    OK(SCIPsetEmphasis(scip, SCIP_PARAMEMPHASIS_COUNTER, TRUE));
    OK(SCIPcount(scip));
    EXPECT(expected > 10 && SCIPgetNCountedSols(scip, &valid) == expected);
    augfact_instance_free(instance);
    OK(SCIPfree(&scip));
}

static void ties_are_not_searched(void) {
    SCIP *scip = maximise(line_instance(40, 20, 0));
    OK(SCIPsetLongintParam(scip, "limits/totalnodes", 10));
    OK(SCIPsolve(scip));
    expect_best(scip, 20, NULL, 0);
    OK(SCIPfree(&scip));
}

/* Wherever the limit falls, the bound stays true, and the solve can go on. Evenly spaced sites are best. */
static void a_time_limit_leaves_a_true_bound(void) {
    double optimum = 20 * log(1 - pow(0.8, 4));
    SCIP *scip = maximise(line_instance(41, 21, 0.8));
    for (double limit = 1e-4; SCIPgetStatus(scip) != SCIP_STATUS_OPTIMAL; limit *= 1.5) {
        OK(SCIPsetRealParam(scip, "limits/time", limit));
        OK(SCIPsolve(scip));
        EXPECT(SCIPgetStatus(scip) == SCIP_STATUS_TIMELIMIT || SCIPgetStatus(scip) == SCIP_STATUS_OPTIMAL);
        EXPECT(SCIPgetStage(scip) < SCIP_STAGE_SOLVING || SCIPgetDualbound(scip) >= optimum - 2e-6);
    }
    expect_best(scip, 21, NULL, optimum);
    OK(SCIPfree(&scip));
}

/* The linker sends the handler's calls through these. */
typedef int32_t Progress(void *data, double lower, double upper, uint64_t steps);
augfact_error __real_augfact_solver_set_time_limit(augfact_solver *solver, double seconds);
augfact_error __real_augfact_solver_set_progress(augfact_solver *solver, Progress *callback, void *data);
augfact_error __real_augfact_solver_tune(augfact_solver *solver);
static double seconds_given, seconds_in_tuning;
static Progress *progress_given;
static void *data_given;
static bool interrupt_tuning;

augfact_error __wrap_augfact_solver_set_time_limit(augfact_solver *solver, double seconds) {
    return __real_augfact_solver_set_time_limit(solver, seconds_given = seconds);
}

augfact_error __wrap_augfact_solver_set_progress(augfact_solver *solver, Progress *callback, void *data) {
    return __real_augfact_solver_set_progress(solver, progress_given = callback, data_given = data);
}

augfact_error __wrap_augfact_solver_tune(augfact_solver *solver) {
    seconds_in_tuning = seconds_given;
    if (interrupt_tuning) {
        EXPECT(progress_given(data_given, 0, 1, 0) == 0);
        OK(SCIPinterruptSolve(data_given));
        EXPECT(progress_given(data_given, 0, 1, 0) != 0);
    }
    return __real_augfact_solver_tune(solver);
}

static void limits_and_interrupts_reach_the_library(void) {
    SCIP *scip = maximise(line_instance(21, 5, 0.8));
    OK(SCIPsetRealParam(scip, "limits/time", 1000));
    interrupt_tuning = true;
    OK(SCIPsolve(scip));
    interrupt_tuning = false;
    EXPECT(SCIPgetStatus(scip) == SCIP_STATUS_USERINTERRUPT);
    EXPECT(seconds_in_tuning > 0 && seconds_in_tuning <= 1000);
    OK(SCIPsetRealParam(scip, "limits/time", 500));
    OK(SCIPsolve(scip));
    EXPECT(seconds_given < 500);
    expect_best(scip, 5, NULL, -0.454351);
    OK(SCIPfree(&scip));
}

/* The rows (1, 0), (1, 1), (1, 2) and (1, 4) of a straight-line fit. */
static void a_design_is_an_instance_too(void) {
    augfact_instance *instance;
    EXPECT(augfact_instance_from_design(4, 2, (double[]){1, 0, 1, 1, 1, 2, 1, 4}, NULL, 3, &instance) == AUGFACT_OK);
    SCIP *scip = maximise(instance);
    OK(SCIPsetHeuristics(scip, SCIP_PARAMSETTING_OFF, TRUE));
    OK(SCIPsolve(scip));
    expect_best(scip, 3, (size_t[]){0, 1, 3}, log(26));
    OK(SCIPfree(&scip));
}

/* Too many for a matrix. Of sites on a line, the two ends are best, and only they and two more are allowed. */
static void many_candidates_are_an_instance_too(void) {
    static double sites[MOST];
    augfact_instance *instance;
    for (size_t i = 0; i < MOST; i++) sites[i] = (double)i / (MOST - 1);
    EXPECT(!augfact_instance_from_sites(MOST, 1, sites, AUGFACT_KERNEL_EXPONENTIAL, (double[]){1}, 1, 0, 2, &instance));
    SCIP *scip = maximise(instance);
    for (size_t i = 3; i < MOST - 1; i++) OK(SCIPchgVarUb(scip, x[i], 0));
    OK(SCIPsetHeuristics(scip, SCIP_PARAMSETTING_OFF, TRUE));
    OK(SCIPsolve(scip));
    expect_best(scip, 2, (size_t[]){0, MOST - 1}, log(1 - exp(-2)));
    OK(SCIPfree(&scip));
}

static void misuse_is_refused_with_its_remedy(void) {
    augfact_instance *instance = line_instance(6, 2, 0.9);
    SCIP *scip;
    SCIP_VAR *stranger;
    OK(SCIPcreate(&scip));
    OK(SCIPincludeDefaultPlugins(scip));
    SCIPsetMessagehdlrQuiet(scip, TRUE);
    new_problem(scip, SCIP_OBJSENSE_MAXIMIZE);
    add_binaries(scip, 6, x);
    eta = add_free(scip, 1);
    REFUSES(augfact_scip_add(scip, "entropy", instance, x, eta, NULL), SCIP_PLUGINNOTFOUND, "augfact_scip_include");
    OK(augfact_scip_include(scip));
    REFUSES(augfact_scip_include(scip), SCIP_INVALIDDATA, "already included");
    REFUSES(augfact_scip_add(scip, "entropy", NULL, x, eta, NULL), SCIP_INVALIDDATA, "null");
    OK(SCIPcreateVarBasic(scip, &stranger, "stranger", 0, 1, 0, SCIP_VARTYPE_BINARY));
    REFUSES(augfact_scip_add(scip, "entropy", instance, x, stranger, NULL), SCIP_INVALIDDATA, "eta is not in");
    SCIP_VAR *others[] = {x[0], x[1], x[2], stranger, x[4], x[5]};
    REFUSES(augfact_scip_add(scip, "entropy", instance, others, eta, NULL), SCIP_INVALIDDATA, "x[3] is not in");
    others[3] = add_variable(scip, 0, 1, 0, SCIP_VARTYPE_CONTINUOUS);
    REFUSES(augfact_scip_add(scip, "entropy", instance, others, eta, NULL), SCIP_INVALIDDATA, "is not binary");
    others[3] = add_variable(scip, 0, 2, 0, SCIP_VARTYPE_INTEGER);
    REFUSES(augfact_scip_add(scip, "entropy", instance, others, eta, NULL), SCIP_INVALIDDATA, "is not binary");
    EXPECT(SCIPgetNConss(scip) == 0);
    OK(SCIPreleaseVar(scip, &stranger));

    OK(augfact_scip_add(scip, "entropy", instance, x, eta, NULL));
    REFUSES(augfact_scip_subset(scip, SCIPfindCons(scip, "entropy"), NULL, NULL, NULL), SCIP_INVALIDCALL,
            "no solution");
    OK(SCIPsolve(scip));
    expect_ends_of_line(scip);
    REFUSES(augfact_scip_subset(scip, SCIPfindOrigCons(scip, "entropy_size"), NULL, NULL, NULL), SCIP_INVALIDDATA,
            "not one");
    REFUSES(augfact_scip_add(scip, "late", instance, x, eta, NULL), SCIP_INVALIDCALL, "SCIPfreeTransform");
    OK(SCIPfreeTransform(scip));
    OK(SCIPsetIntParam(scip, "constraints/augfact/bound", 99));
    REFUSES(SCIPsolve(scip), SCIP_ERROR, "AUGFACT_ERROR_ARGUMENT");
    augfact_instance_free(instance);
    OK(SCIPfree(&scip));
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    a_copy_outlives_its_source();
    a_concurrent_solve_keeps_the_constraint();
    a_copy_of_the_presolved_problem_is_whole();
    a_sub_scip_keeps_the_constraint();
    no_file_loses_the_constraint_silently(argv[1]);
    a_changed_model_is_solved_afresh();
    pseudoobj_is_off_for_one_model_only();
    one_huge_cost_does_not_loosen_a_budget();
    handed_rows_tighten_the_root();
    a_row_keeps_scips_tolerance();
    counting_finds_every_subset_above_a_level();
    ties_are_not_searched();
    a_time_limit_leaves_a_true_bound();
    limits_and_interrupts_reach_the_library();
    a_design_is_an_instance_too();
    many_candidates_are_an_instance_too();
    misuse_is_refused_with_its_remedy();
    return EXIT_SUCCESS;
}
