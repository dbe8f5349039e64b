/* ROADMs are the nodes, with the transceivers that hang on them.  A transceiver
 * that feeds a line is a node itself, through which no light passes.  Each
 * chain of other elements from node to node is an arc.  If --equipment gave a
 * library, the chain is kept as the arc's line. */
#include "proto/import/formats/gnpy.h"

#include <stdlib.h>

#include "proto/import/equipment/gnpy_library.h"
#include "proto/import/formats/gnpy_optics.h"
#include "proto/import/formats/json_text.h"
#include "proto/import/number.h"
#include "proto/network/line.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define MAX_ELEMENTS 4000000

enum kind {
    LINE,
    ROADM,
    TRANSCEIVER
};

struct element {
    enum kind kind;
    bool feeds_line;   /* Of a transceiver. */
    bool walked;       /* Of a line element. */
    uint32_t next;     /* Of a line element: where its light goes. */
    uint32_t previous; /* Of a line element: where it comes from. */
    uint32_t roadm;    /* Of a transceiver: the one that it hangs on. */
    char *uid;
    char *city, *lat, *lon; /* NULL for a line element. */
    double km;
    const char *path; /* With 'line', where it is. */
    size_t line;

    /* If lines are kept. */
    struct line_element *optics;   /* Of a line element. */
    const struct roadm_spec *spec; /* Of a ROADM that is not the usual one. */
    json_t *degrees;               /* Of a ROADM. */
};

/* A connection out of a ROADM or a transceiver. */
struct start {
    uint32_t from, to;
    size_t line;
};

struct gnpy_topology {
    struct draft *draft;
    bool keeps_lines;
    struct gnpy_warnings warnings;
    struct buffer scratch;
    struct name_index uids;
    struct element *elements;
    struct start *starts;
    size_t n_elements, n_starts, elements_room, starts_room;
};

static const char *
get_text(struct gnpy_topology *r, json_t *object, const char *key)
{
    return json_text(json_member(object, key), &r->scratch);
}

/* The same for a word that may have a YANG prefix, which is dropped. */
static const char *
get_word(struct gnpy_topology *r, json_t *object, const char *key)
{
    const char *word = get_text(r, object, key);
    const char *prefix_end = strrchr(word, ':');
    return prefix_end ? prefix_end + 1 : word;
}

static char *
copy_trimmed(struct gnpy_topology *r, json_t *object, const char *key)
{
    const char *text = get_text(r, object, key);
    size_t length = text_trim(&text, strlen(text));
    return xstrndup(text, length);
}

static struct error *
read_fibre(struct gnpy_topology *r, json_t *params, struct element *fibre)
{
    const char *text = get_word(r, params, "length_units");
    double unit =
        *text ? field_names_unit(text) : r->draft->options->km_per_unit;
    if (*text && unit == 0) {
        return draft_error(r->draft, fibre->line,
                           "fibre \"%s\": unknown length_units \"%s\"",
                           TEXT_BRIEF(fibre->uid), TEXT_BRIEF(text));
    }

    text = get_text(r, params, "length");
    if (!number_parse(text, '.', &fibre->km, NULL) || fibre->km < 0) {
        return draft_error(r->draft, fibre->line,
                           "fibre \"%s\": params.length must be a number, at "
                           "least 0, not \"%s\"",
                           TEXT_BRIEF(fibre->uid), TEXT_BRIEF(text));
    }
    fibre->km *= unit > 0 ? unit : 1;
    return NULL;
}

static struct error *
read_optics(struct gnpy_topology *r, json_t *object, struct element *element)
{
    const struct gnpy_element entry = {
        .draft = r->draft,
        .warnings = &r->warnings,
        .object = object,
        .uid = element->uid,
        .type = get_word(r, object, "type"),
        .line = element->line,
    };
    struct error *error = NULL;
    if (element->kind == LINE) {
        element->optics = xcalloc(1, sizeof *element->optics);
        error = gnpy_read_line_element(&entry, element->km, element->optics);
    } else if (element->kind == ROADM) {
        error = gnpy_read_roadm(&entry, &element->spec, &element->degrees);
    }
    return error_wrap(error, "%s:%zu: element \"%s\"", r->draft->path,
                      element->line, TEXT_BRIEF(element->uid));
}

static struct error *
read_type(struct gnpy_topology *r, json_t *object, struct element *element)
{
    const char *type = get_word(r, object, "type");
    if (field_names_is(type, "fiber fibre ramanfiber")) {
        return read_fibre(r, json_member(object, "params"), element);
    }
    if (field_names_is(type, "edfa fused multibandamplifier")) {
        return NULL;
    }
    if (!field_names_is(type, "roadm transceiver")) {
        return draft_error(r->draft, element->line,
                           "element \"%s\": unknown type \"%s\"",
                           TEXT_BRIEF(element->uid), TEXT_BRIEF(type));
    }

    json_t *place = json_member(json_member(object, "metadata"), "location");
    element->kind = field_names_is(type, "roadm") ? ROADM : TRANSCEIVER;
    element->city = copy_trimmed(r, place, "city");
    element->lat = copy_trimmed(r, place, "latitude");
    element->lon = copy_trimmed(r, place, "longitude");
    return NULL;
}

struct error *
gnpy_topology_add(struct gnpy_topology *r, json_t *object, size_t line)
{
    if (r->n_elements == MAX_ELEMENTS) {
        return draft_error(r->draft, line, "more elements than the limit of %d",
                           MAX_ELEMENTS);
    }

    r->elements = xgrow(r->elements, r->n_elements, &r->elements_room,
                        sizeof *r->elements);
    uint32_t id = (uint32_t) r->n_elements++;
    struct element *element = &r->elements[id];
    *element = (struct element){
        .next = NO_ID,
        .previous = NO_ID,
        .roadm = NO_ID,
        .uid = copy_trimmed(r, object, "uid"),
        .path = r->draft->path,
        .line = line,
    };
    if (!*element->uid) {
        return draft_error(r->draft, line, "an element has no \"uid\"");
    }

    uint32_t first = name_index_add(&r->uids, element->uid, id);
    if (first != id) {
        return draft_error(r->draft, line,
                           "duplicate uid \"%s\"; the first is on line %zu",
                           TEXT_BRIEF(element->uid), r->elements[first].line);
    }
    struct error *error = read_type(r, object, element);
    return error || !r->keeps_lines ? error : read_optics(r, object, element);
}

static struct error *
find_element(struct gnpy_topology *r, const char *name, const char *key,
             uint32_t *id)
{
    size_t length = text_trim(&name, strlen(name));
    char *uid = xstrndup(name, length);
    struct error *error =
        *uid ? name_index_match(&r->uids, "element", uid, id)
             : error_new(REASON_INVALID_PARAMS, "it is missing");
    free(uid);
    return error ? error_with(error_wrap(error, "a connection's \"%s\"", key),
                              "field", json_string(key))
                 : NULL;
}

/* Notes, for 'element', that 'other' is on the side that 'neighbour' is for. */
static struct error *
attach(struct gnpy_topology *r, struct element *element, uint32_t *neighbour,
       uint32_t other, size_t line)
{
    enum kind kind = r->elements[other].kind;
    if (element->kind == TRANSCEIVER && kind != ROADM) {
        element->feeds_line = true;
    } else if (element->kind == TRANSCEIVER && element->roadm == NO_ID) {
        element->roadm = other;
    } else if (element->kind == LINE && *neighbour != NO_ID) {
        return draft_error(r->draft, line,
                           "the line branches at \"%s\", to \"%s\" and \"%s\"; "
                           "only a ROADM may",
                           TEXT_BRIEF(element->uid),
                           TEXT_BRIEF(r->elements[*neighbour].uid),
                           TEXT_BRIEF(r->elements[other].uid));
    }
    *neighbour = other;
    return NULL;
}

struct error *
gnpy_topology_connect(struct gnpy_topology *r, const char *from_uid,
                      const char *to_uid, size_t line)
{
    struct start start = {.line = line};
    struct error *error = find_element(r, from_uid, "from_node", &start.from);
    if (error || (error = find_element(r, to_uid, "to_node", &start.to))) {
        return error;
    }

    struct element *from = &r->elements[start.from];
    struct element *to = &r->elements[start.to];
    if (from->next == start.to || to->previous == start.from) {
        return NULL; /* A repeat. */
    }
    if (from->kind != LINE) {
        r->starts =
            xgrow(r->starts, r->n_starts, &r->starts_room, sizeof *r->starts);
        r->starts[r->n_starts++] = start;
    }
    error = attach(r, from, &from->next, start.to, line);
    return error ? error : attach(r, to, &to->previous, start.from, line);
}

static bool
is_node(const struct element *element)
{
    return element->kind == ROADM
           || (element->kind == TRANSCEIVER
               && (element->feeds_line || element->roadm == NO_ID));
}

/* A node is named after its city, unless that could mean something else. */
static struct error *
add_node(struct gnpy_topology *r, uint32_t id, const struct name_table *cities)
{
    const struct element *e = &r->elements[id];
    uint32_t namesake = name_table_find(&r->uids.exact, e->city);
    const struct element *other =
        namesake == NO_ID || namesake == id ? NULL : &r->elements[namesake];
    bool city = *e->city && name_table_find(cities, e->city) == id
                && (!other || other->kind == LINE
                    || (!is_node(other) && other->roadm == id));

    const char *path = r->draft->path;
    r->draft->path = e->path;
    draft_begin(r->draft, false, e->line);
    draft_put(r->draft, COLUMN_ID, e->uid, e->line);
    draft_put(r->draft, COLUMN_LABEL, city ? e->city : e->uid, e->line);
    draft_put(r->draft, COLUMN_X, e->lon, e->line);
    draft_put(r->draft, COLUMN_Y, e->lat, e->line);
    struct error *error = draft_end(r->draft);
    r->draft->path = path;
    if (error) {
        return error;
    }

    static const struct roadm_spec no_roadm = {.absent = true};
    struct draft_node *node = &r->draft->nodes[r->draft->n_nodes - 1];
    node->no_transit = e->kind == TRANSCEIVER;
    node->roadm = node->no_transit && r->keeps_lines ? &no_roadm : e->spec;
    return NULL;
}

static struct error *
add_nodes(struct gnpy_topology *r)
{
    struct name_table cities = {0};
    struct error *error = NULL;

    for (uint32_t i = 0; i < r->n_elements; i++) {
        if (is_node(&r->elements[i])) {
            struct name_slot *slot =
                name_table_add(&cities, r->elements[i].city, i);
            slot->id = slot->id == i ? i : NO_ID;
        }
    }
    for (uint32_t i = 0; !error && i < r->n_elements; i++) {
        error = is_node(&r->elements[i]) ? add_node(r, i, &cities) : NULL;
    }
    for (uint32_t i = 0; !error && i < r->n_elements; i++) {
        const struct element *e = &r->elements[i];
        if (e->kind != LINE) {
            const char *uid = is_node(e) ? e->uid : r->elements[e->roadm].uid;
            uint32_t node = draft_find(r->draft, uid);
            if (node != NO_ID) {
                draft_add_alias(r->draft, node, e->uid);
            }
        }
    }
    name_table_free(&cities);
    return error;
}

/* Sets 'target' to the power with which 'start' feeds its line, and returns
 * true, unless that is its node's usual power. */
static bool
find_launch(struct gnpy_topology *r, const struct start *start,
            struct power_target *target)
{
    const struct optics *optics = &r->draft->equipment->optics;
    const struct gnpy_library *library = r->draft->gnpy_library;
    const struct element *from = &r->elements[start->from];
    const struct element *first = &r->elements[start->to];

    if (from->kind == TRANSCEIVER) {
        target->dbm = library ? library->tx_power_dbm : NAN;
        return given_or(target->dbm, optics->design.power_dbm)
               != optics->design.power_dbm;
    }
    bool is_fibre = first->optics && first->optics->kind == ELEMENT_FIBRE;
    if (!gnpy_take_degree(from->degrees, from->uid, first->uid, is_fibre,
                          target)) {
        return false;
    }
    struct power_target usual = optics_roadm(optics, from->spec).power;
    return target->dbm != usual.dbm
           && target->mw_per_gbaud != usual.mw_per_gbaud
           && target->mw_per_ghz != usual.mw_per_ghz;
}

/* Gives the arc that was added last the 'n' elements that follow 'start'. */
static struct error *
add_line(struct gnpy_topology *r, const struct start *start, size_t n)
{
    if (n >= LINE_MAX_ELEMENTS) {
        return draft_error(r->draft, start->line,
                           "the line that starts at \"%s\" has more elements "
                           "than the limit of %d",
                           TEXT_BRIEF(r->elements[start->to].uid),
                           LINE_MAX_ELEMENTS - 1);
    }

    struct line *line = line_create(n + 1, &r->draft->arena);
    line_element_init(line->elements, ELEMENT_LAUNCH);
    if (find_launch(r, start, &line->elements->launch)) {
        line->n_elements++;
    }
    for (uint32_t i = start->to; r->elements[i].kind == LINE;
         i = r->elements[i].next) {
        line->elements[line->n_elements++] = *r->elements[i].optics;
    }

    struct draft_link *link = &r->draft->links[r->draft->n_links - 1];
    link->forward.line = link->reverse.line = line;
    return NULL;
}

static struct error *
add_arc(struct gnpy_topology *r, const struct start *start)
{
    /* No element has two inputs, so the walk cannot enter a circle. */
    double km = 0;
    size_t n = 0;
    uint32_t end = start->to;
    for (; end != NO_ID && r->elements[end].kind == LINE;
         end = r->elements[end].next) {
        km += r->elements[end].km;
        n++;
    }
    if (end == NO_ID || !is_node(&r->elements[start->from])
        || !is_node(&r->elements[end])) {
        return NULL;
    }
    for (uint32_t i = start->to; i != end; i = r->elements[i].next) {
        r->elements[i].walked = true;
    }

    /* Whole micrometres, so that the order of the sum cannot show. */
    r->scratch.length = 0;
    buffer_printf(&r->scratch, "%.9f km", km);

    draft_begin(r->draft, true, start->line);
    draft_put(r->draft, COLUMN_FROM, r->elements[start->from].uid, start->line);
    draft_put(r->draft, COLUMN_TO, r->elements[end].uid, start->line);
    draft_attribute(r->draft, "length", r->scratch.data, start->line);
    struct error *error = draft_end(r->draft);
    return error || !r->keeps_lines ? error : add_line(r, start, n);
}

/* No route passes through a node that has one neighbour, so its "transit" need
 * not be stated.  The network then stays one that older releases can read. */
static void
drop_needless_transit(struct draft *draft)
{
    uint32_t *neighbour =
        xcalloc(draft->n_nodes, sizeof *neighbour); /* 1 + it. */
    bool *has_several = xcalloc(draft->n_nodes, sizeof *has_several);

    for (size_t i = 0; i < 2 * draft->n_links; i++) {
        const struct draft_link *link = &draft->links[i / 2];
        uint32_t node = i % 2 ? link->from : link->to;
        uint32_t other = 1 + (i % 2 ? link->to : link->from);
        if (neighbour[node] && neighbour[node] != other) {
            has_several[node] = true;
        }
        neighbour[node] = other;
    }
    for (size_t i = 0; i < draft->n_nodes; i++) {
        draft->nodes[i].no_transit =
            draft->nodes[i].no_transit && has_several[i];
    }
    free(neighbour);
    free(has_several);
}

/* A degree that leads to a transceiver bears on no line. */
static void
warn_of_unused_degrees(struct gnpy_topology *r)
{
    const char *path = r->draft->path;
    for (size_t i = 0; i < r->n_elements; i++) {
        const char *uid;
        json_t *power;
        r->draft->path = r->elements[i].path;
        json_object_foreach (r->elements[i].degrees, uid, power) {
            uint32_t id = name_table_find(&r->uids.exact, uid);
            if (id == NO_ID || r->elements[id].kind != TRANSCEIVER) {
                gnpy_warn(&r->warnings, uid, r->elements[i].line,
                          "a ROADM has a power for this degree, but it is no "
                          "line's booster, so GNPy and this import ignore it");
            }
        }
    }
    r->draft->path = path;
}

static void
warn_of_loose_ends(const struct gnpy_topology *r)
{
    const struct element *first = NULL;
    size_t n = 0;
    for (size_t i = 0; i < r->n_elements; i++) {
        if (r->elements[i].kind == LINE && !r->elements[i].walked && !n++) {
            first = &r->elements[i];
        }
    }
    if (first) {
        draft_warn(r->draft,
                   "left out %zu element%s on no line from node to node, the "
                   "first \"%s\" on line %zu",
                   n, plural(n), TEXT_BRIEF(first->uid), first->line);
    }
}

struct gnpy_topology *
gnpy_topology_create(struct draft *draft)
{
    struct gnpy_topology *r = xcalloc(1, sizeof *r);
    r->draft = r->warnings.draft = draft;
    r->keeps_lines =
        draft->equipment && equipment_uses_optics(draft->equipment);

    /* GNPy's examples put layouts of small whole numbers in "latitude". */
    draft->positions = POSITIONS_UNSTATED;
    draft->directed = CHOICE_YES;
    draft->nodes_listed = true;
    draft->decimal = '.';
    return r;
}

struct error *
gnpy_topology_finish(struct gnpy_topology *r)
{
    struct error *error = add_nodes(r);
    for (size_t i = 0; !error && i < r->n_starts; i++) {
        error = add_arc(r, &r->starts[i]);
    }
    if (!r->keeps_lines) {
        drop_needless_transit(r->draft);
    }
    warn_of_loose_ends(r);
    warn_of_unused_degrees(r);
    return error;
}

void
gnpy_topology_destroy(struct gnpy_topology *r)
{
    gnpy_warnings_flush(&r->warnings);
    for (size_t i = 0; i < r->n_elements; i++) {
        free(r->elements[i].uid);
        free(r->elements[i].city);
        free(r->elements[i].lat);
        free(r->elements[i].lon);
        free(r->elements[i].optics);
        json_decref(r->elements[i].degrees);
    }
    free(r->elements);
    free(r->starts);
    name_index_free(&r->uids);
    buffer_free(&r->scratch);
    free(r);
}
