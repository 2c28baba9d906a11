/* Cutting text into lines and cells. */
#include "reader.h"

#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The unread part of one line. */
typedef struct {
    const char *at; /* NULL after the last cell */
    const char *end;
    char separator;
} Line;

static bool is_blank(char c) { return c == ' ' || c == '\t'; }
static bool is_padding(const Line *line, char c) { return c == ' ' || (c == '\t' && line->separator != '\t'); }
static bool separates(const Line *line, char c) {
    return c == line->separator || (c == '\t' && line->separator == ' ');
}

static const char *skip_padding(const Line *line, const char *at) {
    while (at < line->end && is_padding(line, *at)) at++;
    return at;
}

/* The quote that ends the cell which `open` begins, or NULL if the cell is not a quoted one. */
static const char *closing_quote(const Line *line, const char *open) {
    if (open == line->end || (*open != '"' && *open != '\'')) return NULL;
    for (const char *at = open + 1; at < line->end; at++) {
        bool last = at + 1 == line->end;
        if (!last && at[1] == *open && (*at == *open || *at == '\\')) {
            at++; /* CSV doubles a quote inside a cell; write.table puts a backslash before it */
        } else if (*at == *open) {
            const char *next = line->separator == ' ' ? at + 1 : skip_padding(line, at + 1);
            return next == line->end || separates(line, *next) ? at : NULL;
        }
    }
    return NULL;
}

static bool next_cell(Line *line, Cell *cell) {
    if (!line->at) return false;
    const char *start = skip_padding(line, line->at);
    if (start == line->end && line->separator == ' ') return false;
    const char *quote = closing_quote(line, start), *stop = quote ? quote : start;
    while (stop < line->end && !separates(line, *stop)) stop++;
    line->at = stop < line->end ? stop + 1 : NULL;
    if (quote) {
        start++;
        stop = quote;
    }
    while (start < stop && is_blank(*start)) start++;
    while (start < stop && is_blank(stop[-1])) stop--;
    cell->text = start;
    cell->length = (size_t)(stop - start) < UINT_MAX ? (unsigned)(stop - start) : UINT_MAX;
    cell->quoted = quote != NULL;
    cell_classify(cell);
    return true;
}

/* A spreadsheet's #N/A or #DIV/0! at the start of a line is a cell, not a comment. */
static bool is_comment(const char *at) {
    at += strspn(at, " \t");
    if (*at != '#') return *at == '%' || (at[0] == '/' && at[1] == '/');
    Cell cell;
    cell.text = at;
    cell.length = (unsigned)strcspn(at, " \t,;\n");
    if (at[1] < 'A' || at[1] > 'Z') return true;
    cell_classify(&cell);
    return cell.kind != CELL_MISSING;
}

/* Takes the line at *cursor, less any comment, and moves the cursor to the next line. */
static Line next_line(const char **cursor, char separator) {
    const char *start = *cursor, *end = start + strcspn(start, "\n");
    *cursor = *end ? end + 1 : end;
    if (is_comment(start)) end = start;
    /* A trailing comment needs blanks around its #, and no quote after it: "Site # 1" is a label. */
    const char *hash = (const char *)memchr(start, '#', (size_t)(end - start));
    if (hash && hash > start && is_blank(hash[-1]) && is_blank(hash[1]) && !memchr(hash, '"', (size_t)(end - hash)))
        for (end = hash; end > start && is_blank(end[-1]);) end--;
    if (separator == '\t' && !memchr(start, '\t', (size_t)(end - start))) separator = ' ';
    Line line = {start, end, separator};
    return line;
}

typedef struct {
    size_t rows;    /* lines that come apart into values, with at most a label at either end */
    size_t numbers; /* decides when every line has a flaw, so that the message names the right cell */
} Fit;

/* Whether a cell that is no number looks like several. A comma shows that only after a number: "[1,]" is a label. */
static bool holds_separator(const Cell *cell) {
    const char *separators = strchr("+-.0123456789", cell->text[0]) ? " \t;,|" : " \t;";
    return !cell->quoted && strcspn(cell->text, separators) < cell->length;
}

static Fit measure_fit(const Text *text, char separator) {
    Fit fit = {0, 0};
    const char *cursor = text->bytes;
    for (size_t sampled = 0; *cursor && sampled < 100;) {
        Line line = next_line(&cursor, separator);
        sampled += line.at != line.end;
        if (line.separator != separator) continue;
        size_t cells = 0, numbers = 0, flaws = 0;
        for (Cell cell; cells < 100 && next_cell(&line, &cell); cells++) {
            numbers += cell.kind == CELL_NUMBER;
            Line rest = line;
            Cell next;
            bool inner = cells > 0 && next_cell(&rest, &next) && next.kind != CELL_EMPTY;
            if (inner) flaws += cell.kind == CELL_WORD || cell.kind == CELL_OTHER;
            else flaws += cell.kind == CELL_OTHER && holds_separator(&cell);
        }
        if (cells < 2) continue;
        fit.rows += numbers > 0 && flaws == 0;
        fit.numbers += numbers;
    }
    return fit;
}

/* Goes by the rows of numbers rather than by counting characters, since titles and labels may hold any. */
char table_separator(const Text *text) {
    char best = ' ';
    Fit best_fit = {0, 0};
    for (const char *candidate = ";\t,| "; *candidate; candidate++) {
        /* Runs of blanks would also fit a file with tabs, but would hide its empty cells. */
        if (*candidate == ' ' && best == '\t' && best_fit.rows > 0) break;
        Fit fit = measure_fit(text, *candidate);
        if (fit.rows > best_fit.rows || (best_fit.rows == 0 && fit.numbers > best_fit.numbers)) {
            best = *candidate;
            best_fit = fit;
        }
    }
    return best;
}

/* An array with room for element `count`, or NULL, in which case the old array still stands. */
static void *with_room(void *array, size_t count, size_t *capacity, size_t element_size) {
    if (count < *capacity) return array;
    if (*capacity > SIZE_MAX / 4 / element_size) return NULL;
    *capacity = 2 * *capacity + 64;
    return realloc(array, *capacity * element_size);
}

/* The caller frees the table, after a failure too. */
bool table_split(const Text *text, char separator, Table *table, Fault *why) {
    size_t cell_count = 0, cell_capacity = 0, row_capacity = 0;
    memset(table, 0, sizeof *table);
    table->separator = separator;
    const char *cursor = text->bytes;
    for (size_t number = 1; *cursor; number++) {
        Line line = next_line(&cursor, separator);
        Row row = {NULL, 0, number, 0, table->empty_after, NULL};
        bool filled = false;
        for (Cell cell; next_cell(&line, &cell); row.width++) {
            Cell *cells = (Cell *)with_room(table->cells, cell_count + row.width, &cell_capacity, sizeof cell);
            if (!cells) return fault(why, "line %zu: not enough memory", number);
            table->cells = cells;
            cells[cell_count + row.width] = cell;
            filled |= cell.kind != CELL_EMPTY;
            table->ends_in_cell = cell.text + cell.length == text->bytes + text->length && cell.length > 0;
        }
        if (!filled) {
            if (row.width > 1) table->empty_after = number;
            continue;
        }
        Row *rows = (Row *)with_room(table->rows, table->row_count, &row_capacity, sizeof row);
        if (!rows) return fault(why, "line %zu: not enough memory", number);
        table->rows = rows;
        rows[table->row_count++] = row;
        table->empty_after = 0;
        cell_count += row.width;
    }
    /* Only now have the cells stopped moving. */
    Cell *cells = table->cells;
    for (size_t r = 0; r < table->row_count; cells += table->rows[r++].width) table->rows[r].cells = cells;
    return true;
}

void table_free(Table *table) {
    free(table->cells);
    free(table->rows);
}
