#include "proto/import/formats/gnpy_sheets.h"

#include <stdlib.h>

#include "proto/import/equipment/gnpy_values.h"
#include "proto/import/formats/gnpy.h"
#include "proto/import/formats/gnpy_sites.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* What GNPy takes a blank cell of "Links" for. */
#define BLANK_KM 80
#define BLANK_FIBRE "SSMF"
#define BLANK_LOSS 0.2

struct reader {
    struct draft *draft;
    const struct gnpy_sheet *sheets;
    struct site_map map;
    struct gnpy_topology *topology;
    struct gnpy_warnings warnings;

    /* The uids of elements, or NULL where there is none.  By site: its ROADM.
     * By end: the fibre that leaves it, and what its site has before that fibre
     * and, at a ROADM, after the fibre that arrives. */
    char **roadms, **fibres, **boosters, **preamplifiers;
};

/* Takes 'object', and adds it as the element 'uid' that this row gives. */
static struct error *
add_element(struct reader *r, enum gnpy_sheet_kind kind, size_t row,
            const char *uid, const char *type, json_t *object)
{
    json_object_set_new(object, "uid", json_string(uid));
    json_object_set_new(object, "type", json_string(type));
    r->draft->path = r->sheets[kind].path;
    struct error *error = gnpy_topology_add(
        r->topology, object, r->sheets[kind].table.rows[row].line);
    json_decref(object);
    return error;
}

/* Returns a uid such as "east edfa in A to B", which the caller frees. */
static char *
name_end(const struct reader *r, const char *what, uint32_t id)
{
    const struct span_end *end = &r->map.ends[id];
    const char *here = r->map.sites[end->site].name;
    const char *there = r->map.sites[r->map.ends[id ^ 1].site].name;
    return end->copy > 1
               ? xasprintf("%s %s to %s #%u", what, here, there, end->copy)
               : xasprintf("%s %s to %s", what, here, there);
}

/* Sets the member 'key' of 'object' to 'value', unless that is NaN. */
static void
set_number(json_t *object, const char *key, double value)
{
    if (isfinite(value)) {
        json_object_set_new(object, key, json_real(value));
    }
}

/* Returns the km in the unit of the sheet's distances. */
static double
distance_unit(const struct reader *r)
{
    const struct gnpy_sheet *sheet = &r->sheets[SHEET_LINKS];
    double flagged = r->draft->options->km_per_unit;
    double headed = field_names_unit_in(
        gnpy_cell(sheet, sheet->header, GNPY_DISTANCE, EAST));
    if (flagged > 0) {
        return flagged;
    }
    return headed > 0 ? headed : 1;
}

/* A blank west cell repeats the east one. */
static struct error *
add_fibre(struct reader *r, uint32_t id, double km_per_unit)
{
    static const enum gnpy_column columns[] = {
        GNPY_DISTANCE, GNPY_LOSS, GNPY_CON_IN, GNPY_CON_OUT, GNPY_PMD};
    const struct gnpy_sheet *sheet = &r->sheets[SHEET_LINKS];
    size_t row = r->map.ends[id].row;
    double values[] = {NAN, BLANK_LOSS, NAN, NAN, NAN};
    const char *type = BLANK_FIBRE;

    for (enum gnpy_side side = EAST; side <= (id % 2 ? WEST : EAST); side++) {
        for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
            struct error *error = gnpy_cell_number(
                r->draft, sheet, row, columns[i], side, &values[i]);
            if (error) {
                return error;
            }
        }
        const char *cell = gnpy_cell(sheet, row, GNPY_FIBRE_TYPE, side);
        type = *cell ? cell : type;
    }

    r->fibres[id] = name_end(r, "fiber from", id);
    if (isnan(values[0]) && id % 2 == 0) {
        r->draft->path = sheet->path;
        gnpy_warn(&r->warnings, r->fibres[id], sheet->table.rows[row].line,
                  "its distance is blank, so as in GNPy it is 80 km");
    }

    double km = given_or(values[0] * km_per_unit, BLANK_KM);
    json_t *params = json_pack("{ss}", "length_units", "km");
    set_number(params, "length", round(km * 1e3) / 1e3);
    set_number(params, "loss_coef", values[1]);
    set_number(params, "con_in", values[2]);
    set_number(params, "con_out", values[3]);
    if (values[4] != 0) { /* In ps, for the whole fibre. */
        set_number(params, "pmd_coef", values[4] * 1e-12 / sqrt(km * 1e3));
    }
    return add_element(
        r, SHEET_LINKS, row, r->fibres[id], "Fiber",
        json_pack("{ss so}", "type_variety", type, "params", params));
}

/* Adds the amplifier on one side of a row of "Eqpt".  Its type may be "fused",
 * for no amplifier at all. */
static struct error *
add_amplifier(struct reader *r, size_t row, enum gnpy_side side,
              const char *uid)
{
    static const struct {
        enum gnpy_column column;
        const char *key;
    } settings[] = {
        {GNPY_GAIN, "gain_target"}, {GNPY_DELTA_P, "delta_p"},
        {GNPY_TILT, "tilt_target"}, {GNPY_ATT_IN, "in_voa"},
        {GNPY_ATT_OUT, "out_voa"},
    };
    const struct gnpy_sheet *sheet = &r->sheets[SHEET_EQPT];
    const char *type = gnpy_cell(sheet, row, GNPY_AMPLIFIER_TYPE, side);
    if (!strcasecmp(type, "fused")) {
        return add_element(r, SHEET_EQPT, row, uid, "Fused",
                           json_pack("{s{si}}", "params", "loss", 0));
    }

    json_t *operational = json_object();
    for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
        double value = NAN;
        struct error *error = gnpy_cell_number(
            r->draft, sheet, row, settings[i].column, side, &value);
        if (error) {
            json_decref(operational);
            return error;
        }
        set_number(operational, settings[i].key, value);
    }
    return add_element(
        r, SHEET_EQPT, row, uid, "Edfa",
        json_pack("{ss so}", "type_variety", type, "operational", operational));
}

/* Adds what the site of this end has before its fibre, and at a ROADM also what
 * it has after the fibre that arrives. */
static struct error *
add_equipment(struct reader *r, uint32_t id)
{
    const struct span_end *end = &r->map.ends[id];
    const struct site *site = &r->map.sites[end->site];
    if (site->kind == SITE_ROADM && end->eqpt_row == NO_ROW) {
        return NULL;
    }

    const char *uid = r->boosters[id] = name_end(
        r, site->kind == SITE_SPLICE ? "fused spans in" : "east edfa in", id);
    if (site->kind == SITE_SPLICE) {
        return add_element(r, SHEET_NODES, site->row, uid, "Fused",
                           json_object());
    }
    if (site->kind == SITE_ROADM) {
        r->preamplifiers[id] = name_end(r, "west edfa in", id);
        struct error *error = add_amplifier(r, end->eqpt_row, EAST, uid);
        return error ? error
                     : add_amplifier(r, end->eqpt_row, WEST,
                                     r->preamplifiers[id]);
    }

    /* A hut's row gives the amplifier towards Node Z, and the one from it. */
    size_t opposite_row = r->map.ends[end->onward].eqpt_row;
    if (end->eqpt_row != NO_ROW) {
        return add_amplifier(r, end->eqpt_row, EAST, uid);
    }
    return opposite_row != NO_ROW ? add_amplifier(r, opposite_row, WEST, uid)
                                  : add_element(r, SHEET_NODES, site->row, uid,
                                                "Edfa", json_object());
}

/* Returns the names in 'text', which has "|" between them. */
static json_t *
split_names(const char *text)
{
    json_t *list = json_array();
    while (*text) {
        size_t length = strcspn(text, "|");
        const char *name = text;
        size_t n = text_trim(&name, length);
        if (n) {
            json_array_append_new(list, json_stringn(name, n));
        }
        text += text[length] ? length + 1 : length;
    }
    return list;
}

/* Adds to 'roadm' what the site's rows of "Roadms" say. */
static struct error *
read_degrees(struct reader *r, const struct site *site, json_t *roadm)
{
    const struct gnpy_sheet *sheet = &r->sheets[SHEET_ROADMS];
    json_t *params = json_object_get(roadm, "params");
    json_t *powers = json_object();
    struct error *error = NULL;

    json_object_set_new(params, "per_degree_pch_out_db", powers);
    for (uint32_t id = site->first_end; !error && id != NO_ID;
         id = r->map.ends[id].next) {
        size_t row = r->map.ends[id].roadms_row;
        if (row == NO_ROW) {
            continue;
        }

        double dbm = NAN;
        char *booster = name_end(r, "east edfa in", id);
        error = gnpy_cell_number(r->draft, sheet, row, GNPY_TARGET_POWER, EAST,
                                 &dbm);
        set_number(powers, booster, dbm);
        free(booster);

        const char *type = gnpy_cell(sheet, row, GNPY_ROADM_TYPE, EAST);
        if (*type) {
            json_object_set_new(roadm, "type_variety", json_string(type));
        }
        if (*gnpy_cell(sheet, row, GNPY_IMPAIRMENT_IDS, EAST)) {
            json_object_set_new(params, "per_degree_impairments",
                                json_pack("[{}]"));
        }
    }
    return error;
}

/* Adds to 'roadm' what the site's row of "Nodes" says. */
static struct error *
read_site(struct reader *r, const struct site *site, json_t *roadm)
{
    const struct gnpy_sheet *sheet = &r->sheets[SHEET_NODES];
    const char *boosters = gnpy_cell(sheet, site->row, GNPY_BOOSTERS, EAST);
    const char *preamplifiers =
        gnpy_cell(sheet, site->row, GNPY_PREAMPLIFIERS, EAST);
    double lat = 0, lon = 0;

    struct error *error =
        gnpy_cell_number(r->draft, sheet, site->row, GNPY_LATITUDE, EAST, &lat);
    if (error
        || (error = gnpy_cell_number(r->draft, sheet, site->row, GNPY_LONGITUDE,
                                     EAST, &lon))) {
        return error;
    }
    json_object_set_new(roadm, "metadata",
                        json_pack("{s{ss sf sf}}", "location", "city",
                                  site->name, "latitude", lat, "longitude",
                                  lon));
    if (*boosters || *preamplifiers) {
        json_object_set_new(
            json_object_get(roadm, "params"), "restrictions",
            json_pack("{so so}", "booster_variety_list", split_names(boosters),
                      "preamp_variety_list", split_names(preamplifiers)));
    }
    return NULL;
}

static struct error *
add_roadm(struct reader *r, uint32_t id)
{
    const struct site *site = &r->map.sites[id];
    bool listed = r->sheets[SHEET_NODES].path;
    json_t *roadm = json_pack("{s{}}", "params");

    struct error *error = listed ? read_site(r, site, roadm) : NULL;
    if (error || (error = read_degrees(r, site, roadm))) {
        json_decref(roadm);
        return error;
    }
    if (!listed) {
        r->roadms[id] = xstrdup(site->name);
        return add_element(r, SHEET_LINKS, site->row, site->name, "Roadm",
                           roadm);
    }

    /* GNPy's requests name a ROADM by its transceiver. */
    char *transceiver = xasprintf("trx %s", site->name);
    r->roadms[id] = xasprintf("roadm %s", site->name);
    error = add_element(r, SHEET_NODES, site->row, transceiver, "Transceiver",
                        json_object());
    if (error) {
        json_decref(roadm);
    } else if (!(error = add_element(r, SHEET_NODES, site->row, r->roadms[id],
                                     "Roadm", roadm))) {
        error =
            gnpy_topology_connect(r->topology, transceiver, r->roadms[id], 0);
    }
    free(transceiver);
    return error;
}

/* Joins 'from' to 'to', through 'between' unless that is NULL. */
static struct error *
join(struct reader *r, const char *from, const char *between, const char *to,
     size_t line)
{
    struct error *error =
        between ? gnpy_topology_connect(r->topology, from, between, line)
                : NULL;
    return error ? error
                 : gnpy_topology_connect(r->topology, between ? between : from,
                                         to, line);
}

static struct error *
connect_end(struct reader *r, uint32_t id)
{
    const struct span_end *end = &r->map.ends[id];
    const char *roadm = r->roadms[end->site];
    size_t line = r->sheets[SHEET_LINKS].table.rows[end->row].line;

    r->draft->path = r->sheets[SHEET_LINKS].path;
    if (!roadm) {
        return join(r, r->fibres[end->onward ^ 1], r->boosters[id],
                    r->fibres[id], line);
    }
    struct error *error = join(r, roadm, r->boosters[id], r->fibres[id], line);
    return error
               ? error
               : join(r, r->fibres[id ^ 1], r->preamplifiers[id], roadm, line);
}

/* Links take the order of their first connections.  That is site by site, as in
 * GNPy's JSON; or row by row, as in any table, if the sites are not listed. */
static struct error *
connect_all(struct reader *r)
{
    const struct site_map *map = &r->map;
    bool listed = r->sheets[SHEET_NODES].path;
    struct error *error = NULL;

    for (uint32_t id = 0; !listed && !error && id < map->n_ends; id++) {
        error = connect_end(r, id);
    }
    for (size_t i = 0; listed && i < map->n_sites; i++) {
        for (uint32_t id = map->sites[i].first_end; !error && id != NO_ID;
             id = map->ends[id].next) {
            error = connect_end(r, id);
        }
    }
    return error;
}

static struct error *
add_elements(struct reader *r)
{
    double km_per_unit = distance_unit(r);
    struct error *error = NULL;

    for (uint32_t id = 0; !error && id < r->map.n_sites; id++) {
        if (r->map.sites[id].kind == SITE_ROADM) {
            error = add_roadm(r, id);
        }
    }
    for (uint32_t id = 0; !error && id < r->map.n_ends; id++) {
        error = add_fibre(r, id, km_per_unit);
        error = error ? error : add_equipment(r, id);
    }
    return error;
}

static void
free_names(char **names, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        free(names[i]);
    }
    free(names);
}

static struct error *
build(struct reader *r)
{
    size_t n_sites = r->map.n_sites;
    size_t n_ends = r->map.n_ends;

    r->topology = gnpy_topology_create(r->draft);
    r->roadms = xcalloc(n_sites, sizeof *r->roadms);
    r->fibres = xcalloc(n_ends, sizeof *r->fibres);
    r->boosters = xcalloc(n_ends, sizeof *r->boosters);
    r->preamplifiers = xcalloc(n_ends, sizeof *r->preamplifiers);

    struct error *error = add_elements(r);
    if (!error && !(error = connect_all(r))) {
        error = gnpy_topology_finish(r->topology);
    }

    gnpy_topology_destroy(r->topology);
    free_names(r->roadms, n_sites);
    free_names(r->fibres, n_ends);
    free_names(r->boosters, n_ends);
    free_names(r->preamplifiers, n_ends);
    return error;
}

static void
report(struct reader *r)
{
    size_t n = 0;
    for (size_t i = 0; i < r->map.n_sites; i++) {
        n += r->map.sites[i].kind == SITE_ROADM ? 0 : 1;
    }
    if (r->sheets[SHEET_NODES].path) {
        draft_note(
            r->draft,
            "these are GNPy's sheets; %zu site%s of amplifiers or splices "
            "%s within links",
            n, plural(n), n == 1 ? "lies" : "lie");
    } else {
        draft_warn(
            r->draft,
            "this is GNPy's sheet of links without that of its nodes, so "
            "amplifier sites become nodes too (--node-table gives it)");
    }
}

struct error *
read_gnpy_sheets(struct draft *draft,
                 const struct gnpy_sheet sheets[N_GNPY_SHEETS])
{
    struct reader r = {
        .draft = draft, .sheets = sheets, .warnings.draft = draft};

    struct error *error = site_map_read(&r.map, draft, sheets);
    if (!error) {
        report(&r);
        error = build(&r);
    }
    draft->path = sheets[SHEET_LINKS].path;
    gnpy_warnings_flush(&r.warnings);
    site_map_clear(&r.map);
    return error;
}
