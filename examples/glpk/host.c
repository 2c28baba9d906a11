#include "host.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double GAP = 1e-6;      /* a subset must beat the best by this to matter */
static const double INTEGRAL = 1e-5; /* GLPK's tol_int */
static const double STEEPEST = 1e4;  /* on steeper rows the LP's tolerances would swamp eta */
static const int ROUNDS = 2;         /* of cuts at fractional points, for each relaxation */

typedef struct {
    const augfact_instance *instance;
    augfact_solver *solver;
    glp_prob *model; /* as it was given */
    glp_prob *lp;    /* GLPK's copy, with the current node's rows and bounds */
    size_t n, s;
    Proof proof;
    double *best;  /* the best subset as GLPK's columns, from index 1 */
    int8_t *state; /* the fixings after the last relaxation */
    double *point; /* and its maximiser */
    int rounds;    /* since then */
    double *x, *row;
    size_t *subset;
    int8_t *fixed;
} Host;

/* Returns the entropy of the 0/1 point x, or -INFINITY if the model refuses it. The only source of lower bounds. */
static double consider(Host *host) {
    double entropy;
    if (!model_accepts(host->model, host->x)) return -INFINITY;
    for (size_t i = 0, k = 0; i < host->n; i++) {
        if (host->x[i] == 1) host->subset[k++] = i;
    }
    check(augfact_entropy(host->instance, host->subset, &entropy));
    if (entropy < glp_get_col_lb(host->model, (int)host->n + 1)) return -INFINITY;
    if (entropy > host->proof.entropy) {
        memcpy(host->best + 1, host->x, host->n * sizeof *host->x);
        host->proof.entropy = host->best[host->n + 1] = entropy;
    }
    return entropy;
}

/* Adds eta <= constant + row . x, unless it is too steep or the LP's solution satisfies it. Returns whether it did. */
static bool add_cut(Host *host, double constant) {
    double violation = glp_get_obj_val(host->lp) - constant;
    for (size_t i = 0; i < host->n; i++) {
        if (fabs(host->row[i]) > STEEPEST) return false;
        violation -= host->row[i] * glp_get_col_prim(host->lp, (int)i + 1);
    }
    if (violation <= GAP) return false;
    model_add_row(host->lp, host->row, -1, GLP_LO, -constant);
    host->proof.cuts++;
    return true;
}

/* A callback cannot drop a node, but it can add the row 0 >= 1. */
static void prune(Host *host) {
    memset(host->row, 0, host->n * sizeof *host->row);
    model_add_row(host->lp, host->row, 0, GLP_LO, 1);
}

/* A callback cannot change bounds either. This one row forces the new fixings, and GLPK's node preprocessing turns it
 * into bounds, which the children inherit. Returns whether there were any. */
static bool add_fixings(Host *host) {
    size_t in = 0, out = 0;
    check(augfact_solver_state(host->solver, host->fixed));
    for (size_t i = 0; i < host->n; i++) {
        host->row[i] = host->fixed[i] == host->state[i] ? 0 : host->fixed[i] == AUGFACT_IN ? 1 : -1;
        in += host->row[i] > 0;
        out += host->row[i] < 0;
        host->state[i] = host->fixed[i];
    }
    if (in + out > 0) model_add_row(host->lp, host->row, 0, GLP_LO, (double)in);
    return in + out > 0;
}

/* Brings the state up to date with the column bounds. Returns whether it needs a relaxation. */
static bool read_node(Host *host, glp_tree *tree) {
    bool *visited = glp_ios_node_data(tree, glp_ios_curr_node(tree)), changed = !*visited;
    if (!*visited) memset(host->state, AUGFACT_FREE, host->n);
    *visited = true;
    for (size_t i = 0; i < host->n; i++) {
        double low = glp_get_col_lb(host->lp, (int)i + 1), high = glp_get_col_ub(host->lp, (int)i + 1);
        if (low < high || host->state[i] != AUGFACT_FREE) continue;
        host->state[i] = low > 0.5 ? AUGFACT_IN : AUGFACT_OUT;
        changed = true;
    }
    return changed;
}

/* Prunes the node, or adds its row and its fixings. Returns whether the LP changed. */
static bool relax_node(Host *host) {
    double constant;
    host->rounds = 0;
    check(augfact_solver_set_state(host->solver, host->state));
    check(augfact_solver_set_lower(host->solver, host->proof.entropy + GAP));
    check(augfact_solver_relax(host->solver));
    int32_t outcome = augfact_solver_outcome(host->solver);
    if (outcome == AUGFACT_OUTCOME_CUTOFF || outcome == AUGFACT_OUTCOME_INFEASIBLE) {
        prune(host);
        return true;
    }
    check(augfact_solver_point(host->solver, host->point));
    check(augfact_solver_cut(host->solver, host->point, host->row, &constant));
    bool cut = add_cut(host, constant), fixed = add_fixings(host);
    return cut || fixed;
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

/* The relaxation knows nothing of side constraints, so where its point breaks them the node's row is weak. This moves
 * the point halfway to the LP's solution, which meets them, and cuts there. */
static void cut_fractional(Host *host) {
    double constant;
    if (host->rounds++ >= ROUNDS || model_accepts(host->model, host->point)) return;
    for (size_t i = 0; i < host->n; i++) host->point[i] = (host->point[i] + host->x[i]) / 2;
    check(augfact_solver_cut(host->solver, host->point, host->row, &constant));
    add_cut(host, constant);
}

/* Cuts off the subset x, unless the model accepts it and its entropy reaches eta. */
static void check_subset(Host *host) {
    double constant;
    for (size_t i = 0; i < host->n; i++) host->x[i] = round(host->x[i]);
    if (glp_get_obj_val(host->lp) <= consider(host) + GAP) return;
    check(augfact_cut(host->instance, host->x, augfact_instance_lambda_min(host->instance), host->row, &constant));
    add_cut(host, constant);
    /* Near a singular subset the cut is too steep or too weak, and the point would come back for ever. consider() has
     * kept the subset if it is any good, so it is safe to forbid. */
    model_add_row(host->lp, host->x, 0, GLP_UP, (double)host->s - 1);
}

/* Among the columns that GLPK allows, branches on the largest below 1 in the relaxation's point. */
static void branch(const Host *host, glp_tree *tree) {
    int column = 0;
    for (int j = 1; j <= (int)host->n; j++) {
        if (!glp_ios_can_branch(tree, j) || host->point[j - 1] > 1 - INTEGRAL) continue;
        if (!column || host->point[j - 1] > host->point[column - 1]) column = j;
    }
    if (column) glp_ios_branch_upon(tree, column, GLP_UP_BRNCH);
}

static void callback(glp_tree *tree, void *data) {
    Host *host = data;
    glp_ios_tree_size(tree, NULL, NULL, &host->proof.nodes);
    switch (glp_ios_reason(tree)) {
    case GLP_IROWGEN: /* after every LP, fractional or not; rows added here are local to the subtree */
        if (read_node(host, tree) && relax_node(host)) break;
        if (read_solution(host)) check_subset(host);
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

/* Bounds eta, and tries the library's heuristic, which knows nothing of the side constraints. */
static void start(Host *host) {
    check(augfact_solver_relax(host->solver));
    memset(host->row, 0, host->n * sizeof *host->row);
    if (augfact_solver_outcome(host->solver) == AUGFACT_OUTCOME_INFEASIBLE) prune(host);
    else model_add_row(host->lp, host->row, 1, GLP_UP, augfact_solver_upper(host->solver));
    check(augfact_solver_search(host->solver, AUGFACT_SEARCH_BEST));
    if (augfact_solver_subset(host->solver, host->subset) != AUGFACT_OK) return;
    for (size_t k = 0; k < host->s; k++) host->x[host->subset[k]] = 1;
    consider(host);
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

Proof host_solve(glp_prob *model, const augfact_instance *instance, size_t *subset) {
    size_t n = augfact_instance_n(instance), s = augfact_instance_s(instance);
    const char *cause = model_unsupported(model, n, s);
    if (cause) {
        fprintf(stderr, "This host cannot solve the model: %s\n", cause);
        exit(EXIT_FAILURE);
    }
    Host host = {
        .instance = instance, .model = model, .lp = glp_create_prob(), .n = n, .s = s,
        .proof = {.entropy = -INFINITY},
        .best = allocate(n + 2, sizeof(double)),
        .state = allocate(n, sizeof(int8_t)),
        .point = allocate(n, sizeof(double)),
        .x = allocate(n, sizeof(double)),
        .row = allocate(n, sizeof(double)),
        .subset = allocate(s, sizeof(size_t)),
        .fixed = allocate(n, sizeof(int8_t)),
    };
    glp_copy_prob(host.lp, model, GLP_OFF);
    check(augfact_solver_new(instance, &host.solver));
    start(&host);
    run_glpk(&host);
    for (size_t i = 0, k = 0; i < n; i++) {
        if (host.best[i + 1] == 1) subset[k++] = i;
    }

    void *arrays[] = {host.best, host.state, host.point, host.x, host.row, host.subset, host.fixed};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    augfact_solver_free(host.solver);
    glp_delete_prob(host.lp);
    return host.proof;
}
