/* A foreign network as its file has it, before the rules that all formats
 * share are applied.
 *
 * A reader begins a node or a link, hands over its values as text, and ends it.
 * Then rules.h takes over.  Errors name the file and the line. */
#ifndef PROTO_IMPORT_DRAFT_H
#define PROTO_IMPORT_DRAFT_H

#include "proto/import/field_names.h"
#include "proto/import/options.h"
#include "proto/util/name_index.h"

/* A directed file lists each link twice. */
#define DRAFT_MAX_EDGES (2 * (size_t) NETWORK_MAX_LINKS)
#define DRAFT_MAX_DEPTH 32
#define DRAFT_MAX_VALUE ((size_t) 1 << 20)

/* Numbers that the file does not give are NaN. */
struct draft_node {
    char *id;
    char *label; /* May be NULL. */
    char **aliases;
    size_t n_aliases;
    double x, y; /* Longitude and latitude, if they are degrees. */
    const char *path;
    size_t line;
    bool listed; /* Not just mentioned by a link. */
};

struct draft_arc {
    double km, weight;
};

struct draft_link {
    uint32_t from, to;
    struct draft_arc forward, reverse;
    char *name, *srlgs; /* May be NULL. */
    size_t line;
    enum choice directed; /* Open: as the file's other links. */
    bool dropped;
};

/* What the file says that its positions are. */
enum positions {
    POSITIONS_NONE,
    POSITIONS_PIXELS,
    POSITIONS_UNSTATED,
    POSITIONS_DEGREES
};

struct draft {
    const struct import_options *options;
    const char *path;    /* Of the file that is being read. */
    struct buffer notes; /* Lines for the report. */

    struct draft_node *nodes;
    struct draft_link *links;
    size_t n_nodes, n_links;

    /* For the reader to set. */
    enum choice directed; /* Open: guess from the links. */
    enum positions positions;
    bool nodes_listed; /* A link to any other node is an error. */
    bool typed;        /* Ids may have entities and doubled spaces. */
    bool by_label;     /* Links may call the nodes that follow by label. */
    char decimal;

    /* Where lengths and weights came from, for the report and the rules. */
    char *length_field, *weight_field;
    double km_per_unit;   /* 0 if the lengths are in several units. */
    bool unit_overridden; /* --length-unit contradicts the field's name. */
    bool unit_stated, weight_is_cost;

    /* Private. */
    size_t nodes_room, links_room;
    struct name_index ids;
    struct name_table labels;
    struct draft_entry *entry;
};

struct draft *draft_create(const char *path, const struct import_options *);
void draft_destroy(struct draft *);

void draft_begin(struct draft *, bool link, size_t line);

/* Gives the node or link a value whose role the format fixes. */
void draft_put(struct draft *, enum role, const char *value, size_t line);

/* Gives it a value from the field 'name', which means 'meaning'. */
void draft_put_field(struct draft *, const char *name, const struct meaning *,
                     const char *value, size_t line);

/* Gives it a free-form attribute, which counts if its name says what it is. */
void draft_attribute(struct draft *, const char *name, const char *value,
                     size_t line);

/* What 'name' means as an attribute of a link or a node, given the flags. */
struct meaning draft_meaning(const struct draft *, bool link, const char *name);

struct error *draft_end(struct draft *) MUST_CHECK;

/* Returns the node that has this id, or NO_ID. */
uint32_t draft_find(const struct draft *, const char *id);
void draft_add_alias(struct draft *, uint32_t node, const char *alias);

/* Add a line to the report.  A warning is for what may well be wrong. */
void draft_note(struct draft *, const char *format, ...) PRINTF_FORMAT(2, 3);
void draft_warn(struct draft *, const char *format, ...) PRINTF_FORMAT(2, 3);

struct error *draft_error(const struct draft *, size_t line, const char *format,
                          ...) PRINTF_FORMAT(3, 4) MUST_CHECK RETURNS_NONNULL;

/* The ending of a plural. */
static inline const char *
plural(size_t n)
{
    return n == 1 ? "" : "s";
}

#endif
