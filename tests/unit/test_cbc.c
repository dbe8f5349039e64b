/* cbc as a child process: the real one, and scripts in its place that
 * misbehave.  After each test no child or descriptor may be left. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

#include "proto/util/xalloc.h"
#include "solver/thesis/ilp/ilp.h"
#include "solver/thesis/random_graph.h"
#include "tests/unit/support/sketch.h"

/* Arc 0 is a-c, 1 is a-b and 2 is c-b. */
#define TRIANGLE "ac1:12 cb1:12 ab5:123"
#define DIRECT "0 y1_1 1 5\\n1 c1_2 1 0\\n2 c1_3 1 0\\n"
#define TIMEOUT_US 600000000 /* Only a failing test waits this long. */

struct bench {
    struct sketch sketch;
    char directory[32];
    char *script, *fifo, *usual_path;
    int n_descriptors;
    atomic_bool cancel;
};

static int
count_descriptors(void)
{
    DIR *directory = xcheck(opendir("/proc/self/fd"));
    int n = 0;
    while (readdir(directory)) {
        n++;
    }
    closedir(directory);
    return n;
}

static int
set_up(void **state)
{
    struct bench *b = *state = xcalloc(1, sizeof *b);

    b->sketch = sketch_create(3, TRIANGLE);
    b->sketch.limits.time_us = TIMEOUT_US;
    snprintf(b->directory, sizeof b->directory, "/tmp/test_cbc.XXXXXX");
    xcheck(mkdtemp(b->directory));
    b->script = xasprintf("%s/cbc", b->directory);
    b->fifo = xasprintf("%s/cbc.fifo", b->directory);
    b->usual_path = xstrdup(xcheck(getenv("PATH")));
    b->n_descriptors = count_descriptors();
    return mkfifo(b->fifo, 0600);
}

static int
tear_down(void **state)
{
    struct bench *b = *state;
    bool clean = waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD
                 && count_descriptors() == b->n_descriptors;

    setenv("PATH", b->usual_path, 1);
    unlink(b->script);
    unlink(b->fifo);
    rmdir(b->directory);
    sketch_clear(&b->sketch);
    free(b->script);
    free(b->fifo);
    free(b->usual_path);
    free(b);
    return !clean;
}

static void
replace_cbc(struct bench *b, const char *commands)
{
    FILE *file = xcheck(fopen(b->script, "w"));
    fprintf(file, "#!/bin/sh\n%s\n", commands);
    fclose(file);
    assert_int_equal(chmod(b->script, 0700), 0);
    setenv("PATH", b->directory, 1);
}

static const char *
solve(struct bench *b)
{
    return sketch_solve(&b->sketch, "ilp", sketch_problem(2, 1, 0));
}

static void
test_missing(void **state)
{
    struct bench *b = *state;
    setenv("PATH", b->directory, 1);
    assert_non_null(strstr(solve(b), "install the package coinor-cbc"));
    assert_int_equal(b->sketch.answer.outcome, OUTCOME_FAILED);
}

static void
test_misbehaviour(void **state)
{
    static const char *const cases[][2] = {
        {"exit 3", "cbc exited with status 3"},
        {"kill -TERM $$", "cbc died of signal 15"},
        {"exit 0", "cbc wrote no solution"},
        {"echo nonsense >&3", "cbc wrote no solution"},
        {"printf 'Optimal\\n0 y1_99 1 0\\n0 y9_0 1 0\\n0 c1_0 1 0\\n\\n' >&3",
         "the number of paths is wrong"},
        {"printf 'Optimal\\n0 y1_0 1 0\\n0 y1_2 1 0\\n0 c1_2 1 0\\n"
         "0 c1_3 1 0\\n' >&3",
         "a path has a colour that is not free"},
    };
    struct bench *b = *state;

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        replace_cbc(b, cases[i][0]);
        assert_non_null(strstr(solve(b), cases[i][1]));
        assert_int_equal(b->sketch.answer.outcome, OUTCOME_FAILED);
    }
}

static void
test_stopped_by_itself(void **state)
{
    struct bench *b = *state;

    replace_cbc(b, "printf 'Stopped on time - objective value 5\\n" DIRECT
                   "' >&3");
    assert_string_equal(solve(b), "ab:12");
    assert_false(b->sketch.answer.proved);
    assert_int_equal(b->sketch.answer.limit, LIMIT_TIME);
    assert_int_equal(b->sketch.answer.lower_bound, 2 * WEIGHT_SCALE);

    replace_cbc(b, "printf 'Stopped on time (no integer solution - continuous "
                   "used)\\n" DIRECT "' >&3");
    assert_string_equal(solve(b), "limit");
}

/* The sixth argument is the time that cbc is given. */
static void
test_late_verdict_proves_nothing(void **state)
{
    struct bench *b = *state;
    b->sketch.limits.time_us = 400000;
    replace_cbc(b, "sleep $6; echo 'Integer infeasible' >&3");
    assert_string_equal(solve(b), "limit");
}

static void
test_killed_at_the_time_limit(void **state)
{
    struct bench *b = *state;
    b->sketch.limits.time_us = 50000;
    replace_cbc(b, "trap '' TERM; exec sleep 600 2>&-");
    assert_string_equal(solve(b), "limit");
    assert_int_equal(b->sketch.answer.limit, LIMIT_TIME);
}

/* The script waits until its memory is limited, which is the last step in
 * confining it, and then says who it is. */
#define CONFINED "until [ $(ulimit -d) = 65536 ]; do :; done; "
#define HANG CONFINED "echo $$ >$0.fifo; exec sleep 600"
#define CONFINED_BYTES ((size_t) 65536 * 1024)

static pid_t
await_script(const struct bench *b)
{
    char text[32] = "";
    FILE *fifo = xcheck(fopen(b->fifo, "re"));
    xcheck(fgets(text, sizeof text, fifo));
    fclose(fifo);
    return (pid_t) strtol(text, NULL, 10);
}

static void *
cancel_when_started(void *bench)
{
    await_script(bench);
    atomic_store(&((struct bench *) bench)->cancel, true);
    return NULL;
}

static void
test_killed_on_cancel(void **state)
{
    struct bench *b = *state;
    pthread_t thread;

    replace_cbc(b, HANG);
    b->sketch.limits.memory_bytes = CONFINED_BYTES;
    b->sketch.limits.cancel = &b->cancel;
    assert_int_equal(pthread_create(&thread, NULL, cancel_when_started, b), 0);
    assert_string_equal(solve(b), "limit");
    assert_int_equal(b->sketch.answer.limit, LIMIT_CANCELLED);
    pthread_join(thread, NULL);
}

static void
test_dies_with_its_parent(void **state)
{
    struct bench *b = *state;
    int status;

    replace_cbc(b, HANG);
    b->sketch.limits.memory_bytes = CONFINED_BYTES;
    assert_int_equal(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
    pid_t parent = fork();
    if (!parent) {
        solve(b);
        _exit(0);
    }

    pid_t script = await_script(b);
    kill(parent, SIGKILL);
    assert_int_equal(waitpid(parent, NULL, 0), parent);
    alarm(TIMEOUT_US / 1000000);
    assert_int_equal(waitpid(script, &status, 0), script);
    alarm(0);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static void
test_inherits_nothing(void **state)
{
    struct bench *b = *state;
    sigset_t blocked, before;

    assert_int_equal(dup2(STDERR_FILENO, 77), 77);
    setenv("TEST_CBC_SECRET", "1", 1);
    signal(SIGPIPE, SIG_IGN);
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);

    /* The C library keeps signals 32 and 33 to itself. */
    replace_cbc(b,
                "[ -e /dev/fd/77 ] && exit 1\n"
                "[ -n \"$TEST_CBC_SECRET\" ] && exit 2\n"
                "while read -r name mask; do case $name in SigBlk:|SigIgn:)\n"
                "  [ $((0x$mask & 0x7fffffff)) = 0 ] || exit 3\n"
                "esac; done </proc/$$/status\n"
                "printf 'Optimal\\n" DIRECT "' >&3");
    assert_string_equal(solve(b), "ab:12");
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    close(77);
}

static void
test_real_limits(void **state UNUSED)
{
    struct sketch s =
        sketch_of_graph(random_graph(100, (struct density){40, 70}, 1));
    struct problem problem = sketch_problem(5, 2, 0);

    s.limits = (struct solve_limits){.time_us = 300000};
    assert_string_equal(sketch_solve(&s, "ilp", problem), "limit");
    assert_int_equal(s.answer.limit, LIMIT_TIME);

    /* First too little for the model's text, then too little for cbc. */
    for (size_t mib = 1; mib <= 16; mib *= 16) {
        s.limits = (struct solve_limits){.time_us = TIMEOUT_US,
                                         .memory_bytes = mib << 20};
        assert_string_equal(sketch_solve(&s, "ilp", problem), "limit");
        assert_int_equal(s.answer.limit, LIMIT_MEMORY);
    }
    sketch_clear(&s);
}

static void
test_lp_file(void **state)
{
    struct bench *b = *state;
    struct problem problem = sketch_problem(2, 1, 0);
    char text[2048] = "";
    FILE *file = xcheck(fmemopen(text, sizeof text, "w"));
    FILE *full = xcheck(fopen("/dev/full", "w"));

    assert_true(ilp_write(file, false, b->sketch.occupancy, &problem));
    fclose(file);
    assert_non_null(strstr(text, "\\ ILP.2 "));
    assert_non_null(strstr(text, "+ 1.000 y1_0 + 5.000 y1_1 + 1.000 y1_2\n"));
    assert_non_null(strstr(text, ": + y1_0 + y1_1 = 1\n"));
    assert_non_null(strstr(text, ": + c1_1 + c1_2 -2 y1_0 >= 0\n"));

    assert_false(ilp_write(full, false, b->sketch.occupancy, &problem));
    assert_int_equal(errno, ENOSPC);
    fclose(full);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int
main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_missing),
        TEST(test_misbehaviour),
        TEST(test_stopped_by_itself),
        TEST(test_late_verdict_proves_nothing),
        TEST(test_killed_at_the_time_limit),
        TEST(test_killed_on_cancel),
        TEST(test_dies_with_its_parent),
        TEST(test_inherits_nothing),
        TEST(test_real_limits),
        TEST(test_lp_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
