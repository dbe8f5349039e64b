/* A library to preload, which makes the disk under a store misbehave.
 *
 * It obeys files in the directory $BAD_DISK.  While "write" or "sync" exists,
 * those calls fail; while "hang" does, a sync waits; and while "full" does, no
 * file can grow.  If there is a
 * directory "synced", each sync first leaves a copy of its file there: that is
 * all that a power cut would be sure to spare. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static const char *
in_control(char path[PATH_MAX], const char *directory, const char *name)
{
    const char *control = getenv("BAD_DISK");
    snprintf(path, PATH_MAX, "%s/%s%s", control ? control : ".", directory,
             name);
    return path;
}

static bool
is_on(const char *fault)
{
    char path[PATH_MAX];
    return !access(in_control(path, "", fault), F_OK);
}

/* Returns the last part of the file's name if it belongs to a store. */
static const char *
store_file(int fd, char path[PATH_MAX])
{
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);

    ssize_t length = readlink(link, path, PATH_MAX - 1);
    path[length < 0 ? 0 : length] = '\0';
    const char *name = strstr(path, "/lightpathd.db");
    return name ? name + 1 : NULL;
}

ssize_t
pwrite64(int fd, const void *data, size_t length, off64_t offset)
{
    char path[PATH_MAX];
    struct stat status;

    if (store_file(fd, path)) {
        if (is_on("write")) {
            errno = EIO;
            return -1;
        }
        if (is_on("full") && !fstat(fd, &status)
            && offset + (off64_t) length > status.st_size) {
            errno = ENOSPC;
            return -1;
        }
    }
    return syscall(SYS_pwrite64, fd, data, length, offset);
}

static void
keep_copy(int fd, const char *name)
{
    char temporary[PATH_MAX], path[PATH_MAX];
    int copy = open(in_control(temporary, "", "copy"),
                    O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    off_t offset = 0;
    ssize_t n;

    do {
        n = sendfile(copy, fd, &offset, 1 << 24);
    } while (n > 0);
    if (n || close(copy)
        || rename(temporary, in_control(path, "synced/", name))) {
        abort();
    }
}

int
fdatasync(int fd)
{
    char path[PATH_MAX];
    const char *name = store_file(fd, path);

    while (name && is_on("hang")) {
        usleep(10000);
    }
    if (name && is_on("sync")) {
        errno = EIO;
        return -1;
    }
    if (name && is_on("synced")) {
        keep_copy(fd, name);
        return 0;
    }
    return (int) syscall(SYS_fsync, fd);
}

int
fsync(int fd)
{
    return fdatasync(fd);
}
