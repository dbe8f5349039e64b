#include "proto/network/reader.h"

#include <stdlib.h>

#include "proto/json/scanner.h"
#include "proto/network/builder.h"
#include "proto/network/colour_list.h"
#include "proto/network/detect.h"
#include "proto/network/fields.h"
#include "proto/network/line.h"
#include "proto/network/outline.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "solver/graph_builder.h"

#define UNSET (-1)

/* The narrowest colour that may well carry the default 100 Gb/s. */
#define NARROWEST_100G_MHZ 37500

struct reader {
    const struct network_reading *options;
    struct network_builder *builder;
    const struct equipment *equipment;
    uint32_t n_colours;
    bool nodes_listed;

    size_t n_in_km, n_unweighed;
    size_t unweighed_line;   /* Of the first link with neither km nor weight. */
    size_t tiny_weight_line; /* Of the first weight that is rounded to 0. */
};

static struct error *
read_place(struct reader *r, uint32_t node, const json_t *lat,
           const json_t *lon)
{
    if (!lat && !lon) {
        return NULL;
    }
    if (!lat || !lon) {
        return field_wrong(lat ? "lon" : "lat", NULL, NULL);
    }

    int64_t y = 0;
    int64_t x = 0;
    struct error *error = field_number("lat", lat, -90, 90, 1e7, &y);
    if (!error && !(error = field_number("lon", lon, -180, 180, 1e7, &x))) {
        network_builder_place(r->builder, node, (double) y / 1e7,
                              (double) x / 1e7);
    }
    return error;
}

static void
set_node(struct reader *r, uint32_t node, struct node_spec spec,
         const struct roadm_spec *roadm)
{
    if (r->options->sets_regenerators) {
        spec.regenerators = r->options->regenerators;
    }
    network_builder_set_node(r->builder, node, &spec, roadm);
}

static struct error *
read_node_equipment(struct reader *r, uint32_t node, const json_t *transit,
                    const json_t *regenerators, json_t *roadm)
{
    if (transit && !json_is_boolean(transit)) {
        return field_wrong("transit", transit, "true or false");
    }

    const struct roadm_spec *spec = NULL;
    int64_t n = 0;
    struct error *error = field_number("regenerators", regenerators, 0,
                                       NETWORK_MAX_REGENERATORS, 1, &n);
    if (!error && roadm) {
        error = roadm_read(roadm, r->equipment,
                           network_builder_arena(r->builder), &spec);
    }
    set_node(r, node,
             (struct node_spec){.no_transit = json_is_false(transit),
                                .regenerators = (uint32_t) n},
             spec);
    return error;
}

static struct error *
read_node(void *context, json_t *object, const struct json_span *span)
{
    enum {
        NAME,
        LAT,
        LON,
        ALIASES,
        TRANSIT,
        REGENERATORS,
        ROADM
    };
    static const char *const keys[] = {"name",    "lat",     "lon",
                                       "aliases", "transit", "regenerators",
                                       "roadm",   "comment", NULL};
    struct reader *r = context;
    json_t *values[ARRAY_SIZE(keys)] = {0};
    uint32_t node = 0;

    struct error *error = fields_get(object, keys, values);
    const char *name = json_string_value(values[NAME]);
    if (!error && !(error = field_check_string("name", values[NAME]))
        && !(error = field_locate(
                 "name", network_builder_add_node(r->builder, name, &node)))
        && !(error = read_place(r, node, values[LAT], values[LON]))
        && !(error =
                 read_node_equipment(r, node, values[TRANSIT],
                                     values[REGENERATORS], values[ROADM]))) {
        error = field_check_strings("aliases", values[ALIASES]);
    }
    for (size_t i = 0; !error && i < json_array_size(values[ALIASES]); i++) {
        const char *alias =
            json_string_value(json_array_get(values[ALIASES], i));
        error = field_locate(
            "aliases", network_builder_add_alias(r->builder, node, alias));
    }
    return json_scan_locate(
        span, name ? error_wrap(error, "node \"%s\"", TEXT_BRIEF(name))
                   : error_wrap(error, "a node"));
}

/* The first five are also those of "reverse". */
enum {
    KM,
    WEIGHT,
    COLOURS,
    LINE,
    GSNR,
    LINK_NAME,
    FROM,
    TO,
    SRLGS,
    DIRECTED,
    REVERSE
};
static const char *const link_keys[] = {
    "km", "weight", "colours",  "line",    "gsnr_db", "name", "from",
    "to", "srlgs",  "directed", "reverse", "comment", NULL};

/* A link as it is read, with the room that its 'spec' points to. */
struct link_fields {
    json_t *values[ARRAY_SIZE(link_keys)];
    struct link_spec spec;
    struct arc_optics optics[2];
    bool has_km;
    bool has_tiny_weight; /* Above 0, but rounded to it. */
    uint64_t colours[2][COLOURS_MAX_WORDS];
    uint32_t srlgs[NETWORK_MAX_LINK_SRLGS];
};

static struct error *
read_arc_optics(const struct reader *r, json_t *const *values,
                struct arc_optics *optics)
{
    int64_t gsnr = 0;
    struct error *error =
        field_number("gsnr_db", values[GSNR], -10, 100, 1e6, &gsnr);
    if (values[GSNR]) {
        optics->gsnr_db = (double) gsnr / 1e6;
    }
    if (error || !values[LINE]) {
        return error;
    }

    error = line_read(values[LINE], r->equipment,
                      network_builder_arena(r->builder), &optics->line);
    if (!error && line_km(optics->line) > LENGTH_MAX_M / 1e3) {
        error =
            error_field("line", "\"line\" is longer than the limit of %.0f km",
                        LENGTH_MAX_M / 1e3);
    }
    return error;
}

/* Overrides what 'values' give, in the forward or the reverse arc. */
static struct error *
read_arc(const struct reader *r, json_t *const *values,
         struct link_fields *link, bool reverse)
{
    struct arc_spec *arc = reverse ? &link->spec.reverse : &link->spec.forward;
    struct arc_optics *optics = &link->optics[reverse ? 1 : 0];
    uint64_t *colours = link->colours[reverse ? 1 : 0];

    struct error *error = read_arc_optics(r, values, optics);
    if (!error && values[LINE] && !link->values[KM] && link->has_km) {
        arc->length_m = llround(line_km(optics->line) * 1e3);
    }
    if (!error) {
        error = field_number("km", values[KM], 0, LENGTH_MAX_M / 1e3, 1e3,
                             &arc->length_m);
    }
    if (!error) {
        error = field_number("weight", values[WEIGHT], 0,
                             (double) WEIGHT_MAX / WEIGHT_SCALE, WEIGHT_SCALE,
                             &arc->weight);
        link->has_tiny_weight |=
            json_number_value(values[WEIGHT]) > 0 && !arc->weight;
    }
    if (!error && values[COLOURS]) {
        arc->colours = colours;
        error =
            field_locate("colours", colour_list_parse(values[COLOURS],
                                                      r->n_colours, colours));
    }
    return error;
}

static struct error *
read_reverse(const struct reader *r, struct link_fields *link)
{
    static const char *const keys[] = {"km",   "weight",  "colours",
                                       "line", "gsnr_db", NULL};
    json_t *values[ARRAY_SIZE(keys)] = {0};

    if (!json_is_object(link->values[REVERSE])) {
        return field_wrong("reverse", link->values[REVERSE], "an object");
    }
    if (link->spec.directed) {
        return error_field("reverse", "a directed link has no \"reverse\"");
    }

    struct error *error = fields_get(link->values[REVERSE], keys, values);
    if (!error && values[KM] && !link->has_km) {
        error = error_field("km", "it has \"km\", so the link needs one too");
    }
    if (!error) {
        error = read_arc(r, values, link, true);
    }
    return field_locate("reverse", error);
}

static struct error *
read_arcs(const struct reader *r, struct link_fields *link)
{
    struct link_spec *spec = &link->spec;
    const json_t *directed = link->values[DIRECTED];
    if (directed && !json_is_boolean(directed)) {
        return field_wrong("directed", directed, "true or false");
    }
    spec->directed = json_is_true(directed);

    link->has_km = link->values[KM] || link->values[LINE];
    link->optics[0].gsnr_db = NAN;
    spec->forward.weight = link->has_km ? UNSET : WEIGHT_SCALE;
    struct error *error = read_arc(r, link->values, link, false);
    spec->reverse = spec->forward;
    link->optics[1] = link->optics[0];
    if (!error && link->values[REVERSE]) {
        error = read_reverse(r, link);
    }

    if (spec->forward.weight == UNSET) {
        spec->forward.weight = spec->forward.length_m;
    }
    if (spec->reverse.weight == UNSET) {
        spec->reverse.weight = spec->reverse.length_m;
    }
    return error;
}

static struct error *
read_srlgs(struct reader *r, struct link_fields *link)
{
    const json_t *list = link->values[SRLGS];
    struct error *error = field_check_strings("srlgs", list);
    if (!error && json_array_size(list) > NETWORK_MAX_LINK_SRLGS) {
        return error_field("srlgs", "more \"srlgs\" than the limit of %d",
                           NETWORK_MAX_LINK_SRLGS);
    }

    link->spec.srlgs = link->srlgs;
    for (size_t i = 0; !error && i < json_array_size(list); i++) {
        const char *name = json_string_value(json_array_get(list, i));
        error = field_locate(
            "srlgs", network_builder_srlg(r->builder, name, &link->srlgs[i]));
        link->spec.n_srlgs++;
    }
    return error;
}

static struct error *
read_end(struct reader *r, const char *field, const json_t *value,
         uint32_t *node)
{
    struct error *error = field_check_string(field, value);
    if (!error) {
        error = field_locate(field, network_builder_find_node(
                                        r->builder, json_string_value(value),
                                        !r->nodes_listed, node));
    }
    if (!error && !r->nodes_listed) {
        set_node(r, *node, (struct node_spec){0}, NULL);
    }
    return error;
}

static struct error *
add_link(struct reader *r, struct link_fields *link, size_t line)
{
    json_t *const *values = link->values;
    struct error *error = values[LINK_NAME]
                              ? field_check_string("name", values[LINK_NAME])
                              : NULL;
    if (error || (error = read_end(r, "from", values[FROM], &link->spec.from))
        || (error = read_end(r, "to", values[TO], &link->spec.to))
        || (error = read_arcs(r, link))) {
        return error;
    }

    if (link->spec.from == link->spec.to) {
        if (!r->options->dropped_loop) {
            return error_field("to", "it is a self-loop: \"from\" and \"to\" "
                                     "are the same node");
        }
        r->options->dropped_loop(r->options->context,
                                 json_string_value(values[FROM]), line);
        return NULL;
    }

    if (link->has_tiny_weight && !r->tiny_weight_line) {
        r->tiny_weight_line = line;
    }
    if (link->has_km && !values[WEIGHT]) {
        r->n_in_km++;
    } else if (!values[WEIGHT] && !r->n_unweighed++) {
        r->unweighed_line = line;
    }
    error = read_srlgs(r, link);
    if (!error) {
        error = network_builder_add_link(r->builder,
                                         json_string_value(values[LINK_NAME]),
                                         link->has_km, &link->spec);
    }
    return error ? error : network_builder_set_optics(r->builder, link->optics);
}

static struct error *
read_link(void *context, json_t *object, const struct json_span *span)
{
    struct link_fields link = {0};
    struct error *error = fields_get(object, link_keys, link.values);
    if (!error && !(error = add_link(context, &link, span->line))) {
        return NULL;
    }

    const char *name = json_string_value(link.values[LINK_NAME]);
    const char *from = json_string_value(link.values[FROM]);
    const char *to = json_string_value(link.values[TO]);
    if (name) {
        error = error_wrap(error, "link \"%s\"", TEXT_BRIEF(name));
    } else if (from && to) {
        error = error_wrap(error, "link from \"%s\" to \"%s\"",
                           TEXT_BRIEF(from), TEXT_BRIEF(to));
    } else {
        error = error_wrap(error, "a link");
    }
    return json_scan_locate(span, error);
}

static void
warn(const struct reader *r, const struct outline *outline,
     struct network *network)
{
    const char *origin = outline->links.origin;
    if (r->n_in_km && r->n_unweighed) {
        network_warn(
            network,
            "%s:%zu: links with neither \"km\" nor \"weight\" (%zu, the first "
            "here) weigh 1, while others weigh their km",
            origin, r->unweighed_line, r->n_unweighed);
    }
    if (r->tiny_weight_line) {
        network_warn(network,
                     "%s:%zu: weights are kept to 0.001, so this one counts "
                     "as 0; multiply them all by a power of ten",
                     origin, r->tiny_weight_line);
    }
    if (network->spacing_mhz < NARROWEST_100G_MHZ && !outline->mbps_per_colour
        && !r->equipment->n_modes) {
        network_warn(network,
                     "%s: a colour of %g GHz is taken to carry 100 Gb/s, "
                     "since the file gives no \"gbps_per_colour\"",
                     origin, (double) network->spacing_mhz / 1e3);
    }
}

static struct network *
finish(struct reader *r, const struct outline *outline)
{
    struct network *network =
        network_builder_finish(r->builder, r->options->previous);
    if (outline->first_mhz) {
        network->first_mhz = outline->first_mhz;
    }
    if (outline->spacing_mhz) {
        network->spacing_mhz = outline->spacing_mhz;
    }
    if (outline->mbps_per_colour) {
        network->mbps_per_colour = outline->mbps_per_colour;
    }
    warn(r, outline, network);
    return network;
}

/* Reads the file's own equipment, and lets 'given', which may be NULL, replace
 * it.  On success '*equipment' owns 'given'. */
static struct error *
read_equipment(const struct outline *outline, struct equipment *given,
               struct equipment **equipment)
{
    struct error *error =
        equipment_read(&outline->modes, &outline->optics, equipment);
    if (!error && given) {
        equipment_inherit(given, *equipment);
        *equipment = given;
    }
    return error;
}

struct error *
network_read(const char *text, size_t length, const char *origin,
             const struct network_reading *options, struct network **network)
{
    struct outline outline = {.n_colours = options->default_colours
                                               ? options->default_colours
                                               : NETWORK_DEFAULT_COLOURS};
    struct equipment *equipment = NULL;
    struct json_span root;

    *network = NULL;
    struct error *error = json_scan_root(text, length, origin, &root);
    if (error || (error = outline_read(&root, &outline))
        || (error = json_scan_limit(&outline.links, "links", NETWORK_MAX_LINKS))
        || (error = read_equipment(&outline, options->equipment, &equipment))) {
        equipment_destroy(options->equipment);
        return error;
    }

    struct reader r = {
        .options = options,
        .equipment = equipment,
        .n_colours = options->n_colours ? options->n_colours
                                        : (uint32_t) outline.n_colours,
        .nodes_listed = outline.nodes.start,
    };
    r.builder = network_builder_create(r.n_colours);
    if (r.nodes_listed) {
        error =
            json_scan_objects(&outline.nodes, "nodes", false, read_node, &r);
    }
    if (!error) {
        error =
            json_scan_objects(&outline.links, "links", false, read_link, &r);
    }
    if (error) {
        network_builder_destroy(r.builder);
        equipment_destroy(equipment);
        return error;
    }
    *network = finish(&r, &outline);
    if (equipment_is_stated(equipment)) {
        (*network)->equipment = equipment;
    } else {
        equipment_destroy(equipment);
    }
    return NULL;
}
