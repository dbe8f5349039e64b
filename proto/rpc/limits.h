/* The sizes that the protocol allows, which both of its ends enforce. */
#ifndef PROTO_RPC_LIMITS_H
#define PROTO_RPC_LIMITS_H

#include <stddef.h>

#define MESSAGE_MAX_BYTES 262144
#define MESSAGE_MAX_DEPTH 32 /* Levels of objects and arrays. */
#define BACKUP_MAX_BYTES ((size_t) 2 << 30)

#endif
