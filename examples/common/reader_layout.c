/* Finding the matrix among titles, labels and empty margins. */
#include "reader.h"

#include <math.h>

/* The rows below any lines of words. */
typedef struct {
    Row *heading; /* the last line of words, or NULL */
    Row *rows;
    size_t count;
} Body;

static bool is_words(const Row *row) {
    size_t tally[CELL_KINDS] = {0};
    for (size_t k = 0; k < row->width; k++) tally[row->cells[k].kind]++;
    if (tally[CELL_WORD] == 0) return false;
    if (tally[CELL_WORD] == 1 && row->cells->kind == CELL_WORD && tally[CELL_NUMBER] + tally[CELL_MISSING] > 1)
        return false; /* a labelled row, even if its values are NA */
    return tally[CELL_WORD] >= tally[CELL_NUMBER];
}

static bool begins_and_ends_in_words(const Row *row) {
    size_t start = 0, stop = row->width;
    while (row->cells[start].kind == CELL_EMPTY) start++;
    while (row->cells[stop - 1].kind == CELL_EMPTY) stop--;
    return row->cells[start].kind != CELL_NUMBER && row->cells[stop - 1].kind == CELL_WORD;
}

/* "a,1" and "1,a" are as much words as numbers, but as the last line each is a labelled 1 x 1 matrix. */
static Body find_body(const Table *table) {
    Body body = {NULL, table->rows, table->row_count};
    while (body.count > 0 && is_words(body.rows) && (body.count > 1 || begins_and_ends_in_words(body.rows))) {
        body.heading = body.rows++;
        body.count--;
    }
    return body;
}

static void crop(Row *row, size_t left, size_t right) {
    while (row->width > right && row->cells[row->width - 1].kind == CELL_EMPTY) row->width--;
    for (; row->margin < left && row->cells->kind == CELL_EMPTY; row->margin++) {
        row->cells++;
        row->width--;
    }
}

/* Drops columns that are empty throughout. Together with an empty row on the same side, such a column is also
 * how pandas writes a variable whose covariances are all NaN. */
static bool crop_margins(const Table *table, Body body, Fault *why) {
    size_t left = body.rows->width, right = 0, widest = 0;
    for (const Row *row = body.rows; row < body.rows + body.count; row++) {
        size_t start = 0, stop = row->width;
        while (row->cells[start].kind == CELL_EMPTY) start++;
        while (row->cells[stop - 1].kind == CELL_EMPTY) stop--;
        if (start < left) left = start;
        if (stop > right) right = stop;
        if (row->width > widest) widest = row->width;
    }
    size_t line = left > 0 ? body.rows->empty_before : 0, column = left;
    if (!line && widest > right) {
        line = table->empty_after;
        column = right + 1;
    }
    if (line)
        return fault(why, "line %zu, column %zu: this row and column are empty, which may be a variable whose "
                          "values are missing; fill or delete them", line, column);
    if (body.heading) crop(body.heading, left, right);
    for (size_t r = 0; r < body.count; r++) crop(&body.rows[r], left, right);
    return true;
}

/* Sets a last column of labels aside, so that what is left has one of the other layouts. */
static bool detach_last_labels(Table *table, Body body) {
    /* A first row that is narrower than the next is a size, or a header with nothing above the labels. */
    if (body.count > 1 && body.rows[0].width < body.rows[1].width) {
        body.heading = body.rows++;
        body.count--;
    }
    if (body.rows->width < 2 || !labels_end_rows(body.heading, body.rows, body.count)) return false;
    if (body.heading && body.heading->width == body.rows->width) body.heading->width--;
    for (Row *row = body.rows; row < body.rows + body.count; row++)
        if (row->width > 1) row->tag = &row->cells[--row->width];
    table->ends_in_cell = false;
    return true;
}

/* A first line "n" or "n n", above n rows of n. */
static bool opens_with_size(Body body) {
    const Row *top = body.rows;
    size_t n = body.count - 1;
    if (top->width > 2 || top->width >= n || top[1].width != n) return false;
    return top->cells[0].value == (double)n && top->cells[top->width - 1].value == (double)n;
}

static bool place(const Table *table, size_t n, size_t first_column, Layout *layout) {
    size_t first_row = table->row_count - n;
    Layout found = {n, first_row, first_column, false, first_row > 0 ? &table->rows[first_row - 1] : NULL};
    *layout = found;
    return true;
}

/* Whether the body is a square, once a row or column that holds labels is set aside. */
static bool fit_square(const Table *table, Body body, Layout *layout) {
    Row *rows = body.rows;
    size_t count = body.count, width = rows[count - 1].width;
    for (size_t r = 1; r < count; r++)
        if (rows[r].width != width) return false;
    if (count == width && count > 1 && (rows->width == width || rows->width + 1 == width) &&
        labels_head_both(rows, width - 1))
        return place(table, width - 1, 1, layout);
    if (rows->width != width) return false;
    if (count == width) return place(table, width, 0, layout);
    if (count == width + 1 && labels_head_columns(rows, width)) return place(table, width, 0, layout);
    if (count + 1 == width && labels_head_rows(body.heading, rows, count)) return place(table, count, 1, layout);
    return false;
}

static bool check_square(const Table *table, const Layout *layout, Fault *why) {
    const Row *rows = table->rows + layout->first_row;
    if (layout->first_column == 0 && rows->cells->kind == CELL_EMPTY)
        return fault_at_cell(why, rows, 0, "is an empty cell: a missing value, or the corner of labels that cannot "
                                           "be told from entries; fill it, or label with names");
    if (layout->first_column == 0 && labels_name_rows(rows, layout->n))
        return fault(why, "line %zu: beside their labels, the %zu rows that end here have %zu numbers each; is there "
                          "a row too many, such as a total?", rows[layout->n - 1].line, layout->n, layout->n - 1);
    if (layout->first_column == 0 && labels_count_from_zero(rows, layout->n))
        return fault(why, "line %zu: the first row or column is 0, 1, ... like labels, but without it the matrix "
                          "is not square; is the file cut short?", rows->line);
    if (labels_are_shuffled(rows, layout))
        return fault(why, "line %zu: the columns are labelled in another order than the rows", layout->heading->line);
    return true;
}

/* Whether the body is n*n numbers and nothing else, but for a separator at the end of a line. */
static bool fit_wrapped(const Table *table, Body body, Layout *layout) {
    size_t total = 0, width = body.rows->width;
    if (body.heading && body.heading->width == width && width > 2 && body.count < width) return false;
    for (const Row *row = body.rows; row < body.rows + body.count; row++) {
        size_t filled = row->width - (row->cells[row->width - 1].kind == CELL_EMPTY);
        for (size_t k = 0; k < filled; k++)
            if (row->cells[k].kind != CELL_NUMBER) return false;
        total += filled;
    }
    size_t n = (size_t)(sqrt((double)total) + 0.5);
    if (n * n != total) return false;
    for (Row *row = body.rows; row < body.rows + body.count; row++) crop(row, 0, 0);
    Layout found = {n, table->row_count - body.count, 0, true, body.heading};
    *layout = found;
    return true;
}

/* Names the likeliest reason why nothing fits: a bad cell, else a ragged row, else the shape. */
static bool explain(Body body, Fault *why) {
    const Row *last = &body.rows[body.count - 1];
    size_t labelled = 0, total = 0;
    for (const Row *row = body.rows; row <= last; row++) labelled += row->cells->kind != CELL_NUMBER;
    size_t skip = 2 * labelled > body.count && body.count > 1;
    for (const Row *row = body.rows; row <= last; row++) {
        for (size_t k = 0; k < row->width; k++) {
            CellKind kind = (CellKind)row->cells[k].kind;
            bool corner = row == body.rows && kind != CELL_MISSING && kind != CELL_OTHER;
            if (k == 0 && (corner || (skip && kind != CELL_MISSING))) continue;
            if (!entry_check(row, k, why)) return false;
        }
        total += row->width - skip;
    }
    const Row *model = body.count > 2 && body.rows[1].width == body.rows[2].width ? body.rows + 1 : body.rows;
    for (const Row *row = body.rows; row <= last; row++) {
        bool lacks_corner = row == body.rows && row->width + 1 == model->width && body.count < model->width;
        if (row->width != model->width && !lacks_corner)
            return fault(why, "line %zu: %zu cells, but line %zu has %zu%s", row->line, row->width, model->line,
                         model->width, row == last && row->width < model->width ? "; is the file cut short?" : "");
    }
    if (body.count + 1 == last->width && body.rows->cells->kind != CELL_NUMBER) return entry_check(body.rows, 0, why);
    const char *hint = "the examples take a covariance matrix, not observations";
    if (body.count + skip < last->width) hint = "is the file cut short, or is its first or last column an index? Label with names";
    else if (body.count + skip <= last->width + 1) hint = "is there a row too many, or a header of numbers?";
    return fault(why, "line %zu: the table ends with %zu rows of %zu numbers (%zu in all), which is not square; %s",
                 last->line, body.count, last->width - skip, total, hint);
}

bool layout_find(Table *table, Layout *layout, Fault *why) {
    Body body = find_body(table);
    if (body.count == 0 && body.heading)
        return fault(why, "line %zu: the file ends without a row of numbers", body.heading->line);
    if (body.count == 0) return fault(why, "line 1: the file holds no numbers");
    if (!crop_margins(table, body, why)) return false;
    bool tagged = detach_last_labels(table, body);
    if (opens_with_size(body)) {
        body.rows++;
        body.count--;
    }
    if (fit_square(table, body, layout)) return check_square(table, layout, why);
    return (!tagged && fit_wrapped(table, body, layout)) || explain(body, why);
}
