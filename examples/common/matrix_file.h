/* Reads a square matrix from a text file. docs/files.md lists the layouts.
 *
 * Both calls start the augfact program. It is the one that the variable AUGFACT_PROGRAM names, or else the one that
 * make built in this checkout, or else the one on the PATH. */
#ifndef MATRIX_FILE_H
#define MATRIX_FILE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Returns the n*n entries in column-major order; the caller frees them. The path "-" is standard input.
 * On failure returns NULL, leaves *n alone, and writes the file's name, the line and the cause to message
 * (at most message_capacity bytes, terminated; message may be NULL). The locale plays no part. */
double *matrix_file_read(const char *path, size_t *n, char *message, size_t message_capacity);

/* The same, and sets *labels to the variables' n labels, or to NULL if the file has none. They are in one block, which
 * the caller frees with free(*labels). On failure *labels is left alone. labels may be NULL. */
double *matrix_file_read_labelled(const char *path, size_t *n, char ***labels, char *message, size_t message_capacity);

#ifdef __cplusplus
}
#endif

#endif
