/* OpenROADM's topology, as TransportPCE exports it in JSON or XML.
 *
 * It splits each ROADM into degrees and add/drop groups, whose supporting node
 * in "openroadm-network" is the ROADM.  That is our node.  A link of type
 * ROADM-TO-ROADM runs one way from a degree to a degree, and can use the
 * spectrum that is free at both.  Transponders and their links are left out. */
#include <math.h>
#include <stdlib.h>

#include "proto/import/formats/openroadm_spectrum.h"
#include "proto/import/formats/readers.h"
#include "proto/import/formats/yang_json.h"
#include "proto/import/number.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

struct degree {
    char *id;
    uint32_t node; /* In the draft. */
    const uint64_t *slots;
};

struct span {
    char *id, *opposite, *from, *to;
    struct buffer srlgs;
    double metres; /* The sum of its fibres, or NaN. */
    double km;     /* What the link states as a whole, or NaN. */
    size_t line;
    bool out_of_service;
};

/* The node or link that is open. */
struct entry {
    char *id, *type, *roadm;
    char *support_network, *support_node; /* The <supporting-node> that is. */
    bool in_degree_attributes, has_degree_attributes;
    struct spectrum spectrum;
    struct span span;
};

struct reader {
    struct draft *draft;
    struct entry entry;
    struct degree *degrees;
    struct span *spans;
    size_t n_degrees, n_spans, degrees_allocated, spans_allocated;
    struct name_table degree_ids, span_ids;
    size_t n_unknown; /* Ends at degrees that have no spectrum. */
    size_t n_unlisted, unlisted_line; /* Ends at degrees that have no entry. */
};

static void
clear_span(struct span *span)
{
    free(span->id);
    free(span->opposite);
    free(span->from);
    free(span->to);
    buffer_free(&span->srlgs);
}

static void
clear_entry(struct entry *entry, size_t line)
{
    free(entry->id);
    free(entry->type);
    free(entry->roadm);
    free(entry->support_network);
    free(entry->support_node);
    buffer_free(&entry->spectrum.base64);
    clear_span(&entry->span);
    *entry = (struct entry){.span = {.metres = NAN, .km = NAN, .line = line}};
}

static void
set_text(char **field, const char *text)
{
    size_t length = text_trim(&text, strlen(text));
    free(*field);
    *field = length ? xstrndup(text, length) : NULL;
}

/* A type may have its module in front. */
static bool
has_type(const struct entry *entry, const char *types)
{
    const char *type = entry->type ? entry->type : "";
    const char *colon = strrchr(type, ':');
    return field_names_is(colon ? colon + 1 : type, types);
}

static bool
is_entry(const struct xml_element *e, const char *name)
{
    return xml_is(e, "network", name) || xml_is(e, "", name);
}

static struct error *
find_or_add_roadm(struct draft *draft, const char *name, size_t line,
                  uint32_t *node)
{
    *node = draft_find(draft, name);
    if (*node != NO_ID) {
        return NULL;
    }
    *node = (uint32_t) draft->n_nodes;
    draft_begin(draft, false, line);
    draft_put(draft, COLUMN_ID, name, line);
    return draft_end(draft);
}

/* For a part that does not name its ROADM, as in "ROADM-A1-DEG2". */
static struct error *
add_roadm_of(struct draft *draft, const char *part, size_t line, uint32_t *node)
{
    const char *dash = strrchr(part, '-');
    bool suffix = dash && dash > part
                  && (!strncmp(dash, "-DEG", 4) || !strncmp(dash, "-SRG", 4));
    char *name = xstrndup(part, suffix ? (size_t) (dash - part) : strlen(part));
    struct error *error = find_or_add_roadm(draft, name, line, node);
    free(name);
    return error;
}

static struct error *
end_node(struct reader *r)
{
    struct entry *entry = &r->entry;
    size_t line = entry->span.line;
    bool degree = has_type(entry, "degree") || entry->has_degree_attributes;
    if (!degree && !has_type(entry, "srg roadm")) {
        return NULL;
    }
    if (!entry->id) {
        return draft_error(r->draft, line, "a node has no node-id");
    }

    uint32_t node;
    struct error *error =
        entry->roadm ? find_or_add_roadm(r->draft, entry->roadm, line, &node)
                     : add_roadm_of(r->draft, entry->id, line, &node);
    if (error || !degree) {
        return error;
    }
    if (r->n_degrees == DRAFT_MAX_EDGES) {
        return draft_error(r->draft, line, "more degrees than the limit of %zu",
                           DRAFT_MAX_EDGES);
    }

    r->degrees = xgrow(r->degrees, r->n_degrees, &r->degrees_allocated,
                       sizeof *r->degrees);
    struct degree *added = &r->degrees[r->n_degrees];
    *added = (struct degree){.id = entry->id, .node = node};
    entry->id = NULL;
    name_table_add(&r->degree_ids, added->id, (uint32_t) r->n_degrees++);
    return spectrum_finish(r->draft, &entry->spectrum, line, &added->slots);
}

static struct error *
end_link(struct reader *r)
{
    struct span *span = &r->entry.span;
    if (!has_type(&r->entry, "roadmtoroadm")) {
        return NULL;
    }
    if (!span->from || !span->to) {
        return draft_error(r->draft, span->line,
                           "link \"%s\" needs a source-node and a dest-node",
                           TEXT_BRIEF(span->id ? span->id : ""));
    }
    if (r->n_spans == DRAFT_MAX_EDGES) {
        return draft_error(r->draft, span->line,
                           "more links than the limit of %d",
                           NETWORK_MAX_LINKS);
    }

    if (span->id) {
        name_table_add(&r->span_ids, span->id, (uint32_t) r->n_spans);
    }
    r->spans =
        xgrow(r->spans, r->n_spans, &r->spans_allocated, sizeof *r->spans);
    r->spans[r->n_spans++] = *span;
    *span = (struct span){0};
    return NULL;
}

static struct error *
add_length(const struct reader *r, const struct xml_element *e, double *sum)
{
    double length;
    if (!number_parse(e->text, '.', &length, NULL) || length < 0) {
        return draft_error(r->draft, e->line,
                           "%s must be a number, at least 0, not \"%s\"",
                           e->name, TEXT_BRIEF(e->text));
    }
    *sum = isnan(*sum) ? length : *sum + length;
    return NULL;
}

static struct error *
read_link_leaf(struct reader *r, const struct xml_element *e)
{
    struct span *span = &r->entry.span;
    if (xml_is(e, "link", "link-id")) {
        set_text(&span->id, e->text);
    } else if (xml_is(e, "link", "link-type")) {
        set_text(&r->entry.type, e->text);
    } else if (xml_is(e, NULL, "opposite-link")) {
        set_text(&span->opposite, e->text);
    } else if (xml_is(e, "source", "source-node")) {
        set_text(&span->from, e->text);
    } else if (xml_is(e, "destination", "dest-node")) {
        set_text(&span->to, e->text);
    } else if (xml_is(e, "link", "operational-state")
               || xml_is(e, "link", "administrative-state")) {
        span->out_of_service |=
            field_names_is(e->text, "outofservice maintenance");
    } else if (xml_is(e, "link-concatenation", "SRLG-Id")) {
        buffer_printf(&span->srlgs, "%s;", e->text);
    } else if (xml_is(e, "link-concatenation", "SRLG-length") && *e->text) {
        return add_length(r, e, &span->metres);
    } else if (xml_is(e, "link", "link-length") && *e->text) {
        return add_length(r, e, &span->km);
    }
    return NULL;
}

static struct error *
on_start(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    if (is_entry(e, "node") || is_entry(e, "link")) {
        clear_entry(&r->entry, e->line);
    } else if (xml_is(e, "node", "degree-attributes")) {
        r->entry.in_degree_attributes = r->entry.has_degree_attributes = true;
    }
    return NULL;
}

static struct error *
on_end(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    struct entry *entry = &r->entry;

    if (is_entry(e, "node")) {
        return end_node(r);
    }
    if (is_entry(e, "link")) {
        return end_link(r);
    }
    if (xml_is(e, "node", "degree-attributes")) {
        entry->in_degree_attributes = false;
    } else if (entry->in_degree_attributes) {
        return spectrum_read(r->draft, &entry->spectrum, e);
    } else if (xml_is(e, "node", "node-id")) {
        set_text(&entry->id, e->text);
    } else if (xml_is(e, "node", "node-type")) {
        set_text(&entry->type, e->text);
    } else if (xml_is(e, "supporting-node", "network-ref")) {
        set_text(&entry->support_network, e->text);
    } else if (xml_is(e, "supporting-node", "node-ref")) {
        set_text(&entry->support_node, e->text);
    } else if (xml_is(e, "node", "supporting-node")) {
        if (entry->support_node
            && text_equal(entry->support_network, "openroadm-network")) {
            set_text(&entry->roadm, entry->support_node);
        }
    } else {
        return read_link_leaf(r, e);
    }
    return NULL;
}

/* An export of the links alone has no degrees, but their names tell. */
static struct error *
find_degree(struct reader *r, const char *id, size_t line,
            struct degree *degree)
{
    uint32_t i = name_table_find(&r->degree_ids, id);
    if (i != NO_ID) {
        *degree = r->degrees[i];
        return NULL;
    }
    if (r->n_degrees && !strstr(id, "-DEG")) {
        return draft_error(r->draft, line,
                           "a link's end: unknown degree \"%s\"",
                           TEXT_BRIEF(id));
    }
    if (r->n_degrees && !r->n_unlisted++) {
        r->unlisted_line = line;
    }
    return add_roadm_of(r->draft, id, line, &degree->node);
}

static const uint64_t *
free_at_both(struct draft *draft, const uint64_t *a, const uint64_t *b)
{
    if (!a || !b) {
        return a ? a : b;
    }
    uint64_t *both = draft_new_slots(draft);
    colours_and(both, a, b, colours_words(draft->grid.n_colours));
    return both;
}

static struct error *
put_span(struct reader *r, const struct span *span)
{
    struct draft *draft = r->draft;
    size_t line = span->line;
    struct degree from = {0};
    struct degree to = {0};
    struct error *error = find_degree(r, span->from, line, &from);
    if (error || (error = find_degree(r, span->to, line, &to))) {
        return error;
    }

    r->n_unknown += (from.slots ? 0 : 1) + (to.slots ? 0 : 1);

    draft_begin(draft, true, line);
    draft_put(draft, COLUMN_FROM, draft->nodes[from.node].id, line);
    draft_put(draft, COLUMN_TO, draft->nodes[to.node].id, line);
    draft_put(draft, COLUMN_SRLGS, span->srlgs.data ? span->srlgs.data : "",
              line);
    if (!isnan(span->metres)) {
        draft_put_km(draft, "span length", span->metres / 1e3, line);
    } else if (!isnan(span->km)) {
        draft_put_km(draft, "link-length", span->km, line);
    }
    error = draft_end(draft);
    if (error) {
        return error;
    }

    /* The draft has a link for each span, in the same order. */
    struct draft_link *link = &draft->links[draft->n_links - 1];
    uint32_t opposite =
        span->opposite ? name_table_find(&r->span_ids, span->opposite) : NO_ID;
    link->opposite = opposite == NO_ID ? 0 : (size_t) opposite + 1;
    link->forward.slots = link->reverse.slots =
        free_at_both(draft, from.slots, to.slots);
    return NULL;
}

static void
report(const struct reader *r)
{
    struct draft *draft = r->draft;
    size_t n_in_use = 0;
    size_t n_down = 0;
    bool one_srlg = r->n_spans > 2 && r->spans[0].srlgs.data;

    for (size_t i = 0; i < r->n_spans; i++) {
        const uint64_t *slots = draft->links[i].forward.slots;
        uint32_t n = draft->grid.n_colours;
        n_in_use += slots && colours_count(slots, colours_words(n)) < n ? 1 : 0;
        n_down += r->spans[i].out_of_service ? 1 : 0;
        one_srlg &= text_equal(r->spans[i].srlgs.data, r->spans[0].srlgs.data);
    }
    if (n_in_use) {
        draft_note(draft,
                   "spectrum that is in use is left out of the colours of %zu "
                   "arc%s",
                   n_in_use, plural(n_in_use));
    }
    if (r->n_unknown && draft->grid.n_colours) {
        draft_warn(draft,
                   "%zu end%s of links at degrees that do not give their free "
                   "spectrum: it is taken to be all free",
                   r->n_unknown, plural(r->n_unknown));
    }
    if (n_down) {
        draft_warn(draft,
                   "kept %zu arc%s that the file has out of service; set their "
                   "links down before use",
                   n_down, plural(n_down));
    }
    if (r->n_unlisted) {
        draft_warn(draft,
                   "%zu end%s of links at degrees that are not listed, the "
                   "first on line %zu: took the ROADM from the degree's name",
                   r->n_unlisted, plural(r->n_unlisted), r->unlisted_line);
    }
    if (one_srlg) {
        draft_warn(draft,
                   "every link has the same SRLG-Id, so no two paths are "
                   "SRLG-disjoint; it may be a placeholder");
    }
}

struct error *
read_openroadm(struct draft *draft, struct buffer *text)
{
    struct reader r = {.draft = draft};
    draft->directed = CHOICE_YES;
    draft->nodes_listed = true;
    draft->decimal = '.';

    bool xml = text->data[strspn(text->data, " \t\n")] == '<';
    struct error *error =
        xml ? xml_read(draft, text, on_start, on_end, &r)
            : yang_json_read(draft, text, on_start, on_end, &r);
    if (!error && !r.n_spans) {
        error = draft_error(draft, 1,
                            "this topology has no link of type ROADM-TO-ROADM; "
                            "export the network \"openroadm-topology\"");
    }
    for (size_t i = 0; !error && i < r.n_spans; i++) {
        error = put_span(&r, &r.spans[i]);
    }
    if (!error) {
        report(&r);
    }

    for (size_t i = 0; i < r.n_degrees; i++) {
        free(r.degrees[i].id);
    }
    for (size_t i = 0; i < r.n_spans; i++) {
        clear_span(&r.spans[i]);
    }
    clear_entry(&r.entry, 0);
    free(r.degrees);
    free(r.spans);
    name_table_free(&r.degree_ids);
    name_table_free(&r.span_ids);
    return error;
}
