#define _POSIX_C_SOURCE 200809L

#include "process.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { HANG_SECONDS = 120 };

int in_child(void (*body)(void *), void *data) {
    int status;
    pid_t child = fork();
    if (child == 0) {
        alarm(HANG_SECONDS);
        forget_checks();
        body(data);
        _exit(verdict());
    }
    if (!CHECK(child > 0 && waitpid(child, &status, 0) == child)) exit(EXIT_FAILURE);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

pthread_t start_thread(void *(*body)(void *), void *data, size_t stack_bytes) {
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (stack_bytes) EQUAL(pthread_attr_setstacksize(&attributes, stack_bytes), 0);
    if (!EQUAL(pthread_create(&thread, &attributes, body, data), 0)) exit(EXIT_FAILURE);
    pthread_attr_destroy(&attributes);
    return thread;
}

void join_thread(pthread_t thread) {
    EQUAL(pthread_join(thread, NULL), 0);
}

double seconds_of_other_threads(void) {
    struct timespec all, own;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &all);
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &own);
    return (double)(all.tv_sec - own.tv_sec) + 1e-9 * (double)(all.tv_nsec - own.tv_nsec);
}

size_t process_status(const char *field) {
    char text[8192] = "";
    int file = open("/proc/self/status", O_RDONLY);
    const char *line = read(file, text, sizeof text - 1) > 0 ? strstr(text, field) : NULL;
    close(file);
    if (!line) {
        fprintf(stderr, "/proc/self/status has no %s\n", field);
        exit(EXIT_FAILURE);
    }
    return strtoul(line + strlen(field), NULL, 10);
}
