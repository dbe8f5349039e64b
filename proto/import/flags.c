#include "proto/import/flags.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/import/field_names.h"
#include "proto/import/options.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

enum flag {
    COLOURS,
    SPACING,
    FIRST_CENTRE,
    EQUIPMENT,
    NEIGHBOURS,
    REGENERATORS,
    DIRECTED,
    UNDIRECTED,
    LENGTH_FIELD,
    LENGTH_UNIT,
    COORDINATES,
    ENCODING,
    SHEET,
    NODE_TABLE,
    EQPT_TABLE,
    ROADMS_TABLE,
    FROM_COLUMN,
    TO_COLUMN,
    HEADER,
    DECIMAL,
    N_FLAGS
};

const struct import_flag import_flags[] = {
    [COLOURS] = {"colours", "N", "the number of colours on each fibre"},
    [SPACING] = {"spacing-ghz", "X", "the width of a colour (50)"},
    [FIRST_CENTRE] = {"first-thz", "X", "the centre of colour 1 (191.35)"},
    [EQUIPMENT] = {"equipment", "FILE",
                   "transceiver modes, fibres and amplifiers"},
    [NEIGHBOURS] = {"neighbours", "mixed|same",
                    "what fills the band when signal is judged"},
    [REGENERATORS] = {"regenerators", "N",
                      "the pool of regenerators at every node"},
    [DIRECTED] = {"directed", NULL,
                  "each edge is one arc; opposite arcs pair up"},
    [UNDIRECTED] = {"undirected", NULL,
                    "each edge is a link in both directions"},
    [LENGTH_FIELD] = {"length-field", "NAME",
                      "the attribute or column with lengths, or none"},
    [LENGTH_UNIT] = {"length-unit", "UNIT", "their unit: km, m, mi, nmi or ft"},
    [COORDINATES] = {"coordinates", "KIND",
                     "what positions are: degrees or pixels"},
    [ENCODING] = {"encoding", "NAME",
                  "the file's code page, such as windows-1250"},
    [SHEET] = {"sheet", "NAME", "the sheet of a workbook to read"},
    [NODE_TABLE] = {"node-table", "FILE",
                    "the nodes that go with a table of links"},
    [EQPT_TABLE] = {"eqpt-table", "FILE",
                    "GNPy's sheet Eqpt, saved as a table"},
    [ROADMS_TABLE] = {"roadms-table", "FILE",
                      "GNPy's sheet Roadms, saved as a table"},
    [FROM_COLUMN] = {"from-column", "NAME",
                     "the column, or its number, where links start"},
    [TO_COLUMN] = {"to-column", "NAME",
                   "the column, or its number, where links end"},
    [HEADER] = {"header", "yes|no", "whether a table's first row is a header"},
    [DECIMAL] = {"decimal", "MARK", "a table's decimal mark: point or comma"},
};
const size_t n_import_flags = N_FLAGS;

struct import_options *
import_options_create(void)
{
    struct import_options *options = xcalloc(1, sizeof *options);
    options->default_colours = NETWORK_DEFAULT_COLOURS;
    return options;
}

void
import_options_default_colours(struct import_options *options, uint32_t n)
{
    options->default_colours = n;
}

void
import_options_share_sheet(struct import_options *options)
{
    options->sheet_is_shared = true;
}

void
import_options_destroy(struct import_options *options)
{
    if (options) {
        free(options->encoding);
        free(options->length_field);
        free(options->from_column);
        free(options->to_column);
        free(options->node_table);
        free(options->eqpt_table);
        free(options->roadms_table);
        free(options->sheet);
        free(options->equipment);
        free(options);
    }
}

static struct error *
set_count(uint32_t *count, const char *value, long least, long most)
{
    char *end;
    long n = strtol(value, &end, 10);
    if (*end || end == value || n < least || n > most) {
        return error_new(REASON_INVALID_PARAMS,
                         "expected a whole number from %ld to %ld, not \"%s\"",
                         least, most, TEXT_BRIEF(value));
    }
    *count = (uint32_t) n;
    return NULL;
}

static struct error *
set_frequency(int64_t *mhz, const char *value, double least, double most,
              double mhz_per_unit)
{
    char *end;
    double number = strtod(value, &end);
    if (*end || !(number >= least && number <= most)) {
        return error_new(REASON_INVALID_PARAMS,
                         "expected a number from %g to %g, not \"%s\"", least,
                         most, TEXT_BRIEF(value));
    }
    *mhz = llround(number * mhz_per_unit);
    return NULL;
}

static struct error *
set_directed(struct import_options *options, enum choice choice)
{
    if (options->directed && options->directed != choice) {
        return error_new(REASON_INVALID_PARAMS,
                         "give --directed or --undirected, not both");
    }
    options->directed = choice;
    return NULL;
}

static struct error *
set_unit(struct import_options *options, const char *value)
{
    options->km_per_unit = field_names_unit(value);
    return options->km_per_unit > 0
               ? NULL
               : error_new(REASON_INVALID_PARAMS,
                           "expected km, m, mi, nmi or ft, not \"%s\"",
                           TEXT_BRIEF(value));
}

static struct error *
set_choice(enum choice *choice, const char *value, const char *yes,
           const char *no)
{
    if (strcasecmp(value, yes) != 0 && strcasecmp(value, no) != 0) {
        return error_new(REASON_INVALID_PARAMS, "expected %s or %s, not \"%s\"",
                         yes, no, TEXT_BRIEF(value));
    }
    *choice = strcasecmp(value, yes) ? CHOICE_NO : CHOICE_YES;
    return NULL;
}

static struct error *
set_text(char **text, const char *value)
{
    if (!*value) {
        return error_new(REASON_INVALID_PARAMS, "expected a value");
    }
    free(*text);
    *text = xstrdup(value);
    return NULL;
}

static struct error *
set_flag(struct import_options *options, size_t flag, const char *value)
{
    switch (flag) {
    case COLOURS:
        return set_count(&options->n_colours, value, 1, COLOURS_MAX);
    case SPACING:
        return set_frequency(&options->spacing_mhz, value, 0.001, 10000, 1e3);
    case FIRST_CENTRE:
        return set_frequency(&options->first_mhz, value, 1, 1000, 1e6);
    case EQUIPMENT:
        return set_text(&options->equipment, value);
    case NEIGHBOURS:
        return set_choice(&options->mixed_neighbours, value, "mixed", "same");
    case REGENERATORS:
        options->sets_regenerators = true;
        return set_count(&options->regenerators, value, 0,
                         NETWORK_MAX_REGENERATORS);
    case DIRECTED:
        return set_directed(options, CHOICE_YES);
    case UNDIRECTED:
        return set_directed(options, CHOICE_NO);
    case LENGTH_FIELD:
        return set_text(&options->length_field, value);
    case LENGTH_UNIT:
        return set_unit(options, value);
    case COORDINATES:
        return set_choice(&options->degrees, value, "degrees", "pixels");
    case ENCODING:
        return set_text(&options->encoding, value);
    case SHEET:
        return set_text(&options->sheet, value);
    case NODE_TABLE:
        return set_text(&options->node_table, value);
    case EQPT_TABLE:
        return set_text(&options->eqpt_table, value);
    case ROADMS_TABLE:
        return set_text(&options->roadms_table, value);
    case FROM_COLUMN:
        return set_text(&options->from_column, value);
    case TO_COLUMN:
        return set_text(&options->to_column, value);
    case HEADER:
        return set_choice(&options->header, value, "yes", "no");
    case DECIMAL:
        return set_choice(&options->decimal_comma, value, "comma", "point");
    default:
        return error_new(REASON_INVALID_PARAMS, "no such flag");
    }
}

struct error *
import_options_set(struct import_options *options, const char *name,
                   const char *value)
{
    size_t flag = 0;
    while (flag < N_FLAGS && strcmp(import_flags[flag].name, name) != 0) {
        flag++;
    }
    return error_wrap(set_flag(options, flag, value ? value : ""), "--%s",
                      name);
}
