/* The SCIP handler against enumeration, on seeded models and settings. Usage: scip_enumeration [MODELS [FIRST]] */
#include "scip_support.h"

typedef enum {
    ETA,          /* maximise eta */
    PROFIT,       /* minimise cost / 10 - 2 eta */
    CHEAPEST,     /* minimise the cost of reaching a level */
    WHOLE_ETA,    /* maximise an integer eta */
    THROUGH_ROW,  /* maximise t <= eta - cost / 10 */
    WORSE_OF_TWO, /* maximise eta under two covariances */
    OBJECTIVES
} Objective;

typedef enum {
    DEFAULTS, RESTARTS, NO_HEURISTICS, BARE, NO_LP, NO_HANDOVER, SUB_SCIPS, COPIED, CONCURRENT, SETTINGS
} Setting;

typedef enum { LINEAR, SLACK, KNAPSACK, PACKING, CLAUSE, EQUAL, OPPOSITE, PARITY, FIXED, FORMS } Form;

/* lower <= weights . x <= upper, or for PARITY an odd weights . x. */
typedef struct {
    Form form;
    double weights[MAX_N], lower, upper;
} Side;

typedef struct {
    size_t n, s, side_count;
    augfact_instance *instance, *second;
    Objective objective;
    double cost[MAX_N], level;
    Side sides[4];
} Model;

static double dot(const double *weights, unsigned mask) {
    double sum = 0;
    for (size_t i = 0; i < MAX_N; i++) sum += mask >> i & 1 ? weights[i] : 0;
    return sum;
}

static Side draw_side(size_t n, size_t s) {
    Side side = {.form = (Form)below(FORMS), .lower = -INFINITY, .upper = INFINITY};
    size_t a = below(n), b = (a + 1 + below(n - 1)) % n;
    double unit = side.form == KNAPSACK ? 1 : pow(10, (double)below(5) - 1), mean = 0;
    side.weights[a] = side.weights[b] = 1;
    switch (side.form) {
    case LINEAR: case SLACK: case KNAPSACK:
        for (size_t i = 0; i < n; i++) mean += (side.weights[i] = unit * ((double)below(9) - 2)) / (double)n;
        side.upper = unit * floor((double)s * mean / unit + 4 * uniform() - 3);
        if (side.form == LINEAR && below(3) == 0) side.lower = side.upper;
        break;
    case PACKING: side.weights[below(n)] = side.upper = 1; break;
    case CLAUSE: side.weights[b] = -1, side.lower = 0; break;
    case EQUAL: side.weights[b] = -1, side.lower = side.upper = 0; break;
    case OPPOSITE: side.lower = side.upper = 1; break;
    case PARITY: side.weights[below(n)] = 1; break;
    default: side.weights[b] = 0, side.lower = side.upper = (double)below(2);
    }
    return side;
}

/* The objective of a subset, as a maximum; -INFINITY if it is not allowed. */
static double value(const Model *m, unsigned mask) {
    double entropy = mask_entropy(m->instance, mask), cost = dot(m->cost, mask);
    if (entropy == -INFINITY) return entropy;
    for (const Side *side = m->sides; side < m->sides + m->side_count; side++) {
        double sum = dot(side->weights, mask);
        if (side->form == PARITY ? fmod(sum, 2) != 1 : sum < side->lower - 1e-9 || sum > side->upper + 1e-9)
            return -INFINITY;
    }
    switch (m->objective) {
    case PROFIT: return 2 * entropy - cost / 10;
    case CHEAPEST: return entropy >= m->level ? -cost : -INFINITY;
    case WHOLE_ETA: return floor(entropy + 1e-6);
    case THROUGH_ROW: return entropy - cost / 10;
    case WORSE_OF_TWO: return fmin(entropy, mask_entropy(m->second, mask));
    default: return entropy;
    }
}

static double enumerate(const Model *m) {
    double best = -INFINITY;
    for (unsigned mask = 0; mask < 1u << m->n; mask++) best = fmax(best, value(m, mask));
    return best;
}

static Model draw_model(void) {
    Model m = {.n = below(10) ? 8 + below(MAX_N - 7) : 2 + below(3)};
    m.instance = draw_instance(m.n, 1 + below(m.n), (Kind)below(KINDS));
    m.n = augfact_instance_n(m.instance);
    m.s = augfact_instance_s(m.instance);
    m.second = draw_instance(m.n, m.s, REGULAR);
    m.level = enumerate(&m) - 2 * uniform();
    m.objective = (Objective)below(OBJECTIVES);
    for (size_t i = 0; i < m.n; i++) m.cost[i] = (double)(1 + below(9));
    for (m.side_count = 0; m.side_count < 4 && below(3); m.side_count++) m.sides[m.side_count] = draw_side(m.n, m.s);
    return m;
}

static void add_side(SCIP *scip, size_t n, SCIP_VAR **x, const Side *side) {
    SCIP_VAR *variables[MAX_N + 1], *literals[MAX_N];
    SCIP_Longint sizes[MAX_N], capacity = side->form == KNAPSACK ? (SCIP_Longint)side->upper : 0;
    SCIP_CONS *cons;
    double weights[MAX_N + 1];
    int count = 0;
    for (size_t i = 0; i < n; i++) {
        if (side->weights[i] == 0) continue;
        variables[count] = literals[count] = x[i];
        if (side->weights[i] < 0) OK(SCIPgetNegatedVar(scip, x[i], &literals[count]));
        sizes[count] = (SCIP_Longint)fabs(weights[count] = side->weights[i]);
        capacity += weights[count] < 0 ? sizes[count] : 0;
        count++;
    }
    if (side->form == SLACK) {
        variables[count] = add_variable(scip, 0, INFINITY, 0, SCIP_VARTYPE_CONTINUOUS);
        weights[count] = 1;
        add_linear(scip, (size_t)count + 1, variables, weights, side->upper, side->upper);
        return;
    }
    if (side->form == KNAPSACK && capacity >= 0)
        OK(SCIPcreateConsBasicKnapsack(scip, &cons, "k", count, literals, sizes, capacity));
    else if (side->form == PACKING) OK(SCIPcreateConsBasicSetpack(scip, &cons, "p", count, literals));
    else if (side->form == CLAUSE) OK(SCIPcreateConsBasicLogicor(scip, &cons, "c", count, literals));
    else if (side->form == PARITY) OK(SCIPcreateConsBasicXor(scip, &cons, "x", TRUE, count, literals));
    else cons = NULL;
    if (cons) add_and_release(scip, cons);
    else add_linear(scip, (size_t)count, variables, weights, side->lower, side->upper);
}

static void build(SCIP *scip, Model *m) {
    SCIP_VAR *x[MAX_N + 2], *eta;
    double weights[MAX_N + 2], on_cost = m->objective == PROFIT ? 0.1 : m->objective == CHEAPEST;
    new_problem(scip, on_cost ? SCIP_OBJSENSE_MINIMIZE : SCIP_OBJSENSE_MAXIMIZE);
    for (size_t i = 0; i < m->n; i++) {
        bool negated = below(8) == 0;
        x[i] = add_variable(scip, 0, 1, (negated ? -on_cost : on_cost) * m->cost[i], SCIP_VARTYPE_BINARY);
        if (negated) OK(SCIPgetNegatedVar(scip, x[i], &x[i]));
        if (negated) OK(SCIPaddOrigObjoffset(scip, on_cost * m->cost[i]));
        weights[i] = m->cost[i] / 10;
    }
    if (m->objective == CHEAPEST)
        eta = add_variable(scip, m->level, below(2) ? m->level : INFINITY, 0, SCIP_VARTYPE_CONTINUOUS);
    else if (m->objective == WHOLE_ETA) eta = add_variable(scip, -INFINITY, INFINITY, 1, SCIP_VARTYPE_INTEGER);
    else eta = add_free(scip, m->objective == PROFIT ? -2 : m->objective != THROUGH_ROW);
    if (m->objective == THROUGH_ROW) {
        x[m->n] = add_free(scip, 1), weights[m->n] = 1;
        x[m->n + 1] = eta, weights[m->n + 1] = -1;
        add_linear(scip, m->n + 2, x, weights, -INFINITY, 0);
    }
    OK(augfact_scip_add(scip, "entropy", m->instance, x, eta, NULL));
    if (m->objective == WORSE_OF_TWO) OK(augfact_scip_add(scip, "second", m->second, x, eta, NULL));
    for (size_t k = 0; k < m->side_count; k++) add_side(scip, m->n, x, &m->sides[k]);
}

static void apply(SCIP *scip, Setting setting, int32_t bound) {
    OK(SCIPresetParams(scip));
    if (setting == RESTARTS || setting == NO_HEURISTICS || setting == BARE)
        OK(SCIPsetHeuristics(scip, SCIP_PARAMSETTING_OFF, TRUE));
    if (setting == BARE) OK(SCIPsetPresolving(scip, SCIP_PARAMSETTING_OFF, TRUE));
    if (setting == BARE) OK(SCIPsetSeparating(scip, SCIP_PARAMSETTING_OFF, TRUE));
    if (setting == RESTARTS) OK(SCIPsetIntParam(scip, "limits/autorestartnodes", 2));
    if (setting == NO_LP) OK(SCIPsetIntParam(scip, "lp/solvefreq", -1));
    if (setting == NO_HANDOVER) OK(SCIPsetBoolParam(scip, "constraints/augfact/handover", FALSE));
    if (setting == SUB_SCIPS) OK(SCIPsetHeuristics(scip, SCIP_PARAMSETTING_AGGRESSIVE, TRUE));
    if (setting == CONCURRENT) OK(SCIPsetIntParam(scip, "parallel/minnthreads", 2));
    OK(SCIPsetIntParam(scip, "parallel/maxnthreads", 2));
    OK(SCIPsetIntParam(scip, "constraints/augfact/bound", bound));
    OK(SCIPsetIntParam(scip, "constraints/augfact/blocksize", (int)below(4)));
}

/* Where nothing beats a solution found before presolve, SCIP 10.1's concurrent solvers can report "infeasible", and
 * SCIP repeats that although it holds the solution. It does so without the handler too. */
static bool claims_optimum(SCIP *scip, Setting setting) {
    if (SCIPgetStatus(scip) == SCIP_STATUS_OPTIMAL) return true;
    return setting == CONCURRENT && SCIPgetStatus(scip) == SCIP_STATUS_INFEASIBLE && SCIPgetNSols(scip) > 0;
}

/* Whether SCIP's subset is allowed and optimal, and its objective is that subset's. */
static bool is_right(SCIP *scip, const Model *m, Setting setting, double optimum) {
    size_t subset[MAX_N];
    if (optimum == -INFINITY) return SCIPgetStatus(scip) == SCIP_STATUS_INFEASIBLE;
    if (!claims_optimum(scip, setting)) return false;
    OK(augfact_scip_subset(scip, SCIPfindOrigCons(scip, "entropy"), NULL, subset, NULL));
    double reported = -(double)SCIPgetObjsense(scip) * SCIPgetPrimalbound(scip);
    /* SCIP's tolerances on eta's bounds and on rows are relative. */
    double tolerance = 1e-5 + 2e-6 * fabs(optimum) * (m->objective == THROUGH_ROW);
    return fabs(value(m, subset_mask(subset, m->s)) - optimum) <= tolerance && fabs(reported - optimum) <= tolerance;
}

/* SCIP 10.1's presolve can delete a knapsack constraint that no solution meets. It does so without the handler too. */
static bool scip_broke_a_knapsack(SCIP *scip) {
    SCIP_RESULT result = SCIP_FEASIBLE;
    for (int k = 0; k < SCIPgetNOrigConss(scip) && SCIPgetNSols(scip) > 0 && result == SCIP_FEASIBLE; k++) {
        SCIP_CONS *cons = SCIPgetOrigConss(scip)[k];
        if (SCIPconsGetHdlr(cons) != SCIPfindConshdlr(scip, "knapsack")) continue;
        OK(SCIPcheckCons(scip, cons, SCIPgetBestSol(scip), TRUE, TRUE, FALSE, &result));
    }
    return result != SCIP_FEASIBLE;
}

int main(int argc, char **argv) {
    int models = argc > 1 ? atoi(argv[1]) : 270, first = argc > 2 ? atoi(argv[2]) : 0;
    int wrong = 0, infeasible = 0, branched = 0, restarted = 0;
    SCIP *shared = new_scip();
    for (int seed = first; seed < first + models; seed++) {
        draw_seed((uint64_t)seed);
        Model m = draw_model();
        Setting setting = (Setting)(seed % SETTINGS);
        SCIP *source = setting == CONCURRENT ? new_scip() : shared;
        apply(source, setting, draw_bound(m.instance));
        build(source, &m);
        SCIP *scip = setting == COPIED ? copy_of(source) : source;
        OK(setting == CONCURRENT ? solve_concurrently(scip) : SCIPsolve(scip));
        double optimum = enumerate(&m);
        if (optimum == -INFINITY && scip_broke_a_knapsack(scip)) {
            printf("seed %d: SCIP itself accepted a solution that breaks its knapsack constraint\n", seed);
        } else if (!is_right(scip, &m, setting, optimum)) {
            printf("FAILED seed %d, objective %d, setting %d: status %d with %.9f, for %.9f\n", seed, (int)m.objective,
                   (int)setting, (int)SCIPgetStatus(scip), SCIPgetPrimalbound(scip), optimum);
            wrong++;
        }
        infeasible += optimum == -INFINITY;
        branched += SCIPgetNTotalNodes(scip) > 2;
        restarted += SCIPgetNRuns(scip) > 1;
        if (scip != shared) OK(SCIPfree(&scip));
        OK(SCIPfreeProb(shared));
        augfact_instance_free(m.instance);
        augfact_instance_free(m.second);
    }
    OK(SCIPfree(&shared));
    printf("SCIP against enumeration: %d models, %d infeasible, %d with a tree, %d restarted, %d wrong\n", models,
           infeasible, branched, restarted, wrong);
    return wrong == 0 && infeasible > 0 && branched > 0 && restarted > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
