/* The top level of the network file: its settings, and where its lists are. */
#ifndef PROTO_NETWORK_OUTLINE_H
#define PROTO_NETWORK_OUTLINE_H

#include "proto/json/scanner.h"

struct outline {
    struct json_span nodes, links, modes, optics;
    int64_t n_colours, first_mhz, spacing_mhz, mbps_per_colour;
};

/* A setting that the file does not give keeps its value. */
struct error *outline_read(const struct json_span *root, struct outline *)
    MUST_CHECK;

#endif
