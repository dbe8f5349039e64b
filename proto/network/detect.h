/* Tells the formats of networks apart by their content.
 *
 * This is not among the importers so that the daemon, which has none, can say
 * what it was given. */
#ifndef PROTO_NETWORK_DETECT_H
#define PROTO_NETWORK_DETECT_H

#include "proto/json/scanner.h"

enum format {
    FORMAT_NATIVE,
    FORMAT_GNPY,
    FORMAT_NODE_LINK,
    FORMAT_GML,
    FORMAT_GRAPHML,
    FORMAT_SNDLIB_XML,
    FORMAT_SNDLIB,
    FORMAT_OPENROADM,
    FORMAT_NET2PLAN,
    FORMAT_OFDS,
    FORMAT_FLEX_NET_SIM,
    FORMAT_WORKBOOK, /* Not text, so never what format_detect() returns. */
    FORMAT_TABLE,    /* Edge lists too, and whatever is none of the above. */

    /* JSON that is not a network. */
    FORMAT_EQUIPMENT,
    FORMAT_BIT_RATES,
    FORMAT_GNPY_SERVICES,
    FORMAT_REQUESTS,
    FORMAT_RESULTS,
    FORMAT_ROUTES,
    FORMAT_UNKNOWN_JSON,
    N_FORMATS
};

/* 'text' ends in a NUL.  Broken JSON counts as native. */
enum format format_detect(const char *text, size_t length);

/* Such as "a GML file". */
const char *format_title(enum format);

bool format_is_network(enum format);

/* Returns the error for a file that should be a network and is in this format,
 * which is not one.  It says what the file is, and what to do with it. */
struct error *format_refusal(enum format, const char *path) MUST_CHECK;

/* GNPy's YANG forms wrap its network, equipment and services each in a member,
 * and may wrap those in a call of its API.  Returns the object within 'root'
 * that is in 'format', or 'root' if it is not wrapped. */
struct json_span format_unwrap_gnpy(const struct json_span *root, enum format);

/* True if 'text', a GNPy network, has services beside it in its wrapper. */
bool format_has_gnpy_services(const struct buffer *text);

#endif
