/* Copying the entries out, provided that each has just one meaning. */
#include "reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const Row *row; /* NULL until one is seen */
    size_t column;
} Place;

/* What the entries show of the way they were printed. */
typedef struct {
    Place marked;      /* the first entry with a decimal mark */
    bool surely_marks; /* some entry's mark cannot be a thousands separator */
    bool some_bare;    /* some entry has no mark */
    size_t tail;       /* the characters from the mark on, if that is the same in all entries so far; else 0 */
} Style;

bool entry_check(const Row *row, size_t column, Fault *why) {
    const Cell *cell = &row->cells[column];
    if (cell->kind == CELL_NUMBER) return true;
    if (cell->kind == CELL_EMPTY) return fault_at_cell(why, row, column, "is an empty cell, a missing value");
    if (cell->kind == CELL_MISSING) return fault_at_cell(why, row, column, "is missing or not a finite number");
    if (cell->kind == CELL_WORD)
        return fault_at_cell(why, row, column, "is not a number; only a first or a last column may hold labels");
    return fault_at_cell(why, row, column,
                         "is not a number; write plain numbers, without thousands separators, units or brackets, "
                         "and with one kind of separator between them");
}

static size_t tail_length(const Cell *cell) {
    if (!cell->mark) return 0;
    return (size_t)(cell->text + cell->length - (const char *)memchr(cell->text, cell->mark, cell->length));
}

/* 1,234 or -123.456, but not 0,123 or 1234,567. */
static bool could_be_thousands(const Cell *cell) {
    size_t sign = cell->text[0] == '-' || cell->text[0] == '+';
    size_t tail = tail_length(cell), head = cell->length - tail - sign;
    return tail == 4 && head >= 1 && head <= 3 && cell->text[sign] != '0' &&
           strspn(cell->text + cell->length - 3, "0123456789") >= 3;
}

static bool note_mark(Style *style, const Row *row, size_t column, Fault *why) {
    const Cell *cell = &row->cells[column];
    style->some_bare |= !cell->mark;
    if (!cell->mark) return true;
    if (!style->marked.row) {
        style->marked.row = row;
        style->marked.column = column;
    }
    if (cell->mark != style->marked.row->cells[style->marked.column].mark)
        return fault_at_cell(why, row, column,
                             "has another decimal mark than the entries before it; use points or commas "
                             "throughout, and no thousands separators");
    style->surely_marks = style->surely_marks || !could_be_thousands(cell);
    return true;
}

/* Spreadsheets that group thousands with a point write semicolons or tabs. Between tabs, three decimals on
 * every entry are taken for %.3f. */
static bool check_marks(const Style *style, char separator, Fault *why) {
    Place place = style->marked;
    if (!place.row || style->surely_marks) return true;
    bool doubt_points = separator == ';' || (separator == '\t' && style->some_bare);
    if (place.row->cells[place.column].mark == '.' && !doubt_points) return true;
    return fault_at_cell(why, place.row, place.column,
                         "is ambiguous: it may hold a decimal mark or a thousands separator; write four or more "
                         "decimals, or no thousands separators");
}

/* A cut inside the last number shows only against a fixed format such as %.18e. Short tails prove nothing:
 * people type 1.25 beside 2. */
static bool check_ending(const Table *table, const Style *style, Fault *why) {
    const Row *row = &table->rows[table->row_count - 1];
    if (!table->ends_in_cell || style->tail < 5 || tail_length(&row->cells[row->width - 1]) >= style->tail) return true;
    return fault_at_cell(why, row, row->width - 1,
                         "is shorter than all other entries and has no line end; is the file cut short? "
                         "If it is whole, end the line");
}

/* Other tables have a square count too: 4 rows of a 9 x 9 matrix, or the triangle of an 8 x 8. Where the lines
 * do not show the rows, symmetry is the only evidence. The tolerance is loose, so the library still judges. */
static bool check_wrapping(const Table *table, const Layout *layout, const double *matrix, Fault *why) {
    size_t n = layout->n;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < j; i++) {
            double size = sqrt(fabs(matrix[i + i * n])) * sqrt(fabs(matrix[j + j * n]));
            if (fabs(matrix[i + j * n] - matrix[j + i * n]) <= 1e-3 * size) continue;
            return fault(why, "line %zu: the %zu lines that end here are not square, and their %zu numbers do not "
                              "wrap into a symmetric %zu x %zu matrix; is the file cut short, ragged or a triangle?",
                         table->rows[table->row_count - 1].line, table->row_count - layout->first_row, n * n, n, n);
        }
    }
    return true;
}

static bool fill(const Table *table, const Layout *layout, double *matrix, Fault *why) {
    Style style = {{NULL, 0}, false, false, 0};
    size_t n = layout->n, i = 0, j = 0;
    for (const Row *row = table->rows + layout->first_row; i < n; row++) {
        for (size_t k = layout->first_column; k < row->width; k++) {
            if (!entry_check(row, k, why) || !note_mark(&style, row, k, why)) return false;
            const Cell *cell = &row->cells[k];
            if (i + j == 0) style.tail = tail_length(cell);
            else if (style.tail && i + j < 2 * (n - 1) && tail_length(cell) != style.tail) style.tail = 0;
            matrix[i + j * n] = cell->value;
            if (++j == n) {
                j = 0;
                i++;
            }
        }
    }
    return check_marks(&style, table->separator, why) && check_ending(table, &style, why) &&
           (!layout->wrapped || check_wrapping(table, layout, matrix, why));
}

double *entries_collect(const Table *table, const Layout *layout, Fault *why) {
    /* The size cannot overflow: the table already holds n*n cells, each larger than a double. */
    double *matrix = (double *)malloc(layout->n * layout->n * sizeof *matrix);
    if (!matrix) {
        fault(why, "not enough memory for a matrix of order %zu", layout->n);
    } else if (!fill(table, layout, matrix, why)) {
        free(matrix);
        matrix = NULL;
    }
    return matrix;
}
