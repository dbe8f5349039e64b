#include "tools/tapi/leader_search.h"

#include <netdb.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/util/xalloc.h"
#include "tools/client/password.h"

#define MAX_ENDPOINTS 128

struct leader_search {
    json_t *clients; /* Their names. */
    struct endpoint endpoints[MAX_ENDPOINTS];
    size_t n_endpoints;

    size_t client, endpoint; /* Of the next try. */
    struct buffer failures;
    enum reason last_reason;
};

static void
note_failure(struct leader_search *search, const char *where, const char *why)
{
    buffer_printf(&search->failures, "%s%s: %s",
                  search->failures.length ? "; " : "", where, why);
}

static bool
is_known(const struct leader_search *search, const struct addrinfo *info)
{
    for (size_t i = 0; i < search->n_endpoints; i++) {
        const struct endpoint *known = &search->endpoints[i];
        if (known->socket_size == info->ai_addrlen
            && memcmp(&known->socket, info->ai_addr, info->ai_addrlen) == 0) {
            return true;
        }
    }
    return false;
}

void
leader_search_add(struct leader_search *search, const char *text)
{
    struct address address;
    struct addrinfo *list;
    struct error *error = address_parse(text, &address);
    error = error ? error : address_resolve(&address, &list);
    if (error) {
        note_failure(search, text, error->message);
        error_destroy(error);
        return;
    }

    for (const struct addrinfo *info = list; info; info = info->ai_next) {
        if (search->n_endpoints < MAX_ENDPOINTS && !is_known(search, info)) {
            struct endpoint *endpoint =
                &search->endpoints[search->n_endpoints++];
            endpoint->address = address;
            endpoint->socket_size = info->ai_addrlen;
            memcpy(&endpoint->socket, info->ai_addr, info->ai_addrlen);
        }
    }
    freeaddrinfo(list);
}

struct leader_search *
leader_search_create(const struct settings *settings)
{
    struct leader_search *search = xcalloc(1, sizeof *search);
    search->clients = xcheck(json_array());
    const struct config *config = settings_config(settings);
    for (size_t i = 0; i < config->n_clients; i++) {
        const char *name = config->clients[i].name;
        char *path = password_path(settings_dir(settings), name);
        if (access(path, F_OK) == 0) {
            json_array_append_new(search->clients, json_string(name));
        }
        free(path);
    }

    const json_t *daemons = settings_daemons(settings);
    for (size_t i = 0; i < json_array_size(daemons); i++) {
        leader_search_add(search,
                          json_string_value(json_array_get(daemons, i)));
    }
    return search;
}

void
leader_search_destroy(struct leader_search *search)
{
    if (search) {
        json_decref(search->clients);
        buffer_free(&search->failures);
        free(search);
    }
}

bool
leader_search_next(const struct leader_search *search, const char **client,
                   const struct endpoint **endpoint)
{
    *client =
        json_string_value(json_array_get(search->clients, search->client));
    *endpoint = &search->endpoints[search->endpoint];
    return *client && search->endpoint < search->n_endpoints;
}

void
leader_search_failed(struct leader_search *search, const struct error *error)
{
    bool clients_fault = error->reason != CHANNEL_LOST;
    search->last_reason = error->reason;
    if (clients_fault
        && search->client + 1 < json_array_size(search->clients)) {
        search->client++;
        return;
    }

    char *where = address_format(&search->endpoints[search->endpoint].address);
    note_failure(search, where, error->message);
    free(where);
    search->endpoint++;
    search->client = 0;
}

struct error *
leader_search_error(const struct leader_search *search)
{
    if (!json_array_size(search->clients)) {
        return error_new(CHANNEL_LOST, "no client has a password yet; see "
                                       "\"lightpathctl password\"");
    }
    if (search->last_reason == REASON_FORBIDDEN
        || search->last_reason == REASON_INTERNAL) {
        return error_new(search->last_reason, "cannot use lightpathd at %s",
                         search->failures.data);
    }
    return error_new(CHANNEL_LOST, "no lightpathd leads: %s",
                     search->failures.data);
}
