#include "rules.h"

static bool row_allows(const side_row *row, size_t n, uint32_t members) {
    double sum = 0, largest = 0;
    for (size_t i = 0; i < n; i++) {
        if (!(members >> i & 1)) continue;
        sum += row->values[i];
        largest = fmax(largest, fabs(row->values[i]));
    }
    return sum >= row->lower - 1e-9 * fmax(fabs(row->lower), largest) &&
           sum <= row->upper + 1e-9 * fmax(fabs(row->upper), largest);
}

static bool spacing_allows(const rules *sides, const int8_t *state, size_t i, size_t j) {
    const double *a = sides->sites + 2 * i, *b = sides->sites + 2 * j;
    if (state && state[i] == AUGFACT_IN && state[j] == AUGFACT_IN) return true;
    return hypot(a[0] - b[0], a[1] - b[1]) >= sides->distance;
}

bool rules_allow(const rules *sides, size_t n, const int8_t *state, uint32_t members) {
    if (!sides) return true;
    for (size_t k = 0; k < sides->row_count; k++) {
        if (!row_allows(sides->rows + k, n, members)) return false;
    }
    for (size_t k = 0; k < sides->conflict_count; k++) {
        if (members >> sides->pairs[2 * k] & members >> sides->pairs[2 * k + 1] & 1) return false;
    }
    for (size_t i = 0; sides->distance > 0 && i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            if (members >> i & members >> j & 1 && !spacing_allows(sides, state, i, j)) return false;
        }
    }
    return true;
}

augfact_error impose_row(augfact_solver *solver, size_t n, const side_row *row) {
    size_t count = 0, ones = 0;
    for (size_t i = 0; i < n; i++) {
        count += row->values[i] != 0;
        ones += row->values[i] == 1;
    }
    size_t *indices = allocate(count, sizeof *indices), left = count;
    double *values = allocate(count, sizeof *values);
    /* In falling order, since none is promised. */
    for (size_t i = 0; i < n; i++) {
        if (row->values[i] == 0) continue;
        indices[--left] = i;
        values[left] = row->values[i];
    }
    augfact_error code =
        augfact_solver_add_row(solver, count, indices, ones == count ? NULL : values, row->lower, row->upper);
    free(indices);
    free(values);
    return code;
}

augfact_error impose_spacing(augfact_solver *solver, size_t n, const rules *sides) {
    double *sites = duplicate(sides->sites, 2 * n * sizeof *sites);
    augfact_error code = augfact_solver_set_spacing(solver, 2, sites, sides->distance);
    free(sites);
    return code;
}

void impose(augfact_solver *solver, size_t n, const rules *sides) {
    size_t *pairs = duplicate(sides->pairs, 2 * sides->conflict_count * sizeof *pairs);
    for (size_t k = 0; k < sides->row_count; k++) OK(impose_row(solver, n, sides->rows + k));
    OK(augfact_solver_add_conflicts(solver, sides->conflict_count, pairs));
    OK(impose_spacing(solver, n, sides));
    free(pairs);
}

rules budget_and_conflict(double budget) {
    side_row costs = {{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8}, -INFINITY, budget};
    return (rules){.row_count = 1, .rows = {costs}, .conflict_count = 1, .pairs = {1, 3}};
}

side_row random_row(uint64_t *seed, size_t n, size_t s) {
    const double scales[] = {1, 1, 0.1, 1e-6, 1e7, -1};
    double scale = scales[below(seed, COUNT(scales))], sum = 0;
    size_t subset[MOST_N], kind = below(seed, 3), sense = below(seed, 5);
    side_row row = {{0}, -INFINITY, INFINITY};
    for (size_t i = 0; i < n; i++) row.values[i] = scale * ((double)below(seed, kind ? 8 : 2) - 3 * (kind == 2));
    random_subset(seed, n, s, subset);
    for (size_t k = 0; k < s; k++) sum += row.values[subset[k]];
    if (below(seed, 4) == 0) sum += scale / 2;
    if (sense > 1) row.lower = sum;
    if (sense != 2) row.upper = sum + (sense == 3) * fabs(scale);
    return row;
}

void random_spacing(uint64_t *seed, size_t n, rules *sides) {
    for (size_t k = 0; k < 2 * n; k++) sides->sites[k] = uniform(seed);
    sides->distance = 0.35 * uniform(seed);
}

rules random_rules(uint64_t *seed, size_t n, size_t s) {
    rules sides = {.row_count = below(seed, 3), .conflict_count = n > 1 ? below(seed, 2) * below(seed, n / 2 + 1) : 0};
    for (size_t k = 0; k < sides.row_count; k++) sides.rows[k] = random_row(seed, n, s);
    for (size_t k = 0; k < sides.conflict_count; k++) random_subset(seed, n, 2, sides.pairs + 2 * k);
    if (below(seed, 3) == 0) random_spacing(seed, n, &sides);
    return sides;
}
