#include "proto/import/workbook/archive.h"

#include <stdlib.h>
#include <strings.h>
#include <zip.h>

#include "proto/import/workbook/sheet.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define DIRECTORY_ENTRY "PK\1\2"

struct archive {
    zip_t *zip;
    const char *path;

    /* A part is read more than once, and several sheets may name one part. */
    size_t bytes_left;
};

/* A part that is being unpacked. */
struct part {
    struct archive *archive;
    const char *origin;
    zip_file_t *file;
    uint64_t bytes_left; /* Of those that the directory announces. */
};

static struct error *
too_large(const char *path, const char *part)
{
    return error_new(REASON_TOO_LARGE,
                     "%s: the workbook unpacks to more than the limit of %zu "
                     "MiB, at %s",
                     path, WORKBOOK_MAX_UNPACKED >> 20, TEXT_BRIEF(part));
}

/* libzip keeps the whole directory in memory, so count its entries first. */
static bool
has_too_many_parts(const struct buffer *bytes)
{
    const char *end = bytes->data + bytes->length;
    const char *p = bytes->data;
    size_t n = 0;
    while (n <= ARCHIVE_MAX_PARTS
           && (p = memmem(p, (size_t) (end - p), DIRECTORY_ENTRY, 4))) {
        n++;
        p += 4;
    }
    return n > ARCHIVE_MAX_PARTS;
}

static struct error *
check_parts(const struct archive *archive)
{
    uint64_t left = WORKBOOK_MAX_UNPACKED;
    zip_int64_t n = zip_get_num_entries(archive->zip, 0);
    for (zip_int64_t i = 0; i < n; i++) {
        zip_stat_t part;
        if (zip_stat_index(archive->zip, (zip_uint64_t) i, 0, &part)) {
            return sheet_damaged(archive->path, zip_strerror(archive->zip));
        }
        if (part.encryption_method != ZIP_EM_NONE) {
            return error_new(REASON_INVALID_PARAMS,
                             "%s: the workbook is encrypted; save it without a "
                             "password",
                             archive->path);
        }

        const char *ending = strrchr(part.name, '.');
        if (ending && !strcasecmp(ending, ".xml")) {
            if (part.size > left) {
                return too_large(archive->path, part.name);
            }
            left -= part.size;
        }
    }
    return NULL;
}

struct error *
archive_open(const struct buffer *bytes, const char *path,
             struct archive **result)
{
    *result = NULL;
    if (has_too_many_parts(bytes)) {
        return error_new(REASON_TOO_LARGE,
                         "%s: the archive has more parts than the limit of %d",
                         path, ARCHIVE_MAX_PARTS);
    }

    zip_error_t failure;
    zip_error_init(&failure);
    zip_source_t *source = xcheck(
        zip_source_buffer_create(bytes->data, bytes->length, 0, &failure));
    zip_t *zip = zip_open_from_source(source, ZIP_RDONLY, &failure);
    if (!zip) {
        struct error *error = sheet_damaged(path, zip_error_strerror(&failure));
        zip_error_fini(&failure);
        zip_source_free(source);
        return error;
    }
    zip_error_fini(&failure);

    struct archive *archive = xmalloc(sizeof *archive);
    *archive = (struct archive){zip, path, 2 * WORKBOOK_MAX_UNPACKED};
    struct error *error = check_parts(archive);
    if (error) {
        archive_close(archive);
        return error;
    }
    *result = archive;
    return NULL;
}

void
archive_close(struct archive *archive)
{
    if (archive) {
        zip_discard(archive->zip);
        free(archive);
    }
}

bool
archive_has(const struct archive *archive, const char *part)
{
    return zip_name_locate(archive->zip, part, ZIP_FL_NOCASE) >= 0;
}

static struct error *
unpack(void *context, char *space, size_t size, size_t *length)
{
    struct part *part = context;
    zip_int64_t n = zip_fread(part->file, space, size);
    if (n < 0) {
        return sheet_damaged(part->origin, zip_file_strerror(part->file));
    }
    *length = (size_t) n;
    if (*length > part->bytes_left) {
        return sheet_damaged(part->origin,
                             "it unpacks to more than its stated size");
    }
    if (*length > part->archive->bytes_left) {
        return too_large(part->archive->path, part->origin);
    }
    part->bytes_left -= *length;
    part->archive->bytes_left -= *length;
    return NULL;
}

struct error *
archive_read_xml(struct archive *archive, const char *name, const char *origin,
                 xml_handler *start, xml_handler *end, void *context)
{
    zip_stat_t status;
    if (zip_stat(archive->zip, name, ZIP_FL_NOCASE, &status)) {
        char *cause = xasprintf("its part %s is missing", TEXT_BRIEF(name));
        struct error *error = sheet_damaged(origin, cause);
        free(cause);
        return error;
    }
    if (status.size > WORKBOOK_MAX_UNPACKED) {
        return too_large(archive->path, name);
    }

    struct part part = {archive, origin,
                        zip_fopen_index(archive->zip, status.index, 0),
                        status.size};
    if (!part.file) {
        return sheet_damaged(origin, zip_strerror(archive->zip));
    }
    char *place = xasprintf("%s: damaged part %s", origin, TEXT_BRIEF(name));
    struct error *error =
        xml_read_stream(place, unpack, &part, start, end, context);
    free(place);
    zip_fclose(part.file);
    return error;
}
