/* The SQLite back end: commits all that is waiting, again and again.
 *
 * After a failure, changes are refused until database_recover() succeeds, so
 * that no later answer can be contradicted by the failed commit turning up
 * after a crash. */
#include <stdlib.h>

#include "daemon/store/backend.h"
#include "daemon/store/sqlite/database.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

enum {
    RECOVER_INTERVAL_MS = 100
};

struct sqlite_store {
    struct store *store;
    struct database *database;
    struct store_image image; /* Until it is reported. */
};

/* Returns when a commit fails, or it is time to stop. */
static struct error *
commit_changes(const struct sqlite_store *s)
{
    struct error *error = NULL;

    while (!error && !store_stopping(s->store)) {
        struct records batch = {0};
        if (!store_take(s->store, &batch)) {
            store_sleep(s->store, -1);
            continue;
        }

        int64_t start_ns = clock_monotonic_ns();
        error = database_commit(s->database, &batch);
        if (!error) {
            store_report_committed(s->store, batch.items[batch.n - 1]->revision,
                                   clock_monotonic_ns() - start_ns);
        }
        records_clear(&batch);
    }
    return error;
}

static void
sqlite_run(void *s_)
{
    struct sqlite_store *s = s_;

    store_report_loaded(s->store, &s->image);
    while (!store_stopping(s->store)) {
        bool fatal = false;
        struct error *error = database_recover(s->database, &fatal);
        if (fatal) {
            store_report_broken(s->store, error);
            return;
        }
        if (!error) {
            store_report_role(s->store, true, NULL, NULL);
            error = commit_changes(s);
        }
        if (error) {
            store_report_role(s->store, true, NULL, error);
            store_sleep(s->store, RECOVER_INTERVAL_MS);
        }
    }
}

static struct error *
sqlite_open(struct store *store, const struct config *config,
            const char *address UNUSED, void **backend)
{
    struct sqlite_store *s = xcalloc(1, sizeof *s);

    *backend = s;
    s->store = store;
    return database_open(config->state, config->limits.history, &s->image,
                         &s->database);
}

static void
sqlite_close(void *s_)
{
    struct sqlite_store *s = s_;

    database_close(s->database);
    store_image_clear(&s->image);
    free(s);
}

const struct store_class sqlite_store_class = {
    .kind = "sqlite",
    .open = sqlite_open,
    .run = sqlite_run,
    .close = sqlite_close,
};
