/* lightpathctl reserve-all: books a list of requests, all or none.
 *
 * A list that fits in one call of lightpath.reserve_all is one change.  A
 * longer one takes several calls.  Its requests must then have names, so that a
 * second run takes what the first has booked for retries; and if a call fails,
 * what this run has booked is released again. */
#include <stdlib.h>

#include "proto/json/writer.h"
#include "proto/rpc/limits.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/interrupt.h"
#include "tools/ctl/print/print.h"
#include "tools/ctl/run_method.h"

#define FILE_MAX_BYTES ((size_t) 256 << 20)

/* What a message needs beside its requests. */
#define ENVELOPE_BYTES 256

struct booking {
    struct client *client;
    const json_t *requests;
    size_t batch;       /* The most requests in a call. */
    json_t *standing;   /* Its keys name the lightpaths from before this run. */
    json_t *lightpaths; /* The replies so far. */
    size_t n_sent;      /* Requests that may have been booked. */
};

/* Returns the list in {"requests": [...]}, which may be a plan, or else
 * 'value'. */
static json_t *
unwrap(json_t *value, const char *path)
{
    json_t *inner = json_object_get(value, "requests");
    json_t *unplaced = json_object_get(value, "unplaced");

    if (!inner || (json_object_size(value) > 1 && !unplaced)) {
        return value;
    }
    if (json_array_size(unplaced)) {
        terminal_warn("%s: the plan leaves %zu of its demands unplaced", path,
                      json_array_size(unplaced));
    }
    return inner;
}

/* Adds to 'requests' the values in 'text': each a request, a list of them, or
 * {"requests": a list}. */
static struct error *
parse_requests(const char *text, const char *path, json_t *requests)
{
    for (const char *next = text; *(next += strspn(next, " \t\n"));) {
        json_error_t problem;
        json_t *value = json_loads(
            next, JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &problem);
        if (!value) {
            int line = problem.line;
            for (const char *s = text; s < next; s++) {
                line += *s == '\n';
            }
            return misuse("%s:%d: %s", path, line, problem.text);
        }

        if (json_array_extend(requests, unwrap(value, path)) != 0) {
            json_array_append(requests, value);
        }
        json_decref(value);
        next += problem.position;
    }
    return json_array_size(requests) ? NULL : misuse("%s has no request", path);
}

static struct error *
read_requests(const char *path, json_t *requests)
{
    struct buffer text = {0};

    path = strcmp(path, "-") == 0 ? "/dev/stdin" : path;
    struct error *error = text_load(path, NULL, FILE_MAX_BYTES, &text);
    if (!error) {
        error = parse_requests(text.data ? text.data : "", path, requests);
    }
    buffer_free(&text);
    return error;
}

/* Returns the requests from 'first' on that fit in one call; at least one. */
static json_t *
next_part(const struct booking *b, size_t first)
{
    json_t *part = xcheck(json_array());
    struct buffer text = {0};

    for (size_t i = first;
         i < json_array_size(b->requests) && i - first < b->batch; i++) {
        json_t *request = json_array_get(b->requests, i);
        json_add_tree(&text, request);
        buffer_puts(&text, ",");
        if (i > first && text.length > MESSAGE_MAX_BYTES - ENVELOPE_BYTES) {
            break;
        }
        json_array_append(part, request);
    }
    buffer_free(&text);
    return part;
}

static struct error *
check_names(const json_t *requests)
{
    json_t *seen = xcheck(json_object());
    struct error *error = NULL;

    for (size_t i = 0; !error && i < json_array_size(requests); i++) {
        const char *name = rpc_string(json_array_get(requests, i), "name");
        if (!*name) {
            error =
                misuse("requests[%zu] has no name; a list that takes several "
                       "calls needs them, so that it is safe to run again",
                       i);
        } else if (json_object_get(seen, name)) {
            error = misuse("requests[%zu]: the name %.128s is given twice", i,
                           name);
        }
        json_object_set_new(seen, name, json_true());
    }
    json_decref(seen);
    return error;
}

static void
note_standing(json_t *page, void *standing)
{
    const json_t *lightpaths = json_object_get(page, "lightpaths");

    for (size_t i = 0; i < json_array_size(lightpaths); i++) {
        const char *name = rpc_string(json_array_get(lightpaths, i), "name");
        json_object_set_new(standing, name, json_true());
    }
}

/* The daemon counts a refused request from the start of its own call.  This
 * corrects the error, and the 'refusal' that it came from. */
static void
count_from_the_start(struct error *error, json_t *refusal, size_t first)
{
    json_t *index = json_object_get(json_object_get(refusal, "data"), "index");
    const char *rest = strstr(error->message, "]: ");

    if (json_is_integer(index) && rest) {
        json_integer_set(index, json_integer_value(index) + (json_int_t) first);
        char *message = xasprintf("requests[%" JSON_INTEGER_FORMAT "%s",
                                  json_integer_value(index), rest);
        free(error->message);
        error->message = message;
        json_object_set_new(refusal, "message", json_string(message));
    }
}

static struct error *
book_next_part(struct booking *b)
{
    size_t first = json_array_size(b->lightpaths);
    json_t *part = next_part(b, first), *result;
    size_t n = json_array_size(part);
    struct error *error =
        client_call(b->client, methods[METHOD_LIGHTPATH_RESERVE_ALL].name,
                    xcheck(json_pack("{so}", "requests", part)), &result);

    /* With no answer, or a failure of the store, the outcome is unknown. */
    bool refused =
        client_refusal(b->client) && error && error->reason != REASON_STORAGE;
    b->n_sent = refused ? first : first + n;
    if (!error) {
        json_array_extend(b->lightpaths, json_object_get(result, "lightpaths"));
        json_decref(result);
        return json_array_size(b->lightpaths) == first + n
                   ? NULL
                   : failure("the daemon's reply lacks some lightpaths");
    }

    /* A daemon's limit may be lower than the one in the site's files here. */
    if (error->reason == REASON_TOO_LARGE && strstr(error->message, "(batch)")
        && n > 1) {
        b->batch = n / 2;
        error_destroy(error);
        return NULL;
    }
    count_from_the_start(error, client_refusal(b->client), first);
    return error;
}

/* Releases what this run has booked, and adds the outcome to 'cause'. */
static void
take_back(struct booking *b, struct error *cause)
{
    struct error *error = NULL;
    size_t n_released = 0;

    for (size_t i = b->n_sent; !error && i > 0; i--) {
        const char *name =
            rpc_string(json_array_get(b->requests, i - 1), "name");
        json_t *result = NULL;
        if (!json_object_get(b->standing, name)) {
            error =
                client_call(b->client, methods[METHOD_LIGHTPATH_RELEASE].name,
                            xcheck(json_pack("{ss}", "name", name)), &result);
        }
        n_released += json_is_true(json_object_get(result, "released"));
        json_decref(result);
    }

    char *outcome =
        error ? xasprintf(
            "; some of the first %zu requests are still booked, since "
            "releasing them failed: %s",
            b->n_sent, error->message)
              : xasprintf("; the %zu booked before that were released",
                          n_released);
    if (error || n_released) {
        error_append(cause, outcome);
    }
    free(outcome);
    error_destroy(error);
}

static struct error *
book_in_parts(struct booking *b, const struct invocation *invocation)
{
    struct error *error = check_names(b->requests);
    error =
        error ? error
              : client_list(b->client, METHOD_LIGHTPATH_LIST,
                            xcheck(json_object()), note_standing, b->standing);
    if (error) {
        return error;
    }

    const atomic_bool *interrupted = interrupt_catch();
    while (!error
           && json_array_size(b->lightpaths) < json_array_size(b->requests)) {
        error = atomic_load(interrupted) ? failure("interrupted")
                                         : book_next_part(b);
    }
    if (error) {
        if (invocation_has(invocation, "json")) {
            run_method_print_refusal(b->client);
        }
        take_back(b, error);
        return error;
    }

    json_t *result = xcheck(json_pack("{sO}", "lightpaths", b->lightpaths));
    if (invocation_has(invocation, "json")) {
        terminal_json(result);
    } else {
        print_result(METHOD_LIGHTPATH_RESERVE_ALL, NULL, result);
    }
    json_decref(result);
    return NULL;
}

static struct error *
book(struct booking *b, const struct invocation *invocation)
{
    b->batch = (size_t) client_site(b->client)->config->limits.batch;

    json_t *part = next_part(b, 0);
    if (json_array_size(part) < json_array_size(b->requests)) {
        json_decref(part);
        return book_in_parts(b, invocation);
    }
    return run_method_on(b->client, invocation, METHOD_LIGHTPATH_RESERVE_ALL,
                         xcheck(json_pack("{so}", "requests", part)));
}

static struct error *
run_reserve_all(const struct invocation *invocation)
{
    json_t *requests = xcheck(json_array());
    struct booking b = {
        .requests = requests,
        .standing = xcheck(json_object()),
        .lightpaths = xcheck(json_array()),
    };

    struct error *error =
        read_requests(invocation->options.operands[0], requests);
    error = error ? error : client_create(&invocation->options, &b.client);
    error = error ? error : book(&b, invocation);

    client_destroy(b.client);
    json_decref(b.lightpaths);
    json_decref(b.standing);
    json_decref(requests);
    return error;
}

const struct command reserve_all_command = {
    .name = "reserve-all",
    .operands = "FILE",
    .summary = "reserve a plan or a JSON file of requests, all or none",
    .examples = "reserve-all plan.json\n"
                "reserve-all - <<< '{\"source\":\"Lyon\",\"target\":\"Rome\"}'",
    .groups = FLAGS_CALL,
    .run = run_reserve_all,
};
