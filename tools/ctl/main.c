/* lightpathctl: sets up a site, and calls its daemon. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "tools/client/client.h"
#include "tools/ctl/complete.h"
#include "tools/ctl/help.h"
#include "tools/ctl/invocation.h"
#include "tools/ctl/print/print.h"

/* Scripts rely on these; lightpathctl.1 lists them. */
enum exit_status {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_MISUSE = 2,
    EXIT_BLOCKED = 3,
    EXIT_UNREACHABLE = 4,
    EXIT_FORBIDDEN = 5,
    EXIT_NOT_FOUND = 6,
    EXIT_TIME_LIMIT = 7,
};

static enum exit_status
exit_status(const struct error *error)
{
    switch (error->reason) {
    case REASON_PARSE_ERROR:
    case REASON_INVALID_REQUEST:
    case REASON_UNKNOWN_METHOD:
    case REASON_INVALID_PARAMS:
        return EXIT_MISUSE;
    case REASON_BLOCKED:
        return EXIT_BLOCKED;
    case CLIENT_UNREACHABLE:
        return EXIT_UNREACHABLE;
    case REASON_FORBIDDEN:
        return EXIT_FORBIDDEN;
    case REASON_NOT_FOUND:
        return EXIT_NOT_FOUND;
    case REASON_TIME_LIMIT:
        return EXIT_TIME_LIMIT;
    default:
        return EXIT_FAILED;
    }
}

static struct error *
run(const struct invocation *invocation)
{
    if (invocation_has(invocation, "help")) {
        help_print(invocation->command, stdout);
        return NULL;
    }
    if (invocation_has(invocation, "version")) {
        puts("lightpathctl " PACKAGE_VERSION);
        return NULL;
    }
    if (!invocation->command) {
        help_print(NULL, stderr);
        return misuse("name a command");
    }

    struct error *error = invocation_check_operands(invocation);
    return error ? error : invocation->command->run(invocation);
}

/* A reader that has had enough, such as head(1), is no failure. */
static struct error *
finish_output(void)
{
    fflush(stdout);
    const char *cause = errno ? strerror(errno) : "a write failed";
    struct pollfd output = {.fd = STDOUT_FILENO};
    if (!ferror(stdout)
        || (poll(&output, 1, 0) > 0 && output.revents & POLLERR)) {
        return NULL;
    }
    return failure("cannot write the output: %s", cause);
}

int
main(int argc, char **argv)
{
    /* A full disk or a closed socket is an error to report, and to undo. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);

    if (argc > 1 && strcmp(argv[1], "--complete") == 0) {
        complete_print(argc - 2, argv + 2);
        return EXIT_DONE;
    }

    struct invocation invocation;
    struct error *error = invocation_parse(argc - 1, argv + 1, &invocation);
    if (!error) {
        error = run(&invocation);
    }
    error = error ? error : finish_output();

    enum exit_status status = error ? exit_status(error) : EXIT_DONE;
    if (error) {
        print_error(error);
        options_hint(&invocation.options, error);
    }
    error_destroy(error);
    invocation_clear(&invocation);
    return (int) status;
}
