/* Lists of frequency bands in JSON, [[from_thz, to_thz], ...], as colours. */
#ifndef PROTO_NETWORK_BAND_LIST_H
#define PROTO_NETWORK_BAND_LIST_H

#include "proto/network/network.h"

#define BAND_LIST_MAX 256

/* Adds to 'set' the network's colours that lie wholly within the bands, taken
 * together.  The error is invalid_params and
 * names no field. */
struct error *band_list_parse(const json_t *list, const struct network *,
                              uint64_t *set) MUST_CHECK;

#endif
