#include "problem.h"

#include "matrix_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *path;
    const char *size;
} Arguments;

static bool given(const char *value) { return value && *value; }

static double *load(const char *path, size_t *n, char ***labels) {
    char message[1024] = "not enough memory";
    double *covariance =
        given(path) ? matrix_file_read_labelled(path, n, labels, message, sizeof message) : problem_generate(n);
    if (!covariance) fprintf(stderr, "%s\n", message);
    else if (!given(path)) printf("No file given: using a generated spatial covariance of %zu sites.\n", *n);
    return covariance;
}

double *problem_load(const char *path, size_t *n) { return load(path, n, NULL); }

bool problem_subset_size(const char *text, size_t n, size_t *s) {
    if (!given(text)) {
        *s = n < 20 ? (n + 1) / 2 : 10;
        return true;
    }
    /* strtoull alone would take "-1", " 3" and "3.5". On overflow it returns its maximum, which exceeds n. */
    unsigned long long value = text[strspn(text, "0123456789")] == '\0' ? strtoull(text, NULL, 10) : 0;
    if (value < 1 || value > n) {
        fprintf(stderr, "s must be a whole number from 1 to n = %zu, not \"%s\"\n", n, text);
        return false;
    }
    *s = (size_t)value;
    return true;
}

static void print_usage(FILE *stream, const char *program) {
    fprintf(stream,
            "usage: %s [--file FILE] [--s S]\n"
            "       %s [FILE [S]]\n"
            "  FILE  a covariance matrix as text or CSV; - is standard input (default: a generated one)\n"
            "  S     how many variables to choose (default: half of them, at most 10)\n",
            program, program);
}

static bool refuse(const char *program, const char *argument, const char *cause) {
    fprintf(stderr, "%s: %s\n", argument, cause);
    print_usage(stderr, program);
    return false;
}

/* Matches "--name" and "--name=value". */
static bool is_option(const char *argument, const char *name) {
    size_t length = strcspn(argument, "=");
    return length == strlen(name) && strncmp(argument, name, length) == 0;
}

static bool parse_arguments(int argc, char **argv, Arguments *arguments) {
    for (int k = 1; k < argc; k++) {
        const char *argument = argv[k], *value = argument, **slot;
        if (strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0) {
            print_usage(stdout, argv[0]);
            exit(EXIT_SUCCESS);
        }
        if (is_option(argument, "--file") || is_option(argument, "--s")) {
            slot = is_option(argument, "--file") ? &arguments->path : &arguments->size;
            const char *equals = strchr(argument, '=');
            if (!equals && k + 1 == argc) return refuse(argv[0], argument, "needs a value");
            value = equals ? equals + 1 : argv[++k];
        } else if (argument[0] == '-' && argument[1] != '\0' && (argument[1] < '0' || argument[1] > '9')) {
            return refuse(argv[0], argument, "unknown option");
        } else {
            slot = arguments->path ? &arguments->size : &arguments->path;
        }
        if (!given(*slot)) *slot = value;
        else if (given(value)) return refuse(argv[0], argument, "give FILE and S once each");
    }
    return true;
}

double *problem_from_arguments(int argc, char **argv, size_t *n, size_t *s) {
    return problem_from_arguments_labelled(argc, argv, n, s, NULL);
}

double *problem_from_arguments_labelled(int argc, char **argv, size_t *n, size_t *s, char ***labels) {
    Arguments arguments = {NULL, NULL};
    char **found = NULL;
    if (!parse_arguments(argc, argv, &arguments)) return NULL;
    double *covariance = load(arguments.path, n, labels ? &found : NULL);
    if (!covariance || !problem_subset_size(arguments.size, *n, s)) {
        free(covariance);
        free(found);
        return NULL;
    }
    if (labels) *labels = found;
    return covariance;
}
