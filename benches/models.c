/* What a model costs for the entropy, in processor time on one thread. Usage: models [overhead | KERNEL]
 *
 * "overhead" sets a model against the plain instance with the same values. A kernel's name, such as "matern32",
 * adds 20 sites to 1,000 among 100,000. */
#define _POSIX_C_SOURCE 200809L

#include <augfact.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

enum { MOST_SITES = 101000, ROUNDS = 5 };
static const double NOISE = 0.25;

typedef struct {
    const char *name;
    int32_t kernel;
    double length, variance, nugget;
} field;

static const field FIELDS[] = {
    {"exponential", AUGFACT_KERNEL_EXPONENTIAL, 0.3, 1, 0},
    {"matern32", AUGFACT_KERNEL_MATERN32, 0.2, 1, 0.01},
    {"gaussian", AUGFACT_KERNEL_GAUSSIAN, 0.2, 1, 1e-4},
};

static double sites[2 * MOST_SITES], noise[MOST_SITES];

static void check(augfact_error code) {
    if (code == AUGFACT_OK) return;
    fprintf(stderr, "%s\n", augfact_last_error());
    exit(EXIT_FAILURE);
}

static double seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static augfact_instance *on_sites(size_t n, field own, size_t s) {
    const double lengths[2] = {own.length, own.length};
    augfact_instance *instance;
    check(augfact_instance_from_sites(n, 2, sites, own.kernel, lengths, own.variance, own.nugget, s, &instance));
    return instance;
}

static augfact_model *model_on_sites(size_t n, field own) {
    augfact_instance *base = on_sites(n, own, 1);
    augfact_model *model;
    check(augfact_model_new(base, &model));
    augfact_instance_free(base);
    return model;
}

static augfact_instance *finish(augfact_model *model, size_t s) {
    augfact_instance *instance;
    check(augfact_instance_from_model(model, s, &instance));
    augfact_model_free(model);
    return instance;
}

typedef enum { PLAIN, NOTHING_SET, SCALED, NOISY, WAYS } way;

static augfact_instance *make(way how, size_t n, size_t s) {
    field scaled = FIELDS[0];
    scaled.variance /= NOISE;
    scaled.nugget = 1;
    if (how == PLAIN) return on_sites(n, FIELDS[0], s);
    if (how == SCALED) return on_sites(n, scaled, s);
    augfact_model *model = model_on_sites(n, FIELDS[0]);
    if (how == NOISY) check(augfact_model_set_candidates(model, n, NULL, NULL, noise));
    return finish(model, s);
}

/* Making the instance, and solving it up to a number of nodes. */
static double time_solve(way how, size_t n, size_t s, uint64_t nodes) {
    double start = seconds();
    augfact_instance *instance = make(how, n, s);
    augfact_solver *solver;
    check(augfact_solver_new(instance, &solver));
    check(augfact_solver_set_node_limit(solver, nodes));
    check(augfact_solver_solve(solver));
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return seconds() - start;
}

static void overhead(size_t n, size_t s, uint64_t nodes) {
    double least[WAYS];
    for (int round = 0; round < ROUNDS; round++) {
        for (way how = 0; how < WAYS; how++) {
            double taken = time_solve(how, n, s, nodes);
            if (round == 0 || taken < least[how]) least[how] = taken;
        }
    }
    printf("n = %6zu, s = %2zu: plain %.3f s, nothing set %.2f times that; scaled %.3f s, noise %.2f times that\n", n, s,
           least[PLAIN], least[NOTHING_SET] / least[PLAIN], least[SCALED], least[NOISY] / least[SCALED]);
}

static void add_to_a_network(field own) {
    enum { OBSERVED = 1000 };
    size_t observed[OBSERVED];
    for (size_t k = 0; k < OBSERVED; k++) observed[k] = MOST_SITES - OBSERVED + k;
    double start = seconds();
    augfact_model *model = model_on_sites(MOST_SITES, own);
    check(augfact_model_set_observed(model, OBSERVED, observed, NULL));
    augfact_instance *instance = finish(model, 20);
    printf("%s\nconditioned  %6.2f s\n", own.name, seconds() - start);

    augfact_solver *solver;
    check(augfact_solver_new(instance, &solver));
    check(augfact_solver_set_node_limit(solver, 1));
    check(augfact_solver_solve(solver));
    printf("solved       %6.2f s in all: %.4f, with the bound %.4f\n", seconds() - start, augfact_solver_lower(solver),
           augfact_solver_upper(solver));
    start = seconds();
    check(augfact_solver_search(solver, AUGFACT_SEARCH_GREEDY));
    printf("greedy       %6.2f s more: %.4f\n", seconds() - start, augfact_solver_lower(solver));

    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("memory       %6.2f GB\n", (double)usage.ru_maxrss * 1024 / 1e9);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
}

int main(int argc, char **argv) {
    srand(1);
    for (size_t k = 0; k < 2 * MOST_SITES; k++) sites[k] = (double)rand() / RAND_MAX;
    for (size_t k = 0; k < MOST_SITES; k++) noise[k] = NOISE;
    if (argc < 2 || strcmp(argv[1], "overhead") == 0) {
        overhead(60, 25, UINT64_MAX);
        overhead(1000, 10, 1);
        overhead(20000, 20, 1);
    }
    for (size_t k = 0; k < sizeof FIELDS / sizeof *FIELDS; k++) {
        if (argc < 2 || strcmp(argv[1], FIELDS[k].name) == 0) add_to_a_network(FIELDS[k]);
    }
    return EXIT_SUCCESS;
}
