/* The command-line flags that decide what a file leaves open, --colours among
 * them.  Every program that imports offers them all, from one table. */
#ifndef PROTO_IMPORT_FLAGS_H
#define PROTO_IMPORT_FLAGS_H

#include "proto/util/error.h"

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

#endif
