/* A user's name and password, from the header of HTTP Basic (RFC 7617). */
#ifndef TOOLS_TAPI_CREDENTIALS_H
#define TOOLS_TAPI_CREDENTIALS_H

#include "proto/config/config.h"
#include "tools/client/password.h"

struct credentials {
    char name[CONFIG_MAX_NAME_BYTES + 1];
    char password[PASSWORD_MAX_BYTES + 1];
};

/* Reads the value of an Authorization header, which may be NULL.  Returns false
 * if it is not Basic, is malformed, or has a part that is too long. */
bool credentials_parse(const char *header, struct credentials *) MUST_CHECK;

#endif
