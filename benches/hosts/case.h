/* A benchmark case, from standard input: n, s and m; the covariance; then m rows A x <= b, each with b last. */
#ifndef CASE_H
#define CASE_H

#include "augfact.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    size_t n, s, m;
    double *numbers, *rows;
    augfact_instance *instance;
    clock_t start; /* after the reading, before the instance */
} Case;

static Case case_read(void) {
    Case c = {0};
    if (scanf("%zu %zu %zu", &c.n, &c.s, &c.m) != 3) exit(EXIT_FAILURE);
    size_t count = c.n * c.n + c.m * (c.n + 1);
    c.numbers = malloc(count * sizeof *c.numbers);
    for (size_t k = 0; k < count; k++) {
        if (!c.numbers || scanf("%lf", &c.numbers[k]) != 1) exit(EXIT_FAILURE);
    }
    c.rows = c.numbers + c.n * c.n;
    c.start = clock();
    if (augfact_instance_new(c.n, c.numbers, c.n, c.s, &c.instance) != AUGFACT_OK) exit(EXIT_FAILURE);
    return c;
}

/* Prints the entropy, the gap, the nodes and the processor seconds, and frees the case. */
static void case_finish(Case *c, double entropy, double gap, long long nodes) {
    printf("%.9f %g %lld %g\n", entropy, gap, nodes, (double)(clock() - c->start) / CLOCKS_PER_SEC);
    augfact_instance_free(c->instance);
    free(c->numbers);
}

#endif
