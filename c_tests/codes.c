/* The numbers and names that outside programs are written against. Each list is in order from 0. */
#include "support/check.h"

typedef struct {
    int32_t code;
    const char *name;
} named;

#define ERROR(name) {AUGFACT_ERROR_##name, "AUGFACT_ERROR_" #name}
#define ENDING(name) {AUGFACT_OUTCOME_##name, "AUGFACT_OUTCOME_" #name}

static const named ERRORS[] = {
    {AUGFACT_OK, "AUGFACT_OK"}, ERROR(NULL), ERROR(ARGUMENT), ERROR(NOT_FINITE), ERROR(NOT_SYMMETRIC),
    ERROR(NOT_SEMIDEFINITE), ERROR(RANK), ERROR(SINGULAR), ERROR(PRECISION), ERROR(NO_RESULT),
    ERROR(TOO_LARGE), ERROR(MEMORY), ERROR(INTERNAL), ERROR(CALLBACK),
};
static const named OUTCOMES[] = {
    ENDING(NONE), ENDING(DONE), ENDING(CUTOFF), ENDING(INFEASIBLE), ENDING(TIME_LIMIT),
    ENDING(ITERATION_LIMIT), ENDING(NODE_LIMIT), ENDING(INTERRUPTED), ENDING(STALLED),
};
static const int32_t BOUNDS[] = {
    AUGFACT_BOUND_AUTO, AUGFACT_BOUND_AUG_FACT, AUGFACT_BOUND_FACT, AUGFACT_BOUND_DDF_R, AUGFACT_BOUND_LINX,
    AUGFACT_BOUND_MIX_LF, AUGFACT_BOUND_FACT_COMPLEMENT, AUGFACT_BOUND_AUG_FACT_COMPLEMENT,
    AUGFACT_BOUND_AUG_FACT_DIAGONAL, AUGFACT_BOUND_LINX_DOUBLE, AUGFACT_BOUND_LINX_BLOCK,
};
static const int32_t HEURISTICS[] = {
    AUGFACT_SEARCH_BEST, AUGFACT_SEARCH_GREEDY, AUGFACT_SEARCH_LOCAL, AUGFACT_SEARCH_SAMPLING,
};
static const int32_t KERNELS[] = {
    AUGFACT_KERNEL_EXPONENTIAL, AUGFACT_KERNEL_MATERN32, AUGFACT_KERNEL_MATERN52, AUGFACT_KERNEL_GAUSSIAN,
    AUGFACT_KERNEL_SPHERICAL,
};
static const int32_t CRITERIA[] = {
    AUGFACT_CRITERION_ENTROPY, AUGFACT_CRITERION_VARIANCE, AUGFACT_CRITERION_INVERSE_TRACE, AUGFACT_CRITERION_MUTUAL,
};
static const int32_t INDEX_KINDS[] = {
    AUGFACT_INDEX_VARIABLE, AUGFACT_INDEX_CANDIDATE, AUGFACT_INDEX_ROW, AUGFACT_INDEX_COLUMN, AUGFACT_INDEX_PLACE,
};

static void check_names(const named *list, size_t count, const char *(*name_of)(int32_t), const char *unknown) {
    for (size_t k = 0; k < count; k++) {
        context("%s", list[k].name);
        EQUAL(list[k].code, k);
        CHECK(strcmp(name_of(list[k].code), list[k].name) == 0);
    }
    const int32_t others[] = {-1, (int32_t)count, INT32_MIN, INT32_MAX};
    for (size_t k = 0; k < COUNT(others); k++) CHECK(strcmp(name_of(others[k]), unknown) == 0);
}

int main(void) {
    for (size_t k = 0; k < COUNT(BOUNDS); k++) EQUAL(BOUNDS[k], k);
    for (size_t k = 0; k < COUNT(HEURISTICS); k++) EQUAL(HEURISTICS[k], k);
    for (size_t k = 0; k < COUNT(KERNELS); k++) EQUAL(KERNELS[k], k);
    for (size_t k = 0; k < COUNT(CRITERIA); k++) EQUAL(CRITERIA[k], k);
    for (size_t k = 0; k < COUNT(INDEX_KINDS); k++) EQUAL(INDEX_KINDS[k], k);
    CHECK(AUGFACT_METHOD_NEWTON == 0 && AUGFACT_METHOD_FRANK_WOLFE == 1);
    CHECK(AUGFACT_FREE == -1 && AUGFACT_OUT == 0 && AUGFACT_IN == 1);
    CHECK(sizeof(augfact_error) == 4 && (augfact_error)-1 < 0);
    unsigned major, minor, patch;
    EQUAL(sscanf(augfact_version(), "%u.%u.%u", &major, &minor, &patch), 3);
    check_names(ERRORS, COUNT(ERRORS), augfact_error_name, "AUGFACT_ERROR_UNKNOWN");
    check_names(OUTCOMES, COUNT(OUTCOMES), augfact_outcome_name, "AUGFACT_OUTCOME_UNKNOWN");
    return verdict();
}
