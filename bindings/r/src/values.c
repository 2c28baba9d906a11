#include "binding.h"

SEXP status(augfact_error code) {
    if (code == AUGFACT_OK) return R_NilValue;
    SEXP failure = PROTECT(Rf_allocVector(STRSXP, 2));
    SET_STRING_ELT(failure, 0, Rf_mkChar(augfact_error_name(code)));
    SET_STRING_ELT(failure, 1, Rf_mkCharCE(augfact_last_error(), CE_UTF8));
    Rf_classgets(failure, PROTECT(Rf_mkString("augfact_failure")));
    UNPROTECT(2);
    return failure;
}

size_t *from_zero(SEXP indices) {
    size_t count = (size_t)XLENGTH(indices);
    /* One more, because R_alloc gives null for none. */
    size_t *shifted = (size_t *)R_alloc(count + 1, sizeof(size_t));
    for (size_t k = 0; k < count; k++) shifted[k] = (size_t)INTEGER(indices)[k] - 1;
    return shifted;
}

SEXP from_one(size_t count, const size_t *indices) {
    SEXP shifted = Rf_allocVector(INTSXP, (R_xlen_t)count);
    for (size_t k = 0; k < count; k++) INTEGER(shifted)[k] = (int)indices[k] + 1;
    return shifted;
}

const double *optional_reals(SEXP values) { return Rf_isNull(values) ? NULL : REAL(values); }

#define CODE(name) {#name, AUGFACT_##name}

static const struct {
    const char *name;
    int value;
} CODES[] = {
    CODE(BOUND_AUTO),
    CODE(BOUND_AUG_FACT),
    CODE(BOUND_FACT),
    CODE(BOUND_DDF_R),
    CODE(BOUND_LINX),
    CODE(BOUND_MIX_LF),
    CODE(BOUND_FACT_COMPLEMENT),
    CODE(BOUND_AUG_FACT_COMPLEMENT),
    CODE(BOUND_AUG_FACT_DIAGONAL),
    CODE(BOUND_LINX_DOUBLE),
    CODE(BOUND_LINX_BLOCK),
    CODE(METHOD_NEWTON),
    CODE(METHOD_FRANK_WOLFE),
    CODE(SEARCH_BEST),
    CODE(SEARCH_GREEDY),
    CODE(SEARCH_LOCAL),
    CODE(SEARCH_SAMPLING),
    CODE(KERNEL_EXPONENTIAL),
    CODE(KERNEL_MATERN32),
    CODE(KERNEL_MATERN52),
    CODE(KERNEL_GAUSSIAN),
    CODE(MAX_N),
    CODE(MAX_CANDIDATES),
};

SEXP r_codes(void) {
    R_xlen_t count = sizeof CODES / sizeof *CODES;
    SEXP values = PROTECT(Rf_allocVector(INTSXP, count));
    SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
    for (R_xlen_t k = 0; k < count; k++) {
        INTEGER(values)[k] = CODES[k].value;
        SET_STRING_ELT(names, k, Rf_mkChar(CODES[k].name));
    }
    Rf_namesgets(values, names);
    UNPROTECT(2);
    return values;
}

SEXP r_version(void) { return Rf_mkString(augfact_version()); }
