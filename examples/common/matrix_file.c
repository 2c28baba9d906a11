#include "matrix_file.h"

#include "reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double *matrix; /* NULL if refused */
    char **labels;
    size_t n;
    size_t widest; /* the most cells on a line */
} Reading;

static void discard(Reading *reading) {
    free(reading->matrix);
    free(reading->labels);
    reading->matrix = NULL;
    reading->labels = NULL;
}

static Reading read_with(const Text *text, char separator, Fault *why) {
    Reading reading = {NULL, NULL, 0, 0};
    Table table;
    Layout layout;
    if (table_split(text, separator, &table, why)) {
        for (size_t r = 0; r < table.row_count; r++)
            if (table.rows[r].width > reading.widest) reading.widest = table.rows[r].width;
        if (layout_find(&table, &layout, why)) {
            reading.matrix = entries_collect(&table, &layout, why);
            reading.n = layout.n;
            if (reading.matrix && !labels_collect(&table, &layout, &reading.labels, why)) discard(&reading);
        }
    }
    table_free(&table);
    return reading;
}

/* Lines such as "1,5" are two numbers each, or one with a decimal comma. Just one reading may make a matrix.
 * A lone "1,5" could be the first row of a longer file, so it does not count as one. */
static Reading read_text(const Text *text, Fault *why) {
    char separator = table_separator(text);
    Reading split = read_with(text, separator, why);
    if (separator != ',' || split.widest != 2) return split;

    Fault unused;
    Reading joined = read_with(text, ' ', &unused);
    if (!joined.matrix || (split.matrix && joined.n == 1)) {
        discard(&joined);
        return split;
    }
    if (!split.matrix && joined.n > 1) return joined;
    discard(&split);
    discard(&joined);
    size_t line = 1;
    for (const char *c = text->bytes; *c != ','; c++) line += *c == '\n';
    fault(why, "line %zu: the comma is ambiguous: it may part two numbers or mark decimals; use decimal points", line);
    return split;
}

double *matrix_file_read(const char *path, size_t *n, char *message, size_t message_capacity) {
    return matrix_file_read_labelled(path, n, NULL, message, message_capacity);
}

double *matrix_file_read_labelled(const char *path, size_t *n, char ***labels, char *message, size_t message_capacity) {
    Reading reading = {NULL, NULL, 0, 0};
    Text text = {NULL, 0};
    Fault why;
    if (!message) message_capacity = 0;
    if (!path || !n) {
        snprintf(message, message_capacity, "matrix_file_read: path and n must not be NULL");
        return NULL;
    }
    if (text_load(path, &text, &why) && text_decode(&text, &why)) reading = read_text(&text, &why);
    free(text.bytes);
    if (!reading.matrix) {
        /* A long path gives way, so that it does not push the cause out of the buffer. */
        const char *name = strcmp(path, "-") == 0 ? "standard input" : path;
        if (strlen(name) + strlen(why.text) + 2 < message_capacity)
            snprintf(message, message_capacity, "%s: %s", name, why.text);
        else if (message_capacity > 0)
            snprintf(message, message_capacity, "%s", why.text);
        return NULL;
    }
    if (message_capacity > 0) message[0] = '\0';
    *n = reading.n;
    if (labels) *labels = reading.labels;
    else free(reading.labels);
    return reading.matrix;
}
