/* A service's requested capacity: a width of spectrum, or a bit rate. */
#ifndef TOOLS_TAPI_CAPACITY_H
#define TOOLS_TAPI_CAPACITY_H

#include "proto/util/error.h"

struct capacity {
    bool is_rate;
    int64_t amount; /* In MHz or Mb/s, rounded up. */
    char label[32]; /* A whole number and a unit of T-API, as in "50 GHz". */
};

/* Reads 'value' of T-API's 'unit'.  The error is invalid_params. */
struct error *capacity_read(double value, const char *unit, struct capacity *)
    MUST_CHECK;

/* Splits such a label.  Returns its unit, or NULL if it is no such label. */
const char *capacity_from_label(const char *label, int64_t *value);

#endif
