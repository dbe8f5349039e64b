/* A request's fields as command-line flags: max_km is --max-km, and avoid is
 * --avoid-nodes, --avoid-links and --avoid-srlgs.  Source and target, which
 * programs take in their own ways, have none.
 *
 * A list is given by repeating its flag or with commas.  A name that holds a
 * comma goes in a JSON list: --via '["Washington, DC"]'.  In --mode, a comma
 * with a space after it is part of a name, as in many of GNPy's. */
#ifndef PROTO_RPC_REQUEST_FLAGS_H
#define PROTO_RPC_REQUEST_FLAGS_H

#include "proto/rpc/request.h"

#define REQUEST_FLAGS_MAX 64

struct request_flag {
    char name[24];        /* Without the dashes. */
    const char *argument; /* For help, or NULL if it takes none. */
    const char *member;   /* Of the field's object, or NULL. */
    const struct request_field *field;
};

/* Fills in 'flags' and returns how many there are. */
size_t request_flags_list(struct request_flag flags[REQUEST_FLAGS_MAX]);

/* Sets the flag's field in 'params' from 'text', which is NULL, "true" or
 * "false" for a flag without an argument.  Checks only the form; the rest is
 * for request_decode(). */
struct error *request_flag_apply(const struct request_flag *, const char *text,
                                 json_t *params) MUST_CHECK;

/* True if 'error' is about an item of the list 'text' that may be only a piece
 * of a name with a comma in it. */
bool request_flag_split_a_name(const struct request_flag *, const char *text,
                               const struct error *);

#endif
