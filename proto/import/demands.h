/* Reads a file of demands into requests, for planning.
 *
 * The format is told from the content:
 *
 *   - a table, or a sheet of a workbook, with any request field as a column;
 *   - a JSON list of requests, bare or as {"requests": [...]};
 *   - the demands of an SNDlib file, native or XML;
 *   - GNPy's service file, or the Service sheet of its workbook.
 *
 * Only the form is checked here.  The caller decodes each request, and puts its
 * place in front of an error.  docs/formats.md has the details for users. */
#ifndef PROTO_IMPORT_DEMANDS_H
#define PROTO_IMPORT_DEMANDS_H

#include "proto/import/import.h"

#define DEMANDS_MAX 200000

/* JSON values in all the requests together.  This bounds their memory. */
#define DEMANDS_MAX_VALUES 4000000

struct demand_entry {
    json_t *request; /* The params of lightpath.reserve; may lack a name. */
    size_t line;

    /* If not NULL, a static sentence on why no path can serve the demand, which
     * its request cannot express.  That is no fault of the file. */
    const char *obstacle;
};

struct demand_file {
    char *origin; /* The file, or "FILE[SHEET]", that the lines count in. */
    struct demand_entry *items;
    size_t n;
};

/* How the cell of a table becomes the value of a request's field.  In all but a
 * string, a cell that begins with [ or { is JSON. */
enum demand_type {
    DEMAND_NO_FIELD,
    DEMAND_BOOLEAN,
    DEMAND_INTEGER,
    DEMAND_NUMBER,
    DEMAND_STRING,
    DEMAND_STRINGS, /* Separated by | or ; or else by commas. */
    DEMAND_COLOURS, /* Likewise, but numbers stay numbers. */
    DEMAND_LISTS,   /* An object of lists; the column "avoid_nodes" is one. */
    DEMAND_JSON,
};

struct demand_reading {
    /* To resolve GNPy's transceiver types, include lists and frequencies. */
    const struct network *network;

    /* Of these, --encoding, --decimal and --sheet apply. */
    const struct import_options *options;

    /* Returns the type of the request field 'name'.  The table of fields is in
     * proto/rpc/, which this folder may not include. */
    enum demand_type (*field_type)(const char *name);
};

/* Reads at least one demand from 'path', in the order of the file.  Adds to
 * 'report' printable lines that say what was read and assumed.  An error names
 * the file and the line, and leaves 'demands' empty. */
struct error *demands_read(const char *path, const struct demand_reading *,
                           struct buffer *report, struct demand_file *)
    MUST_CHECK;

/* The same for the bytes of a file, which errors call 'origin'. */
struct error *demands_parse(const void *bytes, size_t length,
                            const char *origin, const struct demand_reading *,
                            struct buffer *report, struct demand_file *)
    MUST_CHECK;

void demands_clear(struct demand_file *);

#endif
