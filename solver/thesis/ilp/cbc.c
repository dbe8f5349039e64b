/* The child's descriptors are: 0 the model, 1 /dev/null, 2 a pipe to us, 3 the
 * solution, and 4 the lifeline.  The lifeline is the reading end of a pipe that
 * we hold open and never write to.  It is set to raise SIGKILL in the child
 * when it becomes readable, which is when this process ends. */
#include "solver/thesis/ilp/cbc.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "solver/compiler.h"

#define CHILD_SOLUTION_FD 3
#define CHILD_LIFELINE_FD 4
#define N_CHILD_FDS 5

#define POLL_MS 5
#define MAX_LINE_BYTES 256

/* cbc is asked to stop by itself, and report its best, when this share of the
 * time is left. */
#define REPORTING_SHARE 10

struct run {
    struct search *search;
    const struct cbc_model *model;

    /* Each -1 until it is open.  Of a pipe, [0] reads. */
    int model_fd, solution_fd, errors[2], lifeline[2];

    pid_t pid;
    int64_t stop_at_left_us; /* The time left when cbc is to stop. */
    char error_text[MAX_LINE_BYTES];
    size_t n_error_bytes;
};

static _Thread_local int64_t total_cpu_ns;

int64_t
cbc_cpu_ns(void)
{
    return total_cpu_ns;
}

/* Marks the search as failed and returns false. */
PRINTF_FORMAT(2, 3) static bool fail(struct run *run, const char *format, ...)
{
    struct answer *answer = run->search->answer;
    char *text = search_alloc(run->search, MAX_LINE_BYTES, 1);

    answer->outcome = OUTCOME_FAILED;
    answer->failure = text ? text : "cbc failed";
    if (text) {
        va_list args;
        va_start(args, format);
        vsnprintf(text, MAX_LINE_BYTES, format, args);
        va_end(args);
    }
    return false;
}

/* Moves 'fd' above those that the child is given, so that none is overwritten
 * before it is passed on.  Returns -1 on failure, or if 'fd' is. */
static int
move_up(int fd)
{
    if (fd < 0 || fd >= N_CHILD_FDS) {
        return fd;
    }
    int higher = fcntl(fd, F_DUPFD_CLOEXEC, N_CHILD_FDS);
    close(fd);
    return higher;
}

static bool
open_pipe(int ends[2], int flags)
{
    if (pipe2(ends, O_CLOEXEC | flags)) {
        return false;
    }
    ends[0] = move_up(ends[0]);
    ends[1] = move_up(ends[1]);
    return ends[0] >= 0 && ends[1] >= 0;
}

static void
close_fd(int *fd)
{
    if (*fd >= 0) {
        close(*fd);
        *fd = -1;
    }
}

static bool
open_files(struct run *run)
{
    run->model_fd = move_up(memfd_create("cbc-model", MFD_CLOEXEC));
    run->solution_fd = move_up(memfd_create("cbc-solution", MFD_CLOEXEC));
    return (run->model_fd >= 0 && run->solution_fd >= 0
            && open_pipe(run->errors, O_NONBLOCK)
            && open_pipe(run->lifeline, 0))
           || fail(run, "cannot make the files for cbc: %m");
}

/* Returns a stream on a copy of 'fd', or NULL. */
static FILE *
open_stream(int fd, const char *mode)
{
    int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    FILE *stream = copy >= 0 ? fdopen(copy, mode) : NULL;
    if (!stream) {
        close_fd(&copy);
    }
    return stream;
}

static bool
write_model(struct run *run)
{
    FILE *stream = open_stream(run->model_fd, "w");
    if (!stream) {
        return fail(run, "cannot write the model for cbc: %m");
    }

    bool whole = run->model->write(stream, run->model->aux);
    bool faulty = ferror(stream);
    if (fclose(stream) || faulty || lseek(run->model_fd, 0, SEEK_SET)) {
        return fail(run, "cannot write the model for cbc: %m");
    }
    return whole && search_poll(run->search);
}

/* These three return 0 or an errno value. */
static int
arrange_files(const struct run *run, posix_spawn_file_actions_t *files)
{
    const int given[][2] = {
        {run->model_fd, STDIN_FILENO},
        {run->errors[1], STDERR_FILENO},
        {run->solution_fd, CHILD_SOLUTION_FD},
        {run->lifeline[0], CHILD_LIFELINE_FD},
    };
    int error = posix_spawn_file_actions_addopen(files, STDOUT_FILENO,
                                                 "/dev/null", O_WRONLY, 0);
    for (size_t i = 0; !error && i < ARRAY_SIZE(given); i++) {
        error =
            posix_spawn_file_actions_adddup2(files, given[i][0], given[i][1]);
    }
    return error ? error
                 : posix_spawn_file_actions_addclosefrom_np(files, N_CHILD_FDS);
}

/* A process group of its own keeps a terminal's signals from the child. */
static int
arrange_signals(posix_spawnattr_t *attributes)
{
    sigset_t none, all;

    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_setsigmask(attributes, &none);
    posix_spawnattr_setsigdefault(attributes, &all);
    return posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGMASK
                                                    | POSIX_SPAWN_SETSIGDEF
                                                    | POSIX_SPAWN_SETPGROUP);
}

static int
spawn(struct run *run, char *seconds)
{
    char *argv[] = {"cbc",       "-import",   "stdin_lp", "-timeMode",
                    "elapsed",   "-seconds",  seconds,    "-solve",
                    "-solution", "/dev/fd/3", NULL};
    /* A threaded BLAS would spend the memory limit on idle threads. */
    char *environment[] = {"OPENBLAS_NUM_THREADS=1", NULL};
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;

    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    int error = arrange_files(run, &files);
    error = error ? error : arrange_signals(&attributes);
    error = error ? error
                  : posix_spawnp(&run->pid, argv[0], &files, &attributes, argv,
                                 environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

static bool
start_child(struct run *run)
{
    int64_t left_us = search_time_left_us(run->search);
    char seconds[32];

    run->stop_at_left_us = left_us / REPORTING_SHARE;
    int64_t allowed_ms = (left_us - run->stop_at_left_us) / 1000 + 1;
    allowed_ms = allowed_ms < INT32_MAX ? allowed_ms : INT32_MAX;
    snprintf(seconds, sizeof seconds, "%d.%03d", (int) (allowed_ms / 1000),
             (int) (allowed_ms % 1000));

    errno = spawn(run, seconds);
    if (errno == ENOENT) {
        return fail(run, "the program cbc is not on the PATH: install the "
                         "package coinor-cbc");
    }
    return !errno || fail(run, "cannot start cbc: %m");
}

/* A limit that cannot be raised is already tighter than ours. */
static bool
set_limit(pid_t pid, int resource, rlim_t most)
{
    struct rlimit limit;
    return !prlimit(pid, resource, NULL, &limit)
           && (limit.rlim_max < most
               || !prlimit(pid, resource, &(struct rlimit){most, most}, NULL));
}

static bool
confine_child(struct run *run)
{
    size_t most = run->search->limits->memory_bytes;
    int lifeline = run->lifeline[0];

    return (!fcntl(lifeline, F_SETOWN, run->pid)
            && !fcntl(lifeline, F_SETSIG, SIGKILL)
            && !fcntl(lifeline, F_SETFL, O_ASYNC)
            && set_limit(run->pid, RLIMIT_CORE, 0)
            && (!most || set_limit(run->pid, RLIMIT_DATA, most)))
           || fail(run, "cannot limit cbc: %m");
}

/* Waits a moment, and less if the child closes its standard error by ending.
 * Keeps the start of what it wrote there. */
static void
pause_for_child(struct run *run)
{
    struct pollfd wait = {.fd = run->errors[0], .events = POLLIN};
    char text[MAX_LINE_BYTES];

    if (poll(&wait, 1, wait.fd >= 0 ? POLL_MS : 1) <= 0) {
        return;
    }
    ssize_t n = read(wait.fd, text, sizeof text);
    if (n == 0) {
        close_fd(&run->errors[0]);
    }
    for (ssize_t i = 0; i < n && run->n_error_bytes < sizeof text - 1; i++) {
        run->error_text[run->n_error_bytes++] = text[i];
    }
}

static bool
judge_exit(struct run *run, int status)
{
    if (WIFEXITED(status) && !WEXITSTATUS(status)) {
        return true;
    }

    /* Where cbc allocates with malloc(), it does not look at the result. */
    pause_for_child(run);
    if (strstr(run->error_text, "bad_alloc")
        || (run->search->limits->memory_bytes && WIFSIGNALED(status)
            && WTERMSIG(status) == SIGSEGV)) {
        search_stop(run->search, LIMIT_MEMORY);
        return false;
    }
    return WIFEXITED(status)
               ? fail(run, "cbc exited with status %d", WEXITSTATUS(status))
               : fail(run, "cbc died of signal %d", WTERMSIG(status));
}

/* Reaps the child, having killed it if it may not go on.  Returns true if it
 * finished by itself and well. */
static bool
await_child(struct run *run, bool may_go_on)
{
    struct rusage usage = {0};
    int status = 0;
    pid_t reaped = 0;

    close_fd(&run->errors[1]);
    while (!reaped && may_go_on) {
        pause_for_child(run);
        reaped = wait4(run->pid, &status, WNOHANG, &usage);
        may_go_on = reaped || search_poll(run->search);
    }
    if (!reaped) {
        kill(run->pid, SIGKILL);
        do {
            reaped = wait4(run->pid, &status, 0, &usage);
        } while (reaped < 0 && errno == EINTR);
    }

    total_cpu_ns +=
        (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * INT64_C(1000000000)
        + (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * INT64_C(1000);
    return may_go_on && judge_exit(run, status);
}

static bool
starts_with(const char *text, const char *start)
{
    return !strncmp(text, start, strlen(start));
}

/* When its time runs out in preprocessing, cbc says "infeasible", so only a
 * verdict that comes early is a proof. */
static enum cbc_result
judge_verdict(struct run *run, const char *line)
{
    bool late = search_time_left_us(run->search) <= run->stop_at_left_us;
    bool optimal = starts_with(line, "Optimal");
    bool infeasible = starts_with(line, "Infeasible")
                      || starts_with(line, "Integer infeasible");

    if (!optimal && !infeasible && !starts_with(line, "Stopped")) {
        fail(run, "cbc wrote no solution that could be read");
        return CBC_NO_ANSWER;
    }
    if (!late && (optimal || infeasible)) {
        return optimal ? CBC_OPTIMAL : CBC_INFEASIBLE;
    }
    search_stop(run->search, LIMIT_TIME);
    return optimal || starts_with(line, "Stopped on time - objective")
               ? CBC_FEASIBLE
               : CBC_NO_ANSWER;
}

/* After the verdict, each line is a variable's index, name, value and cost. */
static enum cbc_result
read_solution(struct run *run)
{
    char line[MAX_LINE_BYTES] = "";
    FILE *stream = open_stream(run->solution_fd, "r");
    if (!stream) {
        fail(run, "cannot read cbc's solution: %m");
        return CBC_NO_ANSWER;
    }

    rewind(stream);
    enum cbc_result result =
        judge_verdict(run, fgets(line, sizeof line, stream) ? line : "");
    while (result <= CBC_FEASIBLE && fgets(line, sizeof line, stream)) {
        char *rest = NULL;
        const char *name =
            strtok_r(line, " *", &rest) ? strtok_r(NULL, " ", &rest) : NULL;
        if (name && strtod(rest, NULL) > 0.5) {
            run->model->chosen(name, run->model->aux);
        }
    }
    fclose(stream);
    return result;
}

enum cbc_result
cbc_solve(struct search *search, const struct cbc_model *model)
{
    struct run run = {
        .search = search,
        .model = model,
        .model_fd = -1,
        .solution_fd = -1,
        .errors = {-1, -1},
        .lifeline = {-1, -1},
    };
    enum cbc_result result = CBC_NO_ANSWER;

    if (open_files(&run) && write_model(&run) && start_child(&run)
        && await_child(&run, confine_child(&run))) {
        result = read_solution(&run);
    }

    close_fd(&run.model_fd);
    close_fd(&run.solution_fd);
    for (int i = 0; i < 2; i++) {
        close_fd(&run.errors[i]);
        close_fd(&run.lifeline[i]);
    }
    return result;
}
