/* A draft: a network as a foreign file describes it, before the rules that all
 * formats share are applied.
 *
 * An import goes through three stages:
 *
 *   reading    A reader from formats/ adds nodes and links, one entry at a
 *              time: draft_begin(), its values as text, draft_end().
 *   the rules  rules.h pairs opposite arcs and fills in missing lengths.
 *   building   rules_build() names everything and makes a struct network.
 *
 * Each stage adds notes and warnings for the user.  Errors name the file and
 * the line.  The struct is public because the rules work on its arrays. */
#ifndef PROTO_IMPORT_DRAFT_H
#define PROTO_IMPORT_DRAFT_H

#include "proto/import/field_names.h"
#include "proto/import/options.h"
#include "proto/util/name_index.h"
#include "solver/arena.h"

/* A directed file lists each link twice. */
#define DRAFT_MAX_EDGES (2 * (size_t) NETWORK_MAX_LINKS)
#define DRAFT_MAX_DEPTH 32                 /* Of nested elements or lists. */
#define DRAFT_MAX_VALUE ((size_t) 1 << 20) /* In bytes. */

/* In these three structs, a number that the file does not give is NaN. */
struct draft_node {
    char *id;    /* What the file's links call it. */
    char *label; /* Its name for people, or NULL. */
    char **aliases;
    size_t n_aliases;
    double x, y;      /* Longitude and latitude, if they are degrees. */
    const char *path; /* With 'line', where the file has it. */
    size_t line;
    bool listed; /* It has an entry; false if only a link mentions it. */
    bool no_transit;
    const struct roadm_spec *roadm; /* In the draft's arena, or NULL. */
};

/* One direction of a link. */
struct draft_arc {
    double km, weight;
    double weight_km; /* The weight as a length, if a unit stands beside it. */

    /* The slots of the draft's grid that it can carry, or NULL for all.  From
     * draft_new_slots(). */
    const uint64_t *slots;

    const struct line *line; /* In the draft's arena, or NULL. */
};

struct draft_link {
    uint32_t from, to; /* Indexes into the draft's nodes. */
    struct draft_arc forward, reverse;
    char *name;  /* Or NULL. */
    char *srlgs; /* Names between any of ";,|", or NULL. */
    size_t line;
    size_t opposite; /* 1 + the index of the arc that the file pairs it with. */
    enum choice directed; /* CHOICE_OPEN: like the file's other links. */
    bool dropped; /* A self-loop, or an arc that became another's reverse. */
};

/* What the file says that the positions of its nodes are. */
enum positions {
    POSITIONS_NONE,
    POSITIONS_PIXELS,
    POSITIONS_UNSTATED,
    POSITIONS_DEGREES
};

/* Slots of equal width, side by side.  Zero stands for what is not known. */
struct grid {
    uint32_t n_colours;
    int64_t first_mhz; /* The centre of the first. */
    int64_t spacing_mhz;
};

struct draft {
    const struct import_options *options;
    const char *path;    /* Of the file that is being read. */
    struct buffer notes; /* The notes and warnings so far, a line each. */

    struct draft_node *nodes;
    struct draft_link *links;
    size_t n_nodes, n_links;

    /* What the reader knows about its format.  It sets these first. */
    enum choice directed; /* CHOICE_OPEN: guess from the links. */
    enum positions positions;
    bool nodes_listed; /* A link to a node without an entry is an error. */
    bool hand_typed;   /* Names may hold "&uuml;" and doubled spaces. */
    bool by_label;     /* Links may use the labels of the nodes that follow. */
    char decimal;      /* The decimal mark: '.' or ','. */
    struct grid grid;  /* The file's own.  Flags override it; see grid.h. */

    /* From --equipment, before any reader runs; otherwise all zero.  The
     * network takes over 'equipment' and 'arena' when it is built. */
    struct equipment *equipment;
    struct gnpy_library *gnpy_library; /* If it was GNPy's. */
    struct grid equipment_grid;        /* The grid that its modes ask for. */
    struct arena arena;                /* For lines and ROADMs. */

    /* Where lengths and weights came from, for the notes and the rules. */
    char *length_field, *weight_field; /* NULL if no link had one. */
    double km_per_unit;   /* 0 if the lengths are in several units. */
    bool unit_stated;     /* By the file or a flag; else km was assumed. */
    bool unit_overridden; /* --length-unit contradicts the field's name. */
    bool weight_is_cost;  /* So it cannot stand in for a length. */
    struct error *weight_unit_error; /* In case the weights are lengths. */

    /* For draft.c and entry.c. */
    uint64_t **slot_sets;
    size_t n_slot_sets, slot_sets_allocated;
    size_t nodes_allocated, links_allocated;
    struct name_index ids;
    struct name_table labels;
    struct draft_entry *entry;
};

/* Borrows 'path' and the options for as long as the draft lives. */
struct draft *draft_create(const char *path, const struct import_options *);
void draft_destroy(struct draft *);

/* Begins an entry: a link if 'link', else a node. */
void draft_begin(struct draft *, bool link, size_t line);

/* The next three give the entry a value, which they copy.  A blank value is
 * ignored.  Of two values of one kind, the one whose field has the better rank
 * is kept, or else the later. */

/* For a value whose kind the format fixes, such as GML's "source". */
void draft_put(struct draft *, enum column_kind, const char *value,
               size_t line);

/* For a value of the field 'name', whose meaning the caller has looked up. */
void draft_put_field(struct draft *, const char *name,
                     const struct field_meaning *, const char *value,
                     size_t line);

/* For a free-form attribute.  It is ignored unless its name has a meaning. */
void draft_attribute(struct draft *, const char *name, const char *value,
                     size_t line);

/* The same for a length that the reader has worked out. */
void draft_put_km(struct draft *, const char *name, double km, size_t line);

/* What 'name' means as an attribute of a link or a node, given the flags. */
struct field_meaning draft_meaning(const struct draft *, bool link,
                                   const char *name);

/* Checks the entry's values, and adds it to the end of 'nodes' or 'links'.  A
 * node that a link has already mentioned keeps its index. */
struct error *draft_end(struct draft *) MUST_CHECK;

/* Sets 'out' to 'text' as a name is kept: on one line, without outer blanks,
 * and with its accents composed. */
void draft_normalise(const struct draft *, const char *text,
                     struct buffer *out);

/* Returns the index of the node that has this id, or NO_ID. */
uint32_t draft_find(const struct draft *, const char *id);
void draft_add_alias(struct draft *, uint32_t node, const char *alias);

/* Returns an empty set of the slots of the draft's grid, which the draft owns.
 * Any number of arcs may share it. */
uint64_t *draft_new_slots(struct draft *);

/* A note says what was assumed, and a warning what may well be wrong. */
void draft_note(struct draft *, const char *format, ...) PRINTF_FORMAT(2, 3);
void draft_warn(struct draft *, const char *format, ...) PRINTF_FORMAT(2, 3);

/* Returns an error that begins "PATH:LINE: ". */
struct error *draft_error(const struct draft *, size_t line, const char *format,
                          ...) PRINTF_FORMAT(3, 4) MUST_CHECK RETURNS_NONNULL;

/* The ending of a plural. */
static inline const char *
plural(size_t n)
{
    return n == 1 ? "" : "s";
}

#endif
