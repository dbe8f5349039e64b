#include "daemon/service/backup.h"

#include <inttypes.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <sys/param.h>

#include "daemon/state/replay.h"
#include "proto/json/scanner.h"
#include "proto/json/writer.h"
#include "proto/util/clock.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define FORMAT_NAME "lightpathd-backup"

/* Revisions stay well below 2^53, so that a double holds each exactly. */
#define MAX_FIRST_REVISION ((INT64_C(1) << 53) - (INT64_C(1) << 48))
#define REVISION_LEAP (UINT64_C(1) << 32)

static const char *const table_names[] = {"network", "link", "lightpath"};

static void
add_row(enum record_table table, const char *key, const char *value,
        struct buffer *out)
{
    struct json_writer w = {.out = out};

    json_write_object(&w, NULL);
    json_write_string(&w, "table", table_names[table]);
    json_write_string(&w, "key", key);
    json_write_raw(&w, "value", value, strlen(value));
    json_write_end(&w);
    buffer_puts(out, "\n");
}

static void
format_checksum(const char *data, size_t length, struct buffer *out)
{
    unsigned char digest[SHA256_DIGEST_LENGTH];

    SHA256((const unsigned char *) data, length, digest);
    buffer_puts(out, "{\"sha256\":\"");
    for (size_t i = 0; i < sizeof digest; i++) {
        buffer_printf(out, "%02x", digest[i]);
    }
    buffer_puts(out, "\"}\n");
}

/* A backup's version follows what it holds, and not the store's format, so a
 * site that has given up all that is new can return to an older release. */
static int
needed_format(const struct ledger *ledger)
{
    /* A network that no leader has recorded yet might hold anything. */
    const struct record *network = ledger->network_record;
    int format = network ? network->format : FORMAT_NEWEST;

    for (const struct lightpath *lp = ledger_first(ledger, NULL); lp;
         lp = ledger_next(lp)) {
        if (lp->record->format > format) {
            format = lp->record->format;
        }
    }
    return format;
}

void
backup_format(const struct journal *journal, struct buffer *out)
{
    const struct ledger *ledger = journal->ledger;
    const struct network *network = ledger->topology.network;

    out->length = 0;
    buffer_printf(out,
                  "{\"format\":\"" FORMAT_NAME "\",\"version\":%d,"
                  "\"revision\":%" PRIu64 ",\"lightpaths\":%zu}\n",
                  needed_format(ledger), journal->revision,
                  ledger->n_lightpaths);

    struct buffer text = {0};
    network_format(network, false, &text);
    add_row(TABLE_NETWORK, "", text.data, out);
    buffer_free(&text);

    for (uint32_t i = 0; i < network->graph->n_links; i++) {
        const char *value = link_state_value(ledger->topology.link_states[i]);
        if (value) {
            add_row(TABLE_LINK, network->links[i].name, value, out);
        }
    }
    for (const struct lightpath *lp = ledger_first(ledger, NULL); lp;
         lp = ledger_next(lp)) {
        add_row(TABLE_LIGHTPATH, lp->record->key, lp->record->value, out);
    }
    format_checksum(out->data, out->length, out);
}

static struct error *
read_header(const char *line, size_t length, uint64_t *revision)
{
    json_t *json = json_loadb(line, length < 1024 ? length : 1024, 0, NULL);
    const char *format = "";
    json_int_t version = 0, number = 0;
    struct error *error = NULL;

    if (json_unpack(json, "{ss sI s?I}", "format", &format, "version", &version,
                    "revision", &number)
        || strcmp(format, FORMAT_NAME) != 0 || number < 0
        || number > MAX_FIRST_REVISION) {
        error = error_new(REASON_INVALID_PARAMS,
                          "this is not a backup of lightpathd");
    } else if (version < FORMAT_FIRST || version > FORMAT_NEWEST) {
        error = error_new(REASON_INVALID_PARAMS,
                          "the backup has format version %lld, and this "
                          "lightpathd reads versions up to %d",
                          version, FORMAT_NEWEST);
    }
    json_decref(json);
    *revision = (uint64_t) number;
    return error;
}

/* Sets '*end' to the start of the last line, having checked that. */
static struct error *
check_sum(const struct buffer *text, const char **end)
{
    struct buffer expected = {0};
    const char *last = memrchr(text->data, '\n', text->length - 1);

    *end = last ? last + 1 : text->data;
    format_checksum(text->data, (size_t) (*end - text->data), &expected);
    bool good = !strcmp(*end, expected.data);
    buffer_free(&expected);
    return good ? NULL
                : error_new(REASON_INVALID_PARAMS,
                            "the backup is cut short or damaged: its checksum "
                            "does not match");
}

/* Adds the row on one line to 'rows'.  Its value is taken as it is written: as
 * a tree, a large network would need gigabytes. */
static struct error *
read_row(const char *line, size_t length, struct records *rows)
{
    enum {
        TABLE,
        KEY,
        VALUE,
        N_MEMBERS
    };
    static const char *const members[] = {"table", "key", "value", NULL};
    struct json_span whole, spans[N_MEMBERS] = {{0}};
    json_t *table = NULL, *key = NULL;

    struct error *error = json_scan_root(line, length, "", &whole);
    error = error ? error : json_scan_members(&whole, members, false, spans);
    if (!error && spans[TABLE].start && spans[KEY].start) {
        error = json_scan_parse(&spans[TABLE], &table);
        error = error ? error : json_scan_parse(&spans[KEY], &key);
    }
    error_destroy(error);

    struct record row = {
        .type = "",
        .by = "",
        .key = json_string_value(key),
        .value = spans[VALUE].start,
    };
    bool good = false;
    for (size_t i = 0; i < ARRAY_SIZE(table_names); i++) {
        if (row.key && row.value
            && text_equal(json_string_value(table), table_names[i])) {
            row.table = (enum record_table) i;
            row.value_length = (size_t) (spans[VALUE].end - row.value);
            records_add(rows, record_create(&row));
            good = true;
        }
    }
    json_decref(table);
    json_decref(key);
    return good ? NULL : error_new(REASON_INVALID_PARAMS, "it is not a row");
}

/* Reads a backup into a ledger of its own, which proves it sound. */
static struct error *
read_backup(const struct buffer *text, uint64_t *revision,
            struct ledger **ledger)
{
    const char *line = text->length ? text->data : "";
    const char *end = line;
    struct records rows = {0};

    struct error *error = read_header(line, strcspn(line, "\n"), revision);
    error = error ? error : check_sum(text, &end);
    line += strcspn(line, "\n") + 1;
    for (size_t number = 2; !error && line < end; number++) {
        size_t length = strcspn(line, "\n");
        error = error_wrap(read_row(line, length, &rows),
                           "line %zu of the backup", number);
        line += length + 1;
    }
    error =
        error ? error : error_wrap(replay_rows(&rows, ledger), "the backup");
    records_clear(&rows);
    return error;
}

static struct error *
copy_ledger(struct journal *journal, const struct ledger *from, const char *by)
{
    const struct topology_state *topology = &from->topology;
    struct error *error = journal_set_network(journal, topology->network, by);

    for (uint32_t i = 0; !error && i < topology->network->graph->n_links; i++) {
        if (journal->ledger->topology.link_states[i]
            != topology->link_states[i]) {
            journal_set_link(journal, i, topology->link_states[i], by);
        }
    }
    for (const struct lightpath *lp = ledger_first(from, NULL); lp && !error;
         lp = ledger_next(lp)) {
        journal_put(journal, &lp->data, "lightpath.reserved", by);
    }
    return error;
}

/* Returns the revision that a restored history follows.  It must be past all
 * that any subscriber has seen: from the site that was backed up, which went
 * on, and from earlier restores of the same backup.  The time in microseconds
 * is, as no site makes a million changes a second.  A clock that is plainly
 * wrong leaves only a leap from 'last', the highest that is known. */
static uint64_t
fresh_revision(uint64_t last)
{
    int64_t now_us = clock_unix_ms() * 1000;
    uint64_t leap = last + REVISION_LEAP;

    if (now_us < (int64_t) REVISION_LEAP || now_us > MAX_FIRST_REVISION) {
        return leap;
    }
    return (uint64_t) now_us > last ? (uint64_t) now_us : leap;
}

/* Opens a change whose revisions are past 'seen' and all that the store knows
 * of. */
static struct error *
begin_jump(struct service *service, uint64_t seen)
{
    struct error *error = service_prepare_change(service);
    if (!error) {
        uint64_t known =
            MAX(service->journal.revision, store_lost_revision(service->store));
        journal_skip_to(&service->journal, fresh_revision(MAX(seen, known)));
    }
    return error;
}

static struct error *
check_may_replace(struct service *service, uint64_t revision, bool accept_loss)
{
    uint64_t lost = store_lost_revision(service->store);
    size_t n_lightpaths = service->journal.ledger->n_lightpaths;

    if (!lost && n_lightpaths) {
        return error_new(REASON_CONFLICT,
                         "a backup goes into an empty site, and this one has "
                         "%zu lightpaths",
                         n_lightpaths);
    }
    if (revision < lost && !accept_loss) {
        return error_new(
            REASON_CONFLICT,
            "the backup is of revision %" PRIu64
            ", and a daemon had revision %" PRIu64
            ": take a backup from that daemon, or give up the difference with "
            "lightpathd --restore FILE --accept-rollback",
            revision, lost);
    }
    return NULL;
}

struct error *
backup_restore(struct service *service, const struct buffer *text,
               const char *by, bool accept_loss)
{
    struct journal *journal = &service->journal;
    struct ledger *ledger = NULL;
    uint64_t revision = 0;

    struct error *error = read_backup(text, &revision, &ledger);
    error = error ? error : check_may_replace(service, revision, accept_loss);
    error = error ? error : begin_jump(service, revision);
    if (!error) {
        for (struct lightpath *lp;
             (lp = ledger_first(journal->ledger, NULL));) {
            journal_delete(journal, lp, "lightpath.released", by);
        }
        error = service_end_change(service, copy_ledger(journal, ledger, by));
    }
    ledger_destroy(ledger);
    return error;
}

struct error *
backup_accept_rollback(struct service *service)
{
    struct journal *journal = &service->journal;
    struct error *error = begin_jump(service, 0);
    if (error) {
        return error;
    }

    /* A revision needs a record, and this one changes nothing. */
    error = journal_set_network(journal, journal->ledger->topology.network, "");
    return service_end_change(service, error);
}
