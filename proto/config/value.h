/* The values of the configuration's keys.  Private to proto/config/config.c. */
#ifndef PROTO_CONFIG_VALUE_H
#define PROTO_CONFIG_VALUE_H

#include "proto/config/config.h"

/* Checks 'text' and makes it the value of 'key', which has none yet.  The error
 * names neither the key nor the file. */
struct error *config_value_set(struct config *, const struct config_key *key,
                               const char *text) MUST_CHECK;
void config_value_free(struct config *, const struct config_key *);

#endif
