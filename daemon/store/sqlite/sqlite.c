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
    struct channel *channel;
    struct database *database;
    struct store_image image; /* Until it is reported. */
};

/* Returns when a commit fails, or it is time to stop. */
static struct error *
commit_changes(const struct sqlite_store *s)
{
    struct error *error = NULL;

    while (!error && !channel_is_stopping(s->channel)) {
        struct records batch = {0};
        if (!channel_take(s->channel, &batch)) {
            channel_sleep(s->channel, -1);
            continue;
        }

        int64_t start_ns = clock_monotonic_ns();
        error = database_commit(s->database, &batch);
        if (!error) {
            channel_report_committed(s->channel,
                                     batch.items[batch.n - 1]->revision,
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

    channel_report_loaded(s->channel, &s->image);
    while (!channel_is_stopping(s->channel)) {
        bool fatal = false;
        struct error *error = database_recover(s->database, &fatal);
        if (fatal) {
            channel_report_broken(s->channel, error);
            return;
        }
        if (!error) {
            channel_report_role(s->channel, true, NULL, NULL);
            error = commit_changes(s);
        }
        if (error) {
            channel_report_role(s->channel, true, NULL, error);
            channel_sleep(s->channel, RECOVER_INTERVAL_MS);
        }
    }
}

static struct error *
sqlite_open(struct channel *channel, const struct config *config,
            const char *address UNUSED, void **backend)
{
    struct sqlite_store *s = xcalloc(1, sizeof *s);

    *backend = s;
    s->channel = channel;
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
