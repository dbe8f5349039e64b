#include "proto/network/link_names.h"

#include <stdio.h>
#include <stdlib.h>

#include "proto/network/index.h"
#include "proto/util/xalloc.h"

#define NAME_SIZE (NETWORK_MAX_LINK_NAME + 1)

/* How many parallel links of the previous network a link is compared with. */
#define MAX_CANDIDATES 64

/* How far a link is like one of the previous network. */
enum likeness {
    UNLIKE,
    SAME_ENDS,
    SAME_LENGTH,
    SAME_WEIGHT_AND_SRLGS,
    SAME_COLOURS
};

static size_t
base_name(const struct network *network, uint32_t link, char name[NAME_SIZE])
{
    const struct graph *graph = network->graph;
    const char *from = network->nodes[graph->tail[graph->forward[link]]].name;
    const char *to = network->nodes[graph->head[graph->forward[link]]].name;
    const char *joint = strchr(from, '-') || strchr(to, '-') ? "--" : "-";
    return (size_t) (stpcpy(stpcpy(stpcpy(name, from), joint), to) - name);
}

static bool
try_name(struct network *network, uint32_t link, const char *name)
{
    if (network_find_link(network, name) != NO_ID) {
        return false;
    }
    network->links[link].name = xstrdup(name);
    name_index_add(&network->index->links, network->links[link].name, link);
    return true;
}

static bool
same_srlgs(const struct network *a, uint32_t i, const struct network *b,
           uint32_t j)
{
    const uint32_t *x = &a->graph->first_srlg[i];
    const uint32_t *y = &b->graph->first_srlg[j];
    bool same = x[1] - x[0] == y[1] - y[0];
    for (uint32_t k = 0; same && k < x[1] - x[0]; k++) {
        same = !strcmp(a->srlgs[a->graph->srlgs[x[0] + k]],
                       b->srlgs[b->graph->srlgs[y[0] + k]]);
    }
    return same;
}

static enum likeness
likeness(const struct network *a, uint32_t i, const struct network *b,
         uint32_t j)
{
    const struct graph *g = a->graph;
    const struct graph *h = b->graph;
    uint32_t x = g->forward[i];
    uint32_t y = h->forward[j];

    if (strcmp(a->nodes[g->tail[x]].name, b->nodes[h->tail[y]].name) != 0
        || strcmp(a->nodes[g->head[x]].name, b->nodes[h->head[y]].name) != 0) {
        return UNLIKE;
    }
    if (g->length_m[x] != h->length_m[y]) {
        return SAME_ENDS;
    }
    if (g->weight[x] != h->weight[y] || !same_srlgs(a, i, b, j)) {
        return SAME_LENGTH;
    }
    return g->n_words == h->n_words
                   && !memcmp(graph_usable(g, x), graph_usable(h, y),
                              g->n_words * sizeof *g->usable)
               ? SAME_COLOURS
               : SAME_WEIGHT_AND_SRLGS;
}

/* True if 'name' is 'base', perhaps with a number added. */
static bool
is_derived(const char *name, const char *base, size_t length)
{
    if (strncmp(name, base, length) != 0) {
        return false;
    }
    name += length;
    return !*name
           || (*name == '#' && !name[1 + strspn(name + 1, "0123456789")]);
}

/* Gives 'link' a free derived name that a link this much like it has in
 * 'previous', if there is one: that of the link in its place, else the base
 * name, else the first of the others. */
static void
inherit_name(struct network *network, uint32_t link,
             const struct network *previous, enum likeness wanted)
{
    char base[NAME_SIZE];
    size_t length = base_name(network, link, base);
    size_t n_old = previous->graph->n_links;
    size_t rank = 0;

    for (size_t i = 0; i < MAX_CANDIDATES && !network->links[link].name; i++) {
        uint32_t old = link;
        if (i == 1) {
            old = network_find_link(previous, base);
            memcpy(base + length, "#", 2);
            rank = network_rank_link(previous, base);
        } else if (i > 1) {
            old = rank < n_old ? previous->index->sorted_links[rank++] : NO_ID;
        }

        const char *name = old < n_old ? previous->links[old].name : "";
        if (is_derived(name, base, length)
            && likeness(network, link, previous, old) >= wanted) {
            try_name(network, link, name);
        } else if (i > 1 && strncmp(name, base, length + 1) != 0) {
            return;
        }
    }
}

void
network_name_links(struct network *network, const struct network *previous)
{
    uint32_t n_links = network->graph->n_links;
    for (int wanted = SAME_COLOURS; previous && wanted >= SAME_ENDS; wanted--) {
        for (uint32_t link = 0; link < n_links; link++) {
            if (!network->links[link].name) {
                inherit_name(network, link, previous, (enum likeness) wanted);
            }
        }
    }

    /* By the link that holds a base name: how many suffixes were tried. */
    uint32_t *tried = xcalloc(n_links, sizeof *tried);
    for (uint32_t link = 0; link < n_links; link++) {
        if (network->links[link].name) {
            continue;
        }
        char name[NAME_SIZE];
        size_t length = base_name(network, link, name);
        uint32_t holder = network_find_link(network, name);
        while (!try_name(network, link, name)) {
            (void) snprintf(name + length, sizeof name - length, "#%u",
                            ++tried[holder] + 1);
        }
    }
    free(tried);
}
