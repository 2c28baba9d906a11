/* Child processes, threads, and what Linux says about this process. */
#ifndef PROCESS_H
#define PROCESS_H

#include "check.h"

#include <pthread.h>

/* Runs `body` in a forked child, which exits with the verdict on its own checks unless `body` exits first. Gives the
 * exit status, or minus the signal that ended it. A child that hangs is ended by SIGALRM. */
int in_child(void (*body)(void *), void *data);

/* `stack_bytes` of 0 is the default size. Exits on failure. */
pthread_t start_thread(void *(*body)(void *), void *data, size_t stack_bytes);
void join_thread(pthread_t thread);

/* The processor time of this process's other threads, ended ones included. It shows whether a run started any. */
double seconds_of_other_threads(void);

/* A number from /proc/self/status, such as "Threads:" or "VmSize:" (in KiB). It allocates nothing. */
size_t process_status(const char *field);

#endif
