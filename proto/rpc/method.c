#include "proto/rpc/method.h"

#include <string.h>

const struct method methods[N_METHODS] = {
    [METHOD_PATH_COMPUTE] = {"path.compute", ROLE_OBSERVER, false,
                             "find paths without reserving them"},
    [METHOD_LIGHTPATH_RESERVE] = {"lightpath.reserve", ROLE_CONTROLLER, true,
                                  "find paths and reserve their colours"},
    [METHOD_LIGHTPATH_RELEASE] = {"lightpath.release", ROLE_CONTROLLER, true,
                                  "tear a lightpath down"},
    [METHOD_LIGHTPATH_GET] = {"lightpath.get", ROLE_OBSERVER, false,
                              "show a lightpath"},
    [METHOD_LIGHTPATH_LIST] = {"lightpath.list", ROLE_OBSERVER, false,
                               "list lightpaths by name"},
    [METHOD_LIGHTPATH_RESERVE_ALL] = {"lightpath.reserve_all", ROLE_CONTROLLER,
                                      true, "reserve several, all or none"},
    [METHOD_LIGHTPATH_MODIFY] = {"lightpath.modify", ROLE_CONTROLLER, true,
                                 "grow, shrink or re-route a lightpath"},
    [METHOD_LIGHTPATH_RENEW] = {"lightpath.renew", ROLE_CONTROLLER, true,
                                "extend a lease, or confirm it for good"},
    [METHOD_LINK_GET] = {"link.get", ROLE_OBSERVER, false,
                         "show a link and who holds its colours"},
    [METHOD_LINK_LIST] = {"link.list", ROLE_OBSERVER, false,
                          "list links by name"},
    [METHOD_LINK_SET] = {"link.set", ROLE_ADMIN, true,
                         "set a link up, down or draining"},
    [METHOD_NODE_LIST] = {"node.list", ROLE_OBSERVER, false,
                          "list nodes and their regenerators by name"},
    [METHOD_NETWORK_GET] = {"network.get", ROLE_OBSERVER, false,
                            "get the network file in force"},
    [METHOD_EVENTS_SUBSCRIBE] = {"events.subscribe", ROLE_OBSERVER, false,
                                 "receive every change, in order"},
    [METHOD_DAEMON_RELOAD] = {"daemon.reload", ROLE_ADMIN, true,
                              "re-read configuration, keys and network"},
    [METHOD_DAEMON_STATUS] = {"daemon.status", ROLE_OBSERVER, false,
                              "show the daemon's role and totals"},
    [METHOD_DAEMON_BACKUP] = {"daemon.backup", ROLE_ADMIN, false,
                              "read a piece of a consistent backup"},
    [METHOD_DAEMON_RESTORE] = {"daemon.restore", ROLE_ADMIN, true,
                               "load a backup into an empty site"},
};

enum method_id
method_find(const char *name)
{
    enum method_id id = 0;
    while (id < N_METHODS && strcmp(name, methods[id].name) != 0) {
        id++;
    }
    return id;
}
