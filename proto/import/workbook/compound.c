/* The file is a header and then sectors.  A table (the FAT) gives for each
 * sector the next one of its stream.  Short streams lie in smaller sectors,
 * with a table of their own, inside the stream of the root entry. */
#include "proto/import/workbook/compound.h"

#include <ctype.h>

#include "proto/import/workbook/sheet.h"

#define FIRST_SPECIAL_SECTOR UINT32_C(0xfffffffa) /* From here: no sector. */
#define MINI_SECTOR_SIZE 64

/* Offsets in the header. */
#define HEADER_SECTOR_SHIFT 30
#define HEADER_DIRECTORY 48
#define HEADER_MINI_CUTOFF 56
#define HEADER_MINI_FAT 60
#define HEADER_MORE_FAT_SECTORS 68
#define HEADER_FAT_SECTORS 76
#define HEADER_SIZE 512

/* Offsets in an entry of the directory, which begins with its name. */
#define ENTRY_FIRST_SECTOR 116
#define ENTRY_LENGTH 120
#define ENTRY_SIZE 128

struct sectors {
    const char *data; /* Sector 0. */
    size_t length, sector_size;
    struct buffer fat;
};

/* Returns false if there is no such sector, or 'out' is as long as all of them,
 * which means that a chain runs in a circle.  The last one may be short. */
static bool
add_sector(const struct sectors *s, uint32_t sector, struct buffer *out)
{
    uint64_t offset = (uint64_t) sector * s->sector_size;
    if (offset >= s->length || out->length >= s->length) {
        return false;
    }
    size_t left = s->length - (size_t) offset;
    buffer_add(out, s->data + offset,
               left < s->sector_size ? left : s->sector_size);
    return true;
}

/* Adds the numbers of the sectors to 'numbers', unless that is NULL. */
static bool
add_chain(const struct sectors *s, uint32_t sector, struct buffer *out,
          struct buffer *numbers)
{
    while (sector < FIRST_SPECIAL_SECTOR) {
        if (sector >= s->fat.length / 4 || !add_sector(s, sector, out)) {
            return false;
        }
        if (numbers) {
            buffer_add(numbers, &sector, sizeof sector);
        }
        sector = read_32(s->fat.data + 4 * (size_t) sector);
    }
    return true;
}

/* The header lists the first sectors of the FAT.  Further sectors list the
 * rest, and each ends in the number of the next. */
static bool
read_fat(const char *header, struct sectors *s)
{
    struct buffer list = {0};
    bool good = true;

    buffer_add(&list, header + HEADER_FAT_SECTORS,
               HEADER_SIZE - HEADER_FAT_SECTORS);
    uint32_t next = read_32(header + HEADER_MORE_FAT_SECTORS);
    while (good && next < FIRST_SPECIAL_SECTOR) {
        size_t before = list.length;
        good = add_sector(s, next, &list)
               && list.length == before + s->sector_size;
        list.length -= 4;
        next = read_32(list.data + list.length);
    }
    for (size_t i = 0; good && i < list.length; i += 4) {
        uint32_t sector = read_32(list.data + i);
        good = sector >= FIRST_SPECIAL_SECTOR || add_sector(s, sector, &s->fat);
    }
    buffer_free(&list);
    return good;
}

/* 'name' is in lower case; those in the directory are in UTF-16. */
static const char *
find_entry(const struct buffer *directory, const char *name)
{
    size_t length = strlen(name) + 1;
    for (size_t at = 0; at + ENTRY_SIZE <= directory->length;
         at += ENTRY_SIZE) {
        const char *entry = directory->data + at;
        size_t i = 0;
        while (i < length && !entry[2 * i + 1]
               && tolower((unsigned char) entry[2 * i]) == name[i]) {
            i++;
        }
        if (i == length) {
            return entry;
        }
    }
    return NULL;
}

static bool
read_stream(const char *header, const struct sectors *s, const char *root,
            const char *entry, struct compound_stream *stream)
{
    uint32_t first = read_32(entry + ENTRY_FIRST_SECTOR);
    uint32_t length = read_32(entry + ENTRY_LENGTH);
    bool good;

    if (length >= read_32(header + HEADER_MINI_CUTOFF)) {
        good = add_chain(s, first, &stream->bytes, &stream->sectors);
    } else {
        struct buffer data = {0};
        struct sectors mini = {.sector_size = MINI_SECTOR_SIZE};
        good =
            add_chain(s, read_32(root + ENTRY_FIRST_SECTOR), &data, NULL)
            && add_chain(s, read_32(header + HEADER_MINI_FAT), &mini.fat, NULL);
        mini.data = data.data;
        mini.length = data.length;
        good = good && add_chain(&mini, first, &stream->bytes, NULL);
        buffer_free(&mini.fat);
        buffer_free(&data);
    }
    if (!good || stream->bytes.length < length) {
        return false;
    }
    stream->bytes.length = length;
    stream->sector_size = s->sector_size;
    return true;
}

static struct error *
find_stream(const char *header, const struct sectors *s,
            const struct buffer *directory, const char *path,
            struct compound_stream *stream)
{
    if (find_entry(directory, "encryptedpackage")) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s: the workbook is encrypted; save it without a "
                         "password",
                         path);
    }
    const char *entry = find_entry(directory, "workbook");
    if (!entry && !(entry = find_entry(directory, "book"))) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s: this is an Office file, but not an Excel "
                         "workbook; save its table as CSV",
                         path);
    }
    if (!read_stream(header, s, directory->data, entry, stream)) {
        return sheet_damaged(path, "sectors of its sheets are missing");
    }
    return NULL;
}

struct error *
compound_read_workbook(const struct buffer *file, const char *path,
                       struct compound_stream *stream)
{
    const char *header = file->data;
    uint32_t shift =
        file->length < HEADER_SIZE ? 0 : read_16(header + HEADER_SECTOR_SHIFT);
    if ((shift != 9 && shift != 12) || file->length >> shift < 2) {
        return sheet_damaged(path, "its header is incomplete");
    }

    size_t size = (size_t) 1 << shift;
    struct sectors s = {header + size, file->length - size, size, {0}};
    struct buffer directory = {0};
    struct error *error;
    if (read_fat(header, &s)
        && add_chain(&s, read_32(header + HEADER_DIRECTORY), &directory,
                     NULL)) {
        error = find_stream(header, &s, &directory, path, stream);
    } else {
        error = sheet_damaged(path, "its directory cannot be read");
    }
    buffer_free(&directory);
    buffer_free(&s.fat);
    return error;
}

void
compound_stream_clear(struct compound_stream *stream)
{
    buffer_free(&stream->bytes);
    buffer_free(&stream->sectors);
}

void
compound_write_back(const struct compound_stream *stream, struct buffer *file)
{
    size_t done = 0;
    for (size_t i = 0; i < stream->sectors.length; i += sizeof(uint32_t)) {
        uint32_t sector;
        memcpy(&sector, stream->sectors.data + i, sizeof sector);

        /* The header takes up one sector.  The last one may be short. */
        size_t offset = ((size_t) sector + 1) * stream->sector_size;
        size_t n = stream->sector_size;
        n = n < file->length - offset ? n : file->length - offset;
        n = n < stream->bytes.length - done ? n : stream->bytes.length - done;
        memcpy(file->data + offset, stream->bytes.data + done, n);
        done += n;
    }
}
