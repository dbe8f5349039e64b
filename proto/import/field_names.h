/* What the name of a column or an attribute means, in the languages and
 * spellings that files use: "Distância (km)", "linkLength", "node_a". */
#ifndef PROTO_IMPORT_FIELD_NAMES_H
#define PROTO_IMPORT_FIELD_NAMES_H

#include "proto/util/buffer.h"

enum role {
    ROLE_NONE,

    /* Of a node. */
    ROLE_ID,
    ROLE_LABEL,
    ROLE_LAT,
    ROLE_LON,
    ROLE_X,
    ROLE_Y,

    /* Of a link. */
    ROLE_FROM,
    ROLE_TO,
    ROLE_NAME,
    ROLE_LENGTH,
    ROLE_WEIGHT, /* Stands in for a length if the file has none. */
    ROLE_COST,   /* Never does. */
    ROLE_UNIT,   /* Of its length. */
    ROLE_SRLGS,
    ROLE_DIRECTED,
    N_ROLES
};

struct meaning {
    enum role role;
    unsigned rank;      /* Of two names for one role, the lower wins. */
    bool weak;          /* Could as well be the name of a node, like "A". */
    double km_per_unit; /* 0 unless the name states a unit. */
};

struct meaning field_names_node(const char *name);
struct meaning field_names_link(const char *name);

/* Returns the km in the unit of length that 'text' mentions, or 0. */
double field_names_unit_in(const char *text);

/* The same for a 'text' that is a unit and nothing more. */
double field_names_unit(const char *text);

/* Returns the symbol of the unit for which those return 'km', or NULL. */
const char *field_names_unit_name(double km);

/* True if 'text' is one of the space-separated 'words', when folded. */
bool field_names_is(const char *text, const char *words);

/* Adds the words of 'text', in lower case and without accents or punctuation,
 * each followed by 'gap'. */
void field_names_fold(const char *text, const char *gap, struct buffer *);

#endif
