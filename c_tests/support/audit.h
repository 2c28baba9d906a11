/* Puts every call, with every bound and method, against enumeration. */
#ifndef AUDIT_H
#define AUDIT_H

#include "truth.h"

typedef enum {
    /* Nothing may be refused, and every value is sharp. */
    REGULAR,
    /* Definite, but eval may say PRECISION, and cuts and maxima may be loose. */
    ILL_SCALED,
    /* Besides that, lambda_min is 0 and the bounds that need an inverse or t > 0 say SINGULAR. */
    DEFICIENT,
    /* Whether those bounds apply depends on the prior and on the form that the library chooses. */
    DESIGNED
} conditioning;

bool needs_definite_matrix(int32_t bound);

/* eval, cut and fix at one point. */
void audit_point(const truth *all, conditioning kind, const double *x, double t);
/* relax, cut and solve at one node, with the solver's bound and method. */
void audit_node(const truth *all, conditioning kind, augfact_solver *solver, const int8_t *state);
/* That and search, with every bound and method, at the root and a node, under the truth's side constraints. */
void audit_solvers(const char *name, const truth *all, conditioning kind);
/* All of these, at a spread of points. */
void audit(const char *name, const truth *all, conditioning kind);

#endif
