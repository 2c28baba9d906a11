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

SEXP text(const char *words) { return Rf_ScalarString(Rf_mkCharCE(words, CE_UTF8)); }

/* One more, because R_alloc gives null for none. */
size_t *new_sizes(size_t count) { return (size_t *)R_alloc(count + 1, sizeof(size_t)); }

size_t *sizes_of(SEXP counts) {
    size_t *sizes = new_sizes(count_of(counts));
    for (size_t k = 0; k < count_of(counts); k++) sizes[k] = (size_t)INTEGER(counts)[k];
    return sizes;
}

size_t *from_zero(SEXP indices) {
    size_t *shifted = sizes_of(indices);
    for (size_t k = 0; k < count_of(indices); k++) shifted[k] -= 1;
    return shifted;
}

SEXP from_one(size_t count, const size_t *indices) {
    SEXP shifted = Rf_allocVector(INTSXP, (R_xlen_t)count);
    for (size_t k = 0; k < count; k++) INTEGER(shifted)[k] = (int)indices[k] + 1;
    return shifted;
}

const double *optional_reals(SEXP values) { return count_of(values) == 0 ? NULL : REAL(values); }

/* The k-th index that a message mentions, or NULL past the last. */
SEXP r_message_index(SEXP message, SEXP k) {
    size_t start = 0, length = 0, index = 0;
    int32_t kind = 0;
    const char *bytes = CHAR(STRING_ELT(message, 0));
    if (augfact_message_index(bytes, size(k) - 1, &start, &length, &kind, &index) != AUGFACT_OK) return R_NilValue;
    const char *names[] = {"start", "length", "kind", "index", ""};
    SEXP mention = Rf_mkNamed(REALSXP, names);
    REAL(mention)[0] = (double)start + 1;
    REAL(mention)[1] = (double)length;
    REAL(mention)[2] = kind;
    REAL(mention)[3] = (double)index + 1;
    return mention;
}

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
    CODE(KERNEL_SPHERICAL),
    CODE(CRITERION_ENTROPY),
    CODE(CRITERION_VARIANCE),
    CODE(CRITERION_INVERSE_TRACE),
    CODE(CRITERION_MUTUAL),
    CODE(INDEX_VARIABLE),
    CODE(INDEX_CANDIDATE),
    CODE(INDEX_ROW),
    CODE(INDEX_COLUMN),
    CODE(INDEX_PLACE),
    CODE(MAX_N),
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
