/* lightpath.release, .renew, .get and .list: the methods that solve nothing. */
#include "daemon/rpc/methods/common.h"
#include "daemon/state/stored_request.h"
#include "proto/rpc/labels.h"

struct error *
handle_release(struct call *call)
{
    struct lightpath *lp = NULL;
    const char *owner = NULL;
    struct error *error =
        param_string("owner", call_param(call, "owner"), &owner);
    error = error ? error : find_named(call, true, &lp);
    if (lp && owner && strcmp(lp->data.owner, owner) != 0) {
        error = error_new(REASON_FORBIDDEN, "lightpath %s belongs to %s",
                          lp->data.name, lp->data.owner);
    }
    if (error && error->reason != REASON_NOT_FOUND) {
        return error;
    }
    error_destroy(error);

    if (lp) {
        journal_delete(&call->service->journal, lp, "lightpath.released",
                       call->caller->name);
    }
    json_write_object(&call->result, NULL);
    json_write_boolean(&call->result, "released", lp != NULL);
    json_write_end(&call->result);
    return service_end_change(call->service, NULL);
}

struct error *
handle_renew(struct call *call)
{
    const json_t *ttl = call_param(call, "ttl_s");
    struct lightpath *lp = NULL;
    int64_t ttl_ms = 0;

    struct error *error = param_required("ttl_s", ttl);
    error = error ? error : request_ttl(ttl, &ttl_ms);
    error = error ? error : find_named(call, true, &lp);
    if (error) {
        return error;
    }

    struct lightpath_data data = lp->data;
    data.revision = 0;
    data.expires_ms = lease_end(ttl_ms);
    return replace_lightpath(call, &data, "lightpath.renewed");
}

struct error *
handle_get(struct call *call)
{
    struct lightpath *lp = NULL;
    struct error *error = find_named(call, false, &lp);
    if (!error) {
        reply_lightpath(call, lp);
    }
    return error;
}

struct filter {
    const char *owner;    /* Or NULL. */
    unsigned state;       /* Or N_LIGHTPATH_STATES. */
    const json_t *labels; /* Or NULL. */

    /* The JSON of one label that is wanted, as a stored request spells it. */
    struct buffer label_text;
};

static struct error *
read_labels(const struct call *call, struct filter *filter)
{
    json_t *labels = (json_t *) call_param(call, "labels");
    struct error *error = labels_check("labels", labels);

    if (!error && json_object_size(labels)) {
        void *first = json_object_iter(labels);
        filter->labels = labels;
        json_add_string(&filter->label_text, json_object_iter_key(first));
        buffer_puts(&filter->label_text, ":");
        json_add_tree(&filter->label_text, json_object_iter_value(first));
    }
    return error;
}

/* A filter may pass over every lightpath in one turn of the event loop, so most
 * are ruled out without parsing their requests. */
static bool
has_labels(const struct lightpath_data *data, const struct filter *filter)
{
    if (!strstr(data->request, filter->label_text.data)) {
        return false;
    }

    json_t *request = stored_request_parse(data);
    bool has =
        labels_include(json_object_get(request, "labels"), filter->labels);
    json_decref(request);
    return has;
}

static void
offer(struct call *call, const struct filter *filter, struct page *page,
      const struct lightpath *lp)
{
    const struct lightpath_data *b = &lp->data;

    if ((!filter->owner || !strcmp(filter->owner, b->owner))
        && (filter->state == N_LIGHTPATH_STATES || filter->state == lp->state)
        && (!page->after || strcmp(b->name, page->after) > 0)
        && (!filter->labels || has_labels(b, filter))
        && page_admit(call, page, b->name)) {
        reply_lightpath(call, lp);
    }
}

struct error *
handle_list(struct call *call)
{
    const struct ledger *ledger = call_ledger(call);
    struct filter filter = {.state = N_LIGHTPATH_STATES};
    uint32_t link = NO_ID;
    struct page page;

    struct error *error = page_open(call, "lightpaths", &page);
    error =
        error ? error
              : param_string("owner", call_param(call, "owner"), &filter.owner);
    error = error ? error
                  : param_choice("state", call_param(call, "state"),
                                 lightpath_state_names, N_LIGHTPATH_STATES,
                                 &filter.state);
    if (!error && call_param(call, "link")) {
        error = find_link(call, &link);
    }
    error = error ? error : read_labels(call, &filter);
    if (error) {
        return error;
    }

    if (link == NO_ID) {
        for (const struct lightpath *lp = ledger_first(ledger, page.after);
             lp && !page.full; lp = ledger_next(lp)) {
            offer(call, &filter, &page, lp);
        }
    } else {
        struct selection on_link = ledger_select(ledger, link, false);
        for (size_t i = 0; i < on_link.n && !page.full; i++) {
            offer(call, &filter, &page, on_link.items[i]);
        }
        selection_clear(&on_link);
    }
    page_close(call, &page);
    buffer_free(&filter.label_text);
    return NULL;
}
