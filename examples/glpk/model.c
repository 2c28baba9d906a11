#include "model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory) {
        fputs("not enough memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

/* `type` is that of the row on sum(x). */
static glp_prob *new_with_size(size_t n, int type, size_t s) {
    glp_prob *model = glp_create_prob();
    double *ones = allocate(n, sizeof *ones);
    glp_add_cols(model, (int)n + 1);
    for (size_t i = 0; i < n; i++) {
        glp_set_col_kind(model, (int)i + 1, GLP_BV);
        ones[i] = 1;
    }
    glp_set_col_bnds(model, (int)n + 1, GLP_FR, 0, 0);
    glp_set_obj_dir(model, GLP_MAX);
    glp_set_obj_coef(model, (int)n + 1, 1);
    model_add_row(model, ones, 0, type, (double)s);
    free(ones);
    return model;
}

glp_prob *model_new(size_t n, size_t s) { return new_with_size(n, GLP_FX, s); }

glp_prob *model_new_at_most(size_t n, size_t s) { return new_with_size(n, GLP_UP, s); }

void model_add_row(glp_prob *model, const double *weights, double eta_weight, int type, double bound) {
    int columns = glp_get_num_cols(model), row = glp_add_rows(model, 1);
    int *index = allocate((size_t)columns + 1, sizeof *index);
    double *value = allocate((size_t)columns + 1, sizeof *value);
    for (int j = 1; j <= columns; j++) {
        index[j] = j;
        value[j] = j < columns ? weights[j - 1] : eta_weight;
    }
    glp_set_mat_row(model, row, columns, index, value); /* drops the zeros */
    glp_set_row_bnds(model, row, type, bound, bound);
    free(index);
    free(value);
}

void model_add_budget_and_regions(glp_prob *model, const double *cost, double budget, const size_t *region,
                                  size_t regions) {
    size_t n = (size_t)glp_get_num_cols(model) - 1;
    double *inside = allocate(n, sizeof *inside);
    model_add_row(model, cost, 0, GLP_UP, budget);
    for (size_t r = 0; r < regions; r++) {
        for (size_t i = 0; i < n; i++) inside[i] = region[i] == r;
        model_add_row(model, inside, 0, GLP_LO, 1);
    }
    free(inside);
}

static const char *unsupported_columns(glp_prob *model, int n) {
    if (glp_get_num_cols(model) != n + 1) return "its columns must be the n binaries and then eta";
    bool eta_alone = glp_get_obj_dir(model) == GLP_MAX;
    for (int j = 0; j <= n + 1; j++) eta_alone &= glp_get_obj_coef(model, j) == (j == n + 1);
    if (!eta_alone) return "its objective must be to maximise eta alone";
    for (int j = 1; j <= n; j++) {
        double low = glp_get_col_lb(model, j), high = glp_get_col_ub(model, j);
        bool binary = (low == 0 || low == 1) && (high == 0 || high == 1) && low <= high;
        if (glp_get_col_kind(model, j) == GLP_CV || !binary) return "each x must be binary, or fixed at 0 or 1";
    }
    int type = glp_get_col_type(model, n + 1);
    if (glp_get_col_kind(model, n + 1) != GLP_CV || (type != GLP_FR && type != GLP_LO)) {
        return "eta must be continuous, with no upper bound";
    }
    return glp_get_mat_col(model, n + 1, NULL, NULL) > 0 ? "no row may hold eta" : NULL;
}

static int size_row(glp_prob *model, int type, size_t s) {
    int n = glp_get_num_cols(model) - 1, found = 0;
    double *value = allocate((size_t)n + 2, sizeof *value);
    for (int row = 1; !found && row <= glp_get_num_rows(model); row++) {
        bool matches = glp_get_row_type(model, row) == type && glp_get_row_ub(model, row) == (double)s &&
                       glp_get_mat_row(model, row, NULL, value) == n;
        for (int k = 1; matches && k <= n; k++) matches = value[k] == 1;
        if (matches) found = row;
    }
    free(value);
    return found;
}

int model_size_row(glp_prob *model, size_t s) { return size_row(model, GLP_FX, s); }

int model_size_row_at_most(glp_prob *model, size_t s) { return size_row(model, GLP_UP, s); }

const char *model_unsupported(glp_prob *model, size_t n, size_t s) {
    const char *cause = unsupported_columns(model, (int)n);
    if (cause || model_size_row(model, s)) return cause;
    return "it must have the row sum(x) = s, for the instance's s";
}

const char *model_unsupported_at_most(glp_prob *model, size_t n, size_t s) {
    const char *cause = unsupported_columns(model, (int)n);
    if (cause || model_size_row_at_most(model, s)) return cause;
    return "it must have the row sum(x) <= s, for the instance's s";
}

bool model_accepts(glp_prob *model, const double *x) {
    size_t columns = (size_t)glp_get_num_cols(model);
    int *index = allocate(columns + 1, sizeof *index);
    double *value = allocate(columns + 1, sizeof *value);
    bool accepted = true;
    for (int j = 1; j < (int)columns; j++) {
        accepted &= x[j - 1] >= glp_get_col_lb(model, j) && x[j - 1] <= glp_get_col_ub(model, j);
    }
    for (int row = 1; accepted && row <= glp_get_num_rows(model); row++) {
        double sum = 0, largest = 0;
        for (int k = glp_get_mat_row(model, row, index, value); k > 0; k--) {
            double term = value[k] * x[index[k] - 1];
            sum += term;
            largest = fmax(largest, fabs(term));
        }
        /* Relative, as the solver's is, so that the row's unit does not matter. */
        double slack = 1e-9 * fmax(fabs(sum), largest);
        accepted = sum >= glp_get_row_lb(model, row) - slack && sum <= glp_get_row_ub(model, row) + slack;
    }
    free(index);
    free(value);
    return accepted;
}
