/* NetworkX's node-link JSON, and D3's, from which it comes. */
#include "proto/import/formats/json_text.h"
#include "proto/import/formats/readers.h"

struct reader {
    struct draft *draft;
    struct buffer scratch;
    bool numeric_ids;
};

static void
put(struct reader *r, enum column_kind kind, const json_t *value, size_t line)
{
    draft_put(r->draft, kind, json_text(value, &r->scratch), line);
}

static struct error *
read_node(void *context, json_t *object, const struct json_span *span)
{
    size_t line = span->line;
    struct reader *r = context;
    struct draft *draft = r->draft;
    draft_begin(draft, false, line);
    json_put_attributes(r->draft, object, line, &r->scratch);

    json_t *id = json_member(object, "id");
    json_t *place = json_integer((json_int_t) draft->n_nodes);
    r->numeric_ids |= !id || json_is_number(id);
    draft->by_label |= !id;
    put(r, COLUMN_ID, id ? id : place, line);
    json_decref(place);

    const json_t *pos = json_member(object, "pos");
    if (json_array_size(pos) == 2) {
        put(r, COLUMN_X, json_array_get(pos, 0), line);
        put(r, COLUMN_Y, json_array_get(pos, 1), line);
        if (!draft->positions) {
            draft->positions = POSITIONS_UNSTATED;
        }
    }
    return draft_end(draft);
}

/* NetworkX 1 and D3 refer to a node by its place in the list. */
static void
put_end(struct reader *r, enum column_kind kind, const json_t *end, size_t line)
{
    struct draft *draft = r->draft;
    json_int_t place = json_is_integer(end) ? json_integer_value(end) : -1;
    if (draft->nodes_listed && !r->numeric_ids && place >= 0
        && (size_t) place < draft->n_nodes
        && draft_find(draft, json_text(end, &r->scratch)) == NO_ID) {
        draft_put(draft, kind, draft->nodes[place].id, line);
    } else {
        put(r, kind, end, line);
    }
}

/* The draft takes SRLGs as one text. */
static void
put_srlgs(struct reader *r, const json_t *list, size_t line)
{
    struct buffer all = {0};
    for (size_t i = 0; i < json_array_size(list); i++) {
        buffer_puts(&all, json_text(json_array_get(list, i), &r->scratch));
        buffer_puts(&all, ";");
    }
    if (json_is_array(list)) {
        draft_put(r->draft, COLUMN_SRLGS, all.data ? all.data : ";", line);
    }
    buffer_free(&all);
}

static struct error *
read_link(void *context, json_t *object, const struct json_span *span)
{
    size_t line = span->line;
    struct reader *r = context;
    const json_t *source = json_member(object, "source");
    const json_t *target = json_member(object, "target");

    draft_begin(r->draft, true, line);
    json_put_attributes(r->draft, object, line, &r->scratch);
    put_end(r, COLUMN_FROM, source ? source : json_member(object, "from"),
            line);
    put_end(r, COLUMN_TO, target ? target : json_member(object, "to"), line);
    put_srlgs(r, json_member(object, "srlg"), line);
    put_srlgs(r, json_member(object, "srlgs"), line);
    return draft_end(r->draft);
}

static struct error *
read_direction(struct draft *draft, const struct json_span *span)
{
    json_t *value = NULL;
    struct error *error = span->start ? json_scan_parse(span, &value) : NULL;
    if (value && !json_is_boolean(value)) {
        error = draft_error(draft, span->line,
                            "\"directed\" must be true or false");
    }
    if (value) {
        draft->directed = json_is_true(value) ? CHOICE_YES : CHOICE_NO;
    }
    json_decref(value);
    return error;
}

struct error *
read_node_link(struct draft *draft, struct buffer *text)
{
    enum {
        DIRECTED,
        NODES,
        LINKS,
        EDGES
    };
    static const char *const keys[] = {"directed", "nodes", "links", "edges",
                                       NULL};
    struct json_span root;
    struct json_span values[ARRAY_SIZE(keys)];
    struct reader r = {.draft = draft};

    struct error *error =
        json_scan_root(text->data, text->length, draft->path, &root);
    if (error || (error = json_scan_members(&root, keys, false, values))
        || (error = read_direction(draft, &values[DIRECTED]))) {
        return error;
    }
    if (values[LINKS].start && values[EDGES].start) {
        return draft_error(draft, values[EDGES].line,
                           "there are both \"links\" and \"edges\"");
    }

    size_t list = values[LINKS].start ? LINKS : EDGES;
    error = json_scan_limit(&values[list], "edges", DRAFT_MAX_EDGES);
    if (!error && values[NODES].start) {
        error = json_scan_objects(&values[NODES], "nodes", true, read_node, &r);
    }
    draft->nodes_listed = draft->n_nodes;
    if (!error && values[list].start) {
        error =
            json_scan_objects(&values[list], keys[list], true, read_link, &r);
    }
    buffer_free(&r.scratch);
    return error;
}
