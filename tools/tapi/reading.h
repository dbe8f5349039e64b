/* What input.c, which reads a service's ends and size, shares with reading.c,
 * which reads its constraints on routing and resilience. */
#ifndef TOOLS_TAPI_READING_H
#define TOOLS_TAPI_READING_H

#include "tools/tapi/uuids.h"

/* The translation of one service. */
struct reading {
    const struct uuids *ids;
    const json_t *service; /* With its constraints, wherever they stood. */
    const json_t *ends[2];
    uint32_t nodes[2];

    json_t *params, *labels;
    struct error *error;
};

/* Sets a field of the params, and takes 'value'. */
void reading_set(struct reading *, const char *field, json_t *value);

/* The ends must have been read. */
void reading_add_constraints(struct reading *);

#endif
