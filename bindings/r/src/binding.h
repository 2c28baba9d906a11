/* The routines that R calls. The R code checks every type and length first, and passes indices as integers from 1. */

#ifndef BINDING_H
#define BINDING_H

#define R_NO_REMAP
#include <Rinternals.h>

#include <augfact.h>

/* guard.c: R code that the library calls. R leaves a function by longjmp on an error or an interrupt, which must not
 * cross the library. So the jump is held, the library is asked to stop, and the jump goes on once it has returned. */
typedef struct guard {
    struct guard *outer;
    SEXP continuation;
    int jumped;
} guard;

/* Put these round a library call that may call back, with nothing else between them. */
void guard_begin(guard *self);
void guard_end(guard *self);

/* The `data` of each is an R function. */
int32_t on_progress(void *data, double lower, double upper, uint64_t steps);
void on_log(void *data, const char *line);
int32_t on_block(void *data, size_t height, const size_t *rows, size_t width, const size_t *columns, double *out);

/* A matrix of sites, features, samples, rows or terms has a column for each variable. */
static inline size_t height(SEXP matrix) { return (size_t)Rf_nrows(matrix); }
static inline size_t width(SEXP matrix) { return (size_t)Rf_ncols(matrix); }
static inline size_t size(SEXP s) { return (size_t)Rf_asInteger(s); }
static inline size_t count_of(SEXP vector) { return (size_t)Rf_xlength(vector); }

/* values.c */
/* NULL for success, or else the error's name and message with the class "augfact_failure". */
SEXP status(augfact_error code);
SEXP text(const char *words);
/* These three are in R_alloc's memory. R's NULL has no entries. */
size_t *new_sizes(size_t count);
size_t *sizes_of(SEXP counts);
size_t *from_zero(SEXP indices);
SEXP from_one(size_t count, const size_t *indices);
/* Null where there are none, since an empty vector's pointer need not be aligned. */
const double *optional_reals(SEXP values);
SEXP r_message_index(SEXP message, SEXP k);
SEXP r_codes(void);
SEXP r_version(void);

/* sites.c */
SEXP r_sites_from_lonlat(SEXP degrees);
SEXP r_number_sites(SEXP sites, SEXP further);

/* instance.c. Handles have no finalizers, which would outlive this code if it were unloaded: the R code frees them. */
augfact_instance *instance_of(SEXP handle);
/* The handle of a new instance, which keeps `needed` alive; or the failure. */
SEXP adopt(augfact_error code, augfact_instance *instance, SEXP needed);
SEXP r_instance_new(SEXP covariance, SEXP s);
SEXP r_instance_from_sites(SEXP sites, SEXP kernel, SEXP lengths, SEXP variance, SEXP nugget, SEXP s);
SEXP r_instance_from_features(SEXP features, SEXP nugget, SEXP s);
SEXP r_instance_from_samples(SEXP samples, SEXP nugget, SEXP s);
SEXP r_instance_from_function(SEXP variances, SEXP block, SEXP nugget, SEXP s);
SEXP r_instance_from_design(SEXP rows, SEXP prior, SEXP s);
SEXP r_instance_free(SEXP handle);

/* model.c */
SEXP r_instance_from_model(SEXP base, SEXP list, SEXP s);

/* questions.c */
SEXP r_warning(SEXP handle);
SEXP r_candidate_of(SEXP handle);
SEXP r_value(SEXP handle, SEXP candidates);
SEXP r_variances(SEXP handle, SEXP candidates);
SEXP r_design_values(SEXP handle, SEXP candidates);

/* solver.c. The setters take candidates, and the result has variables. */
SEXP r_solver_new(SEXP instance);
SEXP r_solver_free(SEXP handle);
SEXP r_set_number(SEXP handle, SEXP name, SEXP value);
SEXP r_restrict(SEXP handle, SEXP keep, SEXP exclude);
SEXP r_set_incumbent(SEXP handle, SEXP subset);
SEXP r_add_row(SEXP handle, SEXP indices, SEXP values, SEXP lower, SEXP upper);
SEXP r_add_conflicts(SEXP handle, SEXP pairs);
SEXP r_set_spacing(SEXP handle, SEXP sites, SEXP distance);
SEXP r_run(SEXP handle, SEXP heuristic, SEXP progress, SEXP log);
SEXP r_result(SEXP handle);

#endif
