/* Service interface points (SIPs).
 *
 * Beside the network's own, a user sees a "stand-in" for any other place where
 * one of its services ends: a node or port that has since gone, or an end that
 * was booked through the daemon with another port or none.  The model wants
 * every end point to refer to a SIP.  A stand-in is LOCKED, and takes no new
 * service. */
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "tools/tapi/view.h"

#define SIP_SPEC                                                               \
    "tapi-photonic-media:media-channel-service-interface-point-spec"

struct sip {
    struct uuid uuid;
    const char *node, *port; /* 'port' is NULL for one of the network's, */
    uint32_t number;         /* which has this number instead. */
};

struct uuid
view_sip_uuid(const struct view *view, const struct service_end *end)
{
    return end->sip != NO_ID ? view->ids->sips[end->sip]
                             : uuid_of_port(end->node, end->port);
}

static void
write_spec(struct view *view, const struct sip *sip)
{
    static const uint64_t none[COLOURS_MAX_WORDS];
    struct grid grid = view->viewer->onos
                           ? spectrum_grid_for_onos(view->ids->network)
                           : view->grid;
    json_write_object(&view->w, SIP_SPEC);
    spectrum_write_pool(&view->w, &grid, NULL,
                        sip->port ? none : view_held(view, sip->number));
    json_write_end(&view->w);
}

static void
write_sip(struct view *view, const struct sip *sip)
{
    struct json_writer *w = &view->w;
    struct port_name numbered = uuids_port_name(view->ids, sip->number);
    char *name =
        xasprintf("%s/%s", sip->node, sip->port ? sip->port : numbered.text);

    json_write_object(w, NULL);
    json_write_string(w, "uuid", sip->uuid.text);
    view_write_name(view, name);
    json_write_string(w, "layer-protocol-name", LAYER);
    json_write_string(w, "direction", "BIDIRECTIONAL");
    view_write_list_of_one(view, "supported-layer-protocol-qualifier",
                           QUALIFIER);
    view_write_states(view, !sip->port, true);
    write_spec(view, sip);
    json_write_end(w);
    free(name);
}

static struct sip
numbered_sip(const struct uuids *ids, uint32_t number)
{
    return (struct sip){
        .uuid = ids->sips[number],
        .node = ids->network->nodes[uuids_edge_node(ids, number)].name,
        .number = number,
    };
}

static int
compare_uuids(const void *a_, const void *b_)
{
    const struct sip *a = a_, *b = b_;
    return strcmp(a->uuid.text, b->uuid.text);
}

/* Returns the stand-ins, for the caller to free: sorted, with repeats. */
static struct sip *
list_stand_ins(const struct view *view, size_t *n)
{
    struct sip *sips = xcalloc(2 * view->n_services + 1, sizeof *sips);
    *n = 0;
    for (size_t i = 0; i < 2 * view->n_services; i++) {
        const struct service_end *end = &view->services[i / 2]->ends[i % 2];
        if (end->sip == NO_ID) {
            sips[(*n)++] =
                (struct sip){view_sip_uuid(view, end), end->node, end->port, 0};
        }
    }
    qsort(sips, *n, sizeof *sips, compare_uuids);
    return sips;
}

void
view_write_sips(struct view *view, const char *key)
{
    json_write_array(&view->w, key);
    for (uint32_t i = 0; i < view->ids->n_sips && !view_is_full(view); i++) {
        struct sip sip = numbered_sip(view->ids, i);
        write_sip(view, &sip);
    }

    size_t n;
    struct sip *stand_ins = list_stand_ins(view, &n);
    for (size_t i = 0; i < n && !view_is_full(view); i++) {
        if (!i || compare_uuids(&stand_ins[i - 1], &stand_ins[i])) {
            write_sip(view, &stand_ins[i]);
        }
    }
    free(stand_ins);
    json_write_end(&view->w);
}

static bool
find_sip(const struct view *view, const char *uuid, struct sip *sip)
{
    uint32_t number = name_table_find(&view->ids->sip_numbers, uuid);
    if (number != NO_ID) {
        *sip = numbered_sip(view->ids, number);
        return true;
    }

    size_t n;
    bool found = false;
    struct sip *stand_ins = list_stand_ins(view, &n);
    for (size_t i = 0; i < n && !found; i++) {
        *sip = stand_ins[i];
        found = strcmp(sip->uuid.text, uuid) == 0;
    }
    free(stand_ins);
    return found;
}

bool
view_write_sip(struct view *view, const char *uuid)
{
    struct sip sip;
    if (!find_sip(view, uuid, &sip)) {
        return false;
    }
    json_write_array(&view->w, "tapi-common:service-interface-point");
    write_sip(view, &sip);
    json_write_end(&view->w);

    /* ONOS looks for the spectrum at the top of the reply. */
    if (view->viewer->onos) {
        write_spec(view, &sip);
    }
    return true;
}
