#include "tools/ctl/run_method.h"

#include "proto/json/writer.h"
#include "proto/util/xalloc.h"
#include "solver/colours.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"
#include "tools/ctl/print/print.h"

void
run_method_print_refusal(const struct client *client)
{
    if (client_refusal(client)) {
        json_t *wrapped =
            xcheck(json_pack("{sO}", "error", client_refusal(client)));
        terminal_json(wrapped);
        json_decref(wrapped);
    }
}

struct error *
run_method_on(struct client *client, const struct invocation *invocation,
              enum method_id method, json_t *params)
{
    json_t *result;
    struct error *error =
        client_call(client, methods[method].name, json_incref(params), &result);
    if (!invocation_has(invocation, "json")) {
        if (!error) {
            print_result(method, params, result);
        }
    } else if (error) {
        run_method_print_refusal(client);
    } else {
        terminal_json(result);
    }
    json_decref(result);
    json_decref(params);
    return error;
}

struct error *
run_method(const struct invocation *invocation, enum method_id method,
           json_t *params, struct error *error)
{
    struct client *client = NULL;
    error = error ? error : client_create(&invocation->options, &client);
    if (!error) {
        error = run_method_on(client, invocation, method, json_incref(params));
    }
    client_destroy(client);
    json_decref(params);
    return error;
}

/* Pages are kept as text, which is a small part of their size as trees. */
struct collector {
    const struct listing *listing;
    unsigned n_colours;
    struct text_table *table; /* Or NULL, for 'json'. */
    struct json_writer json;
    int64_t revision;
};

static void
collect_page(json_t *page, void *collector_)
{
    struct collector *collector = collector_;
    const json_t *items = json_object_get(page, collector->listing->key);
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        if (collector->table) {
            collector->listing->add(collector->table, item,
                                    collector->n_colours);
        } else {
            json_write_tree(&collector->json, NULL, item);
        }
    }
    collector->revision = json_integer_value(json_object_get(page, "revision"));
}

static struct error *
count_colours(struct client *client, unsigned *n_colours)
{
    json_t *status;
    struct error *error =
        client_call(client, methods[METHOD_DAEMON_STATUS].name, NULL, &status);
    double n = rpc_number(status, "colours");
    *n_colours = n >= 1 && n <= COLOURS_MAX ? (unsigned) n : 0;
    json_decref(status);
    return error;
}

static struct error *
list_as_table(struct client *client, enum method_id method, json_t *params,
              struct collector *all)
{
    all->table = text_table_create(all->listing->headings);
    struct error *error = count_colours(client, &all->n_colours);
    if (!error) {
        error =
            client_list(client, method, json_incref(params), collect_page, all);
    }
    if (!error) {
        all->listing->print(all->table, all->n_colours);
    }
    text_table_destroy(all->table);
    return error;
}

static struct error *
list_as_json(struct client *client, enum method_id method, json_t *params,
             struct collector *all)
{
    struct buffer text = {0};
    all->json = (struct json_writer){.out = &text};
    json_write_object(&all->json, NULL);
    json_write_array(&all->json, all->listing->key);
    struct error *error =
        client_list(client, method, json_incref(params), collect_page, all);
    if (error) {
        run_method_print_refusal(client);
    } else {
        json_write_end(&all->json);
        json_write_null(&all->json, "next");
        json_write_integer(&all->json, "revision", all->revision);
        json_write_end(&all->json);
        terminal_json_text(text.data);
    }
    buffer_free(&text);
    return error;
}

struct error *
run_method_list(const struct invocation *invocation, enum method_id method,
                const struct listing *listing, json_t *params,
                struct error *error)
{
    struct client *client = NULL;
    error = error ? error : client_create(&invocation->options, &client);
    if (!error) {
        struct collector all = {.listing = listing};
        error = invocation_has(invocation, "json")
                    ? list_as_json(client, method, params, &all)
                    : list_as_table(client, method, params, &all);
    }
    client_destroy(client);
    json_decref(params);
    return error;
}
