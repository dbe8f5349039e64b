/* Imports a network from a file in any known format, for the tools.
 *
 * The format is told from the content.  A reader for it fills a draft
 * (draft.h), to which the same rules then apply whatever the format (rules.h).
 * docs/formats.md describes the formats and the rules for users. */
#ifndef PROTO_IMPORT_IMPORT_H
#define PROTO_IMPORT_IMPORT_H

#include "proto/import/flags.h"
#include "proto/network/network.h"

/* Reads 'path' into a network, which the caller owns; it is NULL on failure.
 * Adds to 'report' printable lines, for stderr, that say what was read and what
 * was assumed. */
struct error *import_file(const char *path, const struct import_options *,
                          struct buffer *report, struct network **) MUST_CHECK;

/* The same for the bytes of a file, which errors call 'origin'. */
struct error *import_bytes(const void *bytes, size_t length, const char *origin,
                           const struct import_options *, struct buffer *report,
                           struct network **) MUST_CHECK;

#endif
