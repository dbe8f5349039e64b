/* A request for paths: turns the params of path.compute or lightpath.reserve
 * into the solver's struct problem.
 *
 * Every field is a row of one table, from which lightpathctl and the simulator
 * also make their flags.  Decoding reads each field alone (request_fields.c),
 * then validates the fields against each other (request.c). */
#ifndef PROTO_RPC_REQUEST_H
#define PROTO_RPC_REQUEST_H

#include "proto/network/network.h"
#include "solver/algorithm.h"

#define REQUEST_MAX_COLOURS ((int64_t) COLOURS_MAX * PATHS_MAX)
#define REQUEST_MAX_DIVERSE 64
#define REQUEST_MAX_TTL_S 315360000 /* Ten years. */

/* 0 is the most urgent. */
#define REQUEST_PRIORITIES 8
#define REQUEST_DEFAULT_PRIORITY 4

enum field_type {
    FIELD_BOOLEAN,
    FIELD_INTEGER,
    FIELD_NUMBER,
    FIELD_STRING,
    FIELD_STRINGS, /* A list; some also take a lone string. */
    FIELD_MODES,   /* The same, of names that may hold ", ". */
    FIELD_COLOURS, /* As in proto/network/colour_list.h. */
    FIELD_BANDS,   /* As in proto/network/band_list.h. */
    FIELD_AVOID,   /* {"nodes":[],"links":[],"srlgs":[]} */
    FIELD_PATHS,   /* As in request_placement.h. */
    FIELD_LABELS,  /* As in labels.h. */
};

/* What code beyond the decoder must know of a field.  Such code goes by these
 * flags, and keeps no list of names. */
enum field_flag {
    /* Only a reservation takes it, and path.compute does not. */
    FIELD_RESERVE_ONLY = 1 << 0,

    /* It has no bearing on the paths, so lightpath.modify changes it without a
     * search. */
    FIELD_PATHLESS = 1 << 1,

    /* A reservation that differs from the stored one only in this is still a
     * retry of it. */
    FIELD_IGNORED_IN_RETRY = 1 << 2,

    /* It is left out when the lightpath is re-routed after a cut. */
    FIELD_DROPPED_IN_RESTORATION = 1 << 3,

    /* It holds names that a user may abbreviate, so what they stood for is
     * stored beside the request.  A list has one of these; FIELD_AVOID, an
     * object of lists, has both.  A lightpath stores its two ends itself. */
    FIELD_NAMES_NODES = 1 << 4,
    FIELD_NAMES_LINKS = 1 << 5,

    /* A policy of the simulator cannot set it: the traffic does, or it needs a
     * daemon. */
    FIELD_NOT_SIMULATED = 1 << 6,

    /* Only path.compute takes it. */
    FIELD_COMPUTE_ONLY = 1 << 7,
};

struct request_placement;
struct request_decoder;

struct request_field {
    const char *name;
    enum field_type type;
    const char *help;
    struct error *(*decode)(struct request_decoder *, const char *name,
                            const json_t *);
    unsigned flags; /* Of enum field_flag. */

    /* A field that says the same in another way, or NULL.  lightpath.modify
     * removes that one when it is given this one. */
    const char *replaces;
};
extern const struct request_field request_fields[];
extern const size_t n_request_fields;

/* Returns NULL if there is none of that name. */
const struct request_field *request_field_find(const char *name);

/* Deletes from 'params' every field that has any of 'flags'. */
void request_drop_fields(json_t *params, unsigned flags);

struct request_rules {
    bool reserve;             /* Allows the fields of FIELD_RESERVE_ONLY. */
    enum objective objective; /* The default. */
    int64_t time_limit_ms;    /* The default. */
    int64_t max_time_limit_ms;

    /* An object, or NULL, whose keys are the fields that were accepted on an
     * earlier network.  Their names are exact, never aliases.  What they avoid
     * may have gone, as may colours that they allow, and max_km keeps off links
     * that have no length. */
    const json_t *inherited;
    bool had_mode; /* With those, the lightpath that has them has a mode. */
};

struct request {
    struct problem problem; /* Without what 'diverse_from' adds. */
    const struct algorithm *algorithm;
    int64_t time_limit_ms;
    unsigned alternatives; /* How many next best answers to add. */
    unsigned max_moves;    /* Of other lightpaths, to make room. */

    json_t *json;               /* The params, which own the next two. */
    const char *name;           /* Or NULL. */
    const json_t *diverse_from; /* A list of names, or NULL. */
    unsigned diversity;         /* What may not be shared with those. */
    int64_t ttl_ms;             /* 0 for good. */
    bool restore, movable;
    unsigned priority;
    struct request_placement *placement; /* Or NULL. */
};

/* Checks 'params' and fills 'request', which keeps a reference to them and must
 * be cleared after success.  An error names the field at fault. */
struct error *request_decode(json_t *params, const struct network *,
                             const struct request_rules *,
                             struct request *request) MUST_CHECK;

/* The same for some fields of a request: each is checked alone, and none is
 * required. */
struct error *request_decode_part(json_t *params, const struct network *,
                                  const struct request_rules *,
                                  struct request *request) MUST_CHECK;
void request_clear(struct request *);

/* Reads a lease: NULL and null give 0, for good. */
struct error *request_ttl(const json_t *value, int64_t *ttl_ms) MUST_CHECK;

bool objective_from_name(const char *name, enum objective *) MUST_CHECK;
const char *cause_name(enum cause);

#endif
