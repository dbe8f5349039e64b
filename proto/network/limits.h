/* How large a network, its file and its names may be. */
#ifndef PROTO_NETWORK_LIMITS_H
#define PROTO_NETWORK_LIMITS_H

#define NETWORK_MAX_NODES 100000
#define NETWORK_MAX_LINKS 1000000
#define NETWORK_MAX_LINK_SRLGS 256
#define NETWORK_MAX_REGENERATORS 1000000 /* At one node. */
#define NETWORK_MAX_BYTES ((size_t) 256 << 20)

/* In bytes.  A link's derived name holds those of two nodes. */
#define NETWORK_MAX_NAME 255
#define NETWORK_MAX_LINK_NAME 600

#endif
