/* Judging whether a first row, or a first or last column, holds labels. Dropping entries by mistake would leave a
 * smaller matrix that looks sound, so the shape alone is never evidence enough. */
#include "reader.h"

#include <stdlib.h>

/* n candidate labels: cells side by side in one row, or the first cell, last cell or tag of each of n rows. */
typedef enum { ACROSS, FIRST, LAST, TAGS } Course;

typedef struct {
    const Row *rows;
    size_t n;
    Course course;
    size_t start; /* the column at which labels across begin */
} Labels;

static Labels along(Course course, const Row *rows, size_t n) {
    Labels labels = {rows, n, course, 0};
    return labels;
}

/* The last n cells of the row. */
static Labels across(const Row *row, size_t n) {
    Labels labels = {row, n, ACROSS, row->width - n};
    return labels;
}

static Labels down(const Row *rows, size_t n) { return along(FIRST, rows, n); }

static const Cell *label(Labels labels, size_t k) {
    static const Cell NONE = {"", 0, 0, CELL_EMPTY, 0, false};
    if (labels.course == ACROSS) return &labels.rows->cells[labels.start + k];
    const Row *row = &labels.rows[k];
    if (labels.course == TAGS) return row->tag ? row->tag : &NONE;
    return &row->cells[labels.course == LAST ? row->width - 1 : 0];
}

static size_t tally(Labels labels, CellKind kind) {
    size_t count = 0;
    for (size_t k = 0; k < labels.n; k++) count += label(labels, k)->kind == kind;
    return count;
}

static bool count_from(Labels labels, size_t start) {
    for (size_t k = 0; k < labels.n; k++)
        if (label(labels, k)->kind != CELL_NUMBER || label(labels, k)->value != (double)(start + k)) return false;
    return true;
}

static bool counting(Labels labels) { return count_from(labels, 0) || count_from(labels, 1); }

static bool named(Labels labels) {
    return 2 * (tally(labels, CELL_WORD) + tally(labels, CELL_OTHER)) > labels.n;
}

/* R quotes labels and leaves entries bare. */
static bool set_off_by_quotes(Labels labels, const Row *entries) {
    const Cell *entry = &entries->cells[entries->width - 1 - (labels.course == LAST)];
    for (size_t k = 0; k < labels.n; k++)
        if (!label(labels, k)->quoted) return false;
    /* Other writers quote just the numbers that have a decimal comma. */
    if (labels.course == LAST && label(labels, 0)->mark == ',') return false;
    return !entry->quoted && entry->mark != ',';
}

static bool same(Labels a, Labels b) {
    for (size_t k = 0; k < a.n; k++)
        if (!cells_equal(label(a, k), label(b, k))) return false;
    return true;
}

static bool contains(Labels labels, const Cell *cell) {
    for (size_t k = 0; k < labels.n; k++)
        if (cells_equal(label(labels, k), cell)) return true;
    return false;
}

static bool repeats_earlier(Labels labels, size_t k) {
    const Cell *cell = label(labels, k);
    labels.n = k;
    return contains(labels, cell);
}

static size_t count_distinct(Labels labels) {
    size_t count = 0;
    for (size_t k = 0; k < labels.n; k++) count += !repeats_earlier(labels, k);
    return count;
}

/* Distinct names or whole numbers, such as station codes. */
static bool identifiers(Labels labels) {
    for (size_t k = 0; k < labels.n; k++) {
        const Cell *cell = label(labels, k);
        if (cell->kind == CELL_EMPTY || cell->mark || cell->value < 0 || repeats_earlier(labels, k)) return false;
    }
    return tally(labels, CELL_MISSING) < labels.n;
}

/* The first column repeats the first row, as in a symmetric matrix that has lost its last row. */
static bool mirrors_first_row(const Row *rows, size_t n) {
    for (size_t k = 1; k < n; k++)
        if (!cells_equal(&rows[k].cells[0], &rows[0].cells[k])) return false;
    return true;
}

/* rows: n + 1 rows of n cells. */
bool labels_head_columns(const Row *rows, size_t n) {
    Labels top = across(rows, n);
    return counting(top) || named(top) || tally(top, CELL_WORD) > 0 || set_off_by_quotes(top, &rows[1]) ||
           (rows[1].tag && same(top, along(TAGS, rows + 1, n)));
}

/* rows: n rows of n + 1 cells. heading: the line of words above them, or NULL. */
bool labels_head_rows(const Row *heading, const Row *rows, size_t n) {
    Labels side = down(rows, n);
    bool no_corner = heading && heading->width == n;
    bool corner = heading && heading->width == n + 1;
    if (corner && heading->cells[0].kind == CELL_EMPTY) return tally(side, CELL_EMPTY) < n;
    if (tally(side, CELL_WORD) > 0) {
        /* One word throughout, the heading included, stands for a variable without data. */
        if (corner && cells_equal(&heading->cells[0], &heading->cells[1]) && cells_equal(heading->cells, rows->cells))
            return false;
        if (named(side) || ((corner || no_corner) && same(across(heading, n), side))) return true;
    }
    if (set_off_by_quotes(side, rows) || (no_corner && counting(side))) return true;
    if (mirrors_first_row(rows, n)) return false;
    return counting(side) || (named(side) && identifiers(side));
}

/* rows: one of n or n + 1 cells that are mostly not words, then n rows of n + 1 cells. */
bool labels_head_both(const Row *rows, size_t n) {
    Labels top = across(rows, n), side = down(rows + 1, n);
    if (rows->width == n) return same(top, side) || ((counting(top) || named(top)) && (counting(side) || named(side)));
    if (rows->cells[0].kind != CELL_EMPTY && rows->cells[0].kind != CELL_WORD) return false;
    /* A symmetric matrix without its first entry also has equal top and side. */
    if (same(top, side)) return counting(side) || identifiers(side) || set_off_by_quotes(side, &rows[1]);
    return (counting(top) || named(top)) && (counting(side) || named(side));
}

/* Numbers in a last column are also what a symmetric matrix leaves when it loses its last row, so only a heading
 * can vouch for them. rows: n rows of n + 1 cells. */
static bool heading_vouches(const Row *heading, const Row *rows, size_t n) {
    if (heading->width != n && heading->width != n + 1) return false;
    Labels top = along(ACROSS, heading, n), side = along(LAST, rows, n), first = down(rows, n);
    CellKind corner = heading->width == n ? CELL_EMPTY : (CellKind)heading->cells[n].kind;
    if (corner != CELL_EMPTY && corner != CELL_WORD) return false;
    if (same(top, side) && identifiers(side)) return heading->width > n || !same(top, first);
    return corner == CELL_EMPTY && named(top) && counting(side) && !counting(first) && !named(first);
}

/* rows: count rows, of which the first may be a heading too. heading: the line above them, or NULL. */
bool labels_end_rows(const Row *heading, const Row *rows, size_t count) {
    Labels side = along(LAST, rows, count);
    /* One word throughout stands for a variable without data. */
    if (named(side)) return count == 1 ? tally(side, CELL_WORD) == 1 : count_distinct(side) > 1;
    size_t n = rows[count - 1].width - 1;
    if (n < 2) return false;
    if (count == n + 1) heading = rows++;
    else if (count != n) return false;
    if (rows->width != n + 1) return false;
    if (heading && heading_vouches(heading, rows, n)) return true;
    return (count == n || heading->cells->quoted) && set_off_by_quotes(along(LAST, rows, n), rows);
}

static bool shuffled(Labels top, Labels side) {
    if (same(top, side)) return false;
    for (size_t k = 0; k < side.n; k++)
        if (!contains(top, label(side, k))) return false;
    return true;
}

bool labels_are_shuffled(const Row *rows, const Layout *layout) {
    size_t n = layout->n;
    if (!layout->heading || layout->heading->width < n) return false;
    Labels top = across(layout->heading, n);
    return (layout->first_column == 1 && shuffled(top, down(rows, n))) ||
           (rows->tag && shuffled(top, along(TAGS, rows, n)));
}

/* No covariance matrix begins 0, 1: a variable without variance has no covariances. */
bool labels_count_from_zero(const Row *rows, size_t n) {
    return n > 1 && (count_from(across(rows, n), 0) || count_from(down(rows, n), 0));
}

bool labels_name_rows(const Row *rows, size_t n) { return n > 1 && tally(down(rows, n), CELL_WORD) == n; }

/* Copies a label with its terminator, undoing the escapes of a quoted cell. Control characters become spaces. */
static char *copy_label(const Cell *cell, char *out) {
    for (const char *at = cell->text, *end = at + cell->length; at < end; at++) {
        if (cell->quoted && at + 1 < end && at[1] == '"' && (*at == '"' || *at == '\\')) at++;
        *out++ = (unsigned char)*at < ' ' ? ' ' : *at;
    }
    *out++ = '\0';
    return out;
}

/* The rows' labels come first, since R heads unnamed columns V1, V2, ... A count gives way to any other labels.
 * A line of words above may be a title or units, so it must have one distinct cell for each column. */
static Labels choose_labels(const Table *table, const Layout *layout) {
    const Row *rows = table->rows + layout->first_row, *heading = layout->heading;
    size_t n = layout->n, count = 0;
    Labels found[3] = {along(FIRST, rows, 0)};
    if (layout->first_column == 1 && tally(down(rows, n), CELL_EMPTY) < n) found[count++] = down(rows, n);
    if (!layout->wrapped && rows[n - 1].tag) found[count++] = along(TAGS, rows, n);
    if (heading && heading->width >= n && heading->margin + heading->width <= rows->margin + layout->first_column + n) {
        Labels top = across(heading, n);
        if (tally(top, CELL_EMPTY) == 0 && count_distinct(top) == n) found[count++] = top;
    }
    for (size_t k = 0; k < count; k++)
        if (!counting(found[k])) return found[k];
    return found[0];
}

bool labels_collect(const Table *table, const Layout *layout, char ***labels, Fault *why) {
    Labels chosen = choose_labels(table, layout);
    size_t bytes = chosen.n * sizeof(char *);
    *labels = NULL;
    if (chosen.n == 0) return true;
    for (size_t k = 0; k < chosen.n; k++) bytes += (size_t)label(chosen, k)->length + 1;
    *labels = (char **)malloc(bytes);
    if (!*labels) return fault(why, "not enough memory for %zu labels", chosen.n);
    char *text = (char *)(*labels + chosen.n);
    for (size_t k = 0; k < chosen.n; k++) {
        (*labels)[k] = text;
        text = copy_label(label(chosen, k), text);
    }
    return true;
}
