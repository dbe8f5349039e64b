#include "proto/util/xalloc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *
xcheck(void *p)
{
    if (!p) {
        fputs("out of memory\n", stderr);
        abort();
    }
    return p;
}

void *
xmalloc(size_t size)
{
    return xcheck(malloc(size ? size : 1));
}

void *
xcalloc(size_t n, size_t size)
{
    return xcheck(calloc(n ? n : 1, size ? size : 1));
}

void *
xreallocarray(void *p, size_t n, size_t size)
{
    return xcheck(reallocarray(p, n ? n : 1, size ? size : 1));
}

void *
xmemdup(const void *p, size_t size)
{
    void *copy = xmalloc(size);
    return size ? memcpy(copy, p, size) : copy;
}

char *
xstrdup(const char *s)
{
    return xcheck(strdup(s));
}

char *
xstrndup(const char *s, size_t n)
{
    return xcheck(strndup(s, n));
}

char *
xvasprintf(const char *format, va_list args)
{
    char *s;
    return xcheck(vasprintf(&s, format, args) < 0 ? NULL : s);
}

char *
xasprintf(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *s = xvasprintf(format, args);
    va_end(args);
    return s;
}

void *
xgrow(void *array, size_t n, size_t *allocated, size_t size)
{
    if (n < *allocated) {
        return array;
    }
    *allocated = n < 4 ? 8 : 2 * n;
    return xreallocarray(array, *allocated, size);
}
