/* Reading a method's params.  Each error is invalid_params and names the field.
 *
 * A reader leaves its result alone when 'value' is NULL, so that an absent
 * field keeps its default. */
#ifndef PROTO_RPC_PARAMS_H
#define PROTO_RPC_PARAMS_H

#include "proto/util/error.h"

#define NAME_MAX_BYTES 128

/* Refuses a member of 'params' that is not in 'known', which a NULL ends. */
struct error *params_only(json_t *params, const char *const *known) MUST_CHECK;

/* The error for a field that does not exist. */
struct error *param_unknown(const char *field) MUST_CHECK;

struct error *param_required(const char *field, const json_t *value) MUST_CHECK;

struct error *param_boolean(const char *field, const json_t *value, bool *)
    MUST_CHECK;
struct error *param_integer(const char *field, const json_t *value, int64_t min,
                            int64_t max, int64_t *) MUST_CHECK;

/* A number from 0.001 to 'max', as a count of thousandths. */
struct error *param_thousandths(const char *field, const json_t *value,
                                int64_t max, int64_t *) MUST_CHECK;

/* The string is borrowed from 'value'. */
struct error *param_string(const char *field, const json_t *value,
                           const char **) MUST_CHECK;

/* A string fit to name a lightpath. */
struct error *param_name(const char *field, const json_t *value, const char **)
    MUST_CHECK;

/* One of 'n' words, as its index. */
struct error *param_choice(const char *field, const json_t *value,
                           const char *const *words, size_t n, unsigned *)
    MUST_CHECK;

/* Only checks that 'value' is a list of strings. */
struct error *param_strings(const char *field, const json_t *value) MUST_CHECK;

/* Names 'field' as the cause of 'error', which may be NULL. */
struct error *param_set_field(const char *field, struct error *error)
    MUST_CHECK;

#endif
