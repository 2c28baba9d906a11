/* Side constraints as plain data, to give to a solver and to hold subsets against. */
#ifndef RULES_H
#define RULES_H

#include "fixtures.h"

enum { MOST_N = 20, MOST_ROWS = 8, MOST_CONFLICTS = 16 };

typedef struct {
    /* One for each variable. Zeros are not handed over. */
    double values[MOST_N];
    double lower, upper;
} side_row;

typedef struct {
    size_t row_count;
    side_row rows[MOST_ROWS];
    size_t conflict_count, pairs[2 * MOST_CONFLICTS];
    /* Two coordinates for each variable. A distance of 0 is no rule. */
    double sites[2 * MOST_N], distance;
} rules;

/* Whether the subset with a bit for each member meets the rules, at a node. Null is no rules, or the root. */
bool rules_allow(const rules *sides, size_t n, const int8_t *state, uint32_t members);

/* These hand over buffers of the exact size, and free them at once. A row of ones goes without its values. */
augfact_error impose_row(augfact_solver *solver, size_t n, const side_row *row);
augfact_error impose_spacing(augfact_solver *solver, size_t n, const rules *sides);
void impose(augfact_solver *solver, size_t n, const rules *sides);

/* Costs from 1 to 9 for up to 12 variables, and a conflict between the two cheapest. */
rules budget_and_conflict(double budget);
/* A row of either sign and any scale that some subset meets, or nearly. A limit is often met exactly. */
side_row random_row(uint64_t *seed, size_t n, size_t s);
void random_spacing(uint64_t *seed, size_t n, rules *sides);
rules random_rules(uint64_t *seed, size_t n, size_t s);

#endif
