/* Hands the model's linear constraints to the solver, so that its bounds, fixings and subsets respect them. They are
 * read from the original problem, and so hold whatever presolve and restarts do. */
#include "augfact_scip_private.h"

/* A constraint as lower <= values . x <= upper, over those x that their bounds do not fix. */
typedef struct {
    size_t count, *indices;
    double *values, lower, upper;
    bool exact; /* no other variable was replaced by its bounds */
} Row;

typedef struct {
    const Entropy *original;
    size_t free, picks; /* the x that are not fixed, and how many of them may be 1 */
    int *position;      /* for each variable of the problem, its place in x, or -1 */
    int *slot;          /* for each place in x, its place in the row, or -1 */
    double *sorted;
    Row row;
} Reader;

static bool is_fixed(SCIP_VAR *variable) { return SCIPvarGetLbOriginal(variable) == SCIPvarGetUbOriginal(variable); }

static SCIP_VAR *without_negation(SCIP_VAR *variable) {
    return SCIPvarIsNegated(variable) ? SCIPvarGetNegationVar(variable) : variable;
}

static bool is_linear(SCIP_CONS *cons) {
    static const char *const KINDS[] = {"linear", "setppc", "logicor", "knapsack", "varbound"};
    for (size_t k = 0; k < sizeof KINDS / sizeof *KINDS; k++) {
        if (strcmp(SCIPconshdlrGetName(SCIPconsGetHdlr(cons)), KINDS[k]) == 0) return !SCIPconsIsModifiable(cons);
    }
    return false;
}

static double with_infinity(SCIP *scip, double value) {
    return SCIPisInfinity(scip, fabs(value)) ? copysign(INFINITY, value) : value;
}

/* Moves a term that lies between `least` and `most` to the sides. */
static void move_to_sides(Row *row, double least, double most) {
    row->lower -= most;
    row->upper -= least;
}

static void add_term(SCIP *scip, Reader *reader, SCIP_VAR *variable, double value) {
    Row *row = &reader->row;
    int i = reader->position[SCIPvarGetProbindex(without_negation(variable))];
    if (value == 0) return;
    if (i < 0) {
        double low = value * with_infinity(scip, SCIPvarGetLbOriginal(variable));
        double high = value * with_infinity(scip, SCIPvarGetUbOriginal(variable));
        move_to_sides(row, fmin(low, high), fmax(low, high));
        row->exact &= low == high;
        return;
    }
    if (variable != reader->original->x[i]) {
        double constant = SCIPvarGetNegationConstant(SCIPvarIsNegated(variable) ? variable : reader->original->x[i]);
        move_to_sides(row, value * constant, value * constant);
        value = -value;
    }
    if (reader->slot[i] < 0) {
        reader->slot[i] = (int)row->count;
        row->indices[row->count] = (size_t)i;
        row->values[row->count++] = 0;
    }
    row->values[reader->slot[i]] += value;
}

/* SCIP's tolerance is wider than the library's, and no subset that SCIP accepts may be lost. */
static double tolerance(SCIP *scip, const Row *row, double side, double moved_side) {
    bool whole = moved_side == floor(moved_side);
    for (size_t k = 0; whole && k < row->count; k++) whole = row->values[k] == floor(row->values[k]);
    return whole ? 0 : SCIPfeastol(scip) * fmax(1, fabs(side));
}

static SCIP_RETCODE read_row(SCIP *scip, Reader *reader, SCIP_CONS *cons, SCIP_Bool *success) {
    Row *row = &reader->row;
    SCIP_VAR **variables;
    double *values;
    int count;
    SCIP_Bool has_lower, has_upper;
    SCIP_CALL(SCIPgetConsNVars(scip, cons, &count, success));
    if (!*success) return SCIP_OKAY;
    SCIP_CALL(SCIPallocBufferArray(scip, &variables, count + 1));
    SCIP_CALL(SCIPallocBufferArray(scip, &values, count + 1));
    SCIP_CALL(SCIPgetConsVars(scip, cons, variables, count, success));
    if (*success) SCIP_CALL(SCIPgetConsVals(scip, cons, values, count, success));
    double lower = row->lower = with_infinity(scip, SCIPconsGetLhs(scip, cons, &has_lower));
    double upper = row->upper = with_infinity(scip, SCIPconsGetRhs(scip, cons, &has_upper));
    *success = *success && has_lower && has_upper;
    row->count = 0;
    row->exact = true;
    for (int k = 0; *success && k < count; k++) add_term(scip, reader, variables[k], values[k]);
    for (size_t k = 0; k < row->count; k++) reader->slot[row->indices[k]] = -1;
    row->lower -= tolerance(scip, row, lower, row->lower);
    row->upper += tolerance(scip, row, upper, row->upper);
    SCIPfreeBufferArray(scip, &values);
    SCIPfreeBufferArray(scip, &variables);
    return SCIP_OKAY;
}

/* The most that sign * (values . x) can be on a subset. The x outside the row count as zeros. */
static double largest_activity(const Reader *reader, double sign) {
    const Row *row = &reader->row;
    size_t zeros = reader->free - row->count;
    double sum = 0;
    for (size_t k = 0; k < row->count; k++) reader->sorted[k] = sign * row->values[k];
    SCIPsortDownReal(reader->sorted, (int)row->count);
    for (size_t k = 0; k < row->count && k < reader->picks; k++) {
        bool forced = !reader->original->at_most && k + zeros < reader->picks;
        if (reader->sorted[k] > 0 || forced) sum += reader->sorted[k];
    }
    return sum;
}

static bool can_bind(const Reader *reader) {
    const Row *row = &reader->row;
    if (row->count == 0 || !(row->lower <= row->upper)) return false; /* SCIP sees to these by itself */
    return largest_activity(reader, 1) > row->upper || -largest_activity(reader, -1) < row->lower;
}

static augfact_error give_row(augfact_solver *solver, const Row *row) {
    bool conflict = row->count == 2 && row->values[0] == 1 && row->values[1] == 1 && row->lower <= 0 && row->upper == 1;
    if (conflict) return augfact_solver_add_conflicts(solver, 1, row->indices);
    return augfact_solver_add_row(solver, row->count, row->indices, row->values, row->lower, row->upper);
}

static bool maximises_eta_alone(SCIP *scip, const Entropy *original) {
    for (int j = 0; j < SCIPgetNOrigVars(scip); j++) {
        SCIP_VAR *variable = SCIPgetOrigVars(scip)[j];
        if (variable != original->eta && SCIPvarGetObj(variable) != 0 && !is_fixed(variable)) return false;
    }
    return SCIPvarGetObj(original->eta) * (double)SCIPgetObjsense(scip) < 0;
}

static void index_variables(SCIP *scip, Reader *reader) {
    const Entropy *c = reader->original;
    size_t in = 0;
    for (int j = 0; j < SCIPgetNOrigVars(scip); j++) reader->position[j] = -1;
    for (size_t i = 0; i < c->n; i++) {
        reader->slot[i] = -1;
        if (is_fixed(c->x[i])) {
            in += SCIPvarGetLbOriginal(c->x[i]) > 0.5;
        } else {
            reader->position[SCIPvarGetProbindex(without_negation(c->x[i]))] = (int)i;
            reader->free++;
        }
    }
    reader->picks = in < c->s ? c->s - in : 0;
}

static SCIP_RETCODE give_rows(SCIP *scip, Reader *reader, Entropy *c) {
    int given = 0, unknown = 0;
    for (int k = 0; k < SCIPgetNOrigConss(scip); k++) {
        SCIP_CONS *cons = SCIPgetOrigConss(scip)[k];
        SCIP_Bool linear = is_linear(cons);
        if (!SCIPconsIsChecked(cons) || SCIPconsGetData(cons) == reader->original) continue;
        if (linear) SCIP_CALL(read_row(scip, reader, cons, &linear));
        unknown += !linear || !reader->row.exact;
        if (!linear || !can_bind(reader)) continue;
        AFSCIP_CALL(give_row(c->solver, &reader->row));
        given++;
    }
    c->whole_model = unknown == 0 && maximises_eta_alone(scip, reader->original);
    SCIPverbMessage(scip, SCIP_VERBLEVEL_HIGH, NULL, "augfact: %d rows handed over, %d constraints left to SCIP\n",
                    given, unknown);
    return SCIP_OKAY;
}

SCIP_RETCODE afscip_hand_over(SCIP *scip, const Entropy *original, Entropy *c) {
    Reader reader = {.original = original, .sorted = c->values, .row = {.values = c->row}};
    SCIP_CALL(SCIPallocBufferArray(scip, &reader.position, SCIPgetNOrigVars(scip)));
    SCIP_CALL(SCIPallocBufferArray(scip, &reader.slot, c->n));
    SCIP_CALL(SCIPallocBufferArray(scip, &reader.row.indices, c->n));
    index_variables(scip, &reader);
    SCIP_RETCODE code = give_rows(scip, &reader, c);
    SCIPfreeBufferArray(scip, &reader.row.indices);
    SCIPfreeBufferArray(scip, &reader.slot);
    SCIPfreeBufferArray(scip, &reader.position);
    return code;
}
