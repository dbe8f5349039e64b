#include "daemon/rpc/methods/handlers.h"

#define FIELDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define NO_FIELDS ((const char *const[]){NULL})

const struct handler handlers[N_METHODS] = {
    [METHOD_PATH_COMPUTE] = {.run = handle_compute},
    [METHOD_LIGHTPATH_RESERVE] = {.run = handle_reserve, .takes_colours = true},
    [METHOD_LIGHTPATH_RELEASE] = {.run = handle_release,
                                  .fields = FIELDS("name")},
    [METHOD_LIGHTPATH_GET] = {.run = handle_get, .fields = FIELDS("name")},
    [METHOD_LIGHTPATH_LIST] = {.run = handle_list,
                               .fields = FIELDS("owner", "link", "state",
                                                "after", "limit")},
    [METHOD_LIGHTPATH_RESERVE_ALL] = {.run = handle_reserve_all,
                                      .fields = FIELDS("requests"),
                                      .takes_colours = true},
    [METHOD_LIGHTPATH_MODIFY] = {.run = handle_modify, .takes_colours = true},
    [METHOD_LIGHTPATH_RENEW] = {.run = handle_renew,
                                .fields = FIELDS("name", "ttl_s")},
    [METHOD_LINK_GET] = {.run = handle_link_get, .fields = FIELDS("link")},
    [METHOD_LINK_LIST] = {.run = handle_link_list,
                          .fields = FIELDS("node", "after", "limit")},
    [METHOD_LINK_SET] = {.run = handle_link_set,
                         .fields = FIELDS("link", "state", "dry_run"),
                         .anywhere = true},
    [METHOD_NODE_LIST] = {.run = handle_node_list,
                          .fields = FIELDS("after", "limit")},
    [METHOD_NETWORK_GET] = {.run = handle_network_get, .fields = NO_FIELDS},
    [METHOD_EVENTS_SUBSCRIBE] = {.run = handle_subscribe,
                                 .fields = FIELDS("after")},
    [METHOD_DAEMON_RELOAD] = {.run = handle_reload,
                              .fields = FIELDS("dry_run", "force"),
                              .anywhere = true},
    [METHOD_DAEMON_STATUS] = {.run = handle_status, .fields = NO_FIELDS},
    [METHOD_DAEMON_BACKUP] = {.run = handle_backup, .fields = FIELDS("offset")},
    [METHOD_DAEMON_RESTORE] = {.run = handle_restore,
                               .fields = FIELDS("offset", "data", "last")},
};
