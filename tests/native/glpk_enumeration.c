/* The GLPK host against enumeration. Usage: glpk_enumeration [SEEDS] */
#include "../../examples/glpk/host.h"
#include "host_cases.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const augfact_instance *instance;
    size_t n, s, regions, region[MAX_N];
    double cost[MAX_N], budget, level;
    unsigned required, forbidden; /* by their columns' bounds */
} Case;

/* Budgets run from too small for any subset to slack, and a region may be empty. */
static void draw_constraints(Case *c, double optimum) {
    c->regions = 1 + below(4);
    c->budget = floor((double)c->s * (2 + 4 * uniform()));
    if (below(4) == 0) c->level = optimum - 2 * uniform();
    for (size_t i = 0; i < c->n; i++) {
        size_t bounds = below(16);
        c->cost[i] = (double)(1 + below(9));
        c->region[i] = below(c->regions);
        c->required |= (unsigned)(bounds == 0) << i;
        c->forbidden |= (unsigned)(bounds == 1) << i;
    }
}

/* The subset's entropy, or -INFINITY if it is not allowed. */
static double value(const Case *c, unsigned mask) {
    double spent = 0;
    unsigned covered = 0;
    for (size_t i = 0; i < c->n; i++) {
        if (!(mask >> i & 1)) continue;
        spent += c->cost[i];
        covered |= 1u << c->region[i];
    }
    if (c->regions && (spent > c->budget || covered != (1u << c->regions) - 1)) return -INFINITY;
    if ((mask & c->forbidden) || (~mask & c->required)) return -INFINITY;
    double entropy = mask_entropy(c->instance, mask);
    return entropy >= c->level ? entropy : -INFINITY;
}

static double enumerate(const Case *c) {
    double best = -INFINITY;
    for (unsigned mask = 0; mask < 1u << c->n; mask++) best = fmax(best, value(c, mask));
    return best;
}

/* Whether the host finds an allowed subset with this entropy, or rightly none. */
static bool host_finds(const Case *c, double optimum) {
    size_t subset[MAX_N];
    glp_prob *model = host_model(c->instance);
    if (c->regions) model_add_budget_and_regions(model, c->cost, c->budget, c->region, c->regions);
    if (c->level > -INFINITY) glp_set_col_bnds(model, (int)c->n + 1, GLP_LO, c->level, 0);
    for (int i = 0; i < (int)c->n; i++) {
        if (c->required >> i & 1) glp_set_col_bnds(model, i + 1, GLP_FX, 1, 1);
        if (c->forbidden >> i & 1) glp_set_col_bnds(model, i + 1, GLP_FX, 0, 0);
    }
    HostOptions options = {.bound = draw_bound(c->instance)};
    options.withhold_rows = below(4) == 0;
    Proof proof = host_solve_with(model, c->instance, options, subset);
    glp_delete_prob(model);
    if (proof.entropy == -INFINITY) return optimum == -INFINITY;
    return value(c, subset_mask(subset, c->s)) == proof.entropy && fabs(proof.entropy - optimum) <= 2e-6;
}

int main(int argc, char **argv) {
    int seeds = argc > 1 ? atoi(argv[1]) : 30, solved = 0, binding = 0, infeasible = 0, wrong = 0;
    for (int seed = 0; seed < seeds; seed++) {
        for (Kind kind = 0; kind < KINDS; kind++) {
            draw_seed((uint64_t)(seed * KINDS + (int)kind));
            size_t n = seed % 10 == 9 ? 1 + below(4) : 8 + below(MAX_N - 7);
            augfact_instance *instance = draw_instance(n, 1 + below(n), kind);
            Case c = {.instance = instance, .level = -INFINITY};
            c.n = augfact_instance_n(instance);
            c.s = augfact_instance_s(instance);

            double plain = enumerate(&c);
            bool right = host_finds(&c, plain);
            draw_constraints(&c, plain);
            double constrained = enumerate(&c);
            if (!right || !host_finds(&c, constrained)) {
                printf("FAILED seed %d, kind %d, %s side constraints\n", seed, (int)kind, right ? "with" : "without");
                wrong++;
            }
            solved += 2;
            infeasible += constrained == -INFINITY;
            binding += constrained > -INFINITY && constrained < plain - 1e-4;
            augfact_instance_free(instance);
        }
    }
    glp_free_env();
    printf("GLPK against enumeration: %d models, %d with binding constraints, %d infeasible, %d wrong\n", solved,
           binding, infeasible, wrong);
    return wrong == 0 && binding > 0 && infeasible > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
