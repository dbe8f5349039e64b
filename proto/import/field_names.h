/* What the name of a column or an attribute means, in the languages and
 * spellings that files use: "Distância (km)", "linkLength", "node_a". */
#ifndef PROTO_IMPORT_FIELD_NAMES_H
#define PROTO_IMPORT_FIELD_NAMES_H

#include "proto/util/buffer.h"

/* What a table's column, or an attribute in another format, holds. */
enum column_kind {
    COLUMN_NONE,

    /* Of a node. */
    COLUMN_ID,
    COLUMN_LABEL,
    COLUMN_LAT,
    COLUMN_LON,
    COLUMN_X,
    COLUMN_Y,

    /* Of a link. */
    COLUMN_FROM,
    COLUMN_TO,
    COLUMN_NAME,
    COLUMN_LENGTH,
    COLUMN_WEIGHT, /* Stands in for a length if the file has none. */
    COLUMN_COST,   /* Never does. */
    COLUMN_UNIT,   /* Of its length. */
    COLUMN_SRLGS,
    COLUMN_DIRECTED,
    N_COLUMN_KINDS
};

struct field_meaning {
    enum column_kind kind;
    unsigned rank;      /* Of two names for one kind, the lower wins. */
    bool weak;          /* Could as well be the name of a node, like "A". */
    double km_per_unit; /* 0 unless the name states a unit. */
};

/* The meaning of 'name' for a node, or for a link; COLUMN_NONE if it has none.
 */
struct field_meaning field_names_node(const char *name);
struct field_meaning field_names_link(const char *name);

/* Returns the km in the unit of length that 'text' mentions, or 0. */
double field_names_unit_in(const char *text);

/* The same for a 'text' that is a unit and nothing more. */
double field_names_unit(const char *text);

/* Returns the symbol of the unit for which those return 'km', or NULL. */
const char *field_names_unit_name(double km);

/* True if 'text' is one of the space-separated 'words', when folded. */
bool field_names_is(const char *text, const char *words);

/* Some such lists.  Spreadsheets write booleans in the user's language. */
#define FIELD_NAMES_TRUE "true yes y 1 wahr ja vrai oui verdadero si vero sim"
#define FIELD_NAMES_FALSE "false no n 0 falsch nein faux non falso nao"
#define FIELD_NAMES_TOTAL                                                      \
    "total totals totale totaal grandtotal sum summe gesamt somme soma suma"

/* True if any word of 'text' is one of 'words'. */
bool field_names_mention(const char *text, const char *words);

/* Adds the words of 'text', in lower case and without accents or punctuation,
 * each followed by 'gap'. */
void field_names_fold(const char *text, const char *gap, struct buffer *);

#endif
