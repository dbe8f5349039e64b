/* Net2Plan's designs (.n2p), of any version.  Nodes belong to the design, and
 * one-way links to one of its layers.  Only the fibre layer is read; which one
 * that is shows only at the end, so the links of all are kept until then. */
#include <math.h>
#include <stdlib.h>

#include "proto/import/formats/readers.h"
#include "proto/import/formats/xml.h"
#include "proto/import/grid.h"
#include "proto/import/number.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define MAX_LAYERS 100
#define FIBRE_WORDS                                                            \
    "wdm dwdm optical optics fibre fibres fiber fibers physical oms ots"

/* The slots of designs made with Net2Plan's library for IP over WDM. */
#define NIW_SLOT_MHZ 12500
#define MAX_SLOT 1000000

/* Its early versions mark their virtual nodes by name alone. */
#define VIRTUAL_NAMES "anycastorigin anycastdestination"

struct layer {
    char *id, *name;
    bool is_default;
    bool upper;    /* It is named IP, or another carries some of its links. */
    bool in_slots; /* The capacity of its links may be a number of slots. */
    size_t n_links;
    struct name_table ids; /* Of its links. */
};

struct link {
    char *id, *name, *from, *to, *km, *opposite;
    double capacity;
    char *ranges; /* The first and last slot of each of its bands, or NULL. */
    struct buffer srlgs;
    size_t layer, line;
    size_t in_draft; /* 1 + its index there, or 0. */
};

struct reader {
    struct draft *draft;
    struct layer layers[MAX_LAYERS];
    struct link *links;
    size_t n_layers, n_links, links_allocated;

    /* The origin and the destination of anycast traffic are not sites. */
    char *virtual_ids[2];
    size_t n_virtual;

    size_t n_nodes, n_srgs;
    char *node_id; /* Of the node that is open, unless it is virtual. */
};

static bool
is_node(const struct xml_element *e)
{
    return xml_is(e, "network", "node")
           || xml_is(e, "physicalTopology", "node");
}

/* The oldest versions have no ids, and refer to things by their place. */
static char *
id_or_place(const struct xml_element *e, size_t place)
{
    const char *id = xml_attribute(e, "id");
    return *id ? xstrdup(id) : xasprintf("%zu", place);
}

static void
start_node(struct reader *r, const struct xml_element *e)
{
    free(r->node_id);
    r->node_id = id_or_place(e, r->n_nodes++);
    draft_begin(r->draft, false, e->line);
    draft_put(r->draft, COLUMN_ID, r->node_id, e->line);
    draft_put(r->draft, COLUMN_LABEL, xml_attribute(e, "name"), e->line);
    draft_put(r->draft, COLUMN_X, xml_attribute(e, "xCoord"), e->line);
    draft_put(r->draft, COLUMN_Y, xml_attribute(e, "yCoord"), e->line);
}

static void
make_virtual(struct reader *r)
{
    if (r->node_id && r->n_virtual < ARRAY_SIZE(r->virtual_ids)) {
        r->virtual_ids[r->n_virtual++] = r->node_id;
        r->node_id = NULL;
    }
}

static struct error *
start_layer(struct reader *r, const struct xml_element *e)
{
    if (r->n_layers == MAX_LAYERS) {
        return draft_error(r->draft, e->line,
                           "more layers than the limit of %d", MAX_LAYERS);
    }
    const char *name = xml_attribute(e, "name");
    const char *unit = xml_attribute(e, "linkCapacityUnitsName");
    r->layers[r->n_layers] = (struct layer){
        .id = id_or_place(e, r->n_layers),
        .name = xstrdup(TEXT_BRIEF(name)),
        .is_default =
            field_names_is(xml_attribute(e, "isDefaultLayer"), "true"),
        .upper = field_names_mention(name, "ip"),
        .in_slots =
            *unit ? field_names_mention(unit, "slots wavelengths channels")
                  : field_names_mention(name, "wdm dwdm"),
    };
    r->n_layers++;
    return NULL;
}

static struct error *
add_link(struct reader *r, const struct xml_element *e)
{
    if (r->n_links == DRAFT_MAX_EDGES) {
        return draft_error(r->draft, e->line, "more links than the limit of %d",
                           NETWORK_MAX_LINKS);
    }
    struct layer *layer = &r->layers[r->n_layers - 1];
    const char *km = xml_attribute(e, "lengthInKm");
    const char *name = xml_attribute(e, "name");
    bool automatic = !strncmp(name, "Link-", 5) && number_whole(name + 5) >= 0;

    r->links =
        xgrow(r->links, r->n_links, &r->links_allocated, sizeof *r->links);
    struct link *link = &r->links[r->n_links];
    *link = (struct link){
        .id = id_or_place(e, layer->n_links++),
        .name = xstrdup(automatic ? "" : name),
        .from = xstrdup(xml_attribute(e, "originNodeId")),
        .to = xstrdup(xml_attribute(e, "destinationNodeId")),
        .km = xstrdup(*km ? km : xml_attribute(e, "linkLengthInKm")),
        .opposite = xstrdup(xml_attribute(e, "bidirectionalPairId")),
        .capacity = strtod(xml_attribute(e, "capacity"), NULL),
        .layer = r->n_layers - 1,
        .line = e->line,
    };
    name_table_add(&layer->ids, link->id, (uint32_t) r->n_links++);
    return NULL;
}

/* Up to version 3 each layer numbers its own links.  'layer' is "" for any. */
static struct link *
find_link(const struct reader *r, const char *layer, const char *id)
{
    for (size_t i = 0; i < r->n_layers; i++) {
        uint32_t link = name_table_find(&r->layers[i].ids, id);
        if (link != NO_ID && (!*layer || !strcmp(layer, r->layers[i].id))) {
            return &r->links[link];
        }
    }
    return NULL;
}

/* Puts a link in the shared-risk group that is open. */
static void
add_to_srg(struct reader *r, const char *layer, const char *id)
{
    struct link *link = find_link(r, layer, id);
    if (link) {
        buffer_printf(&link->srlgs, "srg-%zu;", r->n_srgs - 1);
    }
}

static void
start_srg(struct reader *r, const struct xml_element *e)
{
    char *ids = xstrdup(xml_attribute(e, "links"));
    char *rest = ids;
    r->n_srgs++;
    for (const char *id; (id = strsep(&rest, " "));) {
        add_to_srg(r, "", id);
    }
    free(ids);
}

static void
mark_upper_layer(struct reader *r, const struct xml_element *e)
{
    const char *layer = xml_attribute(e, "upperLayerId");
    const struct link *link =
        *layer ? NULL : find_link(r, "", xml_attribute(e, "upperLayerLinkId"));
    for (size_t i = 0; i < r->n_layers; i++) {
        if (link ? link->layer == i : !strcmp(layer, r->layers[i].id)) {
            r->layers[i].upper = true;
        }
    }
}

static struct error *
on_start(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    if (xml_is(e, "network", "layer")
        || xml_is(e, "network", "physicalTopology")) {
        return start_layer(r, e);
    }
    if (r->n_layers
        && (xml_is(e, "layer", "link")
            || xml_is(e, "physicalTopology", "link"))) {
        return add_link(r, e);
    }

    if (is_node(e)) {
        start_node(r, e);
        if (field_names_is(xml_attribute(e, "name"), VIRTUAL_NAMES)) {
            make_virtual(r);
        }
    } else if (xml_is(e, "node", "tag")
               && strstr(xml_attribute(e, "value"), "INDICATIONVIRTUAL")) {
        make_virtual(r);
    } else if (xml_is(e, "link", "attribute") && r->n_links
               && !strcmp(xml_attribute(e, "key"), "Fiber_OpticalSlotRanges")) {
        struct link *link = &r->links[r->n_links - 1];
        free(link->ranges);
        link->ranges = xstrdup(xml_attribute(e, "value"));
    } else if (xml_is(e, NULL, "srg")) {
        start_srg(r, e);
    } else if (xml_is(e, "srg", "link")) {
        const char *id = xml_attribute(e, "linkId");
        add_to_srg(r, xml_attribute(e, "layerId"),
                   *id ? id : xml_attribute(e, "id"));
    } else if (!strncmp(e->name, "layerCoupling", strlen("layerCoupling"))) {
        mark_upper_layer(r, e);
    }
    return NULL;
}

static struct error *
on_end(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    if (!is_node(e) || !r->node_id) {
        return NULL;
    }
    free(r->node_id);
    r->node_id = NULL;
    return draft_end(r->draft);
}

/* The fibre layer is the one that is named so; else one that has links, and
 * that no other carries; and among those the default. */
static size_t
choose_layer(const struct reader *r)
{
    size_t best = 0;
    unsigned best_score = 0;
    for (size_t i = 0; i < r->n_layers; i++) {
        const struct layer *layer = &r->layers[i];
        bool named = field_names_mention(layer->name, FIBRE_WORDS)
                     && !field_names_mention(layer->name, "ip");
        unsigned score = (named ? 8 : 0) + (layer->n_links ? 4 : 0)
                         + (layer->upper ? 0 : 2) + (layer->is_default ? 1 : 0);
        if (score > best_score) {
            best = i;
            best_score = score;
        }
    }
    return best;
}

static bool
is_virtual(const struct reader *r, const struct link *link)
{
    for (size_t i = 0; i < r->n_virtual; i++) {
        if (!strcmp(r->virtual_ids[i], link->from)
            || !strcmp(r->virtual_ids[i], link->to)) {
            return true;
        }
    }
    return false;
}

static struct error *
put_link(struct draft *draft, struct link *link)
{
    draft_begin(draft, true, link->line);
    draft_put(draft, COLUMN_FROM, link->from, link->line);
    draft_put(draft, COLUMN_TO, link->to, link->line);
    draft_put(draft, COLUMN_NAME, link->name, link->line);
    draft_put(draft, COLUMN_SRLGS, link->srlgs.data ? link->srlgs.data : "",
              link->line);
    draft_attribute(draft, "lengthInKm", link->km, link->line);
    struct error *error = draft_end(draft);
    link->in_draft = draft->n_links;
    return error;
}

static void
pair_links(struct reader *r, const struct layer *layer)
{
    for (size_t i = 0; i < r->n_links; i++) {
        const struct link *link = &r->links[i];
        uint32_t opposite = name_table_find(&layer->ids, link->opposite);
        if (link->in_draft && opposite != NO_ID) {
            r->draft->links[link->in_draft - 1].opposite =
                r->links[opposite].in_draft;
        }
    }
}

/* Reads a first and a last slot, and steps over them.  Returns false if
 * '*text' does not begin with such a range. */
static bool
next_range(const char **text, long *first, long *last)
{
    char *middle, *end;
    *first = strtol(*text, &middle, 10);
    *last = strtol(middle, &end, 10);
    if (end == middle || *first < -MAX_SLOT || *first > *last
        || *last > MAX_SLOT) {
        return false;
    }
    *text = end + strspn(end, " ");
    return true;
}

/* Gives each fibre the slots that it lists; the lowest of all is colour 1.
 * Does nothing, and returns false, unless each has a list and all fit a grid.
 */
static bool
put_slot_ranges(struct reader *r)
{
    struct draft *draft = r->draft;
    long lowest = MAX_SLOT, highest = -MAX_SLOT, first, last;
    for (size_t i = 0; i < r->n_links; i++) {
        const char *text = r->links[i].ranges;
        while (r->links[i].in_draft && (!text || *text)) {
            if (!text || !next_range(&text, &first, &last)) {
                return false;
            }
            lowest = first < lowest ? first : lowest;
            highest = last > highest ? last : highest;
        }
    }
    if (highest < lowest || highest - lowest >= COLOURS_MAX) {
        return false;
    }

    draft->grid.n_colours = (uint32_t) (highest - lowest + 1);
    draft->grid.spacing_mhz = NIW_SLOT_MHZ;
    for (size_t i = 0; i < r->n_links; i++) {
        const char *text = r->links[i].ranges;
        if (r->links[i].in_draft) {
            struct draft_link *link = &draft->links[r->links[i].in_draft - 1];
            uint64_t *slots = draft_new_slots(draft);
            while (next_range(&text, &first, &last)) {
                for (long slot = first; slot <= last; slot++) {
                    colours_add(slots, (size_t) (slot - lowest));
                }
            }
            link->forward.slots = link->reverse.slots = slots;
        }
    }
    draft_note(draft,
               "the fibres' ranges of slots are their colours, with slot %ld "
               "as colour 1",
               lowest);
    return true;
}

static void
put_capacities(struct reader *r, const struct layer *layer)
{
    struct draft *draft = r->draft;
    uint32_t *slots = xcalloc(draft->n_links, sizeof *slots);
    bool in_slots = layer->in_slots;

    for (size_t i = 0; i < r->n_links; i++) {
        const struct link *link = &r->links[i];
        if (!link->in_draft) {
            continue;
        }
        in_slots &= link->capacity >= 1 && link->capacity <= COLOURS_MAX
                    && link->capacity == floor(link->capacity);
        slots[link->in_draft - 1] = in_slots ? (uint32_t) link->capacity : 0;
    }
    if (in_slots) {
        grid_from_slot_counts(draft, slots);
        draft->grid.spacing_mhz = r->n_virtual ? NIW_SLOT_MHZ : 0;
        draft_note(draft, "the capacity of a link is taken as its colours "
                          "(--colours overrides)");
    }
    free(slots);
}

static struct error *
put_fibre_layer(struct reader *r)
{
    struct draft *draft = r->draft;
    size_t chosen = choose_layer(r);
    const struct layer *layer = &r->layers[chosen];

    for (size_t i = 0; i < r->n_links; i++) {
        struct link *link = &r->links[i];
        if (link->layer == chosen && !is_virtual(r, link)) {
            struct error *error = put_link(draft, link);
            if (error) {
                return error;
            }
        }
    }
    if (!draft->n_links) {
        return draft_error(draft, r->links[0].line,
                           "the fibre layer, \"%s\", has no links; those of "
                           "the layer \"%s\" are not fibres",
                           layer->name, r->layers[r->links[0].layer].name);
    }
    if (r->n_layers > 1) {
        draft_note(draft, "of %zu layers, \"%s\" is read as the fibre",
                   r->n_layers, layer->name);
    }
    pair_links(r, layer);
    if (!put_slot_ranges(r)) {
        put_capacities(r, layer);
    }
    return NULL;
}

static void
clear_reader(struct reader *r)
{
    for (size_t i = 0; i < r->n_links; i++) {
        struct link *link = &r->links[i];
        free(link->id);
        free(link->name);
        free(link->from);
        free(link->to);
        free(link->km);
        free(link->opposite);
        free(link->ranges);
        buffer_free(&link->srlgs);
    }
    for (size_t i = 0; i < r->n_layers; i++) {
        free(r->layers[i].id);
        free(r->layers[i].name);
        name_table_free(&r->layers[i].ids);
    }
    for (size_t i = 0; i < r->n_virtual; i++) {
        free(r->virtual_ids[i]);
    }
    free(r->links);
    free(r->node_id);
}

struct error *
read_net2plan(struct draft *draft, struct buffer *text)
{
    struct reader r = {.draft = draft};
    draft->directed = CHOICE_YES;
    draft->positions = POSITIONS_UNSTATED;
    draft->nodes_listed = true;
    draft->decimal = '.';

    struct error *error = xml_read(draft, text, on_start, on_end, &r);
    if (!error && r.n_links) {
        error = put_fibre_layer(&r);
    }
    clear_reader(&r);
    return error;
}
