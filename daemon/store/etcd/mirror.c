#include "daemon/store/etcd/mirror.h"

#include <search.h>
#include <stdlib.h>

#include "daemon/store/codec.h"
#include "proto/util/xalloc.h"

struct mirror {
    uint64_t revision;
    void *rows; /* A tsearch() tree of records. */
    struct records history;
    size_t max_history;
};

static int
compare(const void *a, const void *b)
{
    return record_compare_rows(a, b);
}

static void
release(void *record)
{
    record_unref(record);
}

static void
set_row(struct mirror *mirror, struct record *record)
{
    struct record **slot = xcheck(tsearch(record, &mirror->rows, compare));
    struct record *old = *slot == record ? NULL : *slot;

    if (record->value) {
        *slot = record_ref(record);
    } else {
        tdelete(record, &mirror->rows, compare);
    }
    record_unref(old);
}

struct mirror *
mirror_create(const struct store_image *image, size_t history)
{
    struct mirror *mirror = xcalloc(1, sizeof *mirror);

    mirror->revision = image->revision;
    mirror->max_history = history;
    for (size_t i = 0; i < image->rows.n; i++) {
        set_row(mirror, image->rows.items[i]);
    }
    records_extend(&mirror->history, &image->history);
    return mirror;
}

void
mirror_destroy(struct mirror *mirror)
{
    if (mirror) {
        tdestroy(mirror->rows, release);
        records_clear(&mirror->history);
        free(mirror);
    }
}

void
mirror_apply(struct mirror *mirror, const struct records *records)
{
    for (size_t i = 0; i < records->n; i++) {
        set_row(mirror, records->items[i]);
        records_add(&mirror->history, record_for_history(records->items[i]));
        mirror->revision = records->items[i]->revision;
    }
    if (mirror->history.n > mirror->max_history + mirror->max_history / 8) {
        records_keep_last(&mirror->history, mirror->max_history);
    }
}

static void
copy_row(const void *node, VISIT visit, void *rows)
{
    if (visit == postorder || visit == leaf) {
        records_add(rows, record_ref(*(struct record *const *) node));
    }
}

void
mirror_copy(struct mirror *mirror, struct store_image *image)
{
    image->revision = mirror->revision;
    twalk_r(mirror->rows, copy_row, &image->rows);
    records_keep_last(&mirror->history, mirror->max_history);
    records_extend(&image->history, &mirror->history);
}
