#include "truth.h"

static const size_t *indices_of(uint32_t members, size_t *subset) {
    for (size_t i = 0, size = 0; i < MOST_N; i++) {
        if (members >> i & 1) subset[size++] = i;
    }
    return subset;
}

double log_determinant(size_t n, const double *matrix, const size_t *subset, size_t s, double *least) {
    long double block[MOST_N][MOST_N], sum = 0;
    for (size_t i = 0; i < s; i++) {
        for (size_t j = 0; j <= i; j++) {
            block[i][j] = ((long double)matrix[subset[i] + subset[j] * n] + matrix[subset[j] + subset[i] * n]) / 2;
        }
    }
    *least = 1;
    for (size_t k = 0; k < s; k++) {
        double variance = matrix[subset[k] * (n + 1)];
        if (block[k][k] <= 1e-15 * variance) return -INFINITY;
        *least = fmin(*least, (double)(block[k][k] / variance));
        sum += logl(block[k][k]);
        for (size_t i = k + 1; i < s; i++) {
            for (size_t j = k + 1; j <= i; j++) block[i][j] -= block[i][k] / block[k][k] * block[j][k];
        }
    }
    return (double)sum;
}

static bool has_size(const augfact_instance *instance, uint32_t members) {
    size_t size = (size_t)__builtin_popcount(members), s = augfact_instance_s(instance);
    return size == s || (size < s && augfact_instance_at_most(instance));
}

truth enumerate_reported(augfact_instance *instance) {
    size_t n = augfact_instance_n(instance), s = augfact_instance_s(instance), count = 0, subset[MOST_N];
    for (uint32_t members = 0; members < 1u << n; members++) count += has_size(instance, members);
    truth all = {instance, n, s, 0, allocate(count, sizeof(subset_entry)), NULL};
    for (uint32_t members = 0; members < 1u << n; members++) {
        if (!has_size(instance, members)) continue;
        for (size_t k = 0; k < s; k++) subset[k] = SIZE_MAX;
        subset_entry entry = {members, NAN, NAN};
        OK(augfact_entropy(instance, indices_of(members, subset), &entry.reported));
        all.subsets[all.count++] = entry;
    }
    return all;
}

truth enumerate_instance(augfact_instance *instance, const double *matrix, double tolerance, double doubtful) {
    truth all = enumerate_reported(instance);
    for (subset_entry *entry = all.subsets; entry < all.subsets + all.count; entry++) {
        size_t subset[MOST_N];
        double least;
        entry->exact = log_determinant(all.n, matrix, indices_of(entry->members, subset), all.s, &least);
        if (entry->reported == -INFINITY && least < doubtful) entry->exact = -INFINITY;
        CLOSE(entry->reported, entry->exact, tolerance);
    }
    return all;
}

truth enumerate(size_t n, const double *matrix, size_t s, double tolerance, double doubtful) {
    return enumerate_instance(new_instance(n, matrix, s), matrix, tolerance, doubtful);
}

double information(size_t n, size_t p, const double *rows, const double *prior, const double *x) {
    double sum[MOST_N * MOST_N], least;
    size_t columns[MOST_N];
    for (size_t k = 0; k < p * p; k++) {
        sum[k] = prior ? prior[k] : 0;
        for (size_t i = 0; i < n; i++) sum[k] += x[i] * rows[i * p + k % p] * rows[i * p + k / p];
    }
    double value = log_determinant(p, sum, indices_of((1u << p) - 1, columns), p, &least);
    return least < 1e-12 ? -INFINITY : value;
}

truth enumerate_design(size_t n, size_t p, const double *rows, const double *prior, size_t s) {
    augfact_instance *instance;
    if (!OK(augfact_instance_from_design(n, p, rows, prior, s, &instance))) exit(EXIT_FAILURE);
    truth all = enumerate_reported(instance);
    for (subset_entry *entry = all.subsets; entry < all.subsets + all.count; entry++) {
        double x[MOST_N];
        indicator(&all, entry->members, x);
        double value = information(n, p, rows, prior, x);
        /* The sum above squares the condition, so the library's figure is the sharper one. */
        if (CLOSE(entry->reported, value, 1e-6)) entry->exact = entry->reported;
    }
    return all;
}

void enumerate_regular_and_twinned(size_t n, size_t s, truth *regular, truth *twinned) {
    double *matrix = sample_covariance(n, n + 5, 0, 1);
    *regular = enumerate(n, matrix, s, 1e-12, 0);
    duplicate_variable(matrix, n, 0, 1);
    *twinned = enumerate(n, matrix, s, 1e-12, 0);
    free(matrix);
}

void truth_free(truth *all) {
    augfact_instance_free(all->instance);
    free(all->subsets);
}

bool node_holds(const truth *all, const int8_t *state, uint32_t members) {
    for (size_t i = 0; state && i < all->n; i++) {
        if (state[i] != AUGFACT_FREE && state[i] != (int8_t)(members >> i & 1)) return false;
    }
    return rules_allow(all->sides, all->n, state, members);
}

void indicator(const truth *all, uint32_t members, double *x) {
    for (size_t i = 0; i < all->n; i++) x[i] = members >> i & 1;
}

#define FOR_EACH_IN_NODE(entry, all, state)                                                                            \
    for (const subset_entry *entry = (all)->subsets; entry < (all)->subsets + (all)->count; entry++)                   \
        if (node_holds(all, state, entry->members))

double optimum(const truth *all, const int8_t *state) {
    double best = -INFINITY;
    FOR_EACH_IN_NODE(entry, all, state) best = fmax(best, entry->reported);
    return best;
}

void check_upper(const truth *all, const int8_t *state, double upper) {
    double best = -INFINITY;
    FOR_EACH_IN_NODE(entry, all, state) best = fmax(best, fmax(entry->exact, entry->reported));
    AT_MOST(best, upper);
}

double cut_at(size_t n, const double *coefficients, double constant, const double *x) {
    for (size_t i = 0; i < n; i++) constant += coefficients[i] * x[i];
    return constant;
}

void check_cut(const truth *all, const int8_t *state, const double *coefficients, double constant) {
    double y[MOST_N], excess = -INFINITY;
    CHECK(isfinite(constant));
    for (size_t i = 0; i < all->n; i++) {
        AT_MOST(fabs(coefficients[i]), 1e7);
        if (state && state[i] != AUGFACT_FREE) EQUAL(coefficients[i], 0);
    }
    FOR_EACH_IN_NODE(entry, all, state) {
        indicator(all, entry->members, y);
        excess = fmax(excess, fmax(entry->exact, entry->reported) - cut_at(all->n, coefficients, constant, y));
    }
    AT_MOST(excess, 0);
}

void check_fixings(const truth *all, const int8_t *before, const int8_t *after, double lower) {
    for (size_t i = 0; i < all->n; i++) {
        CHECK(after[i] >= AUGFACT_FREE && after[i] <= AUGFACT_IN);
        if (before && before[i] != AUGFACT_FREE) EQUAL(after[i], before[i]);
    }
    FOR_EACH_IN_NODE(entry, all, before) {
        double entropy = fmax(entry->exact, entry->reported);
        if (entropy > -INFINITY && entropy >= lower) CHECK(node_holds(all, after, entry->members));
    }
}

void check_subset(const truth *all, const int8_t *state, const augfact_solver *solver) {
    size_t subset[MOST_N];
    uint32_t members = 0;
    double entropy;
    if (!OK(augfact_solver_subset(solver, subset)) || !OK(augfact_entropy(all->instance, subset, &entropy))) return;
    size_t size = augfact_solver_subset_size(solver);
    for (size_t k = 0; k < size; k++) {
        if (k) CHECK(subset[k - 1] < subset[k]);
        members |= 1u << subset[k];
    }
    for (size_t k = size; k < all->s; k++) CHECK(subset[k] == SIZE_MAX);
    CHECK(has_size(all->instance, members) && node_holds(all, state, members));
    EQUAL(augfact_solver_lower(solver), entropy);
}
