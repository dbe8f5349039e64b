#include "tools/client/client.h"

#include <arpa/inet.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/util/address.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"
#include "tools/client/connection.h"
#include "tools/client/rpc.h"

#define DEFAULT_TIMEOUT_S 15

/* How long a daemon may be silent before we check on it, and, if there are
 * others to try, how long it has to accept a connection. */
#define SILENCE_TIMEOUT_MS 3000
#define RETRY_PAUSE_MS 100

/* How long the site's own daemon has to open its port, as when it was started
 * by the line before in a script. */
#define START_WAIT_MS 2000
#define START_PAUSE_MS 20

struct client {
    struct site site;
    char *identity;
    SSL_CTX *context;
    int64_t timeout_ms;
    int64_t start_wait_ms; /* 0 after the first connection. */
    json_t *addresses;
    bool pinned, try_once;

    struct connection *connection; /* Or NULL. */
    char *peer;
    json_t *events; /* That came before a reply, */
    size_t n_taken; /* and how many of them were handed on. */
    json_t *refusal;
};

/* One call, over all its attempts. */
struct call {
    struct buffer line;
    bool can_repeat;
    char *hint;       /* Where a standby said that the leader is. */
    bool may_recover; /* A failover may be under way, so trying again can help.
                       */
    bool in_doubt;    /* A daemon was lost that may have received it. */
    bool again;       /* Nothing forbids another attempt. */
};

static struct error *
choose_identity(struct client *client, const struct options *options)
{
    const char *name = options_text(options, "as", NULL);
    name = name ? name : getenv("LIGHTPATH_AS");

    struct error *error = NULL;
    if (name && *name) {
        client->identity = xstrdup(name);
    } else {
        error = site_best_identity(&client->site, &client->identity);
    }
    if (!error) {
        char *stem = xasprintf("%s/pki/%s", client->site.dir, client->identity);
        error =
            connection_context(client->site.config->ca, stem, &client->context);
        free(stem);
    }
    return error;
}

struct error *
client_create(const struct options *options, struct client **out)
{
    struct client *client = xcalloc(1, sizeof *client);
    client->addresses = xcheck(json_array());
    client->events = xcheck(json_array());
    client->peer = xstrdup("");

    int64_t timeout_s = DEFAULT_TIMEOUT_S;
    struct error *error =
        options_integer(options, "timeout", 1, 86400, &timeout_s);
    client->timeout_ms = timeout_s * 1000;
    if (!options_has(options, "server")) {
        client->start_wait_ms = options_has(options, "timeout")
                                    ? client->timeout_ms
                                    : START_WAIT_MS;
    }
    error = error ? error : site_open(options, &client->site);
    error =
        error ? error : site_daemons(&client->site, options, client->addresses);
    error = error ? error : choose_identity(client, options);
    if (error) {
        client_destroy(client);
    }
    *out = error ? NULL : client;
    return error;
}

void
client_destroy(struct client *client)
{
    if (client) {
        connection_close(client->connection);
        SSL_CTX_free(client->context);
        json_decref(client->addresses);
        json_decref(client->events);
        json_decref(client->refusal);
        site_close(&client->site);
        free(client->identity);
        free(client->peer);
        free(client);
    }
}

const struct site *
client_site(const struct client *client)
{
    return &client->site;
}

const char *
client_identity(const struct client *client)
{
    return client->identity;
}

const json_t *
client_addresses(const struct client *client)
{
    return client->addresses;
}

const char *
client_peer(const struct client *client)
{
    return client->peer;
}

json_t *
client_refusal(const struct client *client)
{
    return client->refusal;
}

void
client_disconnect(struct client *client)
{
    connection_close(client->connection);
    client->connection = NULL;
    json_array_clear(client->events);
    client->n_taken = 0;
}

void
client_pin(struct client *client, const char *address)
{
    client_disconnect(client);
    json_t *old = client->addresses; /* Which may own 'address'. */
    client->addresses = xcheck(json_array());
    client->pinned = true;
    error_destroy(site_add_addresses(
        client->addresses, address ? address : client->site.config->listen));
    json_decref(old);
}

void
client_try_once(struct client *client)
{
    client->try_once = true;
    client_skip_start_wait(client);
}

void
client_skip_start_wait(struct client *client)
{
    client->start_wait_ms = 0;
}

static bool
is_loopback(const char *text)
{
    struct address address;
    struct error *error = address_parse(text, &address);
    if (error) {
        error_destroy(error);
        return false;
    }

    struct in_addr v4;
    struct in6_addr v6;
    return strcasecmp(address.host, "localhost") == 0
           || (inet_pton(AF_INET, address.host, &v4) == 1
               && ntohl(v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET)
           || (inet_pton(AF_INET6, address.host, &v6) == 1
               && IN6_IS_ADDR_LOOPBACK(&v6));
}

/* True if the site's configuration gives 'text' as the address of a daemon. */
static bool
is_configured(const struct config *config, const char *text)
{
    const char *own_keys[2] = {config->listen, config->advertise};
    struct address address, own;
    struct error *error = address_parse(text, &address);
    bool found = false;
    for (size_t i = 0; i < config->n_daemons + 2 && !error && !found; i++) {
        const char *known = i < 2 ? own_keys[i] : config->daemons[i - 2];
        if (known && !(error = address_parse(known, &own))) {
            found = config_address_covers(&own, &address)
                    && (!address_is_wildcard(&own) || is_loopback(text));
        }
    }
    error_destroy(error);
    return found;
}

bool
client_peer_is_own(const struct client *client)
{
    /* The peer may be a leader to which one of the site's own has sent us. */
    const struct config *config = client->site.config;
    bool all = true;
    for (size_t i = 0; all && i < json_array_size(client->addresses); i++) {
        all = is_configured(
            config, json_string_value(json_array_get(client->addresses, i)));
    }
    return all || is_configured(config, client->peer);
}

static bool
has_choice(const struct client *client)
{
    return json_array_size(client->addresses) > 1;
}

/* When to give up on one daemon that shows no sign of life. */
static int64_t
give_up_ms(const struct client *client)
{
    bool hurry = (has_choice(client) || client->try_once)
                 && client->timeout_ms > SILENCE_TIMEOUT_MS;
    return clock_monotonic_ms()
           + (hurry ? SILENCE_TIMEOUT_MS : client->timeout_ms);
}

/* A hard solve may take minutes, so a reply has no deadline.  But a daemon that
 * is at work still shakes hands, which a frozen or vanished one does not. */
static bool
seems_alive(const struct client *client)
{
    struct connection *probe;
    struct error *error = connection_open(client->context, client->peer,
                                          give_up_ms(client), &probe);
    bool alive = !error || error->reason != CONNECTION_SILENT;
    error_destroy(error);
    connection_close(probe);
    return alive;
}

/* Sends 'line' and waits for the whole reply.  On failure disconnects. */
static struct error *
exchange(struct client *client, const struct buffer *line, json_t **reply)
{
    *reply = NULL;
    struct error *error =
        connection_send(client->connection, line, give_up_ms(client));
    while (!error && !*reply) {
        error = connection_receive(client->connection,
                                   clock_monotonic_ms() + SILENCE_TIMEOUT_MS,
                                   reply);
        if (error && error->reason == CONNECTION_SILENT
            && seems_alive(client)) {
            error_destroy(error);
            error = NULL;
        } else if (json_object_get(*reply, "method")) {
            json_array_append(client->events,
                              json_object_get(*reply, "params"));
            json_decref(*reply);
            *reply = NULL;
        }
    }
    if (error) {
        client_disconnect(client);
    }
    return error;
}

static struct error *
query_leader(struct client *client, bool *leads)
{
    struct buffer line = {0};
    json_t *reply = NULL;
    struct error *error =
        rpc_format(methods[METHOD_DAEMON_STATUS].name, NULL, &line);
    error = error ? error : exchange(client, &line, &reply);
    const char *role = rpc_string(json_object_get(reply, "result"), "role");
    *leads = strcmp(role, "leader") == 0;
    json_decref(reply);
    buffer_free(&line);
    return error;
}

static struct error *
connect_to(struct client *client, const char *address)
{
    client_disconnect(client);
    free(client->peer);
    client->peer = xstrdup(address);

    bool waits = !has_choice(client) && is_loopback(address);
    int64_t deadline_ms =
        clock_monotonic_ms() + (waits ? client->start_wait_ms : 0);
    client_skip_start_wait(client);
    for (;;) {
        struct error *error = connection_open(
            client->context, address, give_up_ms(client), &client->connection);
        if (!error || error->reason != CONNECTION_REFUSED
            || clock_monotonic_ms() >= deadline_ms) {
            return error;
        }
        error_destroy(error);
        poll(NULL, 0, START_PAUSE_MS);
    }
}

/* Adds 'error', which it takes, to the list of reasons why no daemon was
 * reached. */
static void
note_failure(const struct client *client, struct call *call,
             struct error *error, struct buffer *failures)
{
    buffer_printf(failures, "%s%s: %s", failures->length ? "; " : "",
                  client->peer, error->message);
    call->may_recover |= error->reason == CONNECTION_SILENT;
    error_destroy(error);
}

/* Connects to the leader, else to a standby. */
static struct error *
find_daemon(struct client *client, struct call *call)
{
    struct buffer failures = {0};
    struct error *error;
    if (call->hint && (error = connect_to(client, call->hint))) {
        note_failure(client, call, error, &failures);
    }
    free(call->hint);
    call->hint = NULL;

    const char *standby = NULL;
    size_t n = json_array_size(client->addresses);
    for (size_t i = 0; i < n && !client->connection; i++) {
        const char *address =
            json_string_value(json_array_get(client->addresses, i));
        bool leads = true;
        error = connect_to(client, address);
        if (!error && has_choice(client)) {
            error = query_leader(client, &leads);
        }
        if (error) {
            note_failure(client, call, error, &failures);
        } else if (!leads) {
            standby = standby ? standby : address;
            client_disconnect(client);
        }
    }
    if (!client->connection && standby
        && (error = connect_to(client, standby))) {
        note_failure(client, call, error, &failures);
    }

    error = client->connection
                ? NULL
                : error_new(CLIENT_UNREACHABLE, "cannot reach lightpathd at %s",
                            failures.data);
    buffer_free(&failures);
    return error;
}

/* Converts the failure of a connection on which a request may have arrived. */
static struct error *
explain_loss(const struct client *client, struct call *call,
             struct error *error)
{
    if (error->reason == CONNECTION_DENIED) {
        call->again = false;
        return error_wrap(error, "lightpathd at %s", client->peer);
    }

    call->again = call->can_repeat;
    call->may_recover |= has_choice(client);
    call->in_doubt = true;
    error->reason = CLIENT_UNREACHABLE;
    return error_wrap(error, "lost lightpathd at %s", client->peer);
}

/* Adds to the last error of a write that an earlier attempt may have worked. */
static void
explain_doubt(const struct call *call, struct error *error)
{
    error_append(error, "; the request may have taken effect, ");
    error_append(error, call->can_repeat ? "and is safe to repeat"
                                         : "so look before you repeat it");
}

static struct error *
explain_refusal(struct client *client, struct call *call, json_t *refusal)
{
    client->refusal = json_incref(refusal);
    struct error *error = rpc_error(refusal);

    /* A standby changes nothing.  A leader that fails to store may be about to
     * step down. */
    call->again = (error->reason == REASON_NOT_LEADER && !client->pinned)
                  || (error->reason == REASON_STORAGE && call->can_repeat
                      && has_choice(client));
    if (call->again) {
        const char *leader = rpc_string(error->data, "leader");
        call->hint = *leader ? xstrdup(leader) : NULL;
        call->may_recover = true;
        client_disconnect(client);
    }
    return error;
}

static struct error *
attempt(struct client *client, struct call *call, json_t **result)
{
    json_decref(client->refusal);
    client->refusal = NULL;
    call->again = true;

    struct error *error = client->connection ? NULL : find_daemon(client, call);
    if (error) {
        return error;
    }

    json_t *reply;
    error = exchange(client, &call->line, &reply);
    if (error) {
        return explain_loss(client, call, error);
    }
    *result = json_incref(json_object_get(reply, "result"));
    if (!*result) {
        error = explain_refusal(client, call, json_object_get(reply, "error"));
    }
    json_decref(reply);
    return error;
}

struct error *
client_call(struct client *client, const char *method, json_t *params,
            json_t **result)
{
    struct call call = {.can_repeat = rpc_can_repeat(method, params)};
    int64_t deadline_ms = clock_monotonic_ms() + client->timeout_ms;
    *result = NULL;

    struct error *error = rpc_format(method, params, &call.line);
    for (int pause_ms = 0; !error && !*result; pause_ms = RETRY_PAUSE_MS) {
        error = attempt(client, &call, result);
        if (error && call.again && call.may_recover && !client->try_once
            && clock_monotonic_ms() + pause_ms < deadline_ms) {
            error_destroy(error);
            error = NULL;
            poll(NULL, 0, pause_ms);
        }
    }
    enum method_id id = method_find(method);
    if (error && error->reason == CLIENT_UNREACHABLE && call.in_doubt
        && id != N_METHODS && methods[id].writes) {
        explain_doubt(&call, error);
    }
    free(call.hint);
    buffer_free(&call.line);
    json_decref(params);
    return error;
}

struct error *
client_list(struct client *client, enum method_id method, json_t *params,
            void (*on_page)(json_t *page, void *aux), void *aux)
{
    struct error *error = NULL;
    for (bool more = true; more;) {
        json_t *page;
        error = client_call(client, methods[method].name, json_incref(params),
                            &page);
        if (!error) {
            on_page(page, aux);
        }
        json_t *next = json_object_get(page, "next");
        more = next && !json_is_null(next);
        json_object_set(params, "after", next);
        json_decref(page);
    }
    json_decref(params);
    return error;
}

struct error *
client_next_event(struct client *client, json_t **event)
{
    *event = json_incref(json_array_get(client->events, client->n_taken++));
    if (*event) {
        return NULL;
    }
    json_array_clear(client->events);
    client->n_taken = 0;

    json_t *message;
    struct error *error =
        connection_receive(client->connection,
                           clock_monotonic_ms() + SILENCE_TIMEOUT_MS, &message);
    *event = json_incref(json_object_get(message, "params"));
    json_decref(message);

    if (error && error->reason == CONNECTION_SILENT) {
        error_destroy(error);
        bool leads;
        error = query_leader(client, &leads);
    }
    if (error) {
        client_disconnect(client);
        error->reason = CLIENT_UNREACHABLE;
    }
    return error_wrap(error, "lost lightpathd at %s", client->peer);
}
