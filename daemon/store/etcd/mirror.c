#include "daemon/store/etcd/mirror.h"

#include <search.h>
#include <stdlib.h>

#include "daemon/store/codec.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* Only a restore takes the revision this far at once. */
#define CERTAIN_JUMP (UINT64_C(1) << 32)

struct mirror {
    uint64_t revision;
    uint64_t jumped_to; /* The last revision seen that followed a gap, or 0. */
    void *rows;         /* A tsearch() tree of records. */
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
        if (records->items[i]->revision != mirror->revision + 1) {
            mirror->jumped_to = records->items[i]->revision;
        }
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

uint64_t
mirror_revision(const struct mirror *mirror)
{
    return mirror->revision;
}

static bool
same_record(const struct record *a, const struct record *b)
{
    return a->revision == b->revision && !record_compare_rows(a, b)
           && text_equal(a->value, b->value);
}

/* True if every revision that both histories have is the same change. */
static bool
histories_agree(const struct records *a, const struct records *b)
{
    size_t j = 0;
    for (size_t i = 0; i < a->n; i++) {
        const struct record *record = a->items[i];
        while (j < b->n && b->items[j]->revision < record->revision) {
            j++;
        }
        if (j < b->n && b->items[j]->revision == record->revision
            && !same_record(record, b->items[j])) {
            return false;
        }
    }
    return true;
}

/* True if 'old' has every row of 'new' that was last written in its time. */
static bool
rows_agree(const struct mirror *new, const struct mirror *old)
{
    struct records rows = {0};
    bool agree = true;

    twalk_r(new->rows, copy_row, &rows);
    for (size_t i = 0; agree && i < rows.n; i++) {
        const struct record *row = rows.items[i];
        if (row->revision <= old->revision) {
            struct record *const *slot = tfind(row, &old->rows, compare);
            agree = slot && same_record(row, *slot);
        }
    }
    records_clear(&rows);
    return agree;
}

bool
mirror_continues(const struct mirror *new, const struct mirror *old)
{
    if (new->revision < old->revision) {
        return false;
    }
    if (new->jumped_to > old->revision
        || new->revision - old->revision >= CERTAIN_JUMP) {
        return true;
    }
    return histories_agree(&new->history, &old->history)
           && rows_agree(new, old);
}
