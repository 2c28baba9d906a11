/* The stages behind matrix_file_read: bytes -> text -> table of cells -> matrix. Not for callers. */
#ifndef READER_H
#define READER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char text[400];
} Fault;

/* UTF-8 or any other superset of ASCII, terminated, with '\n' as the only line end. */
typedef struct {
    char *bytes;
    size_t length;
} Text;

typedef enum {
    CELL_NUMBER,
    CELL_EMPTY,
    CELL_MISSING, /* NaN, inf, NA, #DIV/0!, a dash */
    CELL_WORD,    /* a name */
    CELL_OTHER,   /* a label such as 2024-01, or a damaged number such as 1.o5 */
    CELL_KINDS
} CellKind;

typedef struct {
    const char *text; /* without quotes or padding; not terminated */
    double value;
    unsigned length;
    unsigned char kind; /* a CellKind; narrow because there are n*n cells */
    char mark;          /* a number's decimal mark: '.', ',' or 0 */
    bool quoted;
} Cell;

typedef struct {
    Cell *cells;
    size_t width;
    size_t line;
    size_t margin;       /* empty cells dropped from the left, so that messages give the file's column */
    size_t empty_before; /* the line of a row of bare separators just above this row, or 0 */
    const Cell *tag;     /* a label from the end of the line, which width no longer counts, or NULL */
} Row;

/* The lines that hold something other than a comment. */
typedef struct {
    Cell *cells;
    Row *rows;
    size_t row_count;
    size_t empty_after; /* the line of a row of bare separators below the last row, or 0 */
    char separator;     /* ' ' stands for any run of spaces and tabs */
    bool ends_in_cell;  /* nothing, not even a line end, follows the last cell */
} Table;

/* Where the entries lie: in rows first_row onward, from first_column to the end of each. */
typedef struct {
    size_t n;
    size_t first_row;
    size_t first_column;
    bool wrapped;       /* the lines are not the matrix's rows */
    const Row *heading; /* the line just above the entries, or NULL */
} Layout;

/* Both return false, so that a stage can end with `return fault(...)`. */
#ifdef __GNUC__
__attribute__((format(printf, 2, 3)))
#endif
bool fault(Fault *why, const char *format, ...);
bool fault_at_cell(Fault *why, const Row *row, size_t column, const char *cause);

bool text_load(const char *path, Text *text, Fault *why);
bool text_decode(Text *text, Fault *why);

void cell_classify(Cell *cell);
bool cells_equal(const Cell *a, const Cell *b);

char table_separator(const Text *text);
bool table_split(const Text *text, char separator, Table *table, Fault *why);
void table_free(Table *table);

bool labels_head_columns(const Row *rows, size_t n);
bool labels_head_rows(const Row *heading, const Row *rows, size_t n);
bool labels_head_both(const Row *rows, size_t n);
bool labels_end_rows(const Row *heading, const Row *rows, size_t count);
bool labels_are_shuffled(const Row *rows, const Layout *layout);
bool labels_count_from_zero(const Row *rows, size_t n);
bool labels_name_rows(const Row *rows, size_t n);
bool labels_collect(const Table *table, const Layout *layout, char ***labels, Fault *why);

bool layout_find(Table *table, Layout *layout, Fault *why);

bool entry_check(const Row *row, size_t column, Fault *why);
double *entries_collect(const Table *table, const Layout *layout, Fault *why);

#endif
