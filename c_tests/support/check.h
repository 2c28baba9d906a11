/* Checks that report and carry on, so that one run shows every failure. Any thread may use them. */
#ifndef CHECK_H
#define CHECK_H

#include "augfact.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define HERE(text) __FILE__, __LINE__, text

/* Each gives whether it held. */
#define CHECK(fact) check_true(HERE(#fact), fact)
#define CLOSE(found, expected, tolerance) check_close(HERE(#found " near " #expected), found, expected, tolerance)
#define EQUAL(found, expected) check_close(HERE(#found " == " #expected), (double)(found), (double)(expected), 0)
#define AT_MOST(low, high) check_order(HERE(#low " <= " #high), low, high)
#define OK(call) check_code(HERE(#call), call, AUGFACT_OK, "")
/* FAILS(call, RANK, "words"): the call gives AUGFACT_ERROR_RANK, and the message holds the words. */
#define FAILS(call, code, words) check_code(HERE(#call), call, AUGFACT_ERROR_##code, words)
#define SAYS(text, words) check_words(HERE(#text), text, words)
#define OUTCOME(solver, outcome) EQUAL(augfact_solver_outcome(solver), AUGFACT_OUTCOME_##outcome)

/* Marks an output before a call that must fail, and checks the mark afterwards. */
#define MARK(output) memset(&(output), MARK_BYTE, sizeof(output))
#define UNWRITTEN(output) check_true(HERE(#output " is unwritten"), is_marked(&(output), sizeof(output)))
#define MARK_BYTE 0x5a

#define RUN(test) (context(#test), test())

bool check_true(const char *file, int line, const char *text, bool holds);
bool check_close(const char *file, int line, const char *text, double found, double expected, double tolerance);
bool check_order(const char *file, int line, const char *text, double low, double high);
bool check_code(const char *file, int line, const char *text, augfact_error found, augfact_error expected,
                const char *words);
bool check_words(const char *file, int line, const char *text, const char *found, const char *words);
bool is_marked(const void *output, size_t bytes);

/* Names the case in this thread's later failures. */
void context(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The exit status: a failure if a check failed, or if none was made. */
int verdict(void);

/* Starts a forked child's count afresh. */
void forget_checks(void);

#endif
