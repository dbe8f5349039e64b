/* lightpathd.conf, which the daemon and lightpathctl both read.
 * docs/man/lightpathd.conf.5 describes each key. */
#ifndef PROTO_CONFIG_CONFIG_H
#define PROTO_CONFIG_CONFIG_H

#include "proto/config/value.h"
#include "proto/rpc/role.h"
#include "proto/util/error.h"
#include "solver/problem.h"

#define CONFIG_MAX_BYTES 1048576
#define CONFIG_MAX_NAME_BYTES 64 /* X.509's limit on a common name. */

struct address;

struct config_client {
    char *name; /* A certificate's common name. */
    enum role role;
};

struct config_limits {
    int64_t connections;            /* 1000 */
    int64_t connections_per_client; /* 128 */
    int64_t handshake_ms;           /* 10000 */
    int64_t message_ms;             /* 30000: to finish a message once begun. */
    int64_t output_bytes;           /* 4 MiB queued for one connection. */
    int64_t batch;                  /* 1000: of a batch, or of reserve_all. */
    int64_t solves_per_client;      /* 16 on or waiting for the workers. */
    int64_t lightpaths_per_owner;   /* 1000000 */
    int64_t history;                /* 10000 events to resume from. */
};

/* For lightpath-tapi. */
struct config_tapi {
    char *listen;             /* HOST:PORT */
    int64_t ports_per_node;   /* 4 */
    int64_t max_regenerators; /* 4 */

    /* The clients that are these controllers. */
    char **onos, **teraflowsdn;
    size_t n_onos, n_teraflowsdn;
};

/* Relative paths are resolved against the file's directory. */
struct config {
    char *path;

    /* [daemon] */
    char *listen;    /* HOST:PORT */
    char *https;     /* HOST:PORT, or NULL if "off". */
    char *advertise; /* What standbys tell clients; NULL for 'listen'. */
    char *network;
    char *state;

    /* [tls] */
    char *ca, *certificate, *key;

    /* [clients] */
    struct config_client *clients;
    size_t n_clients;

    /* [solver] */
    enum objective objective;
    int64_t time_limit_ms, max_time_limit_ms; /* 1000, 120000 */
    int64_t memory_bytes;                     /* 256 MiB */
    int64_t workers;                          /* 0: one for each core. */

    /* [limits] */
    struct config_limits limits;

    /* [etcd]: with no endpoints, the store is SQLite. */
    char **etcd_endpoints;
    size_t n_etcd_endpoints;
    char *etcd_prefix;                           /* "/lightpathd" */
    char *etcd_ca, *etcd_certificate, *etcd_key; /* Or NULL. */
    int64_t etcd_lease_s;                        /* 3 */

    /* [ctl]: where lightpathctl looks for the leader; if nowhere, 'listen'. */
    char **daemons;
    size_t n_daemons;

    /* [tapi] */
    struct config_tapi tapi;
};

/* Every key but those of [clients], which are names. */
extern const struct config_key config_keys[];
extern const size_t n_config_keys;

/* Reads and checks the file, but not those that it names.  An error names the
 * file, the line and the key. */
struct error *config_load(const char *path, struct config **) MUST_CHECK;

/* The same for UTF-8 'text' with LF line ends, as if it were in 'path'. */
struct error *config_parse(const char *text, const char *path, struct config **)
    MUST_CHECK;
void config_destroy(struct config *);

/* Fails if 'listen' and 'https' cannot both be bound.  Parsing checks this; it
 * is for whoever changes them afterwards. */
struct error *config_check_ports(const struct config *) MUST_CHECK;

/* True if listening on 'own' takes 'other' too, supposing that 'other' is on
 * this machine.  Looks up no name.  Port 0, which is any free one, takes none.
 */
bool config_address_covers(const struct address *own,
                           const struct address *other);

/* Returns the role of a common name; ROLE_NONE if it is not listed. */
enum role config_role(const struct config *, const char *name);

#endif
