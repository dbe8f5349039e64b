/* What a back end of the store provides, and what it may use. */
#ifndef DAEMON_STORE_BACKEND_H
#define DAEMON_STORE_BACKEND_H

#include "daemon/store/store.h"

struct store_class {
    const char *kind;

    /* Allocates a struct that begins with a zeroed 'struct store', and does
     * the rest of its start from the loop. */
    struct error *(*open)(const struct config *, const char *address,
                          struct event_base *, struct store **);
    void (*close)(struct store *);
    void (*submit)(struct store *, const struct records *change);
};

extern const struct store_class sqlite_store_class;

struct store {
    const struct store_class *class;
    struct store_callbacks callbacks;
    void *aux;

    bool leads;
    char *leader;
    struct error *refusal;
    bool announced; /* 'role_changed' has been called. */
};

/* Sets the answers of store_leads(), store_leader() and store_refusal(), taking
 * 'refusal'.  Returns true if the daemon should hear of it. */
bool store_set_role(struct store *, bool leads, const char *leader,
                    struct error *refusal);

/* The same, and tells the daemon. */
void store_announce_role(struct store *, bool leads, const char *leader,
                         struct error *refusal);

/* Refuses all changes from now on and tells the daemon.  Takes 'error'. */
void store_break(struct store *, struct error *error);

void store_image_clear(struct store_image *);

#endif
