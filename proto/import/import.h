/* Imports a network from a file in any known format, for the tools.
 *
 * The format is told from the content.  A reader for it fills a draft
 * (draft.h), to which the same rules then apply whatever the format (rules.h).
 * docs/formats.md describes the formats and the rules for users. */
#ifndef PROTO_IMPORT_IMPORT_H
#define PROTO_IMPORT_IMPORT_H

#include "proto/network/network.h"

/* The command-line flags that decide what a file leaves open, --colours among
 * them.  Every program that imports offers them all, from this table. */
struct import_flag {
    const char *name;     /* Without the dashes. */
    const char *argument; /* For help, or NULL if it takes none. */
    const char *help;
};
extern const struct import_flag import_flags[];
extern const size_t n_import_flags;

struct import_options;

struct import_options *import_options_create(void);
void import_options_destroy(struct import_options *);

/* Sets the colours for when neither the file nor --colours gives them. */
void import_options_default_colours(struct import_options *, uint32_t n);

/* For a command that reads both a network and demands: a name in --sheet may be
 * meant for either file, so it is no error if one of them lacks it. */
void import_options_share_sheet(struct import_options *);

/* Applies one of import_flags; 'value' is NULL if it takes no argument. */
struct error *import_options_set(struct import_options *, const char *name,
                                 const char *value) MUST_CHECK;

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
