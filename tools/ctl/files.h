/* Creates several files, all or none, and replaces a file atomically.
 *
 * Call files_begin(), then any number of steps, then files_finish(). */
#ifndef TOOLS_CTL_FILES_H
#define TOOLS_CTL_FILES_H

#include <signal.h>
#include <sys/types.h>

#include "proto/util/error.h"

#define ACCESS_SAME_USER ((uid_t) -1)
#define ACCESS_SAME_GROUP ((gid_t) -1)

/* The umask applies to 'mode'. */
struct access {
    mode_t mode;
    uid_t user;
    gid_t group;
};

/* For a file that stays the caller's. */
#define ACCESS_MODE(mode)                                                      \
    ((struct access){mode, ACCESS_SAME_USER, ACCESS_SAME_GROUP})

/* After the first failure the other steps do nothing, so only files_finish()
 * needs checking.  Signals are blocked until then. */
struct files {
    char **made;
    size_t n_made, allocated;
    struct error *error;
    sigset_t old_signals;
};

void files_begin(struct files *);

/* Makes a directory and those above it, unless they exist. */
void files_add_directory(struct files *, const char *path, struct access);

/* Makes a file, which must not exist, and syncs it. */
void files_add(struct files *, const char *path, const struct buffer *content,
               struct access);

/* Gives an existing file new content, keeping its owner and mode.  This is not
 * undone, so it must be the last step. */
void files_replace(struct files *, const char *path,
                   const struct buffer *content);

/* If a step failed, removes what was made and returns why. */
struct error *files_finish(struct files *) MUST_CHECK;

/* Writes all of 'content'; on failure sets errno. */
bool files_write(int fd, const struct buffer *content) MUST_CHECK;

/* True if 'path' is anything at all, even a dangling symbolic link. */
bool files_exists(const char *path);

/* Reads 'path', or stdin if it is "-", into 'content', which is {0}. */
struct error *files_read(const char *path, size_t max_bytes,
                         struct buffer *content) MUST_CHECK;

#endif
