/* Puts the interface of daemon/store/store.h on a pipe, for test_store.py.
 *
 * The argument is the configuration, as JSON.  Each line of input is a change,
 * a list of [revision, table, key, value or null], in which a value that
 * begins with "format 2" needs that format.  Each line of output is a
 * callback, or the refusal of a change.  The end of input closes the store. */
#include <event2/buffer.h>
#include <event2/event.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/store/store.h"
#include "proto/json/writer.h"
#include "proto/util/xalloc.h"

struct driver {
    struct event_base *base;
    struct store *store;
    struct evbuffer *input;
    int status;
};

static void
report(json_t *message)
{
    struct buffer line = {0};
    json_add_tree(&line, message);
    puts(line.data);
    fflush(stdout);
    buffer_free(&line);
    json_decref(message);
}

static void
report_error(const char *event, const struct error *error)
{
    report(json_pack("{ss ss ss sO*}", "event", event, "reason",
                     reason_name(error->reason), "message", error->message,
                     "data", error->data));
}

static json_t *
records_to_json(const struct records *records)
{
    json_t *list = json_array();
    for (size_t i = 0; i < records->n; i++) {
        const struct record *r = records->items[i];
        json_array_append_new(
            list, json_pack("[I i s s? s s]", (json_int_t) r->revision,
                            (int) r->table, r->key, r->value, r->type, r->by));
    }
    return list;
}

static struct error *
on_loaded(void *aux UNUSED, const struct store_image *image)
{
    report(json_pack("{ss sI so so}", "event", "loaded", "revision",
                     (json_int_t) image->revision, "rows",
                     records_to_json(&image->rows), "history",
                     records_to_json(&image->history)));
    return NULL;
}

static struct error *
on_followed(void *aux UNUSED, const struct records *records)
{
    report(json_pack("{ss so}", "event", "followed", "records",
                     records_to_json(records)));
    return NULL;
}

static void
on_committed(void *aux UNUSED, uint64_t revision, int64_t elapsed_ns UNUSED)
{
    report(json_pack("{ss sI}", "event", "committed", "revision",
                     (json_int_t) revision));
}

static void
on_failed(void *aux UNUSED, const struct error *error)
{
    report_error("failed", error);
}

static void
on_role_changed(void *aux)
{
    const struct driver *driver = aux;
    struct error *refusal = store_refusal(driver->store);

    report(json_pack("{ss sb ss? ss? ss?}", "event", "role", "leads",
                     store_leads(driver->store), "leader",
                     store_leader(driver->store), "refusal",
                     refusal ? reason_name(refusal->reason) : NULL, "message",
                     refusal ? refusal->message : NULL));
    error_destroy(refusal);
}

static void
on_broken(void *aux, const struct error *error)
{
    struct driver *driver = aux;

    report_error("broken", error);
    driver->status = EXIT_FAILURE;
    event_base_loopbreak(driver->base);
}

static void
submit(struct driver *driver, const char *line)
{
    struct error *refusal = store_refusal(driver->store);
    if (refusal) {
        report_error("refused", refusal);
        error_destroy(refusal);
        return;
    }

    json_t *list = xcheck(json_loads(line, 0, NULL)), *item;
    struct records change = {0};
    size_t i;
    json_array_foreach (list, i, item) {
        const json_t *value = json_array_get(item, 3);
        struct record model = {
            .revision = json_integer_value(json_array_get(item, 0)),
            .table = json_integer_value(json_array_get(item, 1)),
            .key = json_string_value(json_array_get(item, 2)),
            .value = json_string_value(value),
            .value_length = json_string_length(value),
            .type = "type",
            .by = "by",
        };
        if (model.value && !strncmp(model.value, "format 2", 8)) {
            model.format = 2;
        }
        records_add(&change, record_create(&model));
    }
    store_submit(driver->store, &change);
    records_clear(&change);
    json_decref(list);
}

static void
on_input(evutil_socket_t fd, short what UNUSED, void *aux)
{
    struct driver *driver = aux;
    char bytes[65536];
    ssize_t n = read(fd, bytes, sizeof bytes);

    if (n <= 0) {
        event_base_loopbreak(driver->base);
        return;
    }
    evbuffer_add(driver->input, bytes, n);
    if (memchr(bytes, '\n', n)) {
        char *line;
        while ((line = evbuffer_readln(driver->input, NULL, EVBUFFER_EOL_LF))) {
            submit(driver, line);
            free(line);
        }
    }
}

static char *
text(const json_t *object, const char *key)
{
    return (char *) json_string_value(json_object_get(object, key));
}

static struct error *
open_store(struct driver *driver, const char *argument)
{
    static const struct store_callbacks callbacks = {
        on_loaded, on_followed,     on_committed,
        on_failed, on_role_changed, on_broken,
    };
    json_t *json = xcheck(json_loads(argument, 0, NULL));
    const json_t *urls = json_object_get(json, "endpoints");
    struct config config = {
        .state = text(json, "state"),
        .limits.history = json_integer_value(json_object_get(json, "history")),
        .etcd_endpoints = xcalloc(json_array_size(urls) + 1, sizeof(char *)),
        .n_etcd_endpoints = json_array_size(urls),
        .etcd_prefix = text(json, "prefix"),
        .etcd_ca = text(json, "ca"),
        .etcd_certificate = text(json, "certificate"),
        .etcd_key = text(json, "key"),
        .etcd_lease_s = json_integer_value(json_object_get(json, "lease_s")),
    };
    for (size_t i = 0; i < config.n_etcd_endpoints; i++) {
        config.etcd_endpoints[i] =
            (char *) json_string_value(json_array_get(urls, i));
    }

    struct error *error =
        store_open(&config, text(json, "address"), driver->base, &callbacks,
                   driver, &driver->store);
    free(config.etcd_endpoints);
    json_decref(json);
    return error;
}

int
main(int argc, char *argv[])
{
    if (argc != 2) {
        fprintf(stderr, "usage: store-driver CONFIGURATION-JSON\n");
        return EXIT_FAILURE;
    }
    signal(SIGPIPE, SIG_IGN);

    struct driver driver = {.base = xcheck(event_base_new()),
                            .input = xcheck(evbuffer_new())};
    struct event *input = xcheck(event_new(
        driver.base, STDIN_FILENO, EV_READ | EV_PERSIST, on_input, &driver));
    struct error *error = open_store(&driver, argv[1]);
    if (error) {
        on_broken(&driver, error);
        error_destroy(error);
    } else {
        event_add(input, NULL);
        event_base_dispatch(driver.base);
        store_close(driver.store);
    }

    event_free(input);
    evbuffer_free(driver.input);
    event_base_free(driver.base);
    return driver.status;
}
