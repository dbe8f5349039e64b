#include "daemon/state/diversity_report.h"

/* How many pairs the sentence names. */
#define PAIRS_NAMED 10

static bool
links_share_srlg(const struct graph *graph, uint32_t a, uint32_t b)
{
    for (uint32_t i = graph->first_srlg[a]; i < graph->first_srlg[a + 1]; i++) {
        for (uint32_t j = graph->first_srlg[b]; j < graph->first_srlg[b + 1];
             j++) {
            if (graph->srlgs[i] == graph->srlgs[j]) {
                return true;
            }
        }
    }
    return false;
}

/* Whether 'own' shares with 'other' what 'disjoint' forbids.  The ends of 'own'
 * may be shared. */
static bool
paths_share(const struct graph *graph, const struct path *own,
            const struct path *other, unsigned disjoint)
{
    for (uint32_t i = 0; i < own->n_arcs; i++) {
        uint32_t a = own->arcs[i];
        for (uint32_t j = 0; j < other->n_arcs; j++) {
            uint32_t b = other->arcs[j];
            bool same_node = i > 0
                             && (graph->tail[a] == graph->tail[b]
                                 || graph->tail[a] == graph->head[b]);

            if (a == b
                || (disjoint & DISJOINT_LINK
                    && graph->link[a] == graph->link[b])
                || (disjoint & DISJOINT_NODE && same_node)
                || (disjoint & DISJOINT_SRLG
                    && links_share_srlg(graph, graph->link[a],
                                        graph->link[b]))) {
                return true;
            }
        }
    }
    return false;
}

static bool
lightpaths_share(const struct graph *graph, const struct lightpath *own,
                 const struct lightpath *other)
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
                && paths_share(graph, &own->data.paths[i],
                               &other->data.paths[j], disjoint)) {
                return true;
            }
        }
    }
    return false;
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
            if (other && other != lp && !lp->data.asks.allow_shared
                && lightpaths_share(ledger->occupancy->graph, lp, other)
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
