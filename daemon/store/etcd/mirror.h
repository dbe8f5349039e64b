/* The durable state, in memory, so that a leader can write a snapshot without
 * reading anything back.  It shares its records with the daemon. */
#ifndef DAEMON_STORE_ETCD_MIRROR_H
#define DAEMON_STORE_ETCD_MIRROR_H

#include "daemon/store/store.h"

struct mirror;

/* Starts from 'image', which is only borrowed, and keeps 'history' records. */
struct mirror *mirror_create(const struct store_image *image, size_t history);
void mirror_destroy(struct mirror *);

/* O(log rows) for each record. */
void mirror_apply(struct mirror *, const struct records *);

/* Fills 'image', which is empty.  O(rows + history). */
void mirror_copy(struct mirror *, struct store_image *image);

#endif
