/* lightpathctl watch: prints every event once, in order, across reconnects. */
#include <inttypes.h>
#include <poll.h>

#include "proto/util/xalloc.h"
#include "tools/client/client.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/invocation.h"
#include "tools/ctl/print/print.h"

#define RECONNECT_PAUSE_MS 250
#define MAX_TRIES_BEHIND 40

struct watch {
    struct client *client;
    bool json;
    int64_t after;   /* The last revision seen; -1 until there is one. */
    int64_t present; /* The daemon's revision when we last subscribed. */
    int64_t left;    /* Events still to print. */
};

static struct error *
subscribe(struct watch *watch)
{
    json_t *params =
        watch->after < 0
            ? NULL
            : xcheck(json_pack("{sI}", "after", (json_int_t) watch->after));
    json_t *result;
    struct error *error = client_call(
        watch->client, methods[METHOD_EVENTS_SUBSCRIBE].name, params, &result);
    if (error) {
        return error;
    }

    watch->present = json_integer_value(json_object_get(result, "revision"));
    if (watch->after < 0) {
        watch->after = watch->present;
    }
    terminal_warn("watching %s after revision %" PRId64,
                  client_peer(watch->client), watch->after);
    json_decref(result);
    return NULL;
}

static struct error *
resubscribe(struct watch *watch)
{
    for (int tries_behind = 0;;) {
        client_disconnect(watch->client);
        poll(NULL, 0, RECONNECT_PAUSE_MS);
        struct error *error = subscribe(watch);
        if (!error) {
            return NULL;
        }

        /* A standby may not have heard yet of the last event that we saw. */
        bool behind =
            error->reason == REASON_CONFLICT
            && rpc_number(error->data, "revision") < (double) watch->after
            && tries_behind++ < MAX_TRIES_BEHIND;
        if (!behind && error->reason != CLIENT_UNREACHABLE
            && error->reason != REASON_BUSY) {
            return error_wrap(error, "cannot resume without a gap");
        }
        error_destroy(error);
    }
}

static struct error *
print_next(struct watch *watch)
{
    json_t *event;
    struct error *error = client_next_event(watch->client, &event);
    if (strcmp(rpc_string(event, "type"), "dropped") == 0) {
        error = failure("%s", rpc_string(event, "message"));
    } else if (event) {
        watch->after = json_integer_value(json_object_get(event, "revision"));
        if (watch->json) {
            terminal_json(event);
        } else {
            print_event(event, watch->after > watch->present);
        }
        watch->left--;
    }
    json_decref(event);
    return error;
}

static struct error *
run_watch(const struct invocation *invocation)
{
    struct watch watch = {.json = invocation_has(invocation, "json"),
                          .after = -1,
                          .left = INT64_MAX};
    struct error *error = options_integer(&invocation->options, "after", 0,
                                          INT64_MAX - 1, &watch.after);
    if (!error) {
        error = options_integer(&invocation->options, "count", 1, INT64_MAX - 1,
                                &watch.left);
    }
    error = error ? error : client_create(&invocation->options, &watch.client);
    error = error ? error : subscribe(&watch);

    while (!error && watch.left && fflush(stdout) == 0) {
        error = print_next(&watch);
        if (error) {
            terminal_warn("%s; reconnecting", error->message);
            error_destroy(error);
            error = resubscribe(&watch);
        }
    }
    client_destroy(watch.client);
    return error;
}

const struct command watch_command = {
    .name = "watch",
    .operands = "",
    .summary = "print each change as it happens",
    .examples = "watch\n"
                "watch --after 120 --json",
    .flags =
        (const struct flag[]){
            {"after", "REVISION", "begin with the change after this one", 0},
            {"count", "N", "stop after this many events", 0},
            {0},
        },
    .groups = FLAGS_CALL,
    .run = run_watch,
};
