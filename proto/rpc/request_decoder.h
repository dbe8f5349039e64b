/* What request_fields.c, which reads each field alone, hands to request.c,
 * which checks them against each other. */
#ifndef PROTO_RPC_REQUEST_DECODER_H
#define PROTO_RPC_REQUEST_DECODER_H

#include "proto/rpc/port.h"
#include "solver/problem.h"

struct request;
struct request_rules;

struct request_decoder {
    const struct network *network;
    const struct request_rules *rules;
    struct request *request;
    struct problem *problem;

    /* 0 or false where the field is absent. */
    int64_t colours, mbps, paths, max_paths, width_mhz;
    bool has_disjoint, has_contiguous, has_margin;
    const json_t *mode; /* A string, or a list of them. */
    const json_t *placement;
    struct port_names port_names;
    struct ids route_links; /* Owned. */
};

/* Whether 'field' was accepted on an earlier network. */
bool request_inherits(const struct request_decoder *, const char *field);

/* If the request has a mode, fills in the problem's choices and colours. */
struct error *request_choose_modes(struct request_decoder *) MUST_CHECK;

#endif
