/* Finds where JSON values begin and end, without building a tree.
 *
 * A jansson tree takes up to 75 times the room of its text and forgets the
 * lines.  So the outer objects and lists of a network file, a batch or a backup
 * are only split here, into spans, and jansson parses one small span at a time.
 * Errors begin "ORIGIN:LINE: ". */
#ifndef PROTO_JSON_SCANNER_H
#define PROTO_JSON_SCANNER_H

#include "proto/util/error.h"

#define JSON_SCAN_MAX_DEPTH 32
#define JSON_SCAN_MAX_PIECE ((size_t) 1 << 20)

/* The text of one value. */
struct json_span {
    const char *origin;
    const char *start, *end; /* NULL for a value that is not there. */
    size_t line;
};

/* Finds the one value that 'text' holds. */
struct error *json_scan_root(const char *text, size_t length,
                             const char *origin, struct json_span *) MUST_CHECK;

/* Finds the first value in 'text', and sets '*next' to the first byte after it
 * that is not white space. */
struct error *json_scan_first(const char *text, size_t length,
                              const char *origin, struct json_span *,
                              const char **next) MUST_CHECK;

/* Calls 'visit' for each member of an object or, with a NULL 'key', each item
 * of a list, until it returns an error. */
typedef struct error *json_visitor(void *context, const char *key,
                                   const struct json_span *value);
struct error *json_walk(const struct json_span *, json_visitor *visit,
                        void *context) MUST_CHECK;

/* Sets values[i] to the member keys[i] of 'object', in any case, if that is not
 * null.  'keys' ends in NULL.  Other members are errors if 'strict'. */
struct error *json_scan_members(const struct json_span *object,
                                const char *const *keys, bool strict,
                                struct json_span *values) MUST_CHECK;

/* Calls 'visit' with each item of 'list', parsed; each must be an object.
 * Errors call the list 'name'.  With 'nan', Python's NaN and Infinity are read
 * as null. */
typedef struct error *json_object_visitor(void *context, json_t *object,
                                          const struct json_span *);
struct error *json_scan_objects(const struct json_span *list, const char *name,
                                bool nan, json_object_visitor *visit,
                                void *context) MUST_CHECK;

/* Refuses a 'list' of more than 'limit' items, faster than parsing would. */
struct error *json_scan_limit(const struct json_span *list, const char *name,
                              size_t limit) MUST_CHECK;

/* Parses 'span' into '*json', which the caller owns. */
struct error *json_scan_parse(const struct json_span *span, json_t **json)
    MUST_CHECK;

/* Gives 'error', which may be NULL, its place: the line of the member of
 * 'span' that its "field" names, or else the first line of 'span'. */
struct error *json_scan_locate(const struct json_span *span,
                               struct error *error) MUST_CHECK;

/* Returns the index in 'keys' of 'key', whatever its case and outer spaces, or
 * the index of the NULL that ends them. */
size_t json_key_index(const char *const *keys, const char *key);

/* Returns the error, without a place, for a 'key' that is none of 'keys'. */
struct error *json_key_unknown(const char *const *keys, const char *key)
    MUST_CHECK RETURNS_NONNULL;

#endif
