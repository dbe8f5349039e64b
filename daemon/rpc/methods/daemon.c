/* The methods about the daemon and its state as a whole. */
#include <inttypes.h>
#include <stdlib.h>

#include "daemon/rpc/methods/common.h"
#include "daemon/service/backup.h"
#include "daemon/service/network_harm.h"
#include "daemon/service/network_update.h"
#include "daemon/service/reload.h"
#include "proto/rpc/limits.h"
#include "proto/util/clock.h"

#define BACKUP_PIECE_BYTES ((size_t) 128 << 10)

struct error *
handle_network_get(struct call *call)
{
    const struct ledger *ledger = call_ledger(call);
    const struct record *record = ledger->network_record;

    if (record) {
        json_write_raw(&call->result, NULL, record->value,
                       record->value_length);
    } else {
        struct buffer text = {0};
        network_format(ledger->topology.network, false, &text);
        json_write_raw(&call->result, NULL, text.data, text.length);
        buffer_free(&text);
    }
    return NULL;
}

struct error *
handle_subscribe(struct call *call)
{
    const struct service *service = call->service;
    const json_t *param = call_param(call, "after");
    uint64_t revision = service->journal.revision;
    int64_t after = (int64_t) revision;

    if (!call->caller->streams) {
        return error_new(REASON_INVALID_REQUEST,
                         "events need the line protocol, not HTTPS");
    }
    struct error *error = param_integer(
        "after", json_is_null(param) ? NULL : param, 0, INT64_MAX, &after);
    if (error) {
        return error;
    }

    /* The history learns of a restore only once that is durable. */
    uint64_t oldest = service->history.oldest > service->journal.skipped_to
                          ? service->history.oldest
                          : service->journal.skipped_to;
    if ((uint64_t) after < oldest || (uint64_t) after > revision) {
        error = error_new(REASON_CONFLICT,
                          "events can resume after revisions %" PRIu64
                          " to %" PRIu64 ", not %" PRId64
                          ": subscribe afresh and read the state again",
                          oldest, revision, after);
        return error_with(error, "revision",
                          json_integer((json_int_t) revision));
    }

    call->subscribes = true;
    call->subscribe_after = (uint64_t) after;
    json_write_object(&call->result, NULL);
    reply_revision(call);
    json_write_end(&call->result);
    return NULL;
}

/* Returns the share of usable colours that are held, in millionths. */
static int64_t
utilisation(const struct occupancy *o)
{
    const struct graph *graph = o->graph;
    int64_t usable = 0, held = 0;

    for (size_t i = 0; i < (size_t) graph->n_arcs * graph->n_words; i++) {
        usable += __builtin_popcountll(graph->usable[i]);
        held += __builtin_popcountll(graph->usable[i] & o->held[i]);
    }
    return usable ? (held * 1000000 + usable - 1) / usable : 0;
}

static void
add_count(struct json_writer *w, const char *key, size_t n)
{
    json_write_integer(w, key, (int64_t) n);
}

struct error *
handle_status(struct call *call)
{
    const struct service *service = call->service;
    struct json_writer *w = &call->result;
    struct overview view;

    service_overview(service, &view);
    json_write_object(w, NULL);
    json_write_string(w, "version", PACKAGE_VERSION);
    json_write_string(w, "role", view.leads ? "leader" : "standby");
    if (store_is_stalled(service->store)) {
        /* The warning that says so must not wait for the commit. */
        call->as_of = view.revision;
        json_write_integer(w, "revision", (int64_t) view.revision);
    } else {
        reply_revision(call);
    }
    add_count(w, "nodes", view.network->graph->n_nodes);
    add_count(w, "links", view.network->graph->n_links);
    add_count(w, "colours", view.network->graph->n_colours);
    add_count(w, "lightpaths", call_ledger(call)->n_lightpaths);
    json_write_fixed(w, "utilisation", utilisation(view.occupancy), 6);

    json_write_object(w, "states");
    for (int state = 0; state < N_LIGHTPATH_STATES; state++) {
        add_count(w, lightpath_state_names[state], view.lightpaths[state]);
    }
    json_write_end(w);
    if (view.network->graph->modes) {
        add_count(w, "short_of_margin", view.n_short_of_margin);
    }
    json_write_string(w, "store", view.store);
    json_write_string(w, "leader", view.leader);
    json_write_integer(w, "uptime_s",
                       (clock_monotonic_ms() - service->started_ms) / 1000);

    char *margin_warning = network_harm_margin_warning(call_ledger(call));
    const char *warnings[] = {view.fault, network_update_warning(call->service),
                              view.network->warning, margin_warning,
                              service_diversity_warning(call->service)};
    json_write_array(w, "warnings");
    for (size_t i = 0; i < ARRAY_SIZE(warnings); i++) {
        if (warnings[i]) {
            json_write_string(w, NULL, warnings[i]);
        }
    }
    free(margin_warning);
    json_write_end(w);
    json_write_end(w);
    return NULL;
}

struct error *
handle_reload(struct call *call)
{
    struct reload_options options = {.by = call->caller->name};
    struct error *error =
        param_boolean("dry_run", call_param(call, "dry_run"), &options.dry_run);
    error = error ? error
                  : param_boolean("force", call_param(call, "force"),
                                  &options.force);
    return error ? error : reload(call->service, &options, &call->result);
}

struct error *
handle_backup(struct call *call)
{
    struct caller *caller = call->caller;
    struct buffer *text = &caller->backup;
    int64_t offset = 0;

    struct error *error =
        param_integer("offset", call_param(call, "offset"), 0,
                      text->length ? (int64_t) text->length - 1 : 0, &offset);
    if (error) {
        return error;
    }
    if (!offset) {
        backup_format(&call->service->journal, text);
        caller->backup_revision = call->service->journal.revision;
    }

    /* A piece ends between characters. */
    size_t end = (size_t) offset + BACKUP_PIECE_BYTES;
    end = end < text->length ? end : text->length;
    while ((text->data[end] & 0xc0) == 0x80) {
        end--;
    }
    char next = text->data[end];
    text->data[end] = '\0';
    json_write_object(&call->result, NULL);
    json_write_string(&call->result, "data", text->data + offset);
    text->data[end] = next;

    if (next) {
        add_count(&call->result, "next", end);
    } else {
        json_write_null(&call->result, "next");
        buffer_free(text);
    }
    call->as_of = caller->backup_revision;
    add_count(&call->result, "revision", caller->backup_revision);
    json_write_end(&call->result);
    return NULL;
}

struct error *
handle_restore(struct call *call)
{
    struct buffer *text = &call->caller->restore;
    const char *data = "";
    int64_t offset = 0;
    bool last = false;

    struct error *error = param_required("data", call_param(call, "data"));
    error =
        error ? error : param_string("data", call_param(call, "data"), &data);
    error =
        error ? error : param_boolean("last", call_param(call, "last"), &last);
    error = error ? error
                  : param_integer("offset", call_param(call, "offset"), 0,
                                  INT64_MAX, &offset);
    if (error) {
        return error;
    }
    if (offset && (size_t) offset != text->length) {
        return error_field("offset",
                           "offset must be 0 or %zu, the bytes so far",
                           text->length);
    }
    if ((size_t) offset + strlen(data) > BACKUP_MAX_BYTES) {
        return error_new(REASON_TOO_LARGE, "a backup is at most %zu MiB",
                         BACKUP_MAX_BYTES >> 20);
    }

    text->length = (size_t) offset;
    buffer_puts(text, data);
    json_write_object(&call->result, NULL);
    add_count(&call->result, "received", text->length);
    if (last) {
        error = backup_restore(call->service, text, call->caller->name, false);
        buffer_free(text);
        add_count(&call->result, "lightpaths", call_ledger(call)->n_lightpaths);
        reply_revision(call);
    }
    json_write_end(&call->result);
    return error;
}
