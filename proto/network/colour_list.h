/* Colour sets as files and requests write them: ["1-40", 44]. */
#ifndef PROTO_NETWORK_COLOUR_LIST_H
#define PROTO_NETWORK_COLOUR_LIST_H

#include "proto/util/error.h"

/* Reads 'list' into 'set', of colours_words(n_colours) words.  The error is
 * invalid_params and names no field. */
struct error *colour_list_parse(const json_t *list, unsigned n_colours,
                                uint64_t *set) MUST_CHECK;

/* Adds 'set' as a list in which runs are ranges. */
void colour_list_format(const uint64_t *set, size_t n_words, struct buffer *);

#endif
