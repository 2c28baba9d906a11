/* The reader is in the augfact program, which this file starts. program/src/handover.rs describes its answer. */
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif

#include "matrix_file.h"

#include <errno.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* The Makefile gives the full path of the program that it built. */
#ifndef AUGFACT_PROGRAM
#define AUGFACT_PROGRAM ""
#endif

extern char **environ;

typedef struct {
    size_t n;
    double *matrix; /* NULL if refused */
    char **labels;
    char cause[1024];
} Reading;

/* buffer receives the path of the program in this file's own checkout. */
static const char *find_program(char *buffer, size_t capacity) {
    const char *named = getenv("AUGFACT_PROGRAM"), *slash = strrchr(__FILE__, '/');
    if (named && *named) return named;
    if (access(AUGFACT_PROGRAM, X_OK) == 0) return AUGFACT_PROGRAM;
    int folder_length = slash ? (int)(strlen(__FILE__) - strlen(slash + 1)) : 0;
    snprintf(buffer, capacity, "%.*s../../target/release/augfact", folder_length, __FILE__);
    return access(buffer, X_OK) == 0 ? buffer : "augfact";
}

/* Runs the program on the file, with its output going to answer. input is its standard input, or NULL. Returns 0, or
 * the code of what kept it from starting. */
static int run_program(const char *path, FILE *input, FILE *answer) {
    char buffer[4096];
    const char *program = find_program(buffer, sizeof buffer);
    char *arguments[] = {(char *)program, (char *)"read-matrix", (char *)"--", (char *)path, NULL};
    posix_spawn_file_actions_t actions;
    pid_t child;
    int error = posix_spawn_file_actions_init(&actions);
    if (error) return error;
    if (input) error = posix_spawn_file_actions_adddup2(&actions, fileno(input), STDIN_FILENO);
    if (!error) error = posix_spawn_file_actions_adddup2(&actions, fileno(answer), STDOUT_FILENO);
    if (!error) error = posix_spawnp(&child, program, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    while (!error && waitpid(child, NULL, 0) < 0 && errno == EINTR) continue;
    return error;
}

/* The program cannot see what stdio has already buffered, so it gets a copy. Returns NULL on failure. */
static FILE *copy_standard_input(void) {
    char block[4096];
    size_t length;
    FILE *copy = tmpfile();
    if (!copy) return NULL;
    while ((length = fread(block, 1, sizeof block, stdin)) > 0 && fwrite(block, 1, length, copy) == length) continue;
    if (!ferror(stdin) && !ferror(copy) && fseek(copy, 0, SEEK_SET) == 0) return copy;
    fclose(copy);
    return NULL;
}

/* n pointers and the texts after them, in one block. Returns NULL on failure. */
static char **take_labels(FILE *answer, size_t n, size_t bytes) {
    char **labels = (char **)malloc(n * sizeof *labels + bytes);
    if (!labels || fread(labels + n, 1, bytes, answer) != bytes) {
        free(labels);
        return NULL;
    }
    labels[0] = (char *)(labels + n);
    for (size_t k = 1; k < n; k++) labels[k] = labels[k - 1] + strlen(labels[k - 1]) + 1;
    return labels;
}

static void take_answer(FILE *answer, Reading *reading) {
    size_t n, label_bytes;
    rewind(answer);
    if (!fgets(reading->cause, sizeof reading->cause, answer)) strcpy(reading->cause, "augfact gave no answer");
    reading->cause[strcspn(reading->cause, "\n")] = '\0';
    if (sscanf(reading->cause, "matrix %zu %zu", &n, &label_bytes) != 2) return;

    double *matrix = (double *)malloc(n * n * sizeof *matrix);
    bool whole = matrix && fread(matrix, sizeof *matrix, n * n, answer) == n * n;
    if (whole && label_bytes > 0) reading->labels = take_labels(answer, n, label_bytes);
    if (!whole || (label_bytes > 0 && !reading->labels)) {
        strcpy(reading->cause, "not enough memory, or room for temporary files");
        free(matrix);
        return;
    }
    reading->n = n;
    reading->matrix = matrix;
}

static void read_file(const char *path, bool piped, Reading *reading) {
    FILE *input = piped ? copy_standard_input() : NULL;
    FILE *answer = piped && !input ? NULL : tmpfile();
    int error = answer ? run_program(path, input, answer) : errno;
    if (!answer)
        snprintf(reading->cause, sizeof reading->cause, "cannot use a temporary file: %s", strerror(error));
    else if (error)
        snprintf(reading->cause, sizeof reading->cause,
                 "cannot start the augfact program, which reads files: %s; run make, or set AUGFACT_PROGRAM",
                 strerror(error));
    else
        take_answer(answer, reading);
    if (input) fclose(input);
    if (answer) fclose(answer);
}

double *matrix_file_read(const char *path, size_t *n, char *message, size_t message_capacity) {
    return matrix_file_read_labelled(path, n, NULL, message, message_capacity);
}

double *matrix_file_read_labelled(const char *path, size_t *n, char ***labels, char *message, size_t message_capacity) {
    Reading reading = {0, NULL, NULL, ""};
    if (!message) message_capacity = 0;
    if (!path || !n) {
        snprintf(message, message_capacity, "matrix_file_read: path and n must not be NULL");
        return NULL;
    }
    bool piped = strcmp(path, "-") == 0;
    read_file(path, piped, &reading);
    if (!reading.matrix) {
        /* A long path gives way, so that it does not push the cause out of the buffer. */
        const char *name = piped ? "standard input" : path;
        if (strlen(name) + strlen(reading.cause) + 2 < message_capacity)
            snprintf(message, message_capacity, "%s: %s", name, reading.cause);
        else if (message_capacity > 0)
            snprintf(message, message_capacity, "%s", reading.cause);
        return NULL;
    }
    if (message_capacity > 0) message[0] = '\0';
    *n = reading.n;
    if (labels) *labels = reading.labels;
    else free(reading.labels);
    return reading.matrix;
}
