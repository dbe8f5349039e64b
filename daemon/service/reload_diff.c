#include "daemon/service/reload_diff.h"

#include <stdlib.h>

#include "proto/util/text.h"
#include "proto/util/xalloc.h"

static void
list_if(struct json_writer *w, bool condition, const char *name)
{
    if (condition) {
        json_write_string(w, NULL, name);
    }
}

static bool
same_arc(const struct network *a, uint32_t x, const struct network *b,
         uint32_t y)
{
    const struct graph *g = a->graph, *h = b->graph;
    if (x == NO_ID || y == NO_ID) {
        return x == y;
    }

    uint64_t colours[2][COLOURS_MAX_WORDS] = {{0}};
    memcpy(colours[0], graph_usable(g, x), g->n_words * sizeof(uint64_t));
    memcpy(colours[1], graph_usable(h, y), h->n_words * sizeof(uint64_t));
    return g->weight[x] == h->weight[y] && g->length_m[x] == h->length_m[y]
           && !strcmp(a->nodes[g->tail[x]].name, b->nodes[h->tail[y]].name)
           && !strcmp(a->nodes[g->head[x]].name, b->nodes[h->head[y]].name)
           && network_same_optics(a, x, b, y)
           && !memcmp(colours[0], colours[1], sizeof colours[0]);
}

static bool
same_link(const struct network *a, uint32_t x, const struct network *b,
          uint32_t y)
{
    const struct graph *g = a->graph, *h = b->graph;
    uint32_t n_srlgs = g->first_srlg[x + 1] - g->first_srlg[x];
    bool same = n_srlgs == h->first_srlg[y + 1] - h->first_srlg[y];

    for (uint32_t i = 0; same && i < n_srlgs; i++) {
        same = !strcmp(a->srlgs[g->srlgs[g->first_srlg[x] + i]],
                       b->srlgs[h->srlgs[h->first_srlg[y] + i]]);
    }
    return same && same_arc(a, g->forward[x], b, h->forward[y])
           && same_arc(a, g->reverse[g->forward[x]], b,
                       h->reverse[h->forward[y]]);
}

/* Lists the nodes and the links of 'a' that 'b' lacks. */
static void
format_missing(const struct network *a, const struct network *b,
               const char *nodes_key, const char *links_key,
               struct json_writer *w)
{
    json_write_array(w, nodes_key);
    for (uint32_t i = 0; a != b && i < a->graph->n_nodes; i++) {
        const char *name = a->nodes[i].name;
        list_if(w, network_find_node(b, name) == NO_ID, name);
    }
    json_write_end(w);

    json_write_array(w, links_key);
    for (uint32_t i = 0; a != b && i < a->graph->n_links; i++) {
        const char *name = a->links[i].name;
        list_if(w, network_find_link(b, name) == NO_ID, name);
    }
    json_write_end(w);
}

void
reload_diff_format_network(const struct network *before,
                           const struct network *after, struct json_writer *w)
{
    json_write_boolean(w, "network_changed", after != NULL);

    after = after ? after : before;
    format_missing(after, before, "nodes_added", "links_added", w);
    format_missing(before, after, "nodes_removed", "links_removed", w);

    json_write_array(w, "links_changed");
    for (uint32_t i = 0; after != before && i < after->graph->n_links; i++) {
        const char *name = after->links[i].name;
        uint32_t was = network_find_link(before, name);
        list_if(w, was != NO_ID && !same_link(before, was, after, i), name);
    }
    json_write_end(w);
}

/* Lists the clients of 'a' that 'b' lacks, or else those whose role differs. */
static void
format_clients(const struct config *a, const struct config *b, bool missing,
               const char *key, struct json_writer *w)
{
    json_write_array(w, key);
    for (size_t i = 0; i < a->n_clients; i++) {
        enum role role = config_role(b, a->clients[i].name);
        list_if(w, role != a->clients[i].role && missing == (role == ROLE_NONE),
                a->clients[i].name);
    }
    json_write_end(w);
}

void
reload_diff_format_clients(const struct config *before,
                           const struct config *after, struct json_writer *w)
{
    format_clients(after, before, true, "clients_added", w);
    format_clients(before, after, true, "clients_removed", w);
    format_clients(after, before, false, "clients_changed", w);
}

static void
hold_text(const char *before, char **after, const char *key,
          struct json_writer *w)
{
    list_if(w, !text_equal(before, *after), key);
    free(*after);
    *after = before ? xstrdup(before) : NULL;
}

static void
hold_number(int64_t before, int64_t *after, const char *key,
            struct json_writer *w)
{
    list_if(w, before != *after, key);
    *after = before;
}

static void
hold_endpoints(const struct config *before, struct config *after,
               struct json_writer *w)
{
    size_t n = before->n_etcd_endpoints;
    bool same = n == after->n_etcd_endpoints;

    for (size_t i = 0; i < after->n_etcd_endpoints; i++) {
        same =
            same
            && text_equal(before->etcd_endpoints[i], after->etcd_endpoints[i]);
        free(after->etcd_endpoints[i]);
    }
    list_if(w, !same, "etcd.endpoints");

    after->n_etcd_endpoints = n;
    after->etcd_endpoints =
        xreallocarray(after->etcd_endpoints, n, sizeof(char *));
    for (size_t i = 0; i < n; i++) {
        after->etcd_endpoints[i] = xstrdup(before->etcd_endpoints[i]);
    }
}

void
reload_diff_hold_back(const struct config *before, struct config *after,
                      struct json_writer *w)
{
    json_write_array(w, "needs_restart");
    hold_text(before->state, &after->state, "daemon.state", w);
    hold_text(before->advertise, &after->advertise, "daemon.advertise", w);
    if (before->n_etcd_endpoints && !before->advertise) {
        /* It is the address that the other daemons give clients. */
        hold_text(before->listen, &after->listen, "daemon.listen", w);
    }
    hold_number(before->workers, &after->workers, "solver.workers", w);
    hold_number(before->limits.history, &after->limits.history,
                "limits.history", w);
    hold_endpoints(before, after, w);
    hold_text(before->etcd_prefix, &after->etcd_prefix, "etcd.prefix", w);
    hold_text(before->etcd_ca, &after->etcd_ca, "etcd.ca", w);
    hold_text(before->etcd_certificate, &after->etcd_certificate,
              "etcd.certificate", w);
    hold_text(before->etcd_key, &after->etcd_key, "etcd.key", w);
    hold_number(before->etcd_lease_s, &after->etcd_lease_s, "etcd.lease_s", w);
    json_write_end(w);
}
