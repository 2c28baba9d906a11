#include "check.h"

#include <stdarg.h>

enum { MOST_REPORTS = 40 };

/* Relaxed atomics, so that counting orders no threads and hides no race from a detector. */
static int checks_made, failures;
static __thread char current[200];

void context(const char *format, ...) {
    va_list values;
    va_start(values, format);
    vsnprintf(current, sizeof current, format, values);
    va_end(values);
}

static bool record(bool holds, const char *file, int line, const char *text, const char *format, ...) {
    __atomic_fetch_or(&checks_made, 1, __ATOMIC_RELAXED);
    if (holds) return true;
    if (__atomic_fetch_add(&failures, 1, __ATOMIC_RELAXED) < MOST_REPORTS) {
        char detail[600];
        va_list values;
        va_start(values, format);
        vsnprintf(detail, sizeof detail, format, values);
        va_end(values);
        fprintf(stderr, "%s:%d: [%s] %s: %s\n", file, line, current, text, detail);
    }
    return false;
}

bool check_true(const char *file, int line, const char *text, bool holds) {
    return record(holds, file, line, text, "false");
}

bool check_close(const char *file, int line, const char *text, double found, double expected, double tolerance) {
    bool holds = found == expected || fabs(found - expected) <= tolerance;
    return record(holds, file, line, text, "found %.17g, expected %.17g", found, expected);
}

bool check_order(const char *file, int line, const char *text, double low, double high) {
    return record(low <= high, file, line, text, "%.17g is not at most %.17g", low, high);
}

bool check_code(const char *file, int line, const char *text, augfact_error found, augfact_error expected,
                const char *words) {
    const char *message = found == AUGFACT_OK ? "" : augfact_last_error();
    bool holds = found == expected && (found == AUGFACT_OK || (*message && strstr(message, words)));
    return record(holds, file, line, text, "found %s \"%s\", expected %s \"%s\"", augfact_error_name(found), message,
                  augfact_error_name(expected), words);
}

bool check_words(const char *file, int line, const char *text, const char *found, const char *words) {
    bool holds = found && *found && strstr(found, words);
    return record(holds, file, line, text, "expected \"%s\" in \"%s\"", words, found ? found : "(null)");
}

bool is_marked(const void *output, size_t bytes) {
    for (size_t i = 0; i < bytes; i++) {
        if (((const unsigned char *)output)[i] != MARK_BYTE) return false;
    }
    return true;
}

int verdict(void) {
    if (failures) fprintf(stderr, "%d checks failed\n", failures);
    if (!checks_made) fputs("nothing was checked\n", stderr);
    return failures || !checks_made ? EXIT_FAILURE : EXIT_SUCCESS;
}

void forget_checks(void) {
    checks_made = failures = 0;
}
