#include "proto/util/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/util/xalloc.h"

static int
read_all(int fd, size_t max_bytes, struct buffer *bytes)
{
    struct stat status;
    if (fstat(fd, &status)) {
        return errno;
    }
    if (S_ISREG(status.st_mode)) {
        if ((uintmax_t) status.st_size > max_bytes) {
            return EFBIG;
        }
        bytes->allocated = (size_t) status.st_size + 1;
        bytes->data = xmalloc(bytes->allocated);
    }
    buffer_puts(bytes, ""); /* Even an empty file gives a string. */

    for (;;) {
        char chunk[65536];
        ssize_t n = read(fd, chunk, sizeof chunk);
        if (n > 0 && bytes->length + (size_t) n > max_bytes) {
            return EFBIG;
        }
        if (n > 0) {
            buffer_add(bytes, chunk, (size_t) n);
        } else if (!n || errno != EINTR) {
            return n ? errno : 0;
        }
    }
}

int
file_read(const char *path, size_t max_bytes, struct buffer *bytes)
{
    if (!path) {
        return read_all(STDIN_FILENO, max_bytes, bytes);
    }

    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0) {
        return errno;
    }
    int failure = read_all(fd, max_bytes, bytes);
    close(fd);
    return failure;
}
