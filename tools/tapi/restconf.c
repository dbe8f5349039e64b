#include "tools/tapi/restconf.h"

#include <event2/buffer.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/server/log.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/tapi/input.h"
#include "tools/tapi/output.h"

#define MAX_TRIES 3

enum action {
    ACTION_READ,
    ACTION_CREATE,
    ACTION_DELETE,
};

/* One request.  It always waits for exactly one callback, until finish(). */
struct exchange {
    struct gateway *gateway;
    struct http_request *request;
    char *user;

    enum action action;
    struct resource resource;
    json_t *body;
    const char *name; /* Of the service to delete; in one of those two. */
    struct endpoint leader;
    unsigned n_tries;
};

static void
finish(struct exchange *x, struct reply reply)
{
    http_reply(x->request, reply);
    resource_clear(&x->resource);
    json_decref(x->body);
    free(x->user);
    free(x);
}

static void
fail_with(struct exchange *x, const struct error *error)
{
    static struct log_limit limit;
    if (error->reason == REASON_INTERNAL) {
        log_limited(&limit, LEVEL_ERROR, "for %s: %s", x->user, error->message);
    }
    finish(x, reply_from_error(error));
}

/* The same, but takes 'error'. */
static void
fail(struct exchange *x, struct error *error)
{
    fail_with(x, error);
    error_destroy(error);
}

static void leader_found(void *aux, const struct error *);

static void
try_again_or_fail(struct exchange *x, const struct error *error)
{
    if (error->reason == REASON_NOT_LEADER && x->n_tries < MAX_TRIES) {
        mirror_doubt_leader(x->gateway->mirror);
        mirror_wait(x->gateway->mirror, 0, leader_found, x);
    } else {
        fail_with(x, error);
    }
}

/* Takes 'params', which may be NULL. */
static void
call(struct exchange *x, enum method_id method, json_t *params,
     channel_reply_func *reply)
{
    struct error *error = delegates_call(x->gateway->delegates, x->user,
                                         &x->leader, method, params, reply, x);
    json_decref(params);
    if (error) {
        fail(x, error);
    }
}

static bool
is_listed(const char *name, char *const *names, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (strcmp(names[i], name) == 0) {
            return true;
        }
    }
    return false;
}

static void
caught_up(void *aux, const struct error *late)
{
    struct exchange *x = aux;
    if (late) {
        fail_with(x, late);
        return;
    }

    const struct config_tapi *config =
        &settings_config(x->gateway->settings)->tapi;
    struct viewer viewer = {
        .name = x->user,
        .onos = is_listed(x->user, config->onos, config->n_onos),
        .teraflowsdn =
            is_listed(x->user, config->teraflowsdn, config->n_teraflowsdn),
    };
    struct reply reply = {.status = HTTP_OK};
    struct error *error = output_write(mirror_state(x->gateway->mirror),
                                       &viewer, &x->resource, &reply.body);
    if (error) {
        buffer_free(&reply.body);
        fail(x, error);
    } else {
        finish(x, reply);
    }
}

static void
got_status(void *aux, json_t *status, const struct error *error)
{
    struct exchange *x = aux;
    if (error) {
        try_again_or_fail(x, error);
    } else if (strcmp(rpc_string(status, "role"), "leader") != 0) {
        struct error *standby =
            error_new(REASON_NOT_LEADER, "lightpathd no longer leads");
        try_again_or_fail(x, standby);
        error_destroy(standby);
    } else {
        mirror_wait(x->gateway->mirror,
                    json_integer_value(json_object_get(status, "revision")),
                    caught_up, x);
    }
}

static void
reserved(void *aux, json_t *lightpath, const struct error *error)
{
    struct exchange *x = aux;
    if (error && error->reason == REASON_NOT_FOUND) {
        /* What is missing is named in the body, not by the URL. */
        fail(x, error_new(REASON_INVALID_PARAMS, "%s", error->message));
    } else if (error) {
        try_again_or_fail(x, error);
    } else {
        char *path = resource_service_path(rpc_string(lightpath, "name"));
        finish(x, (struct reply){
                      .status = 201, .header = "Location", .value = path});
        free(path);
    }
}

static void
reserve(struct exchange *x)
{
    const struct config *config = settings_config(x->gateway->settings);
    json_t *params;
    struct error *error =
        input_service(x->body, state_uuids(mirror_state(x->gateway->mirror)),
                      (unsigned) config->tapi.max_regenerators, &params);
    if (error) {
        fail(x, error);
    } else {
        call(x, METHOD_LIGHTPATH_RESERVE, params, reserved);
    }
}

static void
released(void *aux, json_t *result UNUSED, const struct error *error)
{
    struct exchange *x = aux;
    if (error) {
        try_again_or_fail(x, error);
    } else {
        finish(x, (struct reply){.status = HTTP_NOCONTENT});
    }
}

/* Without the owner, the daemon would let an admin release anybody's.  Deleting
 * what is not there succeeds, so that it can be retried; OSM needs that. */
static void
release(struct exchange *x)
{
    call(x, METHOD_LIGHTPATH_RELEASE,
         xcheck(json_pack("{ssss}", "name", x->name, "owner", x->user)),
         released);
}

static void
leader_found(void *aux, const struct error *error)
{
    struct exchange *x = aux;
    if (error) {
        fail_with(x, error);
        return;
    }

    x->leader = *mirror_leader(x->gateway->mirror);
    x->n_tries++;
    switch (x->action) {
    case ACTION_READ:
        call(x, METHOD_DAEMON_STATUS, NULL, got_status);
        break;
    case ACTION_CREATE:
        reserve(x);
        break;
    case ACTION_DELETE:
        release(x);
        break;
    }
}

static const char *
header_of(struct evhttp_request *message, const char *name)
{
    return evhttp_find_header(evhttp_request_get_input_headers(message), name);
}

static const char *
allowed_methods(enum resource_kind kind)
{
    switch (kind) {
    case RESOURCE_CONNECTIVITY:
        return "GET, HEAD, OPTIONS, POST";
    case RESOURCE_SERVICE:
        return "DELETE, GET, HEAD, OPTIONS";
    case RESOURCE_DELETE_RPC:
        return "OPTIONS, POST";
    default:
        return "GET, HEAD, OPTIONS";
    }
}

/* Returns false if the resource does not take that method. */
static bool
choose_action(struct exchange *x, enum evhttp_cmd_type method)
{
    enum resource_kind kind = x->resource.kind;
    switch (method) {
    case EVHTTP_REQ_GET:
    case EVHTTP_REQ_HEAD:
        x->action = ACTION_READ;
        return kind != RESOURCE_DELETE_RPC;
    case EVHTTP_REQ_POST:
        x->action = kind == RESOURCE_DELETE_RPC ? ACTION_DELETE : ACTION_CREATE;
        return kind == RESOURCE_DELETE_RPC || kind == RESOURCE_CONNECTIVITY;
    case EVHTTP_REQ_DELETE:
        x->action = ACTION_DELETE;
        x->name = x->resource.keys[0];
        return kind == RESOURCE_SERVICE;
    default:
        return false;
    }
}

static bool
is_json(const char *content_type)
{
    char *type = xstrndup(content_type, strcspn(content_type, "; \t"));
    bool json = strcasecmp(type, YANG_JSON) == 0
                || strcasecmp(type, "application/json") == 0;
    free(type);
    return json;
}

static struct error *
read_body(struct exchange *x, struct evhttp_request *message)
{
    struct evbuffer *input = evhttp_request_get_input_buffer(message);
    struct error *error = input_parse((const char *) evbuffer_pullup(input, -1),
                                      evbuffer_get_length(input), &x->body);
    if (!error && x->action == ACTION_DELETE) {
        error = input_deletion(x->body, &x->name);
    }
    return error;
}

static struct error *
read_url(struct exchange *x, struct evhttp_request *message)
{
    const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(message);
    const char *path = evhttp_uri_get_path(uri);
    const char *query = evhttp_uri_get_query(uri);
    struct error *error = resource_parse(path ? path : "", &x->resource);
    if (!error && query && *query) {
        error = error_new(REASON_INVALID_PARAMS,
                          "query parameters are not supported: %s",
                          TEXT_BRIEF(query));
    }
    return error;
}

/* How a client finds the root of the API (RFC 8040, section 3.1). */
static struct reply
host_meta(void)
{
    struct reply reply = {.status = HTTP_OK,
                          .content_type = "application/xrd+xml"};
    buffer_puts(&reply.body,
                "<XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>"
                "<Link rel='restconf' href='/restconf'/></XRD>\n");
    return reply;
}

static void
read_request(struct exchange *x, struct evhttp_request *message)
{
    struct error *error = read_url(x, message);
    if (error) {
        fail(x, error);
        return;
    }

    enum evhttp_cmd_type method = evhttp_request_get_command(message);
    const char *type = header_of(message, "Content-Type");
    const char *accept = header_of(message, "Accept");
    if (!choose_action(x, method)) {
        struct reply reply =
            method == EVHTTP_REQ_OPTIONS
                ? (struct reply){.status = HTTP_OK}
                : reply_error(405, "this resource does not take that method");
        reply.header = "Allow";
        reply.value = allowed_methods(x->resource.kind);
        finish(x, reply);
    } else if (x->resource.kind == RESOURCE_HOST_META) {
        finish(x, host_meta());
    } else if (accept && *accept && !strcasestr(accept, "json")
               && !strchr(accept, '*')) {
        finish(x, reply_error(406, "replies come only as " YANG_JSON));
    } else if (method == EVHTTP_REQ_POST && type && !is_json(type)) {
        finish(x, reply_error(415, "send " YANG_JSON " or application/json"));
    } else if (method == EVHTTP_REQ_POST && (error = read_body(x, message))) {
        fail(x, error);
    } else {
        mirror_wait(x->gateway->mirror, 0, leader_found, x);
    }
}

static void
logged_in(void *aux, enum login_verdict verdict)
{
    struct exchange *x = aux;
    struct evhttp_request *message = http_message(x->request);
    struct error *full =
        http_set_user(x->request, verdict == LOGIN_ACCEPTED ? x->user : NULL);
    if (full) {
        fail(x, full);
    } else if (verdict == LOGIN_TOO_MANY) {
        finish(x,
               reply_error(429, "too many logins have failed; wait a moment"));
    } else if (verdict == LOGIN_REFUSED || !message) {
        finish(x, reply_error(401, "the user or the password is wrong"));
    } else {
        read_request(x, message);
    }
}

void
restconf_handle(void *aux, struct http_request *request)
{
    /* A browser adds a password that it knows to any page's requests. */
    struct evhttp_request *message = http_message(request);
    if (header_of(message, "Origin")) {
        http_reply(request, reply_error(403, "requests from web pages, which "
                                             "have an Origin, are refused"));
        return;
    }

    struct credentials credentials;
    if (!credentials_parse(header_of(message, "Authorization"), &credentials)) {
        http_reply(
            request,
            reply_error(401, "give a user and a password, by HTTP Basic"));
        return;
    }

    struct exchange *x = xcalloc(1, sizeof *x);
    x->gateway = aux;
    x->request = request;
    x->user = xstrdup(credentials.name);
    login_check(x->gateway->login, &credentials, http_origin(request),
                text_equal(http_user(request), x->user), logged_in, x);
    explicit_bzero(&credentials, sizeof credentials);
}
