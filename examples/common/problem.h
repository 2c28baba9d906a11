/* The problem that an example solves: a covariance matrix and a subset size s.
 * Matrices are n*n, column-major, and the caller frees them. A failure is explained on standard error. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* For `program [--file FILE] [--s S]` or `program [FILE [S]]`; an empty value counts as not given.
 * Returns NULL on failure. --help prints the usage and exits with status 0. */
double *problem_from_arguments(int argc, char **argv, size_t *n, size_t *s);

/* The same, and sets *labels as matrix_file_read_labelled does: NULL, or n labels in one block to free. */
double *problem_from_arguments_labelled(int argc, char **argv, size_t *n, size_t *s, char ***labels);

/* The pieces, for a program with flags of its own. */

/* Reads the file. If path is NULL or empty, generates a covariance and says so on standard output.
 * Returns NULL on failure. */
double *problem_load(const char *path, size_t *n);

/* Parses s: decimal digits only, from 1 to n. If text is NULL or empty, s is min(10, (n + 1) / 2). */
bool problem_subset_size(const char *text, size_t n, size_t *s);

/* The covariance of a field at 60 scattered sites, the same on every run. Returns NULL without memory. */
double *problem_generate(size_t *n);

#ifdef __cplusplus
}
#endif

#endif
