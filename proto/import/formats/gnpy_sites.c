#include "proto/import/formats/gnpy_sites.h"

#include <stdio.h>
#include <stdlib.h>

#include "proto/import/equipment/gnpy_values.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* Huts are sites too, so there may be more of those than a network has nodes.
 */
#define MAX_SITES NETWORK_MAX_LINKS

struct reader {
    struct site_map *map;
    struct draft *draft;
    const struct gnpy_sheet *sheets;
    struct buffer name;
};

static const char *
read_name(struct reader *r, const struct gnpy_sheet *sheet, size_t row,
          enum gnpy_column column)
{
    draft_normalise(r->draft, gnpy_cell(sheet, row, column, EAST), &r->name);
    return r->name.data;
}

static struct error *
add_site(struct site_map *map, const char *name, size_t row, uint32_t *id)
{
    if (table_is_error(name)) {
        return error_new(REASON_INVALID_PARAMS,
                         "a site's name is the error value %s",
                         TEXT_BRIEF(name));
    }
    if (map->n_sites == MAX_SITES) {
        return error_new(REASON_TOO_LARGE, "more sites than the limit of %d",
                         MAX_SITES);
    }

    map->sites = xgrow(map->sites, map->n_sites, &map->sites_allocated,
                       sizeof *map->sites);
    *id = (uint32_t) map->n_sites++;
    map->sites[*id] = (struct site){.name = xstrdup(name),
                                    .kind = SITE_ROADM,
                                    .row = row,
                                    .first_end = NO_ID};
    return name_index_add(&map->names, map->sites[*id].name, *id) == *id
               ? NULL
               : error_new(REASON_INVALID_PARAMS, "duplicate city \"%s\"",
                           TEXT_BRIEF(name));
}

static struct error *
read_nodes(struct reader *r)
{
    const struct gnpy_sheet *sheet = &r->sheets[SHEET_NODES];
    struct error *error = NULL;

    for (size_t row = sheet->header + 1; !error && row < sheet->table.n_rows;
         row++) {
        const char *name = read_name(r, sheet, row, GNPY_CITY);
        uint32_t id;
        if (*name) {
            error =
                gnpy_row_error(sheet, row, add_site(r->map, name, row, &id));
        }
    }
    return error;
}

/* Finds the two sites of a row.  Sets both to NO_ID for a row that has neither,
 * such as a remark or a total. */
static struct error *
read_sites(struct reader *r, const struct gnpy_sheet *sheet, size_t row,
           uint32_t sites[2])
{
    bool adds =
        sheet == &r->sheets[SHEET_LINKS] && !r->sheets[SHEET_NODES].path;
    struct error *error = NULL;

    sites[0] = sites[1] = NO_ID;
    if (!*gnpy_cell(sheet, row, GNPY_NODE_A, EAST)
        && !*gnpy_cell(sheet, row, GNPY_NODE_Z, EAST)) {
        return NULL;
    }
    for (int i = 0; !error && i < 2; i++) {
        const char *name =
            read_name(r, sheet, row, i ? GNPY_NODE_Z : GNPY_NODE_A);
        if (!*name) {
            error = error_new(REASON_INVALID_PARAMS, "it is blank");
        } else if (!adds) {
            error = name_index_match(&r->map->names, "city", name, &sites[i]);
        } else {
            sites[i] = name_table_find(&r->map->names.exact, name);
            error = sites[i] == NO_ID ? add_site(r->map, name, row, &sites[i])
                                      : NULL;
        }
        error = error_wrap(error, "\"Node %c\"", i ? 'Z' : 'A');
    }
    return gnpy_row_error(sheet, row, error);
}

/* Returns the list that the object 'lists' has for two numbers, making it if
 * new. */
static json_t *
find_list(json_t *lists, uint32_t from, uint32_t to)
{
    char key[24];
    (void) snprintf(key, sizeof key, "%u %u", from, to);
    if (!json_object_get(lists, key)) {
        json_object_set_new(lists, key, json_array());
    }
    return json_object_get(lists, key);
}

static uint32_t
end_in(const json_t *list, size_t i)
{
    return (uint32_t) json_integer_value(json_array_get(list, i));
}

static void
add_end(struct site_map *map, uint32_t here, uint32_t there, size_t row)
{
    struct site *site = &map->sites[here];
    uint32_t id = (uint32_t) map->n_ends;
    json_t *parallel = find_list(map->pairs, here, there);

    json_array_append_new(parallel, json_integer(id));
    map->ends = xgrow(map->ends, map->n_ends++, &map->ends_allocated,
                      sizeof *map->ends);
    map->ends[id] = (struct span_end){
        .site = here,
        .next = NO_ID,
        .copy = (uint32_t) json_array_size(parallel),
        .row = row,
        .eqpt_row = NO_ROW,
        .roadms_row = NO_ROW,
    };
    if (site->degree++) {
        map->ends[site->last_end].next = id;
    } else {
        site->first_end = id;
    }
    site->last_end = id;
}

static struct error *
read_links(struct reader *r)
{
    const struct gnpy_sheet *sheet = &r->sheets[SHEET_LINKS];
    for (size_t row = sheet->header + 1; row < sheet->table.n_rows; row++) {
        uint32_t sites[2];
        struct error *error = read_sites(r, sheet, row, sites);
        if (error) {
            return error;
        }
        if (sites[0] != NO_ID) {
            add_end(r->map, sites[0], sites[1], row);
            add_end(r->map, sites[1], sites[0], row);
        }
    }
    return NULL;
}

/* Joins the ends of a site two by two.  Parallel spans towards one neighbour
 * continue, in the order of their rows, as those towards the other.  Returns
 * false if the site's spans are not of that shape. */
static bool
join_ends(struct site_map *map, uint32_t id)
{
    const struct site *site = &map->sites[id];
    if (site->degree < 2) {
        return false;
    }
    if (site->degree == 2) {
        map->ends[site->first_end].onward = site->last_end;
        map->ends[site->last_end].onward = site->first_end;
        return true;
    }

    uint32_t neighbour = map->ends[site->first_end ^ 1].site;
    uint32_t end = site->first_end;
    while (end != NO_ID && map->ends[end ^ 1].site == neighbour) {
        end = map->ends[end].next;
    }
    if (end == NO_ID || neighbour == id || map->ends[end ^ 1].site == id) {
        return false;
    }

    const json_t *these = find_list(map->pairs, id, neighbour);
    const json_t *those = find_list(map->pairs, id, map->ends[end ^ 1].site);
    size_t n = json_array_size(these);
    if (json_array_size(those) != n || site->degree != 2 * n) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        map->ends[end_in(these, i)].onward = end_in(those, i);
        map->ends[end_in(those, i)].onward = end_in(these, i);
    }
    return true;
}

/* As in GNPy, a site of no known type that has two spans is a hut, and one
 * whose spans do not pass through it can only be a ROADM. */
static void
choose_kinds(struct reader *r)
{
    const struct gnpy_sheet *sheet = &r->sheets[SHEET_NODES];
    struct gnpy_warnings warnings = {.draft = r->draft};

    r->draft->path = sheet->path;
    for (size_t i = 0; i < r->map->n_sites; i++) {
        struct site *site = &r->map->sites[i];
        const char *type = gnpy_cell(sheet, site->row, GNPY_SITE_TYPE, EAST);
        size_t line = sheet->table.rows[site->row].line;
        bool known = field_names_is(type, "ila fused");

        if (field_names_is(type, "roadm")) {
            continue;
        }
        if ((known || site->degree == 2) && join_ends(r->map, (uint32_t) i)) {
            site->kind = field_names_is(type, "fused") ? SITE_SPLICE : SITE_HUT;
        }
        if (known && site->kind == SITE_ROADM) {
            gnpy_warn(
                &warnings, site->name, line,
                "it does not have two links, so it is taken to be a ROADM");
        } else if (!known && site->degree == 2) {
            gnpy_warn(
                &warnings, site->name, line,
                "its type is none of ROADM, ILA and FUSED, so as in GNPy it "
                "is an amplifier site and no node");
        }
    }
    gnpy_warnings_flush(&warnings);
}

/* Gives a row of "Eqpt" or "Roadms" to the end that it is about.  Parallel
 * spans take the rows in order. */
static struct error *
attach_row(struct site_map *map, bool is_eqpt, size_t row,
           const uint32_t sites[2])
{
    const struct site *site = &map->sites[sites[0]];
    const json_t *ends = find_list(map->pairs, sites[0], sites[1]);
    if (!json_array_size(ends)) {
        return error_new(
            REASON_INVALID_PARAMS, "no link joins \"%s\" and \"%s\"",
            TEXT_BRIEF(site->name), TEXT_BRIEF(map->sites[sites[1]].name));
    }

    struct span_end *first = &map->ends[end_in(ends, 0)];
    uint32_t n_before = is_eqpt ? first->n_eqpt_rows++ : first->n_roadms_rows++;
    bool repeated = n_before >= json_array_size(ends);
    if (!repeated) {
        struct span_end *end = &map->ends[end_in(ends, n_before)];
        *(is_eqpt ? &end->eqpt_row : &end->roadms_row) = row;

        /* One row has both of a hut's amplifiers. */
        repeated = is_eqpt && site->kind == SITE_HUT
                   && map->ends[end->onward].eqpt_row != NO_ROW;
    }
    return repeated
               ? error_new(REASON_INVALID_PARAMS,
                           "an earlier row has \"%s\" towards \"%s\" already",
                           TEXT_BRIEF(site->name),
                           TEXT_BRIEF(map->sites[sites[1]].name))
               : NULL;
}

static struct error *
read_settings(struct reader *r, enum gnpy_sheet_kind kind)
{
    const struct gnpy_sheet *sheet = &r->sheets[kind];
    struct error *error = NULL;

    for (size_t row = sheet->header + 1; !error && row < sheet->table.n_rows;
         row++) {
        uint32_t sites[2];
        error = read_sites(r, sheet, row, sites);
        if (!error && sites[0] != NO_ID) {
            error = gnpy_row_error(
                sheet, row, attach_row(r->map, kind == SHEET_EQPT, row, sites));
        }
    }
    return error;
}

struct error *
site_map_read(struct site_map *map, struct draft *draft,
              const struct gnpy_sheet sheets[N_GNPY_SHEETS])
{
    struct reader r = {.map = map, .draft = draft, .sheets = sheets};

    map->pairs = json_object();
    struct error *error = read_nodes(&r);
    if (!error && !(error = read_links(&r))) {
        if (sheets[SHEET_NODES].path) {
            choose_kinds(&r);
        }
        error = read_settings(&r, SHEET_EQPT);
    }
    if (!error) {
        error = read_settings(&r, SHEET_ROADMS);
    }
    buffer_free(&r.name);
    return error;
}

void
site_map_clear(struct site_map *map)
{
    for (size_t i = 0; i < map->n_sites; i++) {
        free(map->sites[i].name);
    }
    free(map->sites);
    free(map->ends);
    name_index_free(&map->names);
    json_decref(map->pairs);
}

/* Follows the spans from the end 'id' to the next ROADM, and returns that site.
 * Enters each site on the way in 'links' with 'link', unless that is NULL. */
static uint32_t
follow(const struct site_map *map, uint32_t id, json_t *links, json_t *link)
{
    for (;;) {
        const struct site *site = &map->sites[map->ends[id ^ 1].site];
        if (site->kind == SITE_ROADM) {
            return map->ends[id ^ 1].site;
        }
        if (link && !json_object_get(links, site->name)) {
            json_object_set(links, site->name, link);
        }
        id = map->ends[id ^ 1].onward;
    }
}

/* As find_list(), for two nodes in either order. */
static json_t *
list_for(json_t *lists, uint32_t a, uint32_t b)
{
    return find_list(lists, a < b ? a : b, a < b ? b : a);
}

/* An imported network has the links between two ROADMs in the order of their
 * ends at the one that "Nodes" lists first. */
json_t *
site_map_links(const struct site_map *map, const struct network *network)
{
    const struct graph *graph = network->graph;
    json_t *links = json_object(), *ends = json_object();
    json_t *result = json_object();

    for (uint32_t link = 0; link < graph->n_links; link++) {
        uint32_t arc = graph->forward[link];
        json_array_append_new(
            list_for(links, graph->tail[arc], graph->head[arc]),
            json_integer(link));
    }
    for (uint32_t id = 0; id < map->n_ends; id++) {
        uint32_t from = map->ends[id].site;
        uint32_t to = map->sites[from].kind == SITE_ROADM
                          ? follow(map, id, NULL, NULL)
                          : from;
        if (from < to) {
            json_array_append_new(
                list_for(ends,
                         network_resolve_node(network, map->sites[from].name),
                         network_resolve_node(network, map->sites[to].name)),
                json_integer(id));
        }
    }

    const char *pair;
    json_t *list;
    json_object_foreach (ends, pair, list) {
        const json_t *parallel = json_object_get(links, pair);
        size_t n = json_array_size(list);
        for (size_t i = 0; n == json_array_size(parallel) && i < n; i++) {
            follow(map, end_in(list, i), result, json_array_get(parallel, i));
        }
    }
    json_decref(links);
    json_decref(ends);
    return result;
}
