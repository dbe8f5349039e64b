#include "daemon/service/network_file.h"

#include <errno.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "proto/server/log.h"
#include "proto/util/file.h"
#include "proto/util/xalloc.h"

#define NOTE_NAME "network-file.digests"

struct digest {
    unsigned char bytes[SHA256_DIGEST_LENGTH];
};

#define N_EARLIER 32

/* Networks are digested as the store writes them, and files as they are. */
struct note {
    struct digest network; /* The one in force. */
    struct digest file;    /* As it was when that came in force. */
    struct digest
        earlier[N_EARLIER]; /* Networks before it, the latest first. */
};

struct network_file {
    struct note noted;
    uint64_t noted_revision; /* Of its network; 0 before the first. */
    bool started;

    /* On etcd, the file as the start found it, until the network changes. */
    struct digest found;

    /* The file when it was last parsed, and the network that it describes. */
    struct {
        struct digest file, network;
    } parsed;
    struct timespec read_mtime;
};

static struct digest
digest_bytes(const char *data, size_t length)
{
    struct digest digest;
    SHA256((const unsigned char *) data, length, digest.bytes);
    return digest;
}

/* A file that cannot be read gives zeros.  Parsing it reports the cause. */
static struct digest
digest_file(const char *path)
{
    struct buffer bytes = {0};
    struct digest digest = {{0}};

    if (!file_read(path, NETWORK_MAX_BYTES, &bytes)) {
        digest = digest_bytes(bytes.data, bytes.length);
    }
    buffer_free(&bytes);
    return digest;
}

static struct digest
digest_network(const struct network *network)
{
    struct buffer text = {0};

    network_format(network, false, &text);
    struct digest digest = digest_bytes(text.data, text.length);
    buffer_free(&text);
    return digest;
}

static struct timespec
modification_time(const char *path)
{
    struct stat status;
    return stat(path, &status) ? (struct timespec){0} : status.st_mtim;
}

static bool
same_digest(struct digest a, struct digest b)
{
    return !memcmp(a.bytes, b.bytes, sizeof a.bytes);
}

/* Leaves 'note' as it is if none is saved. */
static void
load_note(const struct config *config, struct note *note)
{
    char *path = xasprintf("%s/" NOTE_NAME, config->state);
    struct buffer bytes = {0};

    if (!file_read(path, sizeof *note, &bytes)
        && bytes.length == sizeof *note) {
        memcpy(note, bytes.data, sizeof *note);
    }
    buffer_free(&bytes);
    free(path);
}

/* A note that is lost or torn counts as none, so this need not be durable. */
static void
save_note(const struct config *config, const struct note *note)
{
    char *path = xasprintf("%s/" NOTE_NAME, config->state);

    mkdir(config->state, 0700); /* On etcd nothing else needs it. */
    FILE *file = fopen(path, "we");
    bool written = file && fwrite(note, sizeof *note, 1, file) == 1;
    if ((file && fclose(file)) || !written) {
        log_line(LEVEL_WARNING,
                 "cannot write %s: %s; the next start will not know whether "
                 "the network file was edited",
                 path, strerror(errno));
    }
    free(path);
}

struct network_file *
network_file_create(void)
{
    return xcalloc(1, sizeof(struct network_file));
}

void
network_file_destroy(struct network_file *f)
{
    free(f);
}

/* Whether the file that was just parsed is no operator's edit.  One that took
 * an earlier network's content while the daemon was stopped is taken for an old
 * copy, as from a machine image. */
static bool
is_unedited(const struct network_file *f)
{
    if (same_digest(f->parsed.file, f->found)) {
        for (size_t i = 0; i < N_EARLIER; i++) {
            if (same_digest(f->parsed.network, f->noted.earlier[i])) {
                return true;
            }
        }
    }
    return same_digest(f->parsed.file, f->noted.file);
}

struct error *
network_file_read(struct network_file *f, const struct config *config,
                  const struct ledger *ledger, enum network_file_state *state,
                  struct network **result)
{
    const struct network *in_force = ledger->topology.network;
    struct network *network = NULL;

    f->read_mtime = modification_time(config->network);
    struct digest file = digest_file(config->network);
    *result = NULL;
    struct error *error = network_reload(config->network, in_force, &network);
    if (error) {
        return error;
    }
    f->parsed.file = file;
    f->parsed.network = digest_network(network);

    /* While a newer network is not yet durable, the note is of the old one. */
    struct digest current = digest_network(in_force);
    if (same_digest(f->parsed.network, current)) {
        *state = NETWORK_FILE_IN_FORCE;
    } else if (same_digest(current, f->noted.network) && is_unedited(f)) {
        *state = NETWORK_FILE_STALE;
    } else {
        *state = NETWORK_FILE_EDITED;
        *result = network_ref(network);
    }
    if (network->warning && *state != NETWORK_FILE_STALE) {
        log_line(LEVEL_WARNING, "%s", network->warning);
    }
    network_unref(network);
    return NULL;
}

bool
network_file_is_newer(const struct network_file *f, const struct config *config)
{
    struct timespec mtime = modification_time(config->network);
    return mtime.tv_sec != f->read_mtime.tv_sec
           || mtime.tv_nsec != f->read_mtime.tv_nsec;
}

static void
note_network(struct note *note, struct digest network, struct digest file)
{
    memmove(note->earlier + 1, note->earlier,
            (N_EARLIER - 1) * sizeof *note->earlier);
    note->earlier[0] = note->network;
    note->network = network;
    note->file = file;
}

/* Sets the note at a start, when 'network' may have been in force for long. */
static void
resume(struct network_file *f, const struct config *config,
       struct digest network)
{
    bool shared = config->n_etcd_endpoints;

    load_note(config, &f->noted);
    if (shared) {
        f->found = digest_file(config->network);
    }
    if (!same_digest(network, f->noted.network)) {
        /* On etcd, another daemon may have changed it meanwhile.  On SQLite no
         * file is noted, so any that differs counts as edited. */
        note_network(&f->noted, network, f->found);
        if (shared) {
            save_note(config, &f->noted);
        }
    }
}

bool
network_file_follow(struct network_file *f, const struct config *config,
                    const struct journal *journal)
{
    const struct ledger *ledger = journal->ledger;
    const struct record *record = ledger->network_record;
    bool starting = !f->started;

    f->started = true;
    if (!record || record->revision == f->noted_revision
        || record->revision > journal->durable) {
        return false;
    }
    f->noted_revision = record->revision;

    struct digest network = digest_network(ledger->topology.network);
    if (same_digest(network, f->noted.network)) {
        return false;
    }
    if (starting) {
        resume(f, config, network);
        return false;
    }

    bool own = same_digest(network, f->parsed.network);
    note_network(&f->noted, network,
                 own ? f->parsed.file : digest_file(config->network));
    f->found = (struct digest){{0}};
    save_note(config, &f->noted);
    return !own;
}
