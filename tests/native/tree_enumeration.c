/* The tree of examples/tree.c against enumeration. Usage: tree_enumeration [SEEDS] */
#include "augfact.h"
#include "host_cases.h"

/* On instances this small the first search would find the optimum, and leave the tree nothing to find. */
static augfact_error search_leaves_only(augfact_solver *solver, int32_t heuristic) {
    if (heuristic == AUGFACT_SEARCH_GREEDY) return augfact_solver_search(solver, heuristic);
    return augfact_solver_relax(solver); /* a run that gives no subset */
}

#define augfact_solver_search search_leaves_only
#define TREE_WITHOUT_MAIN
#include "../../examples/tree.c"

typedef struct {
    augfact_instance *instance;
    size_t n, s;
    double cost[MAX_N], budget;
} Case;

static Case draw_case(Kind kind) {
    size_t n = 2 + below(MAX_N - 3);
    Case c = {.instance = draw_instance(n, 1 + below(n), kind)};
    c.n = augfact_instance_n(c.instance);
    c.s = augfact_instance_s(c.instance);
    c.budget = below(2) ? INFINITY : floor((double)c.s * (2 + 4 * uniform()));
    for (size_t i = 0; i < c.n; i++) c.cost[i] = (double)(1 + below(9));
    return c;
}

/* The subset's value, or -INFINITY if it is not allowed. */
static double value(const Case *c, unsigned mask) {
    double spent = 0;
    for (size_t i = 0; i < c->n; i++) spent += mask >> i & 1 ? c->cost[i] : 0;
    return spent <= c->budget ? mask_entropy(c->instance, mask) : -INFINITY;
}

static Tree grow(const Case *c) {
    size_t indices[MAX_N];
    augfact_solver *solver;
    for (size_t i = 0; i < c->n; i++) indices[i] = i;
    check(augfact_solver_new(c->instance, &solver));
    check(augfact_solver_set_bound(solver, draw_bound(c->instance)));
    if (c->budget < INFINITY) check(augfact_solver_add_row(solver, c->n, indices, c->cost, -INFINITY, c->budget));
    Tree tree = prove(c->instance, solver);
    augfact_solver_free(solver);
    return tree;
}

static bool is_right(const Case *c, const Tree *tree) {
    double optimum = -INFINITY;
    for (unsigned mask = 0; mask < 1u << c->n; mask++) optimum = fmax(optimum, value(c, mask));
    if (tree->best == -INFINITY) return optimum == -INFINITY;
    return fabs(value(c, subset_mask(tree->subset, c->s)) - optimum) <= 2e-6 && fabs(tree->best - optimum) <= 2e-6;
}

int main(int argc, char **argv) {
    int seeds = argc > 1 ? atoi(argv[1]) : 15, solved = 0, branched = 0, infeasible = 0, wrong = 0;
    for (int seed = 0; seed < seeds; seed++) {
        for (Kind kind = 0; kind < KINDS; kind++) {
            draw_seed((uint64_t)(seed * KINDS + (int)kind));
            Case c = draw_case(kind);
            Tree tree = grow(&c);
            if (!is_right(&c, &tree)) {
                printf("FAILED seed %d, kind %d\n", seed, (int)kind);
                wrong++;
            }
            solved++;
            branched += tree.nodes > 1;
            infeasible += tree.best == -INFINITY;
            free(tree.subset);
            augfact_instance_free(c.instance);
        }
    }
    printf("The plain tree against enumeration: %d instances, %d with a tree, %d infeasible, %d wrong\n", solved,
           branched, infeasible, wrong);
    return wrong == 0 && branched > 0 && infeasible > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
