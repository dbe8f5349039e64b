/* The networks of the Flex Net Sim simulator: "nodes" with an "id", and one-way
 * "links" with "src", "dst", "length" and a number of "slots". */
#include <stdlib.h>

#include "proto/import/formats/json_text.h"
#include "proto/import/formats/readers.h"
#include "proto/import/grid.h"
#include "proto/import/number.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define SLOT_MHZ 12500

struct reader {
    struct draft *draft;
    struct buffer scratch;
    uint32_t *slots; /* By link; 0 if it does not say. */
    size_t allocated;
    size_t n_with_slots, n_multiple;
};

static void
put(struct reader *r, enum column_kind kind, json_t *object, const char *key,
    size_t line)
{
    draft_put(r->draft, kind, json_text(json_member(object, key), &r->scratch),
              line);
}

static struct error *
read_node(void *context, json_t *object, const struct json_span *span)
{
    struct reader *r = context;
    draft_begin(r->draft, false, span->line);
    json_put_attributes(r->draft, object, span->line, &r->scratch);
    put(r, COLUMN_ID, object, "id", span->line);
    return draft_end(r->draft);
}

/* Slots may be given by fibre, band, core and mode.  Returns those of the first
 * of each, and of the C band if it is there. */
static json_t *
first_slots(struct reader *r, json_t *link)
{
    json_t *value = json_member(link, "slots");
    if (!value) {
        value = json_member(link, "fibers");
    }

    bool multiple = false;
    while (json_is_array(value) || json_is_object(value)) {
        json_t *inner = json_member(value, "slots");
        if (!inner) {
            multiple |= json_array_size(value) + json_object_size(value) > 1;
            inner = json_is_array(value) ? json_array_get(value, 0)
                                         : json_member(value, "C");
        }
        value = inner ? inner : json_object_iter_value(json_object_iter(value));
    }
    r->n_multiple += multiple ? 1 : 0;
    return value;
}

static struct error *
read_link(void *context, json_t *object, const struct json_span *span)
{
    struct reader *r = context;
    struct draft *draft = r->draft;
    draft_begin(draft, true, span->line);
    json_put_attributes(draft, object, span->line, &r->scratch);
    put(r, COLUMN_FROM, object, "src", span->line);
    put(r, COLUMN_TO, object, "dst", span->line);
    struct error *error = draft_end(draft);
    if (error) {
        return error;
    }

    const char *text = json_text(first_slots(r, object), &r->scratch);
    long slots = *text ? number_whole(text) : 0;
    if (*text && (slots < 1 || slots > COLOURS_MAX)) {
        return draft_error(draft, span->line,
                           "\"slots\" must be a whole number from 1 to %d, not "
                           "\"%s\"",
                           COLOURS_MAX, TEXT_BRIEF(text));
    }
    r->slots =
        xgrow(r->slots, draft->n_links - 1, &r->allocated, sizeof *r->slots);
    r->slots[draft->n_links - 1] = (uint32_t) slots;
    r->n_with_slots += slots ? 1 : 0;
    return NULL;
}

struct error *
read_flex_net_sim(struct draft *draft, struct buffer *text)
{
    enum {
        NODES,
        LINKS
    };
    static const char *const keys[] = {"nodes", "links", NULL};
    struct json_span values[ARRAY_SIZE(keys)];
    struct json_span root;
    struct reader r = {.draft = draft};

    struct error *error =
        json_scan_root(text->data, text->length, draft->path, &root);
    if (error || (error = json_scan_members(&root, keys, false, values))) {
        return error;
    }
    if (values[NODES].start) {
        error = json_scan_objects(&values[NODES], "nodes", true, read_node, &r);
    }
    draft->nodes_listed = draft->n_nodes;
    if (!error && values[LINKS].start) {
        error = json_scan_objects(&values[LINKS], "links", true, read_link, &r);
    }

    /* Without slots it is some other program's, whose links may be two-way. */
    if (!error && r.n_with_slots) {
        draft->directed = CHOICE_YES;
        draft->grid.spacing_mhz = SLOT_MHZ;
        grid_from_slot_counts(draft, r.slots);
    }
    if (r.n_multiple) {
        draft_warn(draft,
                   "%zu link%s with several fibres, bands or cores: only the "
                   "first is read, and the C band before others",
                   r.n_multiple, plural(r.n_multiple));
    }
    free(r.slots);
    buffer_free(&r.scratch);
    return error;
}
