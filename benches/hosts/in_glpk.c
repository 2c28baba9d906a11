/* One case in the GLPK example. Usage: in_glpk HAND_OVER, which is 0 or 1. */
#include "../../examples/glpk/host.h"
#include "case.h"

int main(int argc, char **argv) {
    if (argc != 2) return EXIT_FAILURE;
    Case c = case_read();
    size_t *subset = allocate(c.s, sizeof *subset);
    glp_prob *model = model_new(c.n, c.s);
    for (const double *row = c.rows; row < c.rows + c.m * (c.n + 1); row += c.n + 1) {
        model_add_row(model, row, 0, GLP_UP, row[c.n]);
    }
    Proof proof = host_solve_with(model, c.instance, (HostOptions){.withhold_rows = !atoi(argv[1])}, subset);
    case_finish(&c, proof.entropy, 0, proof.nodes);
    glp_delete_prob(model);
    free(subset);
    return EXIT_SUCCESS;
}
