/* Network addresses as people write them: HOST:PORT, or [IPV6]:PORT. */
#ifndef PROTO_UTIL_ADDRESS_H
#define PROTO_UTIL_ADDRESS_H

#include "proto/util/error.h"

struct addrinfo;

struct address {
    char host[254]; /* A name or a number, without brackets. */
    char port[6];   /* 0 to 65535, in decimal. */
};

/* Checks the form of 'text' and looks nothing up.  The error quotes it. */
struct error *address_parse(const char *text, struct address *) MUST_CHECK;

/* True for 0.0.0.0 and [::], which can be listened on but name no machine. */
bool address_is_wildcard(const struct address *);

/* Returns the address as address_parse() takes it, for the caller to free. */
char *address_format(const struct address *) RETURNS_NONNULL;

/* Looks up the TCP addresses to bind or connect to, which blocks if the host is
 * a name.  After success the caller passes '*list' to freeaddrinfo(). */
struct error *address_resolve(const struct address *, struct addrinfo **list)
    MUST_CHECK;

#endif
