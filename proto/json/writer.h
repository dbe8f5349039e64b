/* Writes JSON text straight into a buffer.
 *
 * Replies and records are written with this, because building a jansson tree
 * and dumping it costs more than the solve that it reports.  The writer keeps
 * track of the open objects and arrays, and puts in the commas:
 *
 *     struct json_writer w = {.out = &buffer};
 *     json_write_object(&w, NULL);
 *     json_write_string(&w, "name", name);
 *     json_write_array(&w, "colours");
 *     json_write_integer(&w, NULL, 3);
 *     json_write_end(&w);
 *     json_write_end(&w);                    {"name":"a","colours":[3]}
 *
 * Every function that writes a value takes its 'key'.  That is NULL in an
 * array, at the top level, and after json_write_key().  It is copied as it is,
 * so a key that comes from a user must go through json_write_key().
 *
 * A writer owns nothing, and appends to whatever the buffer holds.  It writes
 * one top-level value; take a fresh writer for the next. */
#ifndef PROTO_JSON_WRITER_H
#define PROTO_JSON_WRITER_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "proto/util/buffer.h"

#define JSON_WRITER_MAX_DEPTH 64

/* Not opaque, so that it can live on the stack. */
struct json_writer {
    struct buffer *out;
    bool pretty; /* A space after "," and ":", and json_write_newline() acts. */

    /* The writer's own state, which starts as zero. */
    unsigned depth;   /* How many objects and arrays are open. */
    uint64_t objects; /* A bit for each, set for an object; innermost lowest. */
    bool needs_comma;
    bool needs_newline;
};

/* Open an object or an array.  json_write_end() closes the innermost. */
void json_write_object(struct json_writer *, const char *key);
void json_write_array(struct json_writer *, const char *key);
void json_write_end(struct json_writer *);

/* Writes a key, with escapes.  Its value must follow, with a NULL key. */
void json_write_key(struct json_writer *, const char *key);

/* Writes null if 's' is NULL, and U+FFFD for bytes that are not UTF-8. */
void json_write_string(struct json_writer *, const char *key, const char *s);

void json_write_integer(struct json_writer *, const char *key, int64_t);
void json_write_boolean(struct json_writer *, const char *key, bool);
void json_write_null(struct json_writer *, const char *key);

/* Writes value / 10^decimals exactly, without trailing zeros.  'decimals' is at
 * most 18. */
void json_write_fixed(struct json_writer *, const char *key, int64_t value,
                      unsigned decimals);

/* Writes the fewest digits, from 15 up, that read back as 'value', or null if
 * it is not finite. */
void json_write_real(struct json_writer *, const char *key, double value);

/* Writes a jansson tree of any depth, compact.  Reals keep 15 digits. */
void json_write_tree(struct json_writer *, const char *key, const json_t *);

/* Copies 'length' bytes that are one JSON value already. */
void json_write_raw(struct json_writer *, const char *key, const char *text,
                    size_t length);

/* In a pretty writer, puts the next value, or the next closing bracket, on a
 * line of its own, indented by two spaces for each level. */
void json_write_newline(struct json_writer *);

/* These add one lone value to a buffer, as in a message for people. */
void json_add_string(struct buffer *, const char *s);
void json_add_tree(struct buffer *, const json_t *);

#endif
