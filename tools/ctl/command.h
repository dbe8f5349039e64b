/* The commands of lightpathctl, and a command line once it is parsed.
 *
 * Parsing, help and completion all read the same tables, so a new command is a
 * struct command beside its code and a row in commands[]. */
#ifndef TOOLS_CTL_COMMAND_H
#define TOOLS_CTL_COMMAND_H

#include "tools/common/errors.h"
#include "tools/common/options.h"

struct invocation;

/* Flags that several commands take. */
enum flag_group {
    FLAGS_SITE = 1 << 0,    /* Which site. */
    FLAGS_CLIENT = 1 << 1,  /* How to reach its daemon. */
    FLAGS_JSON = 1 << 2,    /* --json */
    FLAGS_IMPORT = 1 << 3,  /* import_flags */
    FLAGS_REQUEST = 1 << 4, /* request_fields, */
    FLAGS_RESERVE = 1 << 5, /* with those of FIELD_RESERVE_ONLY, */
    FLAGS_COMPUTE = 1 << 6, /* or of FIELD_COMPUTE_ONLY. */

    FLAGS_CALL = FLAGS_SITE | FLAGS_CLIENT | FLAGS_JSON,
};

struct command {
    const char *name;     /* One word, or two with a space. */
    const char *operands; /* For help and completion; optional ones in []. */
    const char *summary;
    const char *examples;     /* Lines, without the program's name. */
    const struct flag *flags; /* Ended by a row of zeros, or NULL. */
    unsigned groups;
    struct error *(*run)(const struct invocation *);
};

/* Ended by NULL. */
extern const struct command *const commands[];

extern const struct command backup_command, call_command, cert_command,
    compute_command, convert_command, init_command, link_set_command,
    links_command, list_command, lp_command, map_command, modify_command,
    password_command, plan_command, release_command, reload_command,
    renew_command, reserve_command, reserve_all_command, restore_command,
    risks_command, show_command, nodes_command, status_command, watch_command;

/* Returns the name under which 'command' takes import_flags[i].  Where a
 * request has --colours, the network's is --network-colours. */
const char *command_import_flag(const struct command *, size_t i);

/* Returns every flag that 'command' takes, or if it is NULL those that may come
 * before any command.  A row of zeros ends the list, which the caller frees. */
struct flag *command_flags(const struct command *) RETURNS_NONNULL;

#endif
