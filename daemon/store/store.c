#include "daemon/store/store.h"

#include <assert.h>
#include <stdlib.h>

#include "daemon/store/backend.h"
#include "proto/xalloc.h"

struct error *
store_open(const struct config *config, const char *address,
           struct event_base *base, const struct store_callbacks *callbacks,
           void *aux, struct store **storep)
{
    const struct store_class *class = &sqlite_store_class;
    struct store *store = NULL;
    struct error *error = class->open(config, address, base, &store);
    if (!error) {
        store->class = class;
        store->callbacks = *callbacks;
        store->aux = aux;
        store->refusal = error_new(REASON_STORAGE, "the store is starting");
    }
    *storep = store;
    return error;
}

void
store_close(struct store *store)
{
    if (store) {
        store->class->close(store);
        error_destroy(store->refusal);
        free(store->leader);
        free(store);
    }
}

const char *
store_kind(const struct store *store)
{
    return store->class->kind;
}

bool
store_leads(const struct store *store)
{
    return store->leads;
}

const char *
store_leader(const struct store *store)
{
    return store->leader;
}

struct error *
store_refusal(const struct store *store)
{
    return store->refusal ? error_clone(store->refusal) : NULL;
}

void
store_submit(struct store *store, const struct records *change)
{
    assert(!store->refusal);
    if (change->n) {
        store->class->submit(store, change);
    }
}

static bool
same_text(const char *a, const char *b)
{
    return a && b ? !strcmp(a, b) : a == b;
}

bool
store_set_role(struct store *store, bool leads, const char *leader,
               struct error *refusal)
{
    bool changed =
        !store->announced || leads != store->leads
        || !same_text(leader, store->leader)
        || !same_text(refusal ? refusal->message : NULL,
                      store->refusal ? store->refusal->message : NULL);
    char *copy = leader ? xstrdup(leader) : NULL;

    free(store->leader);
    error_destroy(store->refusal);
    store->leads = leads;
    store->leader = copy;
    store->refusal = refusal;
    return changed;
}

void
store_announce_role(struct store *store, bool leads, const char *leader,
                    struct error *refusal)
{
    if (store_set_role(store, leads, leader, refusal)) {
        store->announced = true;
        store->callbacks.role_changed(store->aux);
    }
}

void
store_break(struct store *store, struct error *error)
{
    error->reason = REASON_STORAGE;
    store_set_role(store, false, NULL, error);
    store->callbacks.broken(store->aux, error);
}

void
store_image_clear(struct store_image *image)
{
    records_clear(&image->rows);
    records_clear(&image->history);
    image->revision = 0;
}
