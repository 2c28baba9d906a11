#include "binding.h"

SEXP r_sites_from_lonlat(SEXP degrees) {
    SEXP sites = PROTECT(Rf_allocMatrix(REALSXP, 3, Rf_ncols(degrees)));
    augfact_error code = augfact_sites_from_lonlat(width(degrees), REAL(degrees), REAL(sites));
    UNPROTECT(1);
    return code == AUGFACT_OK ? sites : status(code);
}

SEXP r_number_sites(SEXP sites, SEXP further) {
    size_t count = width(further), total = 0;
    size_t *variables = new_sizes(count);
    augfact_error code =
        augfact_number_sites(width(sites), height(sites), REAL(sites), count, REAL(further), variables, &total);
    return code == AUGFACT_OK ? from_one(count, variables) : status(code);
}
