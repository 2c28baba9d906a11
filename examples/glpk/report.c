/* What the GLPK examples print. */
#include "host.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void check(augfact_error code) {
    if (code != AUGFACT_OK) {
        fprintf(stderr, "%s: %s\n", augfact_error_name(code), augfact_last_error());
        exit(EXIT_FAILURE);
    }
}

bool host_report(glp_prob *model, const augfact_instance *instance) {
    size_t s = augfact_instance_s(instance), *subset = allocate(s, sizeof *subset);
    Proof proof = host_solve(model, instance, subset);
    bool found = proof.entropy > -INFINITY;
    if (found) {
        printf("subset  ");
        for (size_t i = 0; i < s && subset[i] != SIZE_MAX; i++) printf(" %zu", subset[i]);
        printf("\nentropy  %.6f\n", proof.entropy);
    } else {
        puts("infeasible: no subset with a finite entropy meets the constraints");
    }
    printf("nodes    %d\ncuts     %d\n", proof.nodes, proof.cuts);
    free(subset);
    return found;
}
