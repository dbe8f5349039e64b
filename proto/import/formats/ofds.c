/* The JSON of the Open Fibre Data Standard: "networks", each with "nodes" and
 * "spans".  A span's route can run to megabytes, so it is measured where it
 * stands in the text, and never parsed into a tree. */
#include <stdlib.h>

#include "proto/import/formats/json_text.h"
#include "proto/import/formats/readers.h"
#include "proto/import/great_circle.h"
#include "proto/import/number.h"

struct reader {
    struct draft *draft;
    struct buffer scratch, id;
    size_t n_networks; /* Those begun so far. */
    size_t n_measured, n_unbuilt;
    size_t n_loose, loose_line; /* Spans that do not join two nodes. */
};

/* A line of a route, being measured. */
struct route {
    struct draft *draft;
    double km;
    size_t n_legs;
    double last[2]; /* Longitude and latitude; NaN at the start of a line. */
    double point[2];
    size_t n_numbers;
};

/* Ids are unique only within a network. */
static const char *
node_id(struct reader *r, const char *id)
{
    r->id.length = 0;
    buffer_puts(&r->id, id);
    if (*id && r->n_networks > 1) {
        buffer_printf(&r->id, "@%zu", r->n_networks);
    }
    return r->id.data;
}

static struct error *
read_node(void *context, json_t *object, const struct json_span *span)
{
    struct reader *r = context;
    struct draft *draft = r->draft;
    size_t line = span->line;
    json_t *point = json_member(json_member(object, "location"), "coordinates");

    draft_begin(draft, false, line);
    draft_put(draft, COLUMN_ID,
              node_id(r, json_text(json_member(object, "id"), &r->scratch)),
              line);
    draft_put(draft, COLUMN_LABEL,
              json_text(json_member(object, "name"), &r->scratch), line);
    draft_put(draft, COLUMN_LON,
              json_text(json_array_get(point, 0), &r->scratch), line);
    draft_put(draft, COLUMN_LAT,
              json_text(json_array_get(point, 1), &r->scratch), line);
    return draft_end(draft);
}

static struct error *
bad_point(const struct route *route, const struct json_span *span)
{
    return draft_error(route->draft, span->line,
                       "a point of a route must be [longitude, latitude], in "
                       "degrees");
}

static struct error *
read_coordinate(void *context, const char *key UNUSED,
                const struct json_span *value)
{
    struct route *route = context;
    if (route->n_numbers < 2) { /* A third is the height. */
        size_t quotes = *value->start == '"' ? 1 : 0;
        char *end;
        route->point[route->n_numbers++] = strtod(value->start + quotes, &end);
        if (end == value->start + quotes || end + quotes != value->end) {
            return bad_point(route, value);
        }
    }
    return NULL;
}

/* 'value' is a point, a line of points, or a list of lines. */
static struct error *
measure(void *context, const char *key UNUSED, const struct json_span *value)
{
    struct route *route = context;
    if (*value->start != '[') {
        return bad_point(route, value);
    }
    char first = value->start[1 + strspn(value->start + 1, " \t\n")];
    if (first == '[' || first == ']') {
        route->last[0] = NAN;
        return json_walk(value, measure, route);
    }

    route->n_numbers = 0;
    struct error *error = json_walk(value, read_coordinate, route);
    if (error) {
        return error;
    }
    if (route->n_numbers < 2 || !(fabs(route->point[0]) <= 360)
        || !(fabs(route->point[1]) <= 90)) {
        return bad_point(route, value);
    }
    if (!isnan(route->last[0])) {
        route->km += great_circle_km(route->last[0], route->last[1],
                                     route->point[0], route->point[1]);
        route->n_legs++;
    }
    memcpy(route->last, route->point, sizeof route->last);
    return NULL;
}

static struct error *
put_route_length(struct reader *r, const struct json_span *geometry)
{
    static const char *const keys[] = {"coordinates", NULL};
    struct json_span points;
    struct route route = {.draft = r->draft, .last = {NAN, NAN}};

    struct error *error = json_scan_members(geometry, keys, false, &points);
    if (!error && points.start) {
        error = measure(&route, NULL, &points);
    }
    if (!error && route.n_legs) {
        r->n_measured++;
        draft_put_km(r->draft, "route length", route.km, geometry->line);
    }
    return error;
}

enum span_key {
    NAME,
    START,
    END,
    LENGTH,
    DIRECTED,
    STATUS,
    ROUTE
};

/* Gives the link one of its ends.  Returns false if there is no such node. */
static bool
put_end(struct reader *r, enum column_kind kind, json_t *end, size_t line)
{
    json_t *id = json_is_object(end) ? json_member(end, "id") : end;
    const char *text = node_id(r, json_text(id, &r->scratch));
    draft_put(r->draft, kind, text, line);
    return draft_find(r->draft, text) != NO_ID;
}

static struct error *
add_span(struct reader *r, json_t *const *values, const struct json_span *route,
         size_t line)
{
    struct draft *draft = r->draft;
    draft_begin(draft, true, line);
    if (!put_end(r, COLUMN_FROM, values[START], line)
        || !put_end(r, COLUMN_TO, values[END], line)) {
        if (!r->n_loose++) {
            r->loose_line = line;
        }
        return NULL;
    }
    draft_put(draft, COLUMN_NAME, json_text(values[NAME], &r->scratch), line);
    draft_attribute(draft, "directed", json_text(values[DIRECTED], &r->scratch),
                    line);
    if (field_names_is(json_text(values[STATUS], &r->scratch),
                       "proposed planned underconstruction decommissioned "
                       "inactive")) {
        r->n_unbuilt++;
    }

    /* Publishers write 0 for a length that they do not know. */
    double km;
    const char *length = json_text(values[LENGTH], &r->scratch);
    bool number = number_parse(length, '.', &km, NULL);
    if (number && km != 0) {
        draft_put_km(draft, "fibreLength", km, line);
    } else if (!number && !number_is_missing(length)) {
        draft_attribute(draft, "fibreLength", length, line);
    } else if (route->start) {
        struct error *error = put_route_length(r, route);
        if (error) {
            return error;
        }
    }
    return draft_end(draft);
}

static struct error *
read_span(void *context, const char *key UNUSED, const struct json_span *span)
{
    static const char *const keys[] = {"name",        "start",    "end",
                                       "fibreLength", "directed", "status",
                                       "route",       NULL};
    struct json_span members[ARRAY_SIZE(keys)];
    json_t *values[ROUTE] = {NULL};

    struct error *error = json_scan_members(span, keys, false, members);
    for (size_t i = 0; !error && i < ROUTE; i++) {
        if (members[i].start && *members[i].start != 'N') { /* Python's NaN. */
            error = json_scan_parse(&members[i], &values[i]);
        }
    }
    if (!error) {
        error = add_span(context, values, &members[ROUTE], span->line);
    }
    for (size_t i = 0; i < ROUTE; i++) {
        json_decref(values[i]);
    }
    return error;
}

static struct error *
walk_list(struct reader *r, const struct json_span *list, const char *name,
          json_visitor *visit)
{
    if (*list->start != '[') {
        return draft_error(r->draft, list->line, "\"%s\" must be a list", name);
    }
    return json_walk(list, visit, r);
}

static struct error *
read_network(void *context, const char *key UNUSED,
             const struct json_span *network)
{
    static const char *const keys[] = {"nodes", "spans", NULL};
    struct json_span values[ARRAY_SIZE(keys)];
    struct reader *r = context;

    r->n_networks++;
    struct error *error = json_scan_members(network, keys, false, values);
    if (!error && values[0].start) {
        error = json_scan_objects(&values[0], "nodes", true, read_node, r);
    }
    if (!error && values[1].start) {
        error = walk_list(r, &values[1], "spans", read_span);
    }
    return error;
}

static struct error *
report(const struct reader *r)
{
    struct draft *draft = r->draft;
    if (r->n_loose && !draft->n_links) {
        return draft_error(draft, r->loose_line,
                           "no span has a \"start\" and an \"end\" among the "
                           "ids of the nodes");
    }
    if (r->n_loose) {
        draft_warn(draft,
                   "left out %zu span%s whose \"start\" or \"end\" is not a "
                   "node, the first on line %zu",
                   r->n_loose, plural(r->n_loose), r->loose_line);
    }
    if (r->n_unbuilt) {
        draft_warn(draft, "kept %zu span%s whose status is not operational",
                   r->n_unbuilt, plural(r->n_unbuilt));
    }
    if (r->n_measured) {
        draft_note(draft, "%zu span%s without fibreLength: measured the route",
                   r->n_measured, plural(r->n_measured));
    }
    if (r->n_networks > 1) {
        draft_note(draft, "the file's %zu networks are read side by side",
                   r->n_networks);
    }
    return NULL;
}

struct error *
read_ofds(struct draft *draft, struct buffer *text)
{
    static const char *const keys[] = {"networks", NULL};
    struct json_span root;
    struct json_span networks;
    struct reader r = {.draft = draft};

    draft->directed = CHOICE_NO;
    draft->nodes_listed = true;
    draft->decimal = '.';
    struct error *error =
        json_scan_root(text->data, text->length, draft->path, &root);
    if (!error && !(error = json_scan_members(&root, keys, false, &networks))) {
        error = networks.start
                    ? walk_list(&r, &networks, "networks", read_network)
                    : read_network(&r, NULL, &root);
    }
    buffer_free(&r.scratch);
    buffer_free(&r.id);
    return error ? error : report(&r);
}
