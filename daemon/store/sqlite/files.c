#include "daemon/store/sqlite/files.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/util/xalloc.h"

static int
open_directory(const char *path)
{
    return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

/* Returns 0 or an errno value. */
static int
make_directory(const char *path)
{
    if (!access(path, F_OK)) {
        return 0;
    }
    if (errno != ENOENT) {
        return errno;
    }

    char *copy = xstrdup(path);
    const char *parent = dirname(copy);
    int code = strcmp(parent, path) ? make_directory(parent) : ENOENT;
    if (!code && mkdir(path, 0700) && errno != EEXIST) {
        code = errno;
    }
    if (!code) {
        int fd = open_directory(parent);
        code = fd < 0 || fsync(fd) ? errno : 0;
        if (fd >= 0) {
            close(fd);
        }
    }
    free(copy);
    return code;
}

struct error *
files_lock_directory(const char *directory, int *fdp)
{
    int code = make_directory(directory);
    int fd = code ? -1 : open_directory(directory);
    if (fd >= 0 && !flock(fd, LOCK_EX | LOCK_NB)) {
        *fdp = fd;
        return NULL;
    }

    code = code ? code : errno;
    if (fd >= 0) {
        close(fd);
    }
    if (code == EWOULDBLOCK) {
        return error_new(REASON_BUSY,
                         "the state directory %s is in use by another "
                         "lightpathd",
                         directory);
    }
    return error_new(REASON_STORAGE, "cannot use the state directory %s: %s",
                     directory, strerror(code));
}

/* The layout is that of https://www.sqlite.org/fileformat2.html, section 4, in
 * 32-bit words.  The magic number's low bit says that sums are big-endian. */
enum {
    WAL_MAGIC = 0x377f0682,
    MAX_PAGE_BYTES = 65536
};

struct wal_header {
    uint32_t magic, version, page_bytes, sequence, salt[2], sum[2];
};

struct wal_frame {
    uint32_t page, commit, salt[2], sum[2];
    uint32_t data[];
};

static void
wal_sum(const struct wal_header *header, const void *data, size_t length,
        uint32_t sum[2])
{
    bool big = be32toh(header->magic) & 1;
    const uint32_t *words = data;

    for (size_t i = 0; i < length / 4; i += 2) {
        sum[0] += (big ? be32toh(words[i]) : le32toh(words[i])) + sum[1];
        sum[1] +=
            (big ? be32toh(words[i + 1]) : le32toh(words[i + 1])) + sum[0];
    }
}

/* Compares 'sum' with the one in the file, from which it then goes on. */
static bool
wal_sum_matches(uint32_t sum[2], const uint32_t stored[2])
{
    bool same = sum[0] == be32toh(stored[0]) && sum[1] == be32toh(stored[1]);
    sum[0] = be32toh(stored[0]);
    sum[1] = be32toh(stored[1]);
    return same;
}

/* A power cut can tear only the last commit, for the next begins after a sync.
 * So a sound frame that continues a commit, at or beyond a bad frame, proves
 * damage.  Frames from before the log was rewound have another salt. */
static bool
wal_frames_are_sound(FILE *file, const struct wal_header *header,
                     uint32_t sum[2])
{
    size_t page_bytes = be32toh(header->page_bytes);
    struct wal_frame *frame = xmalloc(sizeof *frame + page_bytes);
    bool ended = false, after_commit = false, sound = true;

    while (sound && fread(frame, sizeof *frame + page_bytes, 1, file) == 1) {
        wal_sum(header, frame, 8, sum);
        wal_sum(header, frame->data, page_bytes, sum);
        bool valid = wal_sum_matches(sum, frame->sum)
                     && !memcmp(frame->salt, header->salt, sizeof frame->salt);
        sound = !(valid && ended && after_commit);
        ended |= !valid;
        after_commit = frame->commit != 0;
    }
    free(frame);
    return sound;
}

static bool
wal_is_sound(FILE *file)
{
    /* The header is synced before any frame is written. */
    struct wal_header header;
    if (fread(&header, sizeof header, 1, file) != 1 || getc(file) == EOF) {
        return true;
    }

    uint32_t sum[2] = {0};
    uint32_t page_bytes = be32toh(header.page_bytes);
    wal_sum(&header, &header, offsetof(struct wal_header, sum), sum);
    return (be32toh(header.magic) & ~1U) == WAL_MAGIC
           && wal_sum_matches(sum, header.sum) && page_bytes % 512 == 0
           && page_bytes <= MAX_PAGE_BYTES
           && !fseek(file, sizeof header, SEEK_SET)
           && wal_frames_are_sound(file, &header, sum);
}

static bool
database_is_sound(FILE *file)
{
    static const char magic[] = "SQLite format 3";
    char start[512];

    return fread(start, sizeof start, 1, file) == 1
           && !memcmp(start, magic, sizeof magic);
}

static struct error *
check_file(const char *path, bool (*is_sound)(FILE *), const char *otherwise)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return error_new(REASON_STORAGE, "cannot open %s: %s", path,
                         strerror(errno));
    }

    struct error *error = NULL;
    bool sound = is_sound(file);
    if (ferror(file)) {
        error = error_new(REASON_STORAGE, "cannot read %s", path);
    } else if (!sound) {
        error = error_new(REASON_STORAGE, "%s: the store is damaged: %s", path,
                          otherwise);
    }
    fclose(file);
    return error;
}

struct error *
files_check_database(const char *path)
{
    return check_file(path, database_is_sound, "it is not an SQLite database");
}

struct error *
files_check_wal(const char *path)
{
    return check_file(path, wal_is_sound,
                      "committed changes fail their checksum");
}
