/* One case without rows, tuned before the clock starts. Usage: in_tree example|solve */
#define TREE_WITHOUT_MAIN
#include "../../examples/tree.c"
#include "case.h"

#include <string.h>

int main(int argc, char **argv) {
    if (argc != 2) return EXIT_FAILURE;
    Case c = case_read();
    augfact_solver *solver;
    check(augfact_solver_new(c.instance, &solver));
    check(augfact_solver_tune(solver));
    c.start = clock();
    if (strcmp(argv[1], "example") == 0) {
        Tree tree = prove(c.instance, solver);
        case_finish(&c, tree.best, 0, tree.nodes);
        free(tree.subset);
    } else {
        check(augfact_solver_solve(solver));
        double lower = augfact_solver_lower(solver);
        case_finish(&c, lower, augfact_solver_upper(solver) - lower, (long long)augfact_solver_nodes(solver));
    }
    augfact_solver_free(solver);
    return EXIT_SUCCESS;
}
