/* What the daemon does for each row of the table of methods. */
#ifndef DAEMON_RPC_METHODS_HANDLERS_H
#define DAEMON_RPC_METHODS_HANDLERS_H

#include "daemon/rpc/call.h"

extern const struct handler handlers[N_METHODS];

method_handler handle_compute, handle_reserve, handle_reserve_all;
method_handler handle_modify;
method_handler handle_release, handle_renew, handle_get, handle_list;
method_handler handle_link_get, handle_link_list, handle_link_set;
method_handler handle_node_list;
method_handler handle_network_get, handle_subscribe, handle_status;
method_handler handle_reload, handle_backup, handle_restore;

#endif
