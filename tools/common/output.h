/* Where results go.  The path "-" is standard output. */
#ifndef TOOLS_COMMON_OUTPUT_H
#define TOOLS_COMMON_OUTPUT_H

#include "tools/common/options.h"

/* Finds out, before the work and changing nothing, whether 'path' can be
 * written.  The error is invalid_params and names 'flag'. */
struct error *output_check(const char *flag, const char *path) MUST_CHECK;

/* Returns true if the two paths, which need not exist, name one file. */
bool output_same_file(const char *a, const char *b);

/* Checks the file of each of 'flags', which a NULL ends, and that no two are
 * one file or are an input: the --node-table, or 'input', which may be NULL. */
struct error *output_check_all(const struct options *, const char *const *flags,
                               const char *input) MUST_CHECK;

/* 'path' may be NULL. */
bool output_is_stdout(const char *path);

struct error *output_write(const char *path, const struct buffer *) MUST_CHECK;

#endif
