#include "binding.h"

augfact_instance *instance_of(SEXP handle) { return R_ExternalPtrAddr(handle); }

SEXP r_instance_free(SEXP handle) {
    augfact_instance_free(instance_of(handle));
    R_ClearExternalPtr(handle);
    return R_NilValue;
}

/* The handle of a new instance, which keeps `block` alive; or the failure. */
static SEXP adopt(augfact_error code, augfact_instance *instance, SEXP block) {
    return code == AUGFACT_OK ? R_MakeExternalPtr(instance, R_NilValue, block) : status(code);
}

static size_t height(SEXP matrix) { return (size_t)Rf_nrows(matrix); }
static size_t width(SEXP matrix) { return (size_t)Rf_ncols(matrix); }
static size_t size(SEXP s) { return (size_t)Rf_asInteger(s); }

SEXP r_instance_new(SEXP covariance, SEXP s) {
    augfact_instance *out = NULL;
    augfact_error code = augfact_instance_new(width(covariance), REAL(covariance), height(covariance), size(s), &out);
    return adopt(code, out, R_NilValue);
}

SEXP r_instance_from_sites(SEXP sites, SEXP kernel, SEXP lengths, SEXP variance, SEXP nugget, SEXP s) {
    augfact_instance *out = NULL;
    augfact_error code =
        augfact_instance_from_sites(width(sites), height(sites), REAL(sites), Rf_asInteger(kernel), REAL(lengths),
                                    Rf_asReal(variance), Rf_asReal(nugget), size(s), &out);
    return adopt(code, out, R_NilValue);
}

SEXP r_instance_from_features(SEXP features, SEXP nugget, SEXP s) {
    augfact_instance *out = NULL;
    augfact_error code = augfact_instance_from_features(width(features), height(features), REAL(features),
                                                        Rf_asReal(nugget), size(s), &out);
    return adopt(code, out, R_NilValue);
}

SEXP r_instance_from_function(SEXP variances, SEXP block, SEXP nugget, SEXP s) {
    augfact_instance *out = NULL;
    size_t n = (size_t)XLENGTH(variances), count = size(s);
    const double *diagonal = REAL(variances);
    double least = Rf_asReal(nugget);
    guard held;
    guard_begin(&held);
    augfact_error code = augfact_instance_from_function(n, diagonal, on_block, block, least, count, &out);
    guard_end(&held);
    return adopt(code, out, block);
}

SEXP r_instance_from_design(SEXP rows, SEXP prior, SEXP s) {
    augfact_instance *out = NULL;
    augfact_error code =
        augfact_instance_from_design(width(rows), height(rows), REAL(rows), optional_reals(prior), size(s), &out);
    return adopt(code, out, R_NilValue);
}

SEXP r_entropy(SEXP handle, SEXP subset) {
    const size_t *indices = from_zero(subset);
    double value = 0;
    guard held;
    guard_begin(&held);
    augfact_error code = augfact_entropy(instance_of(handle), indices, &value);
    guard_end(&held);
    return code == AUGFACT_OK ? Rf_ScalarReal(value) : status(code);
}
