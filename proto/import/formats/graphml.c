/* GraphML, with the labels of yEd.  Nested graphs are flattened. */
#include <stdlib.h>

#include "proto/import/formats/readers.h"
#include "proto/import/formats/xml.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define MAX_KEYS 10000

struct key {
    char *id, *name;
    bool for_nodes, for_edges;
};

struct reader {
    struct draft *draft;
    struct name_table key_ids;
    struct key *keys;
    size_t n_keys, keys_room;

    /* The defaults that mean something, for nodes [0] and edges [1]. */
    struct {
        const char *name;
        char *value;
    } defaults[2][N_COLUMN_KINDS];

    bool in_entry;
    bool directed[DRAFT_MAX_DEPTH + 1]; /* Of each graph that is open. */
    size_t n_graphs;
    struct buffer field; /* The name of the <data> that is open. */
};

static struct error *
start_key(struct reader *r, const struct xml_element *e)
{
    if (r->n_keys == MAX_KEYS) {
        return draft_error(r->draft, e->line, "more keys than the limit of %d",
                           MAX_KEYS);
    }
    const char *id = xml_attribute(e, "id");
    const char *name = xml_attribute(e, "attr.name");
    const char *domain = xml_attribute(e, "for");
    bool all = !*domain || !strcmp(domain, "all");

    r->keys = xgrow(r->keys, r->n_keys, &r->keys_room, sizeof *r->keys);
    r->keys[r->n_keys] = (struct key){
        .id = xstrdup(id),
        .name = xstrdup(TEXT_BRIEF(*name ? name : id)),
        .for_nodes = all || !strcmp(domain, "node"),
        .for_edges = all || !strcmp(domain, "edge"),
    };
    name_table_add(&r->key_ids, r->keys[r->n_keys].id, (uint32_t) r->n_keys);
    r->n_keys++;
    return NULL;
}

static void
set_default(struct reader *r, const struct key *key, const char *value)
{
    for (int edge = 0; edge < 2; edge++) {
        enum column_kind kind = draft_meaning(r->draft, edge, key->name).kind;
        if (kind && (edge ? key->for_edges : key->for_nodes)) {
            free(r->defaults[edge][kind].value);
            r->defaults[edge][kind].name = key->name;
            r->defaults[edge][kind].value = xstrdup(TEXT_BRIEF(value));
        }
    }
}

static void
start_entry(struct reader *r, const struct xml_element *e, bool edge)
{
    struct draft *draft = r->draft;
    r->in_entry = true;
    draft_begin(draft, edge, e->line);
    for (size_t kind = 0; kind < N_COLUMN_KINDS; kind++) {
        if (r->defaults[edge][kind].value) {
            draft_attribute(draft, r->defaults[edge][kind].name,
                            r->defaults[edge][kind].value, e->line);
        }
    }

    if (edge) {
        draft_put(draft, COLUMN_FROM, xml_attribute(e, "source"), e->line);
        draft_put(draft, COLUMN_TO, xml_attribute(e, "target"), e->line);
        draft_attribute(draft, "directed",
                        r->directed[r->n_graphs] ? "true" : "false", e->line);
    } else {
        draft_put(draft, COLUMN_ID, xml_attribute(e, "id"), e->line);
    }
    for (const char **a = e->attributes; *a; a += 2) {
        draft_attribute(draft, a[0], a[1], e->line);
    }
}

static struct error *
end_entry(struct reader *r)
{
    bool open = r->in_entry;
    r->in_entry = false;
    return open ? draft_end(r->draft) : NULL;
}

/* yEd has the text of a label before the elements that lay it out. */
static void
put_drawn_label(struct reader *r, const struct xml_element *e)
{
    static const struct field_meaning last_resort = {.kind = COLUMN_LABEL,
                                                     .rank = 100};
    if (r->in_entry) {
        draft_put_field(r->draft, "label", &last_resort, e->text, e->line);
    }
}

static struct error *
on_start(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    if (!*e->parent && !xml_is(e, NULL, "graphml")) {
        return draft_error(r->draft, e->line,
                           "XML that begins with <%s> is neither GraphML nor a "
                           "network of SNDlib, Net2Plan or OpenROADM",
                           e->name);
    }

    if (xml_is(e, "graphml", "key")) {
        return start_key(r, e);
    }
    if (xml_is(e, NULL, "graph")) {
        r->directed[++r->n_graphs] =
            field_names_is(xml_attribute(e, "edgedefault"), "directed");
        return end_entry(r);
    }
    if (xml_is(e, "graph", "hyperedge")) {
        return draft_error(
            r->draft, e->line,
            "a <hyperedge> is not a link; replace it with a node "
            "and edges");
    }

    if (xml_is(e, "graph", "node") || xml_is(e, "graph", "edge")) {
        start_entry(r, e, xml_is(e, NULL, "edge"));
    } else if (!strcmp(e->parent, "NodeLabel")) {
        put_drawn_label(r, e);
    } else if (xml_is(e, NULL, "data")) {
        const char *id = xml_attribute(e, "key");
        uint32_t key = name_table_find(&r->key_ids, id);
        r->field.length = 0;
        buffer_puts(&r->field, key == NO_ID ? id : r->keys[key].name);
    }
    return NULL;
}

static struct error *
on_end(void *context, const struct xml_element *e)
{
    struct reader *r = context;

    if (xml_is(e, "graph", "node") || xml_is(e, "graph", "edge")) {
        return end_entry(r);
    }
    if (xml_is(e, NULL, "graph")) {
        r->n_graphs--;
    } else if (xml_is(e, "key", "default") && r->n_keys) {
        set_default(r, &r->keys[r->n_keys - 1], e->text);
    } else if (r->in_entry
               && (xml_is(e, "node", "data") || xml_is(e, "edge", "data"))) {
        draft_attribute(r->draft, r->field.data, e->text, e->line);
    } else if (xml_is(e, NULL, "NodeLabel")) {
        put_drawn_label(r, e);
    }
    return NULL;
}

struct error *
read_graphml(struct draft *draft, struct buffer *text)
{
    struct reader r = {.draft = draft};
    draft->nodes_listed = true;
    struct error *error = xml_read(draft, text, on_start, on_end, &r);

    for (size_t i = 0; i < r.n_keys; i++) {
        free(r.keys[i].id);
        free(r.keys[i].name);
    }
    for (size_t kind = 0; kind < N_COLUMN_KINDS; kind++) {
        free(r.defaults[0][kind].value);
        free(r.defaults[1][kind].value);
    }
    free(r.keys);
    name_table_free(&r.key_ids);
    buffer_free(&r.field);
    return error;
}
