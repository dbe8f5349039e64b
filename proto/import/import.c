#include "proto/import/import.h"

#include <stdlib.h>

#include "proto/import/equipment/equipment_file.h"
#include "proto/import/formats/gnpy_sheets.h"
#include "proto/import/formats/readers.h"
#include "proto/import/gnpy_tables.h"
#include "proto/import/grid.h"
#include "proto/import/input.h"
#include "proto/import/number.h"
#include "proto/import/rules.h"
#include "proto/import/summary.h"
#include "proto/import/workbook/reader.h"
#include "proto/network/detect.h"
#include "proto/network/equip.h"
#include "proto/network/equipment.h"
#include "proto/network/reader.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

static draft_reader *const readers[N_FORMATS] = {
    [FORMAT_GNPY] = read_gnpy,
    [FORMAT_NODE_LINK] = read_node_link,
    [FORMAT_GML] = read_gml,
    [FORMAT_GRAPHML] = read_graphml,
    [FORMAT_SNDLIB_XML] = read_sndlib_xml,
    [FORMAT_SNDLIB] = read_sndlib,
    [FORMAT_OPENROADM] = read_openroadm,
    [FORMAT_NET2PLAN] = read_net2plan,
    [FORMAT_OFDS] = read_ofds,
    [FORMAT_FLEX_NET_SIM] = read_flex_net_sim,
    [FORMAT_TABLE] = read_link_table,
};

/* The files of one import.  The draft points into them. */
struct inputs {
    struct input network, nodes;
    struct gnpy_tables gnpy;
};

struct loops {
    size_t n, line;
    char *node; /* Of the first. */
};

static void
count_loop(void *context, const char *node, size_t line)
{
    struct loops *loops = context;
    if (!loops->n++) {
        loops->node = xstrdup(node);
        loops->line = line;
    }
}

static void
report_loops(struct draft *draft, struct loops *loops)
{
    if (loops->n) {
        draft_warn(
            draft, "dropped %zu self-loop%s, the first at \"%s\" on line %zu",
            loops->n, plural(loops->n), TEXT_BRIEF(loops->node), loops->line);
    }
    free(loops->node);
}

static void
drop_loops(struct draft *draft)
{
    struct loops loops = {0};
    for (size_t i = 0; i < draft->n_links; i++) {
        struct draft_link *link = &draft->links[i];
        const struct draft_node *node = &draft->nodes[link->from];
        if (link->from == link->to) {
            link->dropped = true;
            count_loop(&loops, node->label ? node->label : node->id,
                       link->line);
        }
    }
    report_loops(draft, &loops);
}

/* Returns the error for a link to 'node', which has no entry of its own. */
static struct error *
unlisted_node_error(const struct draft *draft, const struct draft_node *node)
{
    /* Suggest the nearest name; the nearest number would be no help. */
    struct name_index listed = {0};
    for (uint32_t i = 0; i < draft->n_nodes && number_whole(node->id) < 0;
         i++) {
        if (draft->nodes[i].listed) {
            name_index_add(&listed, draft->nodes[i].id, i);
        }
    }
    struct error *error = name_index_unknown(&listed, "node", node->id);
    name_index_free(&listed);
    return error_wrap(error, "%s:%zu: a link's end", node->path, node->line);
}

static struct error *
check_listed(const struct draft *draft)
{
    for (size_t i = 0; i < draft->n_nodes; i++) {
        if (!draft->nodes[i].listed) {
            return unlisted_node_error(draft, &draft->nodes[i]);
        }
    }
    return NULL;
}

/* Where links alone make the nodes, a typing error makes one more. */
static void
warn_of_lookalikes(struct draft *draft)
{
    struct name_table seen = {0};
    char **keys = xcalloc(draft->n_nodes, sizeof *keys);

    for (uint32_t i = 0; i < draft->n_nodes; i++) {
        struct buffer key = {0};
        field_names_fold(draft->nodes[i].id, " ", &key);
        keys[i] = xstrdup(key.data);
        buffer_free(&key);

        uint32_t twin = name_table_add(&seen, keys[i], i)->id;
        if (twin != i && *keys[i]) {
            draft_warn(draft,
                       "\"%s\" on line %zu and \"%s\" on line %zu differ only "
                       "in case, accents or punctuation, but are two nodes",
                       TEXT_BRIEF(draft->nodes[twin].id),
                       draft->nodes[twin].line, TEXT_BRIEF(draft->nodes[i].id),
                       draft->nodes[i].line);
            break;
        }
    }
    for (size_t i = 0; i < draft->n_nodes; i++) {
        free(keys[i]);
    }
    free(keys);
    name_table_free(&seen);
}

static struct error *
add_node_table(struct draft *draft, struct input *input)
{
    const char *path = draft->path;
    const char *table = draft->options->node_table;
    if (!table || !strcmp(table, "none")) {
        return NULL;
    }

    draft->path = table;
    struct error *error = input_load(draft, input);
    if (!error) {
        error = input->workbook ? read_workbook_nodes(draft, input->workbook)
                                : read_node_table(draft, &input->text);
    }
    draft->path = path;
    return error;
}

static struct error *
read_equipment(struct draft *draft)
{
    const char *path = draft->path;
    struct buffer text = {0};

    draft->path = draft->options->equipment;
    struct error *error =
        text_load(draft->path, NULL, EQUIPMENT_MAX_BYTES, &text);
    if (!error) {
        error = equipment_file_read(draft, &text);
    }
    draft->path = path;
    buffer_free(&text);
    return error;
}

/* Runs the model of signal quality on a network that has its grid. */
static struct error *
equip(struct draft *draft, struct network *network)
{
    enum choice mixed = draft->options->mixed_neighbours;
    if (mixed && !network->equipment) {
        return error_new(
            REASON_INVALID_PARAMS,
            "%s: it has no modes, so --neighbours needs --equipment",
            draft->path);
    }
    if (mixed) {
        network->equipment->optics.neighbours =
            mixed == CHOICE_YES ? NEIGHBOURS_MIXED : NEIGHBOURS_SAME;
    }
    if (network->equipment && !equipment_is_stated(network->equipment)) {
        equipment_destroy(network->equipment);
        network->equipment = NULL;
    }

    struct error *error = network_equip(network, draft->path);
    if (network->warning) {
        draft_warn(draft, "%s", network->warning);
    }
    return error;
}

static struct error *
fill_draft(struct draft *draft, enum format format, struct inputs *inputs)
{
    struct workbook *workbook = inputs->network.workbook;
    struct error *error = NULL;

    if (format == FORMAT_TABLE || format == FORMAT_WORKBOOK) {
        error = gnpy_tables_load(&inputs->gnpy, draft, &inputs->network);
    }
    if (error || inputs->gnpy.sheets[SHEET_LINKS].path) {
        return error ? error : read_gnpy_sheets(draft, inputs->gnpy.sheets);
    }
    if (draft->options->eqpt_table || draft->options->roadms_table) {
        return error_new(
            REASON_INVALID_PARAMS,
            "%s: --eqpt-table and --roadms-table go with GNPy's sheets "
            "Links and Nodes",
            draft->path);
    }

    error = add_node_table(draft, &inputs->nodes);
    if (error) {
        return error;
    }
    return workbook ? read_workbook(draft, workbook)
                    : readers[format](draft, &inputs->network.text);
}

static struct error *
read_foreign(struct draft *draft, enum format format, struct inputs *inputs,
             struct network **network)
{
    struct workbook *workbook = inputs->network.workbook;
    struct buffer *text = &inputs->network.text;
    struct error *error = fill_draft(draft, format, inputs);
    if (error || (draft->nodes_listed && (error = check_listed(draft)))) {
        return error;
    }
    if (!draft->n_links) {
        size_t line =
            workbook ? 1 : text_line(text->data, text->data + text->length - 1);
        return draft_error(draft, line, "found no links in what looks like %s",
                           format_title(format));
    }
    if (!workbook) {
        buffer_free(text);
    }

    if (!draft->nodes_listed) {
        warn_of_lookalikes(draft);
    }
    drop_loops(draft);
    rules_pair_arcs(draft);
    error = rules_check_positions(draft);
    if (error || (error = rules_fill_lengths(draft))
        || (error = rules_scale_weights(draft))) {
        return error;
    }
    return rules_build(draft, network);
}

static struct error *
read_native(struct draft *draft, const struct buffer *text,
            struct network **network)
{
    const struct import_options *options = draft->options;
    struct loops loops = {0};
    bool has_new_modes = draft->equipment_grid.n_colours;
    struct network_reading reading = {
        .n_colours = has_new_modes ? 0 : options->n_colours,
        .equipment = draft->equipment,
        .sets_regenerators = options->sets_regenerators,
        .regenerators = options->regenerators,
        .default_colours = options->default_colours,
        .dropped_loop = count_loop,
        .context = &loops,
    };

    draft->equipment = NULL;
    struct error *error =
        network_read(text->data, text->length, draft->path, &reading, network);
    report_loops(draft, &loops);
    if (!error && has_new_modes) {
        grid_follow_equipment(draft, *network);
    } else if (!error) {
        const struct grid flagged = {.first_mhz = options->first_mhz,
                                     .spacing_mhz = options->spacing_mhz};
        grid_apply(draft, &flagged, *network);
    }
    if (options->directed || options->degrees || options->length_field
        || options->km_per_unit > 0) {
        draft_warn(draft, "this file leaves nothing open, so the flags for "
                          "directions, lengths and positions have no effect");
    }
    return error;
}

static struct error *
check_flags(const struct draft *draft, enum format format)
{
    const struct import_options *options = draft->options;
    if (format != FORMAT_TABLE && format != FORMAT_WORKBOOK
        && (options->node_table || options->from_column || options->to_column
            || options->header)) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s: --node-table, --from-column, --to-column and "
                         "--header are for tables, and this is %s",
                         draft->path, format_title(format));
    }
    if (format != FORMAT_WORKBOOK && options->sheet && !options->node_table
        && !options->sheet_is_shared) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s: --sheet is for workbooks, and this is %s",
                         draft->path, format_title(format));
    }
    return NULL;
}

static struct error *
import(struct draft *draft, struct inputs *inputs, struct buffer *report,
       struct network **network)
{
    const char *path = draft->path;
    struct buffer *text = &inputs->network.text;
    enum format format = inputs->network.workbook
                             ? FORMAT_WORKBOOK
                             : format_detect(text->data, text->length);
    if (!format_is_network(format)) {
        return format_refusal(format, path);
    }

    struct error *error = check_flags(draft, format);
    if (!error && draft->options->equipment) {
        error = read_equipment(draft);
    }
    if (!error) {
        error = format == FORMAT_NATIVE
                    ? read_native(draft, text, network)
                    : read_foreign(draft, format, inputs, network);
    }
    draft->path = path; /* No longer that of a sheet. */
    if (*network && (error = equip(draft, *network))) {
        network_unref(*network);
        *network = NULL;
    }
    if (*network) {
        summary_write(draft, format, *network, report);
    }
    return error;
}

/* Reads the network from 'inputs' if that has its bytes already, and else from
 * the file 'path'. */
static struct error *
load_and_import(const char *path, struct inputs *inputs,
                const struct import_options *options, struct buffer *report,
                struct network **network)
{
    struct draft *draft = draft_create(path, options);
    struct input *input = &inputs->network;

    *network = NULL;
    struct error *error = input_load(draft, input);
    if (!error) {
        error = import(draft, inputs, report, network);
    }
    draft_destroy(draft);
    input_clear(&inputs->network);
    input_clear(&inputs->nodes);
    gnpy_tables_clear(&inputs->gnpy);
    return error;
}

struct error *
import_file(const char *path, const struct import_options *options,
            struct buffer *report, struct network **network)
{
    return load_and_import(path, &(struct inputs){0}, options, report, network);
}

struct error *
import_bytes(const void *bytes, size_t length, const char *origin,
             const struct import_options *options, struct buffer *report,
             struct network **network)
{
    struct inputs inputs = {0};
    buffer_add(&inputs.network.text, bytes, length);
    return load_and_import(origin, &inputs, options, report, network);
}
