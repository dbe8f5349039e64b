/* The commands about the daemon itself: status, reload and call. */
#include "proto/rpc/limits.h"
#include <errno.h>
#include <poll.h>
#include <signal.h>

#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/files.h"
#include "tools/ctl/run_method.h"

#define SIGNAL_WAIT_MS 5000
#define SIGNAL_POLL_MS 100

static void
print_daemons(struct client *client)
{
    json_t *addresses = json_deep_copy(client_addresses(client));
    struct text_table *table = text_table_create("DAEMON ROLE >REVISION");
    for (size_t i = 0; i < json_array_size(addresses); i++) {
        const char *address = json_string_value(json_array_get(addresses, i));
        json_t *status;
        client_pin(client, address);
        error_destroy(client_call(client, methods[METHOD_DAEMON_STATUS].name,
                                  NULL, &status));
        text_table_add(table, "%s", address);
        text_table_add(table, "%s",
                       status ? rpc_string(status, "role") : "away");
        text_table_add(table, status ? "%.0f" : "-",
                       rpc_number(status, "revision"));
        json_decref(status);
    }
    putchar('\n');
    text_table_print(table);
    text_table_destroy(table);
    json_decref(addresses);
}

static struct error *
run_status(const struct invocation *invocation)
{
    struct client *client;
    struct error *error = client_create(&invocation->options, &client);
    if (!error) {
        error = run_method_on(client, invocation, METHOD_DAEMON_STATUS, NULL);
    }
    if (!error && json_array_size(client_addresses(client)) > 1
        && !invocation_has(invocation, "json")) {
        print_daemons(client);
    }
    client_destroy(client);
    return error;
}

const struct command status_command = {
    .name = "status",
    .operands = "",
    .summary = "show the daemon's role and totals",
    .examples = "status\n"
                "status --server pce1:7437,pce2:7437",
    .groups = FLAGS_CALL,
    .run = run_status,
};

/* Returns why the daemon at the configuration's address cannot be asked. */
static struct error *
probe_daemon(const struct invocation *invocation)
{
    struct client *client;
    json_t *status = NULL;
    struct error *error = client_create(&invocation->options, &client);

    if (!error) {
        client_pin(client, NULL);
        client_try_once(client);
        client_skip_start_wait(client);
        error = client_call(client, methods[METHOD_DAEMON_STATUS].name, NULL,
                            &status);
    }
    json_decref(status);
    client_destroy(client);
    return error;
}

static bool
is_shut_out(const struct error *error)
{
    return error
           && (error->reason == CLIENT_UNREACHABLE
               || error->reason == REASON_FORBIDDEN);
}

/* The edit that is to be reloaded may be the very thing that keeps us from the
 * daemon: a new address, CA or client, or a successor to an expired
 * certificate.  In that case sends SIGHUP, and waits until it has helped. */
static struct error *
signal_if_shut_out(const struct invocation *invocation)
{
    int64_t pid = 0;
    struct error *error =
        options_integer(&invocation->options, "pid", 2, INT32_MAX, &pid);
    if (error) {
        return error;
    }
    if (invocation_has(invocation, "dry-run")
        || invocation_has(invocation, "server")) {
        return misuse("--pid goes with neither --dry-run nor --server");
    }

    error = probe_daemon(invocation);
    if (!is_shut_out(error)) {
        return error;
    }
    if (kill((pid_t) pid, SIGHUP)) {
        return error_wrap(error, "cannot signal process %jd (%s)",
                          (intmax_t) pid, strerror(errno));
    }

    int64_t deadline_ms = clock_monotonic_ms() + SIGNAL_WAIT_MS;
    while (is_shut_out(error) && clock_monotonic_ms() < deadline_ms) {
        error_destroy(error);
        poll(NULL, 0, SIGNAL_POLL_MS);
        error = probe_daemon(invocation);
    }
    return error_wrap(
        error,
        "sent SIGHUP, and only the daemon's log can say whether it reloaded");
}

static struct error *
run_reload(const struct invocation *invocation)
{
    struct client *client;
    struct error *error = invocation_has(invocation, "pid")
                              ? signal_if_shut_out(invocation)
                              : NULL;
    error = error ? error : client_create(&invocation->options, &client);
    if (error) {
        return error;
    }

    /* The files that were edited are this machine's, whoever leads. */
    if (!invocation_has(invocation, "server")) {
        client_pin(client, NULL);
    }
    json_t *params =
        json_pack("{sbsb}", "dry_run", invocation_has(invocation, "dry-run"),
                  "force", invocation_has(invocation, "force"));
    error =
        run_method_on(client, invocation, METHOD_DAEMON_RELOAD, xcheck(params));
    client_destroy(client);
    return error;
}

const struct command reload_command = {
    .name = "reload",
    .operands = "",
    .summary = "re-read the configuration, certificates and network",
    .examples = "reload --dry-run\n"
                "reload --force",
    .flags =
        (const struct flag[]){
            {"dry-run", NULL, "only say what would change", 'n'},
            {"force", NULL, "cut the lightpaths that use what is removed", 0},
            {"pid", "PID", "send SIGHUP there if the daemon cannot be asked",
             0},
            {0},
        },
    .groups = FLAGS_CALL,
    .run = run_reload,
};

static struct error *
parse_params(const char *argument, json_t **params)
{
    struct buffer text = {0};
    struct error *error = NULL;
    if (strcmp(argument, "-") == 0) {
        error = files_read(argument, (size_t) 16 * MESSAGE_MAX_BYTES, &text);
    } else {
        buffer_puts(&text, argument);
    }

    json_error_t problem;
    if (!error
        && !(*params = json_loadb(text.data, text.length,
                                  JSON_REJECT_DUPLICATES, &problem))) {
        error = misuse("PARAMS is not a JSON object: line %d, column %d: %s",
                       problem.line, problem.column, problem.text);
    }
    buffer_free(&text);
    return error;
}

static struct error *
run_call(const struct invocation *invocation)
{
    const char *argument = invocation->options.operands[1];
    json_t *params = NULL, *result = NULL;
    struct client *client = NULL;

    struct error *error = argument ? parse_params(argument, &params) : NULL;
    error = error ? error : client_create(&invocation->options, &client);
    if (!error) {
        error = client_call(client, invocation->options.operands[0],
                            json_incref(params), &result);
        if (error) {
            run_method_print_refusal(client);
        } else {
            terminal_json(result);
        }
    }
    json_decref(result);
    json_decref(params);
    client_destroy(client);
    return error;
}

const struct command call_command = {
    .name = "call",
    .operands = "METHOD [PARAMS]",
    .summary = "call any method, with JSON in and out",
    .examples = "call network.get\n"
                "call lightpath.list '{\"limit\": 10}'\n"
                "call path.compute - < request.json",
    .groups = FLAGS_CALL,
    .run = run_call,
};
