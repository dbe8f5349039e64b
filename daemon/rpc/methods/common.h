/* What several handlers do alike. */
#ifndef DAEMON_RPC_METHODS_COMMON_H
#define DAEMON_RPC_METHODS_COMMON_H

#include "daemon/rpc/methods/handlers.h"
#include "proto/rpc/params.h"

/* Finds the lightpath in the param "name"; the error may be not_found.  With
 * 'to_change', the caller must own it or be an admin. */
struct error *find_named(const struct call *, bool to_change,
                         struct lightpath **) MUST_CHECK;

/* Finds the link in the param "link"; the error may be not_found. */
struct error *find_link(const struct call *, uint32_t *link) MUST_CHECK;

/* Adds the lightpath to the reply. */
void reply_lightpath(struct call *, const struct lightpath *);

/* Adds the member "revision" to the reply. */
void reply_revision(struct call *);

/* Replaces a lightpath by one with 'data', and replies with it. */
struct error *replace_lightpath(struct call *,
                                const struct lightpath_data *data,
                                const char *type) MUST_CHECK;

/* Returns when a lease that starts now ends; 0 if 'ttl_ms' is. */
int64_t lease_end(int64_t ttl_ms);

/* Looks up the diverse_from of a plan's last step; one that is missing is an
 * error. */
struct error *require_diversity_refs(const struct call *, struct plan *)
    MUST_CHECK;

/* Readies a step of a complete plan to be booked in the live ledger, or returns
 * its refusal, or what call_stale() does.  'moved' says whether the ledger
 * has changed since the plan was made.  The step's moves, if it has any, are
 * added to the journal's open change. */
struct error *validate_step(struct call *, const struct plan *, struct step *,
                            bool moved) MUST_CHECK;

/* A page of a listing, which ends at its limit or at PAGE_MAX_BYTES. */
#define PAGE_DEFAULT_ITEMS 1000
#define PAGE_MAX_ITEMS 100000
#define PAGE_MAX_BYTES ((size_t) 4 << 20)

struct page {
    const char *after; /* The cursor asked for, or NULL. */
    int64_t room;
    const char *last;
    bool full;
};

/* Reads "after" and "limit", and opens the list 'member' in the reply. */
struct error *page_open(struct call *, const char *member, struct page *)
    MUST_CHECK;

/* Returns true if the item 'name' is to be added to the reply now. */
bool page_admit(struct call *, struct page *, const char *name);
void page_close(struct call *, const struct page *);

#endif
