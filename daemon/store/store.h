/* The store: where records become durable, in SQLite or in etcd.
 *
 * The daemon applies a change in memory, submits it, and holds back whatever
 * could show it until 'committed'.  A store keeps the latest record of every
 * row, and the last 'limits.history' records for events to resume from.  It
 * reads no value.  Every call and callback is on the event loop's thread, and
 * no callback comes from inside a call.
 *
 * Its states, which 'role_changed' announces:
 *
 *   starting  The state is not loaded yet.
 *   writable  This daemon leads, and store_refusal() is NULL.
 *   standby   Another daemon leads.  Its changes arrive through 'followed'.
 *   failing   Changes are refused with a storage error, until the store works
 *             again and is writable or a standby.
 *   broken    Final: the daemon must exit. */
#ifndef DAEMON_STORE_STORE_H
#define DAEMON_STORE_STORE_H

#include "daemon/store/record.h"
#include "proto/config/config.h"

struct event_base;
struct store;

/* Arguments are borrowed.  An error from 'loaded' or 'followed' says that the
 * records make no sense; the store passes it on to 'broken'. */
struct store_callbacks {
    /* The whole state: first, and again whenever a follower has lost track.
     * Nothing submitted is outstanding. */
    struct error *(*loaded)(void *aux, const struct store_image *);

    /* Whole, durable changes that the daemon does not have in memory: a
     * leader's, or its own that 'failed' and yet landed.  Nothing submitted is
     * outstanding. */
    struct error *(*followed)(void *aux, const struct records *);

    /* All up to 'revision' is durable; the commit took 'elapsed_ns'. */
    void (*committed)(void *aux, uint64_t revision, int64_t elapsed_ns);

    /* All that was submitted and not 'committed' is dropped, and the daemon
     * must undo it.  Its revisions will be used again. */
    void (*failed)(void *aux, const struct error *);

    /* store_leads(), store_refusal() or store_fault() has a new answer.  Also
     * called once after the first 'loaded', as soon as the role is known. */
    void (*role_changed)(void *aux);

    /* The store cannot go on, and the daemon must exit. */
    void (*broken)(void *aux, const struct error *);
};

/* Checks the files that store_open() would need, but not the store itself. */
struct error *store_check(const struct config *) MUST_CHECK;

/* Opens the store that 'config', only borrowed, names.  'address' is what other
 * daemons tell clients while this one leads.  Refuses, touching nothing, a
 * local store that is damaged or of a newer format, or one that is in use,
 * which alone has REASON_BUSY. */
struct error *store_open(const struct config *config, const char *address,
                         struct event_base *, const struct store_callbacks *,
                         void *aux, struct store **) MUST_CHECK;

/* Gives up the leadership, within a bounded time.  What is outstanding may or
 * may not land.  No callback follows. */
void store_close(struct store *);

/* "sqlite" or "etcd". */
const char *store_kind(const struct store *);

/* False once the lease has run out, even if no callback has said so yet. */
bool store_leads(const struct store *);

/* Returns the address of the daemon that leads, or NULL if it is not known. */
const char *store_leader(const struct store *);

/* Returns NULL if store_submit() may be called, else the not_leader or storage
 * error to give the client. */
struct error *store_refusal(struct store *) MUST_CHECK;

/* Returns why the store is starting or failing, or NULL.  A commit that has
 * been outstanding for seconds is a fault too, though changes still queue
 * behind it.  Valid until the loop next turns. */
const char *store_fault(const struct store *);

/* True while that is the fault. */
bool store_is_stalled(const struct store *);

/* How long the commit under way has taken so far, or 0 if there is none. */
int64_t store_commit_age_ms(const struct store *);

/* If the store has lost changes that were durable, as etcd can, returns the
 * highest revision that some daemon held.  Otherwise returns 0. */
uint64_t store_lost_revision(struct store *);

/* Lets this process lead although the store has lost changes.  The first change
 * in which the revision jumps then opens the store to the other daemons. */
void store_begin_recovery(struct store *);

/* Hands the leadership to a standby as soon as nothing is outstanding, and
 * never takes it again.  A store that is not shared goes on as before. */
void store_resign(struct store *);

/* Queues one change of any size, which lands whole or not at all, and after
 * those before it.  Takes its own references.  Revisions rise, by one except
 * where a backup is restored. */
void store_submit(struct store *, const struct records *change);

#endif
