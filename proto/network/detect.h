/* Tells the formats of networks apart by their content.
 *
 * This is not among the importers so that the daemon, which has none, can say
 * what it was given. */
#ifndef PROTO_NETWORK_DETECT_H
#define PROTO_NETWORK_DETECT_H

#include <stddef.h>

enum format {
    FORMAT_NATIVE,
    FORMAT_GNPY,
    FORMAT_NODE_LINK,
    FORMAT_GML,
    FORMAT_GRAPHML,
    FORMAT_SNDLIB_XML,
    FORMAT_SNDLIB,
    FORMAT_TABLE, /* Edge lists too, and whatever is none of the above. */
    N_FORMATS
};

#define FORMAT_GNPY_WRAPPER "gnpy-network-topology:topology"

/* 'text' ends in a NUL.  Broken JSON counts as native. */
enum format format_detect(const char *text, size_t length);

/* Such as "a GML file". */
const char *format_title(enum format);

#endif
