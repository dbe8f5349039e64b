/* Allocation that cannot fail.
 *
 * Above the solver every size has a limit that is checked first, so running out
 * of memory is fatal.  The daemon then restarts from its durable state. */
#ifndef PROTO_UTIL_XALLOC_H
#define PROTO_UTIL_XALLOC_H

#include <stdarg.h>
#include <stddef.h>

#include "solver/compiler.h"

/* Returns 'p', which came from any allocator, or aborts if it is NULL. */
void *xcheck(void *p) RETURNS_NONNULL;

void *xmalloc(size_t size) RETURNS_NONNULL;
void *xcalloc(size_t n, size_t size) RETURNS_NONNULL;
void *xreallocarray(void *p, size_t n, size_t size) RETURNS_NONNULL;
void *xmemdup(const void *p, size_t size) RETURNS_NONNULL;
char *xstrdup(const char *s) RETURNS_NONNULL;
char *xstrndup(const char *s, size_t n) RETURNS_NONNULL;
char *xasprintf(const char *format, ...) PRINTF_FORMAT(1, 2) RETURNS_NONNULL;
char *xvasprintf(const char *format, va_list) PRINTF_FORMAT(1, 0);

/* Returns 'array', which holds 'n' items, with room for one more. */
void *xgrow(void *array, size_t n, size_t *allocated, size_t size);

#endif
