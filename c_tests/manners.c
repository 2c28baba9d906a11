/* The library leaves its host alone: no process, no signal handler, and no thread that was not asked for or that
 * outlives its run. A seccomp filter catches even the briefest attempt. The runner checks that nothing is printed. */
#define _GNU_SOURCE

#include "support/process.h"
#include "support/sources.h"

#include <dirent.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Gives this process's later calls of one system call the seccomp `action`. */
static void restrict_call(unsigned number, unsigned action) {
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, action),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog program = {COUNT(steps), steps};
    EQUAL(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
    EQUAL(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program), 0);
}

static void forbid_threads_processes_and_handlers(void) {
    const unsigned calls[] = {
        SYS_clone, SYS_clone3, SYS_execve, SYS_rt_sigaction, SYS_sigaltstack,
#ifdef SYS_fork
        SYS_fork,  SYS_vfork,
#endif
    };
    /* Being ended by the filter must leave no core file. */
    EQUAL(prctl(PR_SET_DUMPABLE, 0, 0, 0, 0), 0);
    for (size_t k = 0; k < COUNT(calls); k++) restrict_call(calls[k], SECCOMP_RET_KILL_PROCESS);
}

static void use_everything_on_one_thread(void *hide_files) {
    /* Large enough for faer's product, which starts lscpu if it cannot read the cache sizes. */
    enum { LARGE = 700 };
    static double x[LARGE], slopes[LARGE];
    double value;
    uint64_t seed = 1;
    forbid_threads_processes_and_handlers();
    if (hide_files) restrict_call(SYS_openat, SECCOMP_RET_ERRNO | ENOENT);
    augfact_instance *large = spatial_instance(LARGE, 350);
    random_point(&seed, LARGE, 350, x);
    OK(augfact_cut(large, x, 0, slopes, &value));
    FAILS(augfact_cut(large, x, -1, slopes, &value), ARGUMENT, "t");
    augfact_instance_free(large);
    for (int32_t bound = 0; bound < BOUNDS; bound++) {
        augfact_solver *solver = spatial_solver(14, 6, bound);
        if (bound % 2 == 0) constrain(solver, 14, 6);
        OK(augfact_solver_set_time_limit(solver, 1000));
        OK(augfact_solver_relax(solver));
        OK(augfact_solver_search(solver, bound % HEURISTICS));
        OK(augfact_solver_solve(solver));
        augfact_solver_free(solver);
    }
    for (source kind = 0; kind < SOURCES; kind++) {
        augfact_instance *many = source_instance(kind, 20000, 5);
        augfact_solver *solver = new_solver(many, AUGFACT_BOUND_AUTO);
        OK(augfact_solver_search(solver, AUGFACT_SEARCH_GREEDY));
        augfact_solver_free(solver);
        augfact_instance_free(many);
    }
}

/* Its tree grows long enough for threads to be worth starting. */
static augfact_solver *threaded_solver(void) {
    augfact_solver *solver = spatial_solver(34, 15, AUGFACT_BOUND_FACT);
    OK(augfact_solver_set_threads(solver, 2));
    OK(augfact_solver_set_node_limit(solver, 400));
    return solver;
}

static void ask_for_forbidden_threads(void *unused) {
    (void)unused;
    forbid_threads_processes_and_handlers();
    OK(augfact_solver_solve(threaded_solver()));
}

static void nothing_is_started_or_installed(void) {
    bool hide_files = true;
    EQUAL(in_child(use_everything_on_one_thread, NULL), EXIT_SUCCESS);
    EQUAL(in_child(use_everything_on_one_thread, &hide_files), EXIT_SUCCESS);
    /* The filter does catch a thread. */
    EQUAL(in_child(ask_for_forbidden_threads, NULL), -SIGSYS);
}

static void ask_for_refused_threads(void *unused) {
    (void)unused;
    augfact_solver *solver = threaded_solver();
    restrict_call(SYS_clone, SECCOMP_RET_ERRNO | EAGAIN);
    restrict_call(SYS_clone3, SECCOMP_RET_ERRNO | EAGAIN);
    FAILS(augfact_solver_solve(solver), MEMORY, "threads");
    OK(augfact_solver_set_threads(solver, 1));
    OK(augfact_solver_solve(solver));
    augfact_solver_free(solver);
}

static void refused_threads_are_an_error(void) {
    EQUAL(in_child(ask_for_refused_threads, NULL), EXIT_SUCCESS);
}

/* The kernel may count a joined thread for a moment longer, but by then it is flagged as exiting. */
static size_t running_threads(void) {
    enum { EXITING = 4 };
    size_t count = 0;
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *task; (task = readdir(tasks));) {
        char path[300];
        unsigned flags;
        snprintf(path, sizeof path, "/proc/self/task/%s/stat", task->d_name);
        FILE *file = task->d_name[0] == '.' ? NULL : fopen(path, "r");
        if (!file) continue;
        count += fscanf(file, "%*d (%*[^)]) %*c %*d %*d %*d %*d %*d %u", &flags) == 1 && !(flags & EXITING);
        fclose(file);
    }
    closedir(tasks);
    return count;
}

static void a_threaded_run_leaves_no_thread_or_handler(void) {
    struct sigaction before[NSIG], after;
    bool known[NSIG];
    for (int number = 1; number < NSIG; number++) known[number] = sigaction(number, NULL, before + number) == 0;
    augfact_solver *solver = threaded_solver();
    int runs_that_left_threads = 0;
    for (int run = 0; run < 40; run++) {
        OK(augfact_solver_solve(solver));
        runs_that_left_threads += running_threads() != 1;
    }
    EQUAL(runs_that_left_threads, 0);
    for (int number = 1; number < NSIG; number++) {
        if (known[number]) CHECK(sigaction(number, NULL, &after) == 0 && after.sa_handler == before[number].sa_handler);
    }
    augfact_solver_free(solver);
}

int main(void) {
    RUN(nothing_is_started_or_installed);
    RUN(refused_threads_are_an_error);
    RUN(a_threaded_run_leaves_no_thread_or_handler);
    return verdict();
}
