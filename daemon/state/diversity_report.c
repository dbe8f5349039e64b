#include "daemon/state/diversity_report.h"

#include <jansson.h>
#include <string.h>

#include "proto/util/xalloc.h"

/* How many pairs the sentence names. */
#define PAIRS_NAMED 10

/* Whether 'name' is in the list 'kind' of 'known', which is a lightpath's
 * "shared", or NULL. */
static bool
is_known(const json_t *known, const char *kind, const char *name)
{
    const json_t *names = json_object_get(known, kind);

    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *other = json_string_value(json_array_get(names, i));
        if (other && !strcmp(other, name)) {
            return true;
        }
    }
    return false;
}

static bool
links_share_srlg(const struct network *network, uint32_t a, uint32_t b,
                 const json_t *known)
{
    const struct graph *graph = network->graph;

    for (uint32_t i = graph->first_srlg[a]; i < graph->first_srlg[a + 1]; i++) {
        for (uint32_t j = graph->first_srlg[b]; j < graph->first_srlg[b + 1];
             j++) {
            uint32_t srlg = graph->srlgs[i];
            if (srlg == graph->srlgs[j]
                && !is_known(known, "srlgs", network->srlgs[srlg])) {
                return true;
            }
        }
    }
    return false;
}

/* Whether 'own' shares with 'other' what 'disjoint' forbids.  The ends of 'own'
 * may be shared, and so may what is 'known'. */
static bool
paths_share(const struct network *network, const struct path *own,
            const struct path *other, unsigned disjoint, const json_t *known)
{
    const struct graph *graph = network->graph;

    for (uint32_t i = 0; i < own->n_arcs; i++) {
        uint32_t a = own->arcs[i], link = graph->link[a], node = graph->tail[a];
        for (uint32_t j = 0; j < other->n_arcs; j++) {
            uint32_t b = other->arcs[j];
            bool same_link =
                a == b || (disjoint & DISJOINT_LINK && link == graph->link[b]);
            bool same_node =
                disjoint & DISJOINT_NODE && i > 0
                && (node == graph->tail[b] || node == graph->head[b]);

            if ((same_link
                 && !is_known(known, "links", network->links[link].name))
                || (same_node
                    && !is_known(known, "nodes", network->nodes[node].name))
                || (disjoint & DISJOINT_SRLG
                    && links_share_srlg(network, link, graph->link[b],
                                        known))) {
                return true;
            }
        }
    }
    return false;
}

static bool
lightpaths_share(const struct network *network, const struct lightpath *own,
                 const struct lightpath *other, const json_t *known)
{
    unsigned disjoint = own->data.asks.diversity;

    if (own->data.asks.bidirectional || other->data.asks.bidirectional) {
        disjoint |= DISJOINT_LINK;
    }
    for (unsigned i = 0; i < own->data.n_paths; i++) {
        for (unsigned j = 0; j < other->data.n_paths; j++) {
            bool both_work =
                !(own->broken & (1U << i)) && !(other->broken & (1U << j));
            if (both_work
                && paths_share(network, &own->data.paths[i],
                               &other->data.paths[j], disjoint, known)) {
                return true;
            }
        }
    }
    return false;
}

/* One with allow_shared has told its owner what it shared when it was placed,
 * so only what has come since counts. */
static bool
has_lost_diversity(const struct network *network, const struct lightpath *own,
                   const struct lightpath *other)
{
    bool lost = lightpaths_share(network, own, other, NULL);

    if (lost && own->data.shared) {
        json_t *known = xcheck(json_loads(own->data.shared, 0, NULL));
        lost = lightpaths_share(network, own, other, known);
        json_decref(known);
    }
    return lost;
}

char *
diversity_report(const struct ledger *ledger)
{
    struct selection all = ledger_select_dependents(ledger, NULL);
    struct buffer text = {0};
    size_t n = 0;

    for (size_t i = 0; i < all.n; i++) {
        const struct lightpath *lp = all.items[i];
        for (size_t j = 0; j < lp->n_diverse_from; j++) {
            const struct lightpath *other =
                ledger_find(ledger, lp->diverse_from[j].other);
            if (other && other != lp
                && has_lost_diversity(ledger->topology.network, lp, other)
                && ++n <= PAIRS_NAMED) {
                buffer_printf(&text, "%s%s from %s",
                              n > 1 ? ", " : "no longer diverse: ",
                              lp->data.name, other->data.name);
            }
        }
    }
    selection_clear(&all);

    if (n > PAIRS_NAMED) {
        buffer_printf(&text, " and %zu more", n - PAIRS_NAMED);
    }
    if (!n) {
        return NULL;
    }
    buffer_puts(&text, "; re-route one of each pair once there is room");
    return buffer_steal(&text);
}
