#include "binding.h"

#include <R_ext/Utils.h>
#include <setjmp.h>
#include <string.h>

/* The innermost call of the library. A callback may start another. */
static guard *current;

void guard_begin(guard *self) {
    self->continuation = PROTECT(R_MakeUnwindCont());
    self->jumped = 0;
    self->outer = current;
    current = self;
}

void guard_end(guard *self) {
    current = self->outer;
    if (self->jumped) R_ContinueUnwind(self->continuation);
    UNPROTECT(1);
}

static void hold_jump(void *landing, Rboolean jump) {
    if (jump) longjmp(*(jmp_buf *)landing, 1);
}

/* Whether `body` ran to its end. After one jump no more R code runs, since that would overwrite the continuation. */
static int attempt(SEXP (*body)(void *), void *arguments) {
    jmp_buf landing;
    if (!current || current->jumped) return 0;
    if (setjmp(landing)) {
        current->jumped = 1;
        return 0;
    }
    R_UnwindProtect(body, arguments, hold_jump, &landing, current->continuation);
    return 1;
}

typedef struct {
    SEXP function;
    double lower, upper, steps;
    int stop;
} report;

static SEXP call_progress(void *arguments) {
    report *given = arguments;
    R_CheckUserInterrupt();
    SEXP lower = PROTECT(Rf_ScalarReal(given->lower));
    SEXP upper = PROTECT(Rf_ScalarReal(given->upper));
    SEXP steps = PROTECT(Rf_ScalarReal(given->steps));
    SEXP call = PROTECT(Rf_lang4(given->function, lower, upper, steps));
    given->stop = Rf_asLogical(Rf_eval(call, R_BaseEnv)) == TRUE;
    UNPROTECT(4);
    return R_NilValue;
}

int32_t on_progress(void *data, double lower, double upper, uint64_t steps) {
    report given = {data, lower, upper, (double)steps, 0};
    return !attempt(call_progress, &given) || given.stop;
}

typedef struct {
    SEXP function;
    const char *line;
} entry;

static SEXP call_log(void *arguments) {
    const entry *given = arguments;
    SEXP line = PROTECT(text(given->line));
    Rf_eval(PROTECT(Rf_lang2(given->function, line)), R_BaseEnv);
    UNPROTECT(2);
    return R_NilValue;
}

void on_log(void *data, const char *line) {
    entry given = {data, line};
    attempt(call_log, &given);
}

typedef struct {
    SEXP function;
    size_t height, width;
    const size_t *rows, *columns;
    double *out;
} block;

static SEXP call_block(void *arguments) {
    const block *given = arguments;
    size_t count = given->height * given->width;
    SEXP rows = PROTECT(from_one(given->height, given->rows));
    SEXP columns = PROTECT(from_one(given->width, given->columns));
    SEXP values = PROTECT(Rf_eval(PROTECT(Rf_lang3(given->function, rows, columns)), R_BaseEnv));
    if (!Rf_isReal(values) || (size_t)XLENGTH(values) != count) Rf_error("the kernel gave a block of the wrong size");
    memcpy(given->out, REAL(values), count * sizeof(double));
    UNPROTECT(4);
    return R_NilValue;
}

int32_t on_block(void *data, size_t height, const size_t *rows, size_t width, const size_t *columns, double *out) {
    block given = {data, height, width, rows, columns, out};
    return height > 0 && width > 0 && !attempt(call_block, &given);
}
