#include "daemon/store/record.h"

#include <stdlib.h>
#include <string.h>

#include "proto/util/xalloc.h"

static const char *
append(char **end, const char *s, size_t length)
{
    char *start = memcpy(*end, s, length);
    start[length] = '\0';
    *end += length + 1;
    return start;
}

struct record *
record_create(const struct record *model)
{
    size_t type = strlen(model->type);
    size_t by = strlen(model->by);
    size_t key = strlen(model->key);
    size_t value = model->value ? model->value_length : 0;
    struct record *r = xmalloc(sizeof *r + type + by + key + value + 4);
    char *end = (char *) (r + 1);

    atomic_init(&r->refs, 1);
    r->table = model->table;
    r->revision = model->revision;
    r->type = append(&end, model->type, type);
    r->by = append(&end, model->by, by);
    r->key = append(&end, model->key, key);
    r->value = model->value ? append(&end, model->value, value) : NULL;
    r->value_length = value;
    r->format = model->value && model->format ? model->format : FORMAT_FIRST;
    return r;
}

struct record *
record_ref(struct record *record)
{
    atomic_fetch_add_explicit(&record->refs, 1, memory_order_relaxed);
    return record;
}

void
record_unref(struct record *record)
{
    if (record && atomic_fetch_sub(&record->refs, 1) == 1) {
        free(record);
    }
}

struct record *
record_for_history(struct record *record)
{
    if (record->table != TABLE_NETWORK || !record->value) {
        return record_ref(record);
    }
    return record_create(&(struct record){.table = record->table,
                                          .revision = record->revision,
                                          .type = record->type,
                                          .by = record->by,
                                          .key = record->key});
}

void
records_add(struct records *list, struct record *record)
{
    list->items =
        xgrow(list->items, list->n, &list->allocated, sizeof(struct record *));
    list->items[list->n++] = record;
}

void
records_clear(struct records *list)
{
    for (size_t i = 0; i < list->n; i++) {
        record_unref(list->items[i]);
    }
    free(list->items);
    *list = (struct records){0};
}

int
records_format(const struct records *list)
{
    int format = FORMAT_FIRST;
    for (size_t i = 0; i < list->n; i++) {
        if (list->items[i]->format > format) {
            format = list->items[i]->format;
        }
    }
    return format;
}

void
store_image_clear(struct store_image *image)
{
    records_clear(&image->rows);
    records_clear(&image->history);
    image->revision = 0;
}
