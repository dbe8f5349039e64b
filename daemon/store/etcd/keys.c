#include "daemon/store/etcd/keys.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/store/codec.h"
#include "proto/util/xalloc.h"

struct key
keys_log_chunk(int64_t chunk)
{
    struct key key;
    snprintf(key.text, sizeof key.text, KEY_LOG "%016" PRIx64,
             (uint64_t) chunk);
    return key;
}

struct key
keys_snapshot_chunk(int64_t snapshot, int64_t chunk)
{
    struct key key;
    snprintf(key.text, sizeof key.text,
             KEY_SNAPSHOTS "%016" PRIx64 "/%08" PRIx64, (uint64_t) snapshot,
             (uint64_t) chunk);
    return key;
}

/* The head and the base are arrays of integers, of which the last is a checksum
 * of the text before it. */
static void
format_integers(struct buffer *text, const int64_t *values, size_t n)
{
    buffer_puts(text, "[");
    for (size_t i = 0; i < n; i++) {
        buffer_printf(text, "%" PRId64 ",", values[i]);
    }
    buffer_printf(text, "%" PRId64 "]",
                  (int64_t) codec_checksum(text->data, text->length));
}

static void
put_integers(struct txn *txn, const char *key, const int64_t *values, size_t n)
{
    struct buffer text = {0};
    format_integers(&text, values, n);
    txn_put(txn, key, text.data, text.length, 0);
    buffer_free(&text);
}

static bool
parse_integers(const char *text, int64_t *values, size_t n)
{
    json_t *array = json_loads(text, 0, NULL);
    for (size_t i = 0; i < n; i++) {
        values[i] = json_integer_value(json_array_get(array, i));
    }
    json_decref(array);

    struct buffer expected = {0};
    format_integers(&expected, values, n);
    bool valid = !strcmp(text, expected.data);
    buffer_free(&expected);
    return valid;
}

void
keys_put_format(struct txn *txn, int format)
{
    char text[16];
    snprintf(text, sizeof text, "%d", format);
    txn_put(txn, KEY_FORMAT, text, strlen(text), 0);
}

void
keys_put_lost(struct txn *txn, uint64_t revision, const char *holder)
{
    char *text = xasprintf("%" PRIu64 " %s", revision, holder);
    txn_put(txn, KEY_LOST, text, strlen(text), 0);
    free(text);
}

void
keys_put_head(struct txn *txn, const struct chain *head)
{
    int64_t values[] = {head->chunks, head->checksum, head->bytes};
    put_integers(txn, KEY_HEAD, values, ARRAY_SIZE(values));
}

void
keys_put_base(struct txn *txn, const struct base *base)
{
    int64_t values[] = {
        base->log.chunks,
        base->log.checksum,
        base->log.bytes,
        base->snapshot.chunks,
        base->snapshot.checksum,
        base->snapshot.bytes,
        base->rows,
        base->revision,
    };
    put_integers(txn, KEY_BASE, values, ARRAY_SIZE(values));
}

/* Returns the value of 'key', which the caller frees, or NULL. */
static char *
find(const json_t *pairs, const char *prefix, const char *key, int64_t *written,
     int64_t *lease)
{
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const json_t *pair = json_array_get(pairs, i);
        if (txn_pair_has_key(pair, prefix, key)) {
            size_t length;
            *written = etcd_client_integer(pair, "mod_revision");
            if (lease) {
                *lease = etcd_client_integer(pair, "lease");
            }
            return txn_pair_value(pair, &length);
        }
    }
    return NULL;
}

/* 'text' is NULL if the key is absent, as it is only in a new store. */
static struct error *
parse_format(const char *text, bool has_keys, int *format)
{
    *format = FORMAT_FIRST;
    if (!text && !has_keys) {
        return NULL;
    }

    char *end = NULL;
    long number = text ? strtol(text, &end, 10) : 0;
    if (number > FORMAT_NEWEST) {
        *format = FORMAT_NEWEST + 1;
        return error_new(REASON_STORAGE,
                         "the store has format %.20s, from a newer lightpathd; "
                         "this one reads format %d",
                         text, FORMAT_NEWEST);
    }
    if (number < FORMAT_FIRST || *end) {
        return error_new(REASON_STORAGE, "the store is damaged: " KEY_FORMAT
                                         " is missing or makes no sense");
    }
    *format = (int) number;
    return NULL;
}

struct error *
keys_read_control(const json_t *pairs, const char *prefix, struct control *c)
{
    keys_clear_control(c);
    c->leader =
        find(pairs, prefix, KEY_LEADER, &c->leader_written, &c->leader_lease);

    char *lost = find(pairs, prefix, KEY_LOST, &c->lost_written, NULL);
    if (lost) {
        char *holder;
        c->lost_revision = strtoull(lost, &holder, 10);
        c->lost_holder = xstrdup(holder + strspn(holder, " "));
        free(lost);
    }

    char *format = find(pairs, prefix, KEY_FORMAT, &c->format_written, NULL);
    char *head = find(pairs, prefix, KEY_HEAD, &c->head_written, NULL);
    char *base = find(pairs, prefix, KEY_BASE, &c->base_written, NULL);
    int64_t h[3] = {0}, b[8] = {0};

    struct error *error =
        parse_format(format, json_array_size(pairs), &c->format);
    if (!error
        && ((head && !parse_integers(head, h, ARRAY_SIZE(h)))
            || (base && !parse_integers(base, b, ARRAY_SIZE(b))))) {
        error =
            error_new(REASON_STORAGE, "the store is damaged: " KEY_HEAD
                                      " or " KEY_BASE " fails its checksum");
    }
    c->head = (struct chain){h[0], h[1], h[2]};
    c->base = (struct base){{b[0], b[1], b[2]}, {b[3], b[4], b[5]}, b[6], b[7]};
    free(format);
    free(head);
    free(base);
    return error;
}

void
keys_clear_control(struct control *control)
{
    free(control->leader);
    free(control->lost_holder);
    *control = (struct control){0};
}
