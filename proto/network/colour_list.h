/* Colour sets as files and requests write them: ["1-40", 44]. */
#ifndef PROTO_NETWORK_COLOUR_LIST_H
#define PROTO_NETWORK_COLOUR_LIST_H

#include "proto/json/writer.h"
#include "proto/util/error.h"

/* Reads 'list' into 'set', of colours_words(n_colours) words.  The error is
 * invalid_params and names no field. */
struct error *colour_list_parse(const json_t *list, unsigned n_colours,
                                uint64_t *set) MUST_CHECK;

/* Writes 'set' as a list in which runs are ranges. */
void colour_list_write(struct json_writer *, const char *key,
                       const uint64_t *set, size_t n_words);

#endif
