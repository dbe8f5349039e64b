/* Takes an HTTP request through its steps, to its reply:
 *
 *   1. The user logs in (login.h), and the URL and the body are read.
 *   2. It waits until there is a leader and a copy of its state (mirror.h).
 *   3. It calls the daemon as that user (delegates.h):
 *        POST    lightpath.reserve
 *        DELETE  lightpath.release, of the user's own only
 *        GET     daemon.status, and waits for the copy to reach that revision
 *
 * A GET thus shows every change that was answered before it was sent, and the
 * daemon decides whether the user may read, as it does for a change.  Each call
 * is harmless to repeat, so a request goes back to step 2 if its leader is
 * lost. */
#ifndef TOOLS_TAPI_RESTCONF_H
#define TOOLS_TAPI_RESTCONF_H

#include "tools/tapi/delegates.h"
#include "tools/tapi/http.h"
#include "tools/tapi/login.h"
#include "tools/tapi/mirror.h"

/* The parts of the gateway.  main.c owns them. */
struct gateway {
    struct settings *settings;
    struct login *login;
    struct delegates *delegates;
    struct mirror *mirror;
};

/* The handler for http_server_create(); 'aux' is the gateway. */
void restconf_handle(void *aux, struct http_request *);

#endif
