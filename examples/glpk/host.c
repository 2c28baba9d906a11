#include "host.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double GAP = 1e-6;      /* a subset must beat the best by this to matter */
static const double INTEGRAL = 1e-5; /* GLPK's tol_int */
static const double STEEPEST = 1e4;  /* on steeper rows the LP's tolerances would swamp eta */
static const double RIDGE = 0.01;    /* see add_node_rows */
static const double SLACK = 0.3;     /* of the gap that a node inherits: its bound need be no more exact than this */
static const int ROUNDS = 2;         /* of cuts at fractional points, for each relaxation */

/* What a node that was branched on leaves to its children. */
typedef struct {
    augfact_warm *warm; /* or null */
    int column;         /* the one branched on, or 0 if GLPK chose it */
    double upper_in, upper_out;
} Parent;

typedef struct {
    const augfact_instance *instance;
    augfact_solver *solver;
    glp_prob *model; /* as it was given */
    glp_prob *lp;    /* GLPK's copy, with the current node's rows and bounds */
    size_t n, s;
    bool at_most;
    HostOptions options;
    Proof proof;
    double *best;  /* the best subset as GLPK's columns, from index 1 */
    int8_t *state; /* the fixings after the last relaxation */
    double *point; /* its point */
    size_t branch; /* and its variable to branch on, or n */
    double *upper_in, *upper_out; /* its bounds on each variable's children */
    augfact_warm *warm;           /* and where they can start */
    int rounds;                   /* of cuts since then */
    Parent *parents;              /* by GLPK's number of the node */
    int parent_capacity;
    double *x, *row;
    size_t *subset;
} Host;

/* Writes the indices of a 0/1 point, padded to s. */
static void list_subset(const Host *host, const double *x, size_t *subset) {
    size_t size = 0;
    for (size_t i = 0; i < host->n; i++) {
        if (x[i] == 1) subset[size++] = i;
    }
    while (size < host->s) subset[size++] = SIZE_MAX;
}

/* Returns the entropy of the 0/1 point x, or -INFINITY if the model refuses it. The only source of lower bounds. */
static double consider(Host *host) {
    double entropy;
    if (!model_accepts(host->model, host->x)) return -INFINITY;
    list_subset(host, host->x, host->subset);
    check(augfact_entropy(host->instance, host->subset, &entropy));
    if (entropy < glp_get_col_lb(host->model, (int)host->n + 1)) return -INFINITY;
    if (entropy > host->proof.entropy) {
        memcpy(host->best + 1, host->x, host->n * sizeof *host->x);
        host->proof.entropy = host->best[host->n + 1] = entropy;
    }
    return entropy;
}

/* Considers the subset that a heuristic finds at the solver's node. */
static void search(Host *host, int32_t heuristic) {
    check(augfact_solver_search(host->solver, heuristic));
    if (augfact_solver_subset(host->solver, host->subset) != AUGFACT_OK) return;
    memset(host->x, 0, host->n * sizeof *host->x);
    for (size_t k = 0; k < augfact_solver_subset_size(host->solver); k++) host->x[host->subset[k]] = 1;
    consider(host);
}

/* Considers the s largest entries of the relaxation's point; where fewer will do, those of them above 1/2. */
static void round_point(Host *host) {
    memset(host->x, 0, host->n * sizeof *host->x);
    for (size_t k = 0; k < host->s; k++) {
        size_t largest = host->n;
        for (size_t i = 0; i < host->n; i++) {
            if (host->x[i] == 0 && (largest == host->n || host->point[i] > host->point[largest])) largest = i;
        }
        if (host->at_most && host->point[largest] < 0.5) break;
        host->x[largest] = 1;
    }
    consider(host);
}

static bool is_steep(const Host *host) {
    bool steep = false;
    for (size_t i = 0; i < host->n; i++) steep |= fabs(host->row[i]) > STEEPEST;
    return steep;
}

/* Adds eta <= constant + row . x. */
static void add_cut(Host *host, double constant) {
    model_add_row(host->lp, host->row, -1, GLP_LO, -constant);
    host->proof.cuts++;
}

static void add_cut_if_violated(Host *host, double constant) {
    double violation = glp_get_obj_val(host->lp) - constant;
    for (size_t i = 0; i < host->n; i++) violation -= host->row[i] * glp_get_col_prim(host->lp, (int)i + 1);
    if (violation > GAP && !is_steep(host)) add_cut(host, constant);
}

/* A callback cannot drop a node, but it can add the row 0 >= 1. */
static void prune(Host *host) {
    memset(host->row, 0, host->n * sizeof *host->row);
    model_add_row(host->lp, host->row, 0, GLP_LO, 1);
}

/* Whether the state belongs to the current node. GLPK reuses node numbers, but zeroes each node's data. */
static bool *visited(glp_tree *tree) { return glp_ios_node_data(tree, glp_ios_curr_node(tree)); }

/* The children inherit these bounds. */
static void apply_fixings(const Host *host) {
    for (int j = 1; j <= (int)host->n; j++) {
        double value = host->state[j - 1];
        bool open = glp_get_col_lb(host->lp, j) < glp_get_col_ub(host->lp, j);
        if (open && value != AUGFACT_FREE) glp_set_col_bnds(host->lp, j, GLP_FX, value, value);
    }
}

/* Brings the state up to date with the column bounds. Returns whether it needs a relaxation. */
static bool read_node(Host *host, glp_tree *tree) {
    bool changed = !*visited(tree);
    if (changed) memset(host->state, AUGFACT_FREE, host->n);
    *visited(tree) = true;
    for (size_t i = 0; i < host->n; i++) {
        double low = glp_get_col_lb(host->lp, (int)i + 1), high = glp_get_col_ub(host->lp, (int)i + 1);
        if (low < high || host->state[i] != AUGFACT_FREE) continue;
        host->state[i] = low > 0.5 ? AUGFACT_IN : AUGFACT_OUT;
        changed = true;
    }
    return changed;
}

/* GLPK branches only on a variable that is fractional in its LP. So the node's cut is added twice, raised once by
 * RIDGE * x and once by RIDGE * (1 - x) for the variable to branch on. That draws x to 1/2, and in each child one of
 * the two is the cut itself. */
static void add_node_rows(Host *host, double upper) {
    double constant;
    check(augfact_solver_cut(host->solver, host->point, host->row, &constant));
    if (is_steep(host)) {
        memset(host->row, 0, host->n * sizeof *host->row);
        constant = upper;
    }
    if (host->branch < host->n) {
        host->row[host->branch] += RIDGE;
        add_cut(host, constant);
        host->row[host->branch] -= 2 * RIDGE;
        constant += RIDGE;
    }
    add_cut(host, constant);
}

/* The record of the node with this number. GLPK reuses a number only when the node's whole subtree is gone. */
static Parent *parent_record(Host *host, int node) {
    if (node >= host->parent_capacity) {
        Parent *larger = allocate(2 * (size_t)node + 1, sizeof *larger);
        for (int k = 0; k < host->parent_capacity; k++) larger[k] = host->parents[k];
        free(host->parents);
        host->parents = larger;
        host->parent_capacity = 2 * node + 1;
    }
    return &host->parents[node];
}

/* What the parent knew of the current node. */
static double inherited_bound(const Host *host, const Parent *parent) {
    if (!parent->column) return INFINITY;
    return host->state[parent->column - 1] == AUGFACT_IN ? parent->upper_in : parent->upper_out;
}

static void read_relaxation(Host *host) {
    check(augfact_solver_point(host->solver, host->point));
    check(augfact_solver_state(host->solver, host->state));
    if (augfact_solver_branch(host->solver, &host->branch) != AUGFACT_OK) host->branch = host->n;
    check(augfact_solver_children(host->solver, host->upper_in, host->upper_out));
    augfact_warm_free(host->warm);
    check(augfact_solver_warm(host->solver, &host->warm));
}

/* Prunes the node, or adds its rows. Either way GLPK goes back to GLP_IPREPRO, where the fixings are applied. */
static void relax_node(Host *host, glp_tree *tree) {
    /* The root's parent has the number 0, whose record stays empty. */
    const Parent *parent = parent_record(host, glp_ios_up_node(tree, glp_ios_curr_node(tree)));
    double lower = fmax(host->proof.entropy + GAP, glp_get_col_lb(host->model, (int)host->n + 1));
    double gap = inherited_bound(host, parent) - lower;
    if (!(gap >= 0)) {
        prune(host);
        return;
    }
    host->rounds = 0;
    check(augfact_solver_set_state(host->solver, host->state));
    check(augfact_solver_set_lower(host->solver, lower));
    check(augfact_solver_set_tolerance(host->solver, isfinite(gap) ? fmax(SLACK * gap, GAP) : GAP));
    check(augfact_solver_set_warm(host->solver, parent->warm));
    check(augfact_solver_relax(host->solver));
    int32_t outcome = augfact_solver_outcome(host->solver);
    double upper = augfact_solver_upper(host->solver);
    if (outcome == AUGFACT_OUTCOME_CUTOFF || outcome == AUGFACT_OUTCOME_INFEASIBLE) {
        prune(host);
        return;
    }
    read_relaxation(host);
    round_point(host);
    if (upper < host->proof.entropy + GAP) prune(host);
    else add_node_rows(host, upper);
}

/* Puts the LP's solution in x. Returns whether it is 0/1, by a wider test than GLPK's, so that GLPK never takes a
 * subset that was not checked here. */
static bool read_solution(Host *host) {
    bool integral = true;
    for (size_t i = 0; i < host->n; i++) {
        host->x[i] = fmin(fmax(glp_get_col_prim(host->lp, (int)i + 1), 0), 1);
        integral &= fmin(host->x[i], 1 - host->x[i]) <= 2 * INTEGRAL;
    }
    return integral;
}

/* Where the solver does not know the rows and its point breaks them, the node's cut is weak. This moves the point
 * halfway to the LP's solution, which meets them, and cuts there. */
static void cut_fractional(Host *host) {
    double constant;
    if (!host->options.withhold_rows || host->rounds++ >= ROUNDS || model_accepts(host->model, host->point)) return;
    for (size_t i = 0; i < host->n; i++) host->point[i] = (host->point[i] + host->x[i]) / 2;
    check(augfact_solver_cut(host->solver, host->point, host->row, &constant));
    add_cut_if_violated(host, constant);
}

/* Adds a row that every subset but x meets. Where sizes differ, one that holds x and more must meet it too. */
static void forbid_subset(Host *host) {
    double size = 0;
    for (size_t i = 0; i < host->n; i++) {
        size += host->x[i];
        host->row[i] = host->x[i] == 1 ? 1 : host->at_most ? -1 : 0;
    }
    model_add_row(host->lp, host->row, 0, GLP_UP, size - 1);
}

/* Cuts off the subset x, unless the model accepts it and its entropy reaches eta. */
static void check_subset(Host *host) {
    double constant;
    for (size_t i = 0; i < host->n; i++) host->x[i] = round(host->x[i]);
    if (glp_get_obj_val(host->lp) <= consider(host) + GAP) return;
    check(augfact_cut(host->instance, host->x, augfact_instance_lambda_min(host->instance), host->row, &constant));
    add_cut_if_violated(host, constant);
    /* Near a singular subset the cut is too steep or too weak, and the point would come back for ever. consider() has
     * kept the subset if it is any good, so it is safe to forbid. */
    forbid_subset(host);
}

/* Branches on the relaxation's variable or, where GLPK does not allow that, on the largest below 1 in its point. */
static void branch(Host *host, glp_tree *tree) {
    int column = 0;
    for (int j = 1; j <= (int)host->n; j++) {
        if (!glp_ios_can_branch(tree, j) || host->point[j - 1] > 1 - INTEGRAL) continue;
        if (!column || host->point[j - 1] > host->point[column - 1]) column = j;
    }
    if (host->branch < host->n && glp_ios_can_branch(tree, (int)host->branch + 1)) column = (int)host->branch + 1;

    Parent *record = parent_record(host, glp_ios_curr_node(tree));
    augfact_warm_free(record->warm);
    *record = (Parent){.warm = host->warm, .column = column};
    host->warm = NULL;
    if (!column) return;
    record->upper_in = host->upper_in[column - 1];
    record->upper_out = host->upper_out[column - 1];
    glp_ios_branch_upon(tree, column, GLP_UP_BRNCH);
}

static void callback(glp_tree *tree, void *data) {
    Host *host = data;
    glp_ios_tree_size(tree, NULL, NULL, &host->proof.nodes);
    switch (glp_ios_reason(tree)) {
    case GLP_IPREPRO: /* before every LP; the one place where bounds may change */
        if (*visited(tree)) apply_fixings(host);
        break;
    case GLP_IROWGEN: /* after every LP, fractional or not; rows added here are local to the subtree */
        if (read_node(host, tree)) relax_node(host, tree);
        else if (read_solution(host)) check_subset(host);
        else cut_fractional(host);
        break;
    case GLP_IHEUR: /* GLPK ignores a subset that is no better than its own */
        if (host->proof.entropy > -INFINITY) glp_ios_heur_sol(tree, host->best);
        break;
    case GLP_IBRANCH:
        branch(host, tree);
        break;
    }
}

/* Gives the solver every row but that on sum(x), which it knows. */
static void hand_over_rows(Host *host) {
    int *columns = allocate(host->n + 1, sizeof *columns);
    size_t *indices = allocate(host->n, sizeof *indices);
    double *values = allocate(host->n + 1, sizeof *values);
    int size_row = host->at_most ? model_size_row_at_most(host->model, host->s) : model_size_row(host->model, host->s);
    for (int row = 1; row <= glp_get_num_rows(host->model); row++) {
        int type = glp_get_row_type(host->model, row), count = glp_get_mat_row(host->model, row, columns, values);
        double lower = type == GLP_FR || type == GLP_UP ? -INFINITY : glp_get_row_lb(host->model, row);
        double upper = type == GLP_FR || type == GLP_LO ? INFINITY : glp_get_row_ub(host->model, row);
        for (int k = 0; k < count; k++) indices[k] = (size_t)columns[k + 1] - 1;
        if (row == size_row) continue;
        check(augfact_solver_add_row(host->solver, (size_t)count, indices, values + 1, lower, upper));
    }
    free(columns);
    free(indices);
    free(values);
}

/* Keeps the first LP bounded, and finds a first subset. */
static void start(Host *host) {
    double upper;
    check(augfact_solver_set_bound(host->solver, host->options.bound));
    if (!host->options.withhold_rows) hand_over_rows(host);
    for (int j = 1; j <= (int)host->n; j++) {
        double low = glp_get_col_lb(host->model, j), high = glp_get_col_ub(host->model, j);
        host->state[j - 1] = low < high ? AUGFACT_FREE : low > 0.5 ? AUGFACT_IN : AUGFACT_OUT;
        host->x[j - 1] = (double)host->s / (double)host->n;
    }
    check(augfact_fix(host->instance, host->x, 0, -INFINITY, host->state, &upper));
    if (upper == -INFINITY) prune(host);
    else add_cut(host, upper + RIDGE);
    check(augfact_solver_set_state(host->solver, host->state));
    search(host, AUGFACT_SEARCH_BEST);
}

static void run_glpk(Host *host) {
    glp_smcp simplex;
    glp_init_smcp(&simplex);
    simplex.msg_lev = GLP_MSG_OFF;

    glp_iocp mip;
    glp_init_iocp(&mip);
    mip.msg_lev = GLP_MSG_OFF;
    mip.presolve = GLP_OFF; /* it would hand the callback other columns */
    mip.sr_heur = GLP_OFF;  /* it would take subsets without asking the callback */
    mip.pp_tech = GLP_PP_ALL;
    mip.tol_int = INTEGRAL;
    mip.tol_obj = 1e-11; /* relative, and entropies can be in the thousands */
    mip.cb_func = callback;
    mip.cb_info = host;
    mip.cb_size = sizeof(bool);

    int code = glp_simplex(host->lp, &simplex);
    if (code == 0 && glp_get_status(host->lp) != GLP_NOFEAS) code = glp_intopt(host->lp, &mip);
    if (code != 0) {
        fprintf(stderr, "GLPK failed with code %d, so nothing is proven\n", code);
        exit(EXIT_FAILURE);
    }
}

static void free_host(Host *host) {
    for (int k = 0; k < host->parent_capacity; k++) augfact_warm_free(host->parents[k].warm);
    void *arrays[] = {host->best, host->state, host->point, host->upper_in, host->upper_out,
                      host->parents, host->x, host->row, host->subset};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    augfact_warm_free(host->warm);
    augfact_solver_free(host->solver);
    glp_delete_prob(host->lp);
}

glp_prob *host_model(const augfact_instance *instance) {
    size_t n = augfact_instance_n(instance), s = augfact_instance_s(instance);
    return augfact_instance_at_most(instance) ? model_new_at_most(n, s) : model_new(n, s);
}

Proof host_solve(glp_prob *model, const augfact_instance *instance, size_t *subset) {
    return host_solve_with(model, instance, (HostOptions){0}, subset);
}

Proof host_solve_with(glp_prob *model, const augfact_instance *instance, HostOptions options, size_t *subset) {
    size_t n = augfact_instance_n(instance), s = augfact_instance_s(instance);
    bool at_most = augfact_instance_at_most(instance);
    const char *cause = at_most ? model_unsupported_at_most(model, n, s) : model_unsupported(model, n, s);
    if (cause) {
        fprintf(stderr, "This host cannot solve the model: %s\n", cause);
        exit(EXIT_FAILURE);
    }
    Host host = {
        .instance = instance, .model = model, .lp = glp_create_prob(), .n = n, .s = s, .options = options,
        .at_most = at_most,
        .proof = {.entropy = -INFINITY},
        .best = allocate(n + 2, sizeof(double)),
        .state = allocate(n, sizeof(int8_t)),
        .point = allocate(n, sizeof(double)),
        .upper_in = allocate(n, sizeof(double)),
        .upper_out = allocate(n, sizeof(double)),
        .x = allocate(n, sizeof(double)),
        .row = allocate(n, sizeof(double)),
        .subset = allocate(s, sizeof(size_t)),
    };
    glp_copy_prob(host.lp, model, GLP_OFF);
    check(augfact_solver_new(instance, &host.solver));
    start(&host);
    run_glpk(&host);
    if (host.proof.entropy > -INFINITY) list_subset(&host, host.best + 1, subset);
    free_host(&host);
    return host.proof;
}
