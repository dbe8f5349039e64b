/* The durable state, in memory, so that a leader can write a snapshot without
 * reading anything back.  It shares its records with the daemon. */
#ifndef DAEMON_STORE_ETCD_MIRROR_H
#define DAEMON_STORE_ETCD_MIRROR_H

#include "daemon/store/record.h"

struct mirror;

/* Starts from 'image', which is only borrowed, and keeps 'history' records. */
struct mirror *mirror_create(const struct store_image *image, size_t history);
void mirror_destroy(struct mirror *);

/* O(log rows) for each record. */
void mirror_apply(struct mirror *, const struct records *);

uint64_t mirror_revision(const struct mirror *);

/* True if a daemon that holds 'old' may take 'new' in its place: 'new' went on
 * from 'old', or an operator made its revision jump past that of 'old'.  False
 * if 'new' has lost some of 'old', or gives its revisions to other changes.
 * O(rows x log rows + history). */
bool mirror_continues(const struct mirror *new, const struct mirror *old);

/* Fills 'image', which is empty.  O(rows + history). */
void mirror_copy(struct mirror *, struct store_image *image);

#endif
