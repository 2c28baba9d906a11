/* Noise in one part of a matrix never hides a good subset in another, whatever the order of the variables. */
#include "support/audit.h"

static double *reordered(size_t n, const double *matrix, const size_t *order) {
    double *copy = allocate(n * n, sizeof *copy);
    for (size_t k = 0; k < n * n; k++) copy[k] = matrix[order[k % n] + order[k / n] * n];
    return copy;
}

/* In several orders, solve proves `expected`, with `members` unless that is 0. */
static void check_proves(const char *name, size_t n, const double *matrix, size_t s, double expected,
                         uint32_t members) {
    uint64_t seed = 1;
    for (int turn = 0; turn < (n <= 4 ? 24 : 3); turn++) {
        size_t order[MOST_N], subset[MOST_N];
        uint32_t found = 0;
        augfact_instance *instance;
        context("%s, s = %zu, order %d", name, s, turn);
        random_subset(&seed, n, n, order);
        double *copy = reordered(n, matrix, order);
        bool accepted = OK(augfact_instance_new(n, copy, n, s, &instance));
        free(copy);
        if (!accepted) return;
        augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
        OK(augfact_solver_solve(solver));
        OUTCOME(solver, DONE);
        CLOSE(augfact_solver_lower(solver), expected, 2e-6);
        if (members && OK(augfact_solver_subset(solver, subset))) {
            for (size_t k = 0; k < s; k++) found |= 1u << order[subset[k]];
            EQUAL(found, members);
        }
        augfact_solver_free(solver);
        augfact_instance_free(instance);
    }
}

/* The same against enumeration, and with every bound. */
static void check_as_enumerated(const char *name, size_t n, const double *matrix, size_t s) {
    context("%s, s = %zu", name, s);
    truth all = enumerate(n, matrix, s, 1e-5, 1e-10);
    check_proves(name, n, matrix, s, optimum(&all, NULL), 0);
    audit_solvers(name, &all, DEFICIENT);
    truth_free(&all);
}

static void an_indefinite_pair_hides_no_other(void) {
    const double blocks[] = {1, 1.00002, 0, 0, 1.00002, 1, 0, 0, 0, 0, 1e6, 999970, 0, 0, 999970, 1e6};
    const double near = 1 - 1e-5, far = 1 - 7e-5, triangle[] = {1, near, near, near, 1, far, near, far, 1};
    check_proves("two blocks", 4, blocks, 2, log(1e12 - 999970.0 * 999970.0), 1 << 2 | 1 << 3);
    check_proves("three close variables", 3, triangle, 2, log(1 - far * far), 1 << 1 | 1 << 2);
    check_as_enumerated("two blocks", 4, blocks, 2);
    check_as_enumerated("three close variables", 3, triangle, 2);
}

static void gaussian_kernel(size_t n, double step, double *matrix) {
    for (size_t k = 0; k < n * n; k++) matrix[k] = exp(-pow(step * ((double)(k % n) - (double)(k / n)), 2) / 2);
}

static void a_printed_kernel_is_solved_for_the_numbers_as_given(void) {
    enum { N = 11 };
    double matrix[N * N];
    gaussian_kernel(N, 0.2, matrix);
    for (size_t k = 0; k < N * N; k++) matrix[k] = printed_to_six_digits(matrix[k]);
    for (size_t s = 3; s <= 5; s += 2) check_as_enumerated("a printed kernel", N, matrix, s);
}

static void a_proof_ends_where_the_best_subset_is_ill_conditioned(void) {
    /* The best seven have a condition near 4e8. */
    enum { N = 12, S = 7 };
    double matrix[N * N];
    gaussian_kernel(N, 0.11, matrix);
    truth all = enumerate(N, matrix, S, 1e-3, 1e-10);
    check_proves("a smooth kernel", N, matrix, S, optimum(&all, NULL), 0);
    truth_free(&all);
}

static void a_kernel_of_great_circle_distance_is_accepted(void) {
    enum { N = 18, S = 12 };
    double matrix[N * N];
    for (size_t k = 0; k < N * N; k++) {
        double angle = acos(-1) * 2 / N * fabs(remainder((double)(k % N) - (double)(k / N), N));
        matrix[k] = exp(-pow(angle / 0.74, 2) / 2);
    }
    check_proves("the equator", N, matrix, S, -26.237571, 0);
}

static void variances_that_are_only_cancellation_are_set_aside(void) {
    const double hollow[] = {0, 1e-16, 0, 1e-16, 0, 0, 0, 0, 1e-3};
    const double skew[] = {2e-16, 2e-16, 0, 1e-16, 2e-16, 0, 0, 0, 1}, negative[] = {-3e-16, 1e-16, 1e-16, 2};
    check_proves("indefinite noise", 3, hollow, 1, log(1e-3), 1 << 2);
    check_proves("asymmetric noise", 3, skew, 1, 0, 1 << 2);
    check_proves("negative noise", 2, negative, 1, log(2), 1 << 1);

    /* The other variables cannot supply two, so the error stands. */
    augfact_instance *instance = new_instance(3, hollow, 1), *other;
    FAILS(augfact_instance_new(3, hollow, 3, 2, &other), NOT_SEMIDEFINITE, "");
    FAILS(augfact_instance_new(3, skew, 3, 2, &other), NOT_SYMMETRIC, "");
    CHECK(augfact_instance_with_s(instance, 2, &other) != AUGFACT_OK);
    augfact_instance_free(instance);
}

static void a_posterior_is_as_good_as_its_unobserved_part(void) {
    enum { N = 11, OBSERVED = 3, REST = N - OBSERVED, S = 4 };
    double *prior = spatial_covariance(N, 3), next[N * N], part[REST * REST];
    for (size_t site = 0; site < OBSERVED; site++) {
        /* In an order that rounds the two triangles differently. */
        double precision = 1 / prior[site * (N + 1)];
        for (size_t k = 0; k < N * N; k++) {
            next[k] = prior[k] - prior[k % N + site * N] * precision * prior[site + k / N * N];
        }
        memcpy(prior, next, sizeof next);
    }
    for (size_t k = 0; k < COUNT(part); k++) part[k] = prior[OBSERVED + k % REST + (OBSERVED + k / REST) * N];
    truth rest = enumerate(REST, part, S, 1e-10, 0);
    check_proves("a posterior", N, prior, S, optimum(&rest, NULL), 0);
    truth_free(&rest);
    free(prior);
}

int main(void) {
    RUN(an_indefinite_pair_hides_no_other);
    RUN(a_printed_kernel_is_solved_for_the_numbers_as_given);
    RUN(a_proof_ends_where_the_best_subset_is_ill_conditioned);
    RUN(a_kernel_of_great_circle_distance_is_accepted);
    RUN(variances_that_are_only_cancellation_are_set_aside);
    RUN(a_posterior_is_as_good_as_its_unobserved_part);
    return verdict();
}
