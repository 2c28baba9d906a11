/* Awkward matrices that must be accepted, with the right answer from every call. */
#include "support/audit.h"

static void audit_matrix(const char *name, size_t n, const double *matrix, size_t s, conditioning kind) {
    context("%s, s = %zu", name, s);
    truth all = enumerate(n, matrix, s, 1e-8, kind == DEFICIENT ? 1e-10 : 0);
    audit(name, &all, kind);
    truth_free(&all);
}

static double best_entropy(size_t n, const double *matrix, size_t s) {
    augfact_instance *instance = new_instance(n, matrix, s);
    augfact_solver *solver = new_solver(instance, AUGFACT_BOUND_AUTO);
    OK(augfact_solver_solve(solver));
    double best = augfact_solver_lower(solver);
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return best;
}

static void scaling_adds_s_log_c_and_changes_nothing_else(void) {
    enum { N = 7, S = 3 };
    const double factors[] = {1, 1e-150, 1e150};
    double x[N], value[3], slopes[3][N], lambda_min[3], upper[3][BOUNDS];
    uint64_t seed = 1;
    random_point(&seed, N, S, x);
    for (size_t k = 0; k < COUNT(factors); k++) {
        double *matrix = sample_covariance(N, 12, 0, 2), shift = S * log(factors[k]);
        for (size_t i = 0; i < N * N; i++) matrix[i] *= factors[k];
        audit_matrix(k == 0 ? "unscaled" : k == 1 ? "times 1e-150" : "times 1e150", N, matrix, S, REGULAR);
        augfact_instance *instance = new_instance(N, matrix, S);
        lambda_min[k] = augfact_instance_lambda_min(instance);
        CLOSE(lambda_min[k] / factors[k] / lambda_min[0], 1, 1e-9);
        OK(augfact_eval(instance, x, lambda_min[k], value + k, slopes[k]));
        CLOSE(value[k] - shift, value[0], 1e-9);
        for (size_t i = 0; i < N; i++) CLOSE(slopes[k][i], slopes[0][i], 1e-9);
        for (int32_t bound = 0; bound < BOUNDS; bound++) {
            context("times %g, bound %d", factors[k], bound);
            augfact_solver *solver = new_solver(instance, bound);
            OK(augfact_solver_relax(solver));
            OUTCOME(solver, DONE);
            upper[k][bound] = augfact_solver_upper(solver);
            CLOSE(upper[k][bound] - shift, upper[0][bound], 2e-6);
            augfact_solver_free(solver);
        }
        augfact_instance_free(instance);
        free(matrix);
    }
}

static void tiny_variances_are_not_a_loss_of_rank(void) {
    const double matrix[] = {1, 0, 0, 0, 1e-11, 0, 0, 0, 1e-12};
    CLOSE(best_entropy(3, matrix, 2), -25.3284360229, 1e-9);
    for (size_t s = 1; s <= 3; s++) audit_matrix("tiny variances", 3, matrix, s, ILL_SCALED);
}

static void variables_may_have_different_units(void) {
    enum { N = 8 };
    const double exponents[N] = {2, -6, 6, -1.5, 0, 4.5, -4, 5.8};
    double *matrix = sample_covariance(N, 12, 0, 4);
    for (size_t k = 0; k < N * N; k++) matrix[k] *= pow(10, exponents[k % N] + exponents[k / N]);
    for (size_t s = 1; s < N; s += 3) audit_matrix("mixed units", N, matrix, s, ILL_SCALED);
    free(matrix);
}

static void singular_matrices_work_up_to_their_rank(void) {
    const double dependent[] = {1, 0, 1, 0, 1, 1, 1, 1, 2}, twins[] = {2, 2, 2, 2}, constant[] = {2, 0, 0, 0};
    CLOSE(best_entropy(3, dependent, 2), 0, 1e-12);
    CLOSE(best_entropy(2, constant, 1), log(2), 1e-12);
    audit_matrix("a sum of two", 3, dependent, 2, DEFICIENT);
    audit_matrix("twins", 2, twins, 1, DEFICIENT);
    audit_matrix("a constant", 2, constant, 1, DEFICIENT);

    double *few = sample_covariance(8, 4, 0, 5), *duplicates = sample_covariance(7, 12, 0, 6);
    duplicate_variable(duplicates, 7, 0, 1);
    duplicate_variable(duplicates, 7, 3, 5);
    audit_matrix("few observations", 8, few, 2, DEFICIENT);
    audit_matrix("few observations", 8, few, 4, DEFICIENT);
    audit_matrix("duplicates", 7, duplicates, 3, DEFICIENT);
    audit_matrix("duplicates", 7, duplicates, 5, DEFICIENT);
    free(few);
    free(duplicates);
}

static void a_singular_matrix_may_have_been_rounded(void) {
    enum { N = 8 };
    for (int printed = 0; printed < 2; printed++) {
        double *matrix = sample_covariance(N, 4, 0, 7);
        for (size_t k = 0; k < N * N; k++) matrix[k] = printed ? printed_to_six_digits(matrix[k]) : (float)matrix[k];
        for (size_t s = 3; s <= 4; s++) {
            truth all = enumerate(N, matrix, s, 1e-8, 1e-10);
            audit(printed ? "six digits" : "through float", &all, DEFICIENT);
            truth_free(&all);
        }
        free(matrix);
    }
    /* The eigenvalues are 1 + 2r and twice 1 - r: the least is -1e-5 of the largest. */
    double *edge = equicorrelation(3, 1, -0.5 - 0.75e-5);
    audit_matrix("at the limit of definiteness", 3, edge, 2, DEFICIENT);
    free(edge);
}

static void a_smooth_kernel_works_below_its_numerical_rank(void) {
    enum { N = 12 };
    double matrix[N * N];
    for (size_t k = 0; k < N * N; k++) matrix[k] = exp(-pow(0.06 * ((double)(k % N) - (double)(k / N)), 2));
    for (size_t s = 2; s <= 4; s += 2) {
        truth all = enumerate(N, matrix, s, 1e-6, 1e-10);
        audit("Gaussian kernel", &all, DEFICIENT);
        truth_free(&all);
    }
}

static void asymmetry_from_rounding_is_averaged(void) {
    double matrix[16];
    memcpy(matrix, EXAMPLE, sizeof matrix);
    matrix[1] += 0.99e-3 * sqrt(9.0 * 5.0);
    CLOSE(best_entropy(4, matrix, 2), log(45 - pow((matrix[1] + matrix[4]) / 2, 2)), 1e-13);
    audit_matrix("asymmetry", 4, matrix, 2, REGULAR);
}

static void a_block_of_a_larger_array_is_the_packed_matrix(void) {
    /* The buffer ends with the block's last entry, so that a memory checker sees any read beyond it. */
    enum { LEADING = 7, SPAN = 3 * LEADING + 4 };
    double *padded = allocate(SPAN, sizeof *padded);
    for (size_t k = 0; k < SPAN; k++) padded[k] = k % LEADING < 4 ? EXAMPLE[k % LEADING + k / LEADING * 4] : NAN;
    truth all = enumerate(4, EXAMPLE, 2, 1e-12, 0);
    augfact_instance *packed = all.instance;
    if (OK(augfact_instance_new(4, padded, LEADING, 2, &all.instance))) {
        EQUAL(augfact_instance_lambda_min(all.instance), augfact_instance_lambda_min(packed));
        audit("padded", &all, REGULAR);
        augfact_instance_free(packed);
    }
    truth_free(&all);
    free(padded);
}

static void extreme_sizes_and_ties_work_in_every_call(void) {
    const double single[] = {3};
    const size_t sizes[] = {1, 3, 5, 6};
    double *general = sample_covariance(6, 9, 0, 8), *identity = equicorrelation(6, 1, 0);
    double *positive = equicorrelation(6, 2, 0.6), *negative = equicorrelation(6, 2, -0.15);
    audit_matrix("n = 1", 1, single, 1, REGULAR);
    for (size_t k = 0; k < COUNT(sizes); k++) {
        audit_matrix("general", 6, general, sizes[k], REGULAR);
        audit_matrix("identity", 6, identity, sizes[k], REGULAR);
        audit_matrix("equicorrelation", 6, positive, sizes[k], REGULAR);
    }
    audit_matrix("negative equicorrelation", 6, negative, 3, REGULAR);
    free(general);
    free(identity);
    free(positive);
    free(negative);
}

int main(void) {
    RUN(scaling_adds_s_log_c_and_changes_nothing_else);
    RUN(tiny_variances_are_not_a_loss_of_rank);
    RUN(variables_may_have_different_units);
    RUN(singular_matrices_work_up_to_their_rank);
    RUN(a_singular_matrix_may_have_been_rounded);
    RUN(a_smooth_kernel_works_below_its_numerical_rank);
    RUN(asymmetry_from_rounding_is_averaged);
    RUN(a_block_of_a_larger_array_is_the_packed_matrix);
    RUN(extreme_sizes_and_ties_work_in_every_call);
    return verdict();
}
