/* Seeded instances of every awkward kind, small enough to enumerate, for the tests of the hosts. */
#ifndef HOST_CASES_H
#define HOST_CASES_H

#include "augfact.h"

#include <stdbool.h>

enum { MAX_N = 14 };
typedef enum {
    REGULAR, DUPLICATES, NEAR_DUPLICATES, LOW_RANK, KERNEL, MIXED_UNITS, EXTREME_SCALE, TIES,
    ENTROPY_MODEL, VARIANCE_MODEL, INVERSE_TRACE_MODEL, MUTUAL_MODEL, D_DESIGN, A_DESIGN, I_DESIGN,
    KINDS
} Kind;

/* Exits with the library's message unless the code is AUGFACT_OK. */
void require(augfact_error code);

void draw_seed(uint64_t seed);
double uniform(void);
size_t below(size_t count);

/* AUTO ends most instances this small at the root, so weaker bounds take their turn where they suit it. */
int32_t draw_bound(const augfact_instance *instance);

/* Its s is smaller than the given one where the rank requires. A model may have another n too, never above MAX_N. */
augfact_instance *draw_instance(size_t n, size_t s, Kind kind);
augfact_instance *draw_model_instance(size_t n, size_t s, Kind kind);

/* C_ij = correlation^|i - j|, for any n. */
augfact_instance *line_instance(size_t n, size_t s, double correlation);

/* The entropy of the subset whose bits are set; -INFINITY unless the instance allows that many. */
double mask_entropy(const augfact_instance *instance, unsigned mask);

/* Of s indices, which may end in SIZE_MAX. */
unsigned subset_mask(const size_t *subset, size_t s);

#endif
