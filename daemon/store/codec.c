#include "daemon/store/codec.h"

#include <endian.h>
#include <openssl/sha.h>
#include <stdlib.h>

/* Table, format of the value or 0 for none, revision, length of the value. */
enum {
    HEADER_BYTES = 1 + 1 + 8 + 4
};

void
codec_encode(struct buffer *out, const struct record *record)
{
    uint8_t header[HEADER_BYTES] = {record->table,
                                    record->value ? record->format : 0};
    uint64_t revision = htole64(record->revision);
    uint32_t length = htole32((uint32_t) record->value_length);

    memcpy(header + 2, &revision, sizeof revision);
    memcpy(header + 10, &length, sizeof length);
    buffer_add(out, header, sizeof header);
    buffer_add(out, record->type, strlen(record->type) + 1);
    buffer_add(out, record->by, strlen(record->by) + 1);
    buffer_add(out, record->key, strlen(record->key) + 1);
    if (record->value) {
        buffer_add(out, record->value, record->value_length);
    }
}

/* Reads the record at 'p' into 'model', which then points into the bytes.
 * Returns where the next begins, or NULL if there is no whole record. */
static const char *
decode_one(const char *p, const char *end, struct record *model)
{
    if (end - p < HEADER_BYTES || (uint8_t) p[0] > TABLE_LIGHTPATH
        || (uint8_t) p[1] > FORMAT_NEWEST) {
        return NULL;
    }

    bool has_value = p[1];
    uint64_t revision;
    uint32_t length;
    memcpy(&revision, p + 2, sizeof revision);
    memcpy(&length, p + 10, sizeof length);
    model->table = (uint8_t) p[0];
    model->format = (uint8_t) p[1];
    model->revision = le64toh(revision);
    model->value_length = le32toh(length);
    p += HEADER_BYTES;

    const char **texts[] = {&model->type, &model->by, &model->key};
    for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
        const char *nul = memchr(p, '\0', end - p);
        if (!nul) {
            return NULL;
        }
        *texts[i] = p;
        p = nul + 1;
    }

    if (model->value_length > (has_value ? (size_t) (end - p) : 0)) {
        return NULL;
    }
    model->value = has_value ? p : NULL;
    return p + model->value_length;
}

struct error *
codec_decode(const void *data, size_t length, struct records *records)
{
    const char *p = length ? data : "";
    const char *end = p + length;

    while (p < end) {
        struct record model;
        p = decode_one(p, end, &model);
        if (!p) {
            return error_new(REASON_STORAGE, "a record is malformed");
        }
        records_add(records, record_create(&model));
    }
    return NULL;
}

uint64_t
codec_checksum(const void *data, size_t length)
{
    unsigned char digest[SHA256_DIGEST_LENGTH];
    uint64_t sum;

    SHA256(data, length, digest);
    memcpy(&sum, digest, sizeof sum);
    return le64toh(sum);
}

void
records_extend(struct records *to, const struct records *from)
{
    for (size_t i = 0; i < from->n; i++) {
        records_add(to, record_ref(from->items[i]));
    }
}

void
records_keep_last(struct records *list, size_t n)
{
    if (list->n > n) {
        size_t dropped = list->n - n;
        for (size_t i = 0; i < dropped; i++) {
            record_unref(list->items[i]);
        }
        memmove(list->items, list->items + dropped,
                n * sizeof(struct record *));
        list->n = n;
    }
}

int
record_compare_rows(const struct record *a, const struct record *b)
{
    return a->table != b->table ? (int) a->table - (int) b->table
                                : strcmp(a->key, b->key);
}

static int
compare_versions(const void *a_, const void *b_)
{
    const struct record *a = *(const struct record *const *) a_;
    const struct record *b = *(const struct record *const *) b_;
    int order = record_compare_rows(a, b);
    return order ? order
                 : (a->revision > b->revision) - (a->revision < b->revision);
}

void
records_fold(struct records *list, bool keep_deletions)
{
    if (!list->n) {
        return;
    }
    qsort(list->items, list->n, sizeof(struct record *), compare_versions);

    size_t kept = 0;
    for (size_t i = 0; i < list->n; i++) {
        struct record *record = list->items[i];
        bool latest =
            i + 1 == list->n || record_compare_rows(record, list->items[i + 1]);
        if (latest && (record->value || keep_deletions)) {
            list->items[kept++] = record;
        } else {
            record_unref(record);
        }
    }
    list->n = kept;
}
