#include "tools/ctl/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/util/file.h"
#include "proto/util/xalloc.h"
#include "tools/common/errors.h"

void
files_begin(struct files *files)
{
    *files = (struct files){0};
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &files->old_signals);
}

static void
remember(struct files *files, const char *path)
{
    files->made = xgrow(files->made, files->n_made, &files->allocated,
                        sizeof *files->made);
    files->made[files->n_made++] = xstrdup(path);
}

static void
fail(struct files *files, const char *path)
{
    if (!files->error) {
        files->error =
            errno == EEXIST
                ? misuse("%s already exists, and nothing is overwritten", path)
                : failure("cannot write %s: %s", path, strerror(errno));
    }
}

/* Not every file system can, and the file itself is whole either way. */
static void
sync_directory_of(const char *path)
{
    char *copy = xstrdup(path);
    int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
    free(copy);
}

static void
make_directory(struct files *files, const char *path, struct access access)
{
    struct stat status;
    if (files->error || (stat(path, &status) == 0 && S_ISDIR(status.st_mode))) {
        return;
    }
    if (mkdir(path, access.mode) != 0) {
        fail(files, path);
        return;
    }
    remember(files, path);
    if (lchown(path, access.user, access.group) != 0) {
        fail(files, path);
    }
}

void
files_add_directory(struct files *files, const char *path, struct access access)
{
    for (const char *slash = path;
         *slash && (slash = strchr(slash + 1, '/'));) {
        if (slash[strspn(slash, "/")]) {
            char *parent = xstrndup(path, (size_t) (slash - path));
            make_directory(files, parent, ACCESS_MODE(0755));
            free(parent);
        }
    }
    make_directory(files, path, access);
}

bool
files_write(int fd, const struct buffer *content)
{
    for (size_t done = 0; done < content->length;) {
        ssize_t n = write(fd, content->data + done, content->length - done);
        if (n < 0) {
            return false;
        }
        done += (size_t) n;
    }
    return true;
}

/* Fills and closes 'fd', a new file that only its owner can open so far.  It is
 * opened to others only once it has its group. */
static void
fill(struct files *files, int fd, const char *path,
     const struct buffer *content, struct access access)
{
    if (fchown(fd, access.user, access.group) != 0
        || fchmod(fd, access.mode) != 0 || !files_write(fd, content)
        || fsync(fd) != 0) {
        fail(files, path);
    }
    if (close(fd) != 0) {
        fail(files, path);
    }
}

void
files_add(struct files *files, const char *path, const struct buffer *content,
          struct access access)
{
    if (files->error) {
        return;
    }
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd < 0) {
        fail(files, path);
        return;
    }
    remember(files, path);

    mode_t mask = umask(0);
    umask(mask);
    access.mode &= ~mask;
    fill(files, fd, path, content, access);
}

void
files_replace(struct files *files, const char *path,
              const struct buffer *content)
{
    struct stat old;
    char *target = files->error ? NULL : realpath(path, NULL);
    if (!target || stat(target, &old) != 0) {
        fail(files, path);
        free(target);
        return;
    }

    if (!S_ISREG(old.st_mode)) {
        files->error = misuse("%s is not a regular file", path);
        free(target);
        return;
    }

    char *temporary = xasprintf("%s.XXXXXX", target);
    int fd = mkostemp(temporary, O_CLOEXEC);
    if (fd < 0) {
        fail(files, path);
    } else {
        remember(files, temporary);
        fill(files, fd, path, content,
             (struct access){old.st_mode & 0777, old.st_uid, old.st_gid});
    }
    if (!files->error && rename(temporary, target) != 0) {
        fail(files, path);
    }
    free(temporary);
    free(target);
}

struct error *
files_finish(struct files *files)
{
    for (size_t i = files->n_made; i-- > 0;) {
        if (files->error) {
            remove(files->made[i]);
        } else {
            sync_directory_of(files->made[i]);
        }
        free(files->made[i]);
    }
    free(files->made);
    sigprocmask(SIG_SETMASK, &files->old_signals, NULL);
    return files->error;
}

bool
files_exists(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}

struct error *
files_read(const char *path, size_t max_bytes, struct buffer *content)
{
    int failure =
        file_read(strcmp(path, "-") ? path : NULL, max_bytes, content);
    if (failure == EFBIG) {
        return misuse("%s is larger than %zu bytes", path, max_bytes);
    }
    return failure ? misuse("cannot read %s: %s", path, strerror(failure))
                   : NULL;
}
