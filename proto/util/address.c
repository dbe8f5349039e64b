#include "proto/util/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"

#define DIGITS "0123456789"
#define NAME_CHARACTERS                                                        \
    DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-_"

static bool
is_name(const char *host)
{
    struct in_addr number;
    if (!host[strspn(host, DIGITS ".")]) {
        return inet_pton(AF_INET, host, &number) == 1;
    }
    return !host[strspn(host, NAME_CHARACTERS)];
}

/* Takes a zone too, as in fe80::1%eth0. */
static bool
is_ipv6(const char *host)
{
    size_t length = strcspn(host, "%");
    char *bare = xstrndup(host, length);
    struct in6_addr number;
    bool valid = inet_pton(AF_INET6, bare, &number) == 1;
    free(bare);

    const char *zone = host[length] ? host + length + 1 : "";
    return valid && !zone[strspn(zone, NAME_CHARACTERS)];
}

static struct error *
refuse(const char *text, const char *why)
{
    return error_new(REASON_INVALID_PARAMS, "\"%s\" is not HOST:PORT: %s", text,
                     why);
}

struct error *
address_parse(const char *text, struct address *address)
{
    const char *colon = strrchr(text, ':');
    if (!colon || strchr(colon, ']')) {
        return refuse(text, "it has no port");
    }

    const char *digits = colon + 1;
    size_t n_digits = strspn(digits, DIGITS);
    unsigned long port = strtoul(digits, NULL, 10);
    if (!n_digits || digits[n_digits] || port > UINT16_MAX) {
        return refuse(text, "the port must be a number up to 65535");
    }
    snprintf(address->port, sizeof address->port, "%lu", port);

    size_t length = (size_t) (colon - text);
    bool bracketed = length >= 2 && text[0] == '[' && colon[-1] == ']';
    length -= bracketed ? 2 : 0;
    if (!length) {
        return refuse(text, "it has no host (0.0.0.0 or [::] is every one)");
    }
    if (length >= sizeof address->host) {
        return refuse(text, "the host is too long");
    }
    memcpy(address->host, text + bracketed, length);
    address->host[length] = '\0';

    if (!bracketed && is_ipv6(address->host)) {
        return refuse(text, "an IPv6 address goes in brackets: [::1]:7437");
    }
    if (bracketed ? !is_ipv6(address->host) : !is_name(address->host)) {
        return refuse(text, "the host is neither a name nor an IP address");
    }
    return NULL;
}

bool
address_is_wildcard(const struct address *address)
{
    struct in6_addr number;
    return strcmp(address->host, "0.0.0.0") == 0
           || (inet_pton(AF_INET6, address->host, &number) == 1
               && IN6_IS_ADDR_UNSPECIFIED(&number));
}

char *
address_format(const struct address *address)
{
    return xasprintf(strchr(address->host, ':') ? "[%s]:%s" : "%s:%s",
                     address->host, address->port);
}

struct error *
address_resolve(const struct address *address, struct addrinfo **list)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM,
                             .ai_flags = AI_NUMERICSERV};
    int status = getaddrinfo(address->host, address->port, &hints, list);
    if (status != 0) {
        return error_new(REASON_INVALID_PARAMS, "cannot look up %s: %s",
                         address->host, gai_strerror(status));
    }
    return NULL;
}
