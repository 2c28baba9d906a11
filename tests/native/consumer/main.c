/* A user's program, built against the installed package. It prints what the examples named sensors print. */
#include <augfact.h>

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Rust's runtime has functions of these names, which set no errno. */
static int has_its_own_libm(void) {
    volatile double zero = 0, negative = -1;
    errno = 0;
    if (!isnan(sqrt(negative)) || errno != EDOM) return 0;
    errno = 0;
    return isnan(fmod(negative, zero)) && errno == EDOM;
}

int main(void) {
    if (!has_its_own_libm()) {
        fputs("linking augfact replaced the functions of libm\n", stderr);
        return EXIT_FAILURE;
    }
    enum { N = 21, S = 5 };
    double covariance[N * N];
    for (int k = 0; k < N * N; k++) {
        covariance[k] = 1;
        for (int step = abs(k / N - k % N); step > 0; step--) covariance[k] *= 0.8;
    }
    augfact_instance *instance;
    augfact_solver *solver;
    size_t subset[S];
    if (augfact_instance_new(N, covariance, N, S, &instance) || augfact_solver_new(instance, &solver) ||
        augfact_solver_set_threads(solver, 2) || augfact_solver_solve(solver) ||
        augfact_solver_subset(solver, subset)) {
        fprintf(stderr, "%s\n", augfact_last_error());
        return EXIT_FAILURE;
    }
    printf("version %s\nbest subset", augfact_version());
    for (int k = 0; k < S; k++) printf(" %zu", subset[k]);
    printf("\nbest entropy %.6f\n", augfact_solver_lower(solver));
    augfact_solver_free(solver);
    augfact_instance_free(instance);
    return EXIT_SUCCESS;
}
