#include "binding.h"

augfact_instance *instance_of(SEXP handle) { return R_ExternalPtrAddr(handle); }

SEXP r_instance_free(SEXP handle) {
    augfact_instance_free(instance_of(handle));
    R_ClearExternalPtr(handle);
    return R_NilValue;
}

SEXP adopt(augfact_error code, augfact_instance *instance, SEXP needed) {
    return code == AUGFACT_OK ? R_MakeExternalPtr(instance, R_NilValue, needed) : status(code);
}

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

SEXP r_instance_from_samples(SEXP samples, SEXP nugget, SEXP s) {
    augfact_instance *out = NULL;
    augfact_error code =
        augfact_instance_from_samples(width(samples), height(samples), REAL(samples), Rf_asReal(nugget), size(s), &out);
    return adopt(code, out, R_NilValue);
}

SEXP r_instance_from_function(SEXP variances, SEXP block, SEXP nugget, SEXP s) {
    augfact_instance *out = NULL;
    size_t n = count_of(variances), count = size(s);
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
