/* Tells the format of a file of demands, and hands it to its reader. */
#include "proto/import/demands.h"

#include <stdlib.h>

#include "proto/import/demands/readers.h"
#include "proto/import/formats/gnpy_sites.h"
#include "proto/import/gnpy_tables.h"
#include "proto/import/input.h"
#include "proto/import/table/tokenizer.h"
#include "proto/import/workbook/choose.h"
#include "proto/network/detect.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

void
demands_clear(struct demand_file *demands)
{
    for (size_t i = 0; i < demands->n; i++) {
        json_decref(demands->items[i].request);
    }
    free(demands->items);
    free(demands->origin);
    *demands = (struct demand_file){0};
}

static struct error *
add_request(void *list, json_t *request, const struct json_span *span)
{
    return demand_list_add(list, json_incref(request), span->line);
}

static struct error *
read_requests(struct demand_list *list, struct buffer *text)
{
    static const char *const keys[] = {"requests", NULL};
    struct json_span root;
    struct error *error =
        json_scan_root(text->data, text->length, list->draft->path, &root);
    struct json_span requests = root;
    if (!error && *root.start == '{') {
        error = json_scan_members(&root, keys, false, &requests);
    }
    if (!error && !requests.start) {
        return draft_error(list->draft, root.line,
                           "expected a list of requests, or an object with "
                           "\"requests\"");
    }
    return error ? error
                 : json_scan_objects(&requests, "requests", false, add_request,
                                     list);
}

static struct error *
read_rows(struct demand_list *list, const struct table *table)
{
    return is_service_sheet(table) ? read_service_sheet(list, table)
                                   : read_demand_table(list, table);
}

static struct error *
read_table(struct demand_list *list, struct buffer *text)
{
    struct table table;
    struct error *error = table_tokenize(list->draft, text, true, &table);
    if (!error) {
        error = read_rows(list, &table);
    }
    table_free(&table);
    return error;
}

static struct error *
read_sheet(struct demand_list *list, struct workbook *workbook)
{
    size_t sheet;
    struct table table = {0};
    struct error *error = choose_demand_sheet(list->draft, workbook, &sheet);
    if (!error) {
        error = workbook_read_sheet(list->draft, workbook, sheet, true, &table);
    }
    if (!error) {
        error = read_rows(list, &table);
    }
    table_free(&table);
    return error;
}

static struct error *
read_text(struct demand_list *list, struct buffer *text)
{
    enum format format = format_detect(text->data, text->length);
    if (format == FORMAT_GNPY && format_has_gnpy_services(text)) {
        format = FORMAT_GNPY_SERVICES;
    }

    switch (format) {
    case FORMAT_TABLE:
        return read_table(list, text);
    case FORMAT_SNDLIB:
        return read_sndlib_demands(list, text);
    case FORMAT_SNDLIB_XML:
        return read_sndlib_xml_demands(list, text);
    case FORMAT_GNPY_SERVICES:
        return read_gnpy_services(list, text);
    case FORMAT_REQUESTS:
    case FORMAT_UNKNOWN_JSON:
    case FORMAT_NATIVE: /* So is any broken JSON. */
        return read_requests(list, text);
    default:
        return draft_error(list->draft, 1,
                           "this is %s, from which no demands are read",
                           format_title(format));
    }
}

/* A service in GNPy's workbook may name amplifier sites, which only its other
 * sheets can place.  A fault in those is for the import of the network to tell.
 */
static void
place_sites(struct demand_list *list, const struct input *input)
{
    struct draft *scratch =
        draft_create(list->draft->path, &(struct import_options){0});
    struct gnpy_tables tables = {0};
    struct site_map map = {0};

    struct error *error = gnpy_tables_load(&tables, scratch, input);
    if (!error && tables.sheets[SHEET_NODES].path
        && !(error = site_map_read(&map, scratch, tables.sheets))) {
        list->site_links = site_map_links(&map, list->reading->network);
    }
    error_destroy(error);
    site_map_clear(&map);
    draft_destroy(scratch);
    gnpy_tables_clear(&tables);
}

static struct error *
read_input(struct demand_list *list, struct input *input, struct buffer *report)
{
    struct draft *draft = list->draft;
    struct demand_file *demands = list->demands;
    if (input->workbook) {
        place_sites(list, input);
    }
    struct error *error = input->workbook ? read_sheet(list, input->workbook)
                                          : read_text(list, &input->text);
    if (error) {
        return error;
    }
    if (!demands->n) {
        return draft_error(draft, 1, "found no demands");
    }

    demands->origin = xstrdup(draft->path);
    utf8_add_printable(report, draft->path);
    buffer_printf(report, " has %zu demand%s\n", demands->n,
                  plural(demands->n));
    buffer_add(report, draft->notes.data, draft->notes.length);
    return NULL;
}

/* Reads 'input' if it has its bytes already, and else the file 'path'. */
static struct error *
read_demands(const char *path, struct input *input,
             const struct demand_reading *reading, struct buffer *report,
             struct demand_file *demands)
{
    /* The flags for columns and lengths are the network's. */
    const struct import_options options = {
        .encoding = reading->options->encoding,
        .decimal_comma = reading->options->decimal_comma,
        .sheet = reading->options->sheet,
        .sheet_is_shared = reading->options->sheet_is_shared,
    };
    struct demand_list list = {.reading = reading,
                               .draft = draft_create(path, &options),
                               .demands = demands};

    *demands = (struct demand_file){0};
    struct error *error = input_load(list.draft, input);
    if (error || (error = read_input(&list, input, report))) {
        demands_clear(demands);
    }
    json_decref(list.site_links);
    draft_destroy(list.draft);
    input_clear(input);
    return error;
}

struct error *
demands_read(const char *path, const struct demand_reading *reading,
             struct buffer *report, struct demand_file *demands)
{
    return read_demands(path, &(struct input){0}, reading, report, demands);
}

struct error *
demands_parse(const void *bytes, size_t length, const char *origin,
              const struct demand_reading *reading, struct buffer *report,
              struct demand_file *demands)
{
    struct input input = {0};
    buffer_add(&input.text, bytes, length);
    return read_demands(origin, &input, reading, report, demands);
}
