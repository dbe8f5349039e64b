/* A short cut for the JSON that nearly every request and record is made of.
 *
 * jansson's parser takes a call and a UTF-8 check for each byte, and was the
 * largest cost of a request.  This builds the same tree several times faster,
 * from objects, arrays, literals, short numbers, and ASCII strings without
 * escapes.  It declines all else, so jansson still words every error.
 *
 * It stays because it saves about 2 us of the daemon's CPU time on a request:
 * 11% when tests/bench/load keeps 16 requests in flight on each connection.
 * With one in flight the system calls dominate, and it is lost in the noise. */
#ifndef PROTO_JSON_FAST_PARSE_H
#define PROTO_JSON_FAST_PARSE_H

#include <jansson.h>

/* Returns NULL, or what json_loadb() would with JSON_DECODE_ANY and
 * JSON_REJECT_DUPLICATES.  Declines nesting deeper than 'max_depth'. */
json_t *json_fast_parse(const char *text, size_t length, unsigned max_depth);

#endif
