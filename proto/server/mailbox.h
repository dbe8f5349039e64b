/* A mailbox: the one way for another thread to reach the event loop, which
 * therefore needs no locks of its own. */
#ifndef PROTO_SERVER_MAILBOX_H
#define PROTO_SERVER_MAILBOX_H

#include "proto/util/error.h"

struct event_base;
struct mailbox;

/* The loop calls 'deliver' for each item, in the order of posting.  'deliver'
 * must not destroy the mailbox. */
struct error *mailbox_create(struct event_base *,
                             void (*deliver)(void *aux, void *item), void *aux,
                             struct mailbox **) MUST_CHECK;

/* Passes items not delivered to 'discard', unless that is NULL.  The threads
 * that post must have ended. */
void mailbox_destroy(struct mailbox *, void (*discard)(void *item));

/* From any thread. */
void mailbox_post(struct mailbox *, void *item);

#endif
