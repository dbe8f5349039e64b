#include "tools/common/output.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/util/xalloc.h"

/* Returns the directory that holds 'path', for the caller to free. */
static char *
directory_of(const char *path)
{
    char *copy = xstrdup(path);
    char *directory = xstrdup(dirname(copy));
    free(copy);
    return directory;
}

/* Returns 0, or the errno that writing 'path' would meet. */
static int
why_unwritable(const char *path)
{
    struct stat status;
    if (!stat(path, &status)) {
        if (S_ISDIR(status.st_mode)) {
            return EISDIR;
        }
        return access(path, W_OK) ? errno : 0;
    }
    if (errno != ENOENT || !path[0] || path[strlen(path) - 1] == '/') {
        return errno;
    }

    char *directory = directory_of(path);
    int why = access(directory, W_OK | X_OK) ? errno : 0;
    free(directory);
    return why;
}

struct error *
output_check(const char *flag, const char *path)
{
    int why = strcmp(path, "-") ? why_unwritable(path) : 0;
    return why ? error_field(flag, "--%s: cannot write %s: %s", flag, path,
                             strerror(why))
               : NULL;
}

static bool
same_inode(const char *a, const char *b)
{
    struct stat sa, sb;
    return !stat(a, &sa) && !stat(b, &sb) && sa.st_dev == sb.st_dev
           && sa.st_ino == sb.st_ino;
}

static const char *
last_component(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool
output_same_file(const char *a, const char *b)
{
    char *in_a = directory_of(a), *in_b = directory_of(b);
    bool same = same_inode(a, b)
                || (!strcmp(last_component(a), last_component(b))
                    && same_inode(in_a, in_b));
    free(in_a);
    free(in_b);
    return same;
}

struct error *
output_check_all(const struct options *options, const char *const *flags,
                 const char *input)
{
    const char *nodes = options_text(options, "node-table", NULL);
    for (size_t i = 0; flags[i]; i++) {
        const char *path = options_text(options, flags[i], NULL);
        if (!path) {
            continue;
        }
        if (input && output_same_file(path, input)) {
            return error_field(flags[i], "--%s would overwrite the network",
                               flags[i]);
        }
        if (nodes && output_same_file(path, nodes)) {
            return error_field(flags[i], "--%s would overwrite the node table",
                               flags[i]);
        }
        for (size_t j = 0; j < i; j++) {
            if (output_same_file(path, options_text(options, flags[j], ""))) {
                return error_field(flags[i], "--%s and --%s name one file",
                                   flags[j], flags[i]);
            }
        }
        struct error *error = output_check(flags[i], path);
        if (error) {
            return error;
        }
    }
    return NULL;
}

bool
output_is_stdout(const char *path)
{
    return path && !strcmp(path, "-");
}

struct error *
output_write(const char *path, const struct buffer *contents)
{
    FILE *file = strcmp(path, "-") ? fopen(path, "we") : stdout;
    bool good = false;

    if (file) {
        good = fwrite(contents->data, 1, contents->length, file)
               == contents->length;
        good &= !(file == stdout ? fflush(file) : fclose(file));
    }
    return good ? NULL
                : error_new(REASON_STORAGE, "cannot write %s: %s", path,
                            strerror(errno));
}
