#include "binding.h"

#include <R_ext/Rdynload.h>

/* Through void (*)(void), the one function type that compilers let any other be cast to. */
#define ROUTINE(name, arguments) {#name, (DL_FUNC)(void (*)(void))r_##name, arguments}

static const R_CallMethodDef ROUTINES[] = {
    ROUTINE(codes, 0),
    ROUTINE(version, 0),
    ROUTINE(message_index, 2),
    ROUTINE(sites_from_lonlat, 1),
    ROUTINE(number_sites, 2),
    ROUTINE(instance_new, 2),
    ROUTINE(instance_from_sites, 6),
    ROUTINE(instance_from_features, 3),
    ROUTINE(instance_from_samples, 3),
    ROUTINE(instance_from_function, 4),
    ROUTINE(instance_from_design, 3),
    ROUTINE(instance_free, 1),
    ROUTINE(instance_from_model, 3),
    ROUTINE(warning, 1),
    ROUTINE(candidate_of, 1),
    ROUTINE(value, 2),
    ROUTINE(variances, 2),
    ROUTINE(design_values, 2),
    ROUTINE(solver_new, 1),
    ROUTINE(solver_free, 1),
    ROUTINE(set_number, 3),
    ROUTINE(restrict, 3),
    ROUTINE(set_incumbent, 2),
    ROUTINE(add_row, 5),
    ROUTINE(add_conflicts, 2),
    ROUTINE(set_spacing, 3),
    ROUTINE(run, 4),
    ROUTINE(result, 1),
    {NULL, NULL, 0},
};

void R_init_augfact(DllInfo *library) {
    R_registerRoutines(library, NULL, ROUTINES, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
    R_forceSymbols(library, TRUE);
}
