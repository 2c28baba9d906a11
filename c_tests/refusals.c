/* Matrices and sizes that must be refused, each with its code and its cause. */
#include "support/fixtures.h"

#define REFUSED(n, matrix, leading_dimension, s, code, words)                                                          \
    do {                                                                                                               \
        augfact_instance *out;                                                                                         \
        MARK(out);                                                                                                     \
        FAILS(augfact_instance_new(n, matrix, leading_dimension, s, &out), code, words);                               \
        UNWRITTEN(out);                                                                                                \
    } while (0)

static void s_above_the_rank_is_told_the_rank(void) {
    const double dependent[] = {1, 0, 1, 0, 1, 1, 1, 1, 2}, twins[] = {2, 2, 2, 2}, constant[] = {2, 0, 0, 0};
    const double zero[4] = {0};
    double *few = sample_covariance(9, 4, 0, 1);
    REFUSED(3, dependent, 3, 3, RANK, "is 2");
    REFUSED(2, twins, 2, 2, RANK, "is 1");
    REFUSED(2, constant, 2, 2, RANK, "is 1");
    REFUSED(2, zero, 2, 1, RANK, "is 0");
    REFUSED(9, few, 9, 5, RANK, "is 4");
    for (size_t k = 0; k < 81; k++) few[k] = (float)few[k];
    REFUSED(9, few, 9, 5, RANK, "is 4");
    free(few);

    augfact_instance *instance = new_instance(3, dependent, 2), *other;
    MARK(other);
    FAILS(augfact_instance_with_s(instance, 3, &other), RANK, "is 2");
    FAILS(augfact_instance_with_s(instance, 0, &other), ARGUMENT, "s = 0");
    FAILS(augfact_instance_with_s(instance, 4, &other), ARGUMENT, "s = 4");
    UNWRITTEN(other);
    augfact_instance_free(instance);
}

static void asymmetry_is_located(void) {
    const double one_entry[] = {1, 0, 0, 0, 1, 0, 0, 0.5, 1};
    REFUSED(3, one_entry, 3, 2, NOT_SYMMETRIC, "(1,2) is 0.5");
    for (int upper = 0; upper < 2; upper++) {
        double triangle[16];
        for (size_t k = 0; k < 16; k++) triangle[k] = (upper ? k % 4 <= k / 4 : k % 4 >= k / 4) ? EXAMPLE[k] : 0;
        REFUSED(4, triangle, 4, 2, NOT_SYMMETRIC, "one triangle is all zero");
    }
    /* Small beside the largest entry, but not beside its own two variances. */
    const double mixed_units[] = {1e12, 0, 0, 0, 1e-6, 1e-7, 0, 2e-7, 1e-6};
    REFUSED(3, mixed_units, 3, 2, NOT_SYMMETRIC, "(1,2)");
}

static void an_indefinite_matrix_is_told_its_eigenvalue(void) {
    const double pairwise[] = {1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1}, negative[] = {1, 0, 0, -1};
    const double hollow[] = {0, 1, 1, 0};
    for (size_t s = 1; s <= 3; s++) REFUSED(3, pairwise, 3, s, NOT_SEMIDEFINITE, "-0.8");
    REFUSED(2, negative, 2, 1, NOT_SEMIDEFINITE, "-1");
    REFUSED(2, hollow, 2, 1, NOT_SEMIDEFINITE, "-1");
}

static void an_entry_that_is_not_finite_is_located(void) {
    const double values[] = {NAN, INFINITY, -INFINITY};
    for (size_t k = 0; k < 16 * COUNT(values); k++) {
        double matrix[16];
        char place[16];
        memcpy(matrix, EXAMPLE, sizeof matrix);
        matrix[k % 16] = values[k / 16];
        snprintf(place, sizeof place, "(%zu,%zu)", k % 4, k % 16 / 4);
        REFUSED(4, matrix, 4, 2, NOT_FINITE, place);
    }
}

static void a_refusal_ends_with_its_remedy(void) {
    const double twins[] = {2, 2, 2, 2}, skew[] = {1, 0.5, 0.502, 1}, gap[] = {1, NAN, NAN, 1};
    const double pairwise[] = {1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1};
    REFUSED(2, twins, 2, 2, RANK, "nugget");
    REFUSED(2, twins, 2, 2, RANK, "design");
    REFUSED(2, skew, 2, 1, NOT_SYMMETRIC, "verag");
    REFUSED(2, gap, 2, 1, NOT_FINITE, "complete");
    REFUSED(3, pairwise, 3, 2, NOT_SEMIDEFINITE, "complete");
    REFUSED(3, pairwise, 3, 2, NOT_SEMIDEFINITE, "nugget");
}

static void bad_sizes_are_refused_before_the_buffer_is_read(void) {
    /* One entry, and that a NaN: reading it would change the code, and reading on would trip a memory checker. */
    double *entry = equicorrelation(1, NAN, 0);
    REFUSED(4, entry, 4, 0, ARGUMENT, "s = 0");
    REFUSED(4, entry, 4, 5, ARGUMENT, "s = 5");
    REFUSED(4, entry, 4, SIZE_MAX, ARGUMENT, "s = ");
    REFUSED(0, entry, 0, 0, ARGUMENT, "n = 0");
    REFUSED(4, entry, 3, 2, ARGUMENT, "leading dimension");
    CHECK(AUGFACT_MAX_N >= 20000);
    REFUSED(AUGFACT_MAX_N + 1, entry, AUGFACT_MAX_N + 1, 2, TOO_LARGE, "limit");
    REFUSED(SIZE_MAX, entry, SIZE_MAX, 2, TOO_LARGE, "limit");
    REFUSED(4, entry, SIZE_MAX / 4 + 1, 2, TOO_LARGE, "overflow");
    REFUSED(4, entry, SIZE_MAX / 16, 2, TOO_LARGE, "overflow");
    free(entry);
}

int main(void) {
    RUN(s_above_the_rank_is_told_the_rank);
    RUN(asymmetry_is_located);
    RUN(an_indefinite_matrix_is_told_its_eigenvalue);
    RUN(an_entry_that_is_not_finite_is_located);
    RUN(a_refusal_ends_with_its_remedy);
    RUN(bad_sizes_are_refused_before_the_buffer_is_read);
    return verdict();
}
