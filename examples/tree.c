/* A depth-first branch-and-bound without an LP, on any instance. augfact_solver_solve does this job for you: start from
 * here when you need rules of your own. docs/embedding.md explains the steps.
 *
 *     make tree FILE=covariance.txt S=10
 */
#include "augfact.h"
#include "common/problem.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double GAP = 1e-6; /* a subset must beat the best by this to matter */
static const double SLACK = 0.3; /* of the gap that a node inherits: its bound need be no more exact than this */

typedef struct {
    augfact_solver *solver;
    size_t n;
    double best;    /* the value of `subset`, or -INFINITY */
    size_t *subset; /* s indices */
    double *upper_in, *upper_out;
    long nodes;
} Tree;

static void check(augfact_error code) {
    if (code == AUGFACT_OK) return;
    fprintf(stderr, "%s: %s\n", augfact_error_name(code), augfact_last_error());
    exit(EXIT_FAILURE);
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (memory) return memory;
    fputs("not enough memory\n", stderr);
    exit(EXIT_FAILURE);
}

/* Keeps the subset that a heuristic finds at the node, if it is the best so far. */
static void search(Tree *tree, const int8_t *state, int32_t heuristic) {
    check(augfact_solver_set_state(tree->solver, state));
    check(augfact_solver_search(tree->solver, heuristic));
    if (augfact_solver_lower(tree->solver) <= tree->best) return;
    tree->best = augfact_solver_lower(tree->solver);
    check(augfact_solver_subset(tree->solver, tree->subset));
}

static void explore(Tree *tree, const int8_t *state, const augfact_warm *parent, double upper);

/* Explores the two children of the node that was just relaxed, the more promising one first. */
static void split(Tree *tree, int8_t *state, size_t variable) {
    augfact_warm *warm;
    check(augfact_solver_warm(tree->solver, &warm));
    check(augfact_solver_children(tree->solver, tree->upper_in, tree->upper_out));
    double upper[] = {[AUGFACT_OUT] = tree->upper_out[variable], [AUGFACT_IN] = tree->upper_in[variable]};
    int8_t side = upper[AUGFACT_IN] >= upper[AUGFACT_OUT] ? AUGFACT_IN : AUGFACT_OUT;
    for (int child = 0; child < 2; child++) {
        state[variable] = side;
        if (upper[side] >= tree->best + GAP) explore(tree, state, warm, upper[side]);
        side = side == AUGFACT_IN ? AUGFACT_OUT : AUGFACT_IN;
    }
    augfact_warm_free(warm);
}

/* Finds whatever beats the best subset at this node, where none is above `upper`. At the root,
 * `state` and `parent` are null. */
static void explore(Tree *tree, const int8_t *state, const augfact_warm *parent, double upper) {
    double gap = upper - tree->best;
    tree->nodes++;
    check(augfact_solver_set_tolerance(tree->solver, isfinite(gap) ? fmax(SLACK * gap, GAP) : GAP));
    check(augfact_solver_set_state(tree->solver, state));
    check(augfact_solver_set_warm(tree->solver, parent));
    check(augfact_solver_set_lower(tree->solver, tree->best + GAP));
    check(augfact_solver_relax(tree->solver));
    int32_t outcome = augfact_solver_outcome(tree->solver);
    if (outcome == AUGFACT_OUTCOME_CUTOFF || outcome == AUGFACT_OUTCOME_INFEASIBLE) return;

    size_t variable;
    int8_t *fixed = allocate(tree->n, sizeof *fixed);
    check(augfact_solver_state(tree->solver, fixed));
    if (augfact_solver_branch(tree->solver, &variable) == AUGFACT_OK) {
        split(tree, fixed, variable);
    } else {
        /* A leaf: no variable is free. The search checks its one subset against the constraints, and values it. */
        search(tree, fixed, AUGFACT_SEARCH_GREEDY);
    }
    free(fixed);
}

/* Proves a best subset under the solver's constraints. The caller frees the tree's `subset`. */
static Tree prove(const augfact_instance *instance, augfact_solver *solver) {
    Tree tree = {.solver = solver, .n = augfact_instance_n(instance), .best = -INFINITY};
    tree.subset = allocate(augfact_instance_s(instance), sizeof *tree.subset);
    tree.upper_in = allocate(tree.n, sizeof *tree.upper_in);
    tree.upper_out = allocate(tree.n, sizeof *tree.upper_out);
    search(&tree, NULL, AUGFACT_SEARCH_BEST);
    explore(&tree, NULL, NULL, INFINITY);
    free(tree.upper_in);
    free(tree.upper_out);
    return tree;
}

#ifndef TREE_WITHOUT_MAIN
int main(int argc, char **argv) {
    size_t n, s;
    double *covariance = problem_from_arguments(argc, argv, &n, &s);
    if (!covariance) return EXIT_FAILURE;
    augfact_instance *instance;
    augfact_solver *solver;
    check(augfact_instance_new(n, covariance, n, s, &instance));
    check(augfact_solver_new(instance, &solver));

    Tree tree = prove(instance, solver);
    printf("subset  ");
    for (size_t k = 0; k < s && tree.best > -INFINITY; k++) printf(" %zu", tree.subset[k]);
    printf("\nentropy  %.6f\nnodes    %ld\n", tree.best, tree.nodes);

    free(tree.subset);
    free(covariance);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return EXIT_SUCCESS;
}
#endif
