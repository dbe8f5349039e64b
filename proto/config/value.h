/* The types of the configuration's keys, and how a value of each is read. */
#ifndef PROTO_CONFIG_VALUE_H
#define PROTO_CONFIG_VALUE_H

#include "proto/util/error.h"

struct config;

enum config_type {
    CONFIG_ADDRESS,
    CONFIG_ADDRESS_OR_OFF,
    CONFIG_ADDRESSES,
    CONFIG_BYTES,
    CONFIG_INTEGER,
    CONFIG_NAMES,
    CONFIG_OBJECTIVE,
    CONFIG_PATH,
    CONFIG_TEXT,
    CONFIG_URLS,
};

struct config_key {
    const char *section, *name;
    const char *fallback; /* The default, as it would be written, or NULL. */
    enum config_type type;
    size_t offset;    /* Of the value in struct config. */
    int64_t min, max; /* Of a number. */
    size_t n_offset;  /* Of the length of a list. */
};

/* Checks 'text' and makes it the value of 'key', which has none yet.  The error
 * names neither the key nor the file.  A path is taken relative to 'origin',
 * the configuration's own file. */
struct error *config_value_set(struct config *, const struct config_key *key,
                               const char *text, const char *origin) MUST_CHECK;
void config_value_free(struct config *, const struct config_key *);

#endif
