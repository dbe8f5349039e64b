#include "solver/exact/legs.h"

/* What the current search knows of a node.  A field is valid only if its stamp
 * is that of the search, so nothing has to be cleared in between. */
struct visit {
    uint32_t blocked_stamp, reached_stamp;
    uint32_t arc; /* By which it was reached. */
    int64_t cost;
};

struct legs {
    const struct bounds *bounds;
    struct search *search;
    unsigned needed;
    uint64_t *colours;         /* By arc. */
    const int64_t **distances; /* To each node from all; NULL until needed. */

    uint32_t stamp;
    struct visit *visits; /* By node. */
    struct heap open;
    uint64_t *reaching; /* By node, for legs_keep_reaching(). */
};

struct legs *
legs_create(const struct bounds *bounds)
{
    struct search *search = bounds->search;
    const struct graph *graph = bounds->graph;
    size_t set_bytes = graph->n_words * sizeof(uint64_t);
    unsigned run = search->problem->contiguous ? bounds->least : 1;
    struct legs *l = search_alloc(search, 1, sizeof *l);
    if (!l) {
        return NULL;
    }

    *l = (struct legs){
        .bounds = bounds,
        .search = search,
        .needed = bounds->least / run,
    };
    l->colours = search_alloc(search, graph->n_arcs, set_bytes);
    l->reaching = search_alloc(search, graph->n_nodes, set_bytes);
    l->distances =
        search_alloc_filled(search, graph->n_nodes, sizeof *l->distances, 0);
    l->visits =
        search_alloc_filled(search, graph->n_nodes, sizeof *l->visits, 0);
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if (search->limit || !search_spend(search, graph->n_words)) {
            return NULL;
        }
        uint64_t *colours = l->colours + arc * (size_t) graph->n_words;
        mask_colours(&bounds->mask, arc, colours);
        colours_keep_run_starts(colours, graph->n_words, run);
    }
    return search->limit ? NULL : l;
}

const uint64_t *
legs_colours(const struct legs *l, uint32_t arc)
{
    return l->colours + arc * (size_t) l->bounds->graph->n_words;
}

unsigned
legs_colours_needed(const struct legs *l)
{
    return l->needed;
}

bool
legs_usable(const struct legs *l, const struct leg_rules *rules, uint32_t arc)
{
    size_t n_words = l->bounds->graph->n_words;
    const uint64_t *colours = legs_colours(l, arc);

    if (l->needed == 1) {
        return colours_overlap(colours, rules->allowed, n_words);
    }
    return colours_subset(rules->required, colours, n_words)
           && colours_count_common(colours, rules->allowed, n_words)
                  >= l->needed;
}

/* Returns the distances to 'node', or NULL at a limit. */
static const int64_t *
distances_to(struct legs *l, uint32_t node)
{
    if (!l->distances[node]) {
        l->distances[node] = bounds_measure(l->bounds, node, true);
    }
    return l->distances[node];
}

/* Starts a search for 'leg' by blocking the nodes that it may not enter. */
static void
block_nodes(struct legs *l, const struct leg_rules *rules,
            const struct leg *leg)
{
    l->stamp++;
    for (unsigned i = 0; i < rules->n_legs; i++) {
        l->visits[rules->legs[i].from].blocked_stamp = l->stamp;
        l->visits[rules->legs[i].to].blocked_stamp = l->stamp;
    }
    for (const struct leg_ban *ban = leg->bans; ban; ban = ban->next) {
        l->visits[ban->node].blocked_stamp = l->stamp;
        l->search->work++;
    }
    l->visits[leg->to].blocked_stamp = 0;
    l->search->work += 4 + rules->n_legs / 4;
}

/* Returns the least cost of 'leg' past the blocked nodes, or COST_BEYOND. */
static int64_t
find(struct legs *l, const struct leg_rules *rules, const struct leg *leg)
{
    const struct graph *graph = l->bounds->graph;
    const int64_t *left = distances_to(l, leg->to);

    if (!left || left[leg->from] == UNREACHED) {
        return COST_BEYOND;
    }
    l->open.n = 0;
    l->visits[leg->from].cost = 0;
    heap_push(l->search, &l->open,
              (struct heap_item){left[leg->from], 0, leg->from});

    while (l->open.n && search_spend(l->search, 5)) {
        struct heap_item item = heap_pop(&l->open);
        int64_t cost = l->visits[item.id].cost;
        if (item.id == leg->to) {
            return cost;
        }
        if (item.key != cost + left[item.id]) {
            continue;
        }
        uint32_t end = graph->first_out[item.id + 1];
        l->search->work += (end - graph->first_out[item.id]) / 4;
        for (uint32_t arc = graph->first_out[item.id]; arc < end; arc++) {
            uint32_t head = graph->head[arc];
            struct visit *visit = &l->visits[head];
            int64_t total = cost + bounds_arc_cost(l->bounds, arc);
            if (visit->blocked_stamp != l->stamp
                && (visit->reached_stamp != l->stamp || total < visit->cost)
                && left[head] != UNREACHED && legs_usable(l, rules, arc)) {
                *visit = (struct visit){0, l->stamp, arc, total};
                heap_push(l->search, &l->open,
                          (struct heap_item){total + left[head], 0, head});
            }
        }
    }
    return COST_BEYOND;
}

bool
legs_route(struct legs *l, const struct leg_rules *rules, struct leg *leg)
{
    const uint32_t *tail = l->bounds->graph->tail;

    block_nodes(l, rules, leg);
    leg->cost = find(l, rules, leg);
    if (leg->cost == COST_BEYOND || l->search->limit) {
        return false;
    }

    uint32_t n = 0;
    for (uint32_t at = leg->to; at != leg->from; at = tail[l->visits[at].arc]) {
        n++;
    }
    uint32_t *arcs = search_alloc(l->search, n, sizeof *arcs);
    leg->arcs = arcs;
    leg->n_arcs = n;
    leg->detours = NULL;
    for (uint32_t at = leg->to; arcs && n--; at = tail[arcs[n]]) {
        arcs[n] = l->visits[at].arc;
    }
    return arcs;
}

int64_t
legs_detour(struct legs *l, const struct leg_rules *rules,
            const struct leg *leg, uint32_t node)
{
    block_nodes(l, rules, leg);
    l->visits[node].blocked_stamp = l->stamp;

    int64_t cost = find(l, rules, leg);
    return cost == COST_BEYOND ? cost : cost - leg->cost;
}

/* Spreads 'colours' from the start of 'leg', and keeps those that arrive. */
static void
keep_arriving(struct legs *l, const struct leg_rules *rules,
              const struct leg *leg, uint64_t *colours)
{
    const struct graph *graph = l->bounds->graph;
    size_t n_words = graph->n_words;

    block_nodes(l, rules, leg);
    if (!search_fill(l->search, l->reaching,
                     graph->n_nodes * n_words * sizeof *colours, 0)) {
        return;
    }
    colours_copy(l->reaching + leg->from * n_words, colours, n_words);

    /* The heap serves as a first-in, first-out queue. */
    int64_t turn = 0;
    l->open.n = 0;
    heap_push(l->search, &l->open, (struct heap_item){turn++, 0, leg->from});
    while (l->open.n && search_spend(l->search, 4 + n_words)) {
        uint32_t node = heap_pop(&l->open).id;
        uint32_t first = graph->first_out[node];
        uint32_t end = node == leg->to ? first : graph->first_out[node + 1];

        l->visits[node].reached_stamp = 0;
        l->search->work += (end - first) / 4 * n_words;
        for (uint32_t arc = first; arc < end; arc++) {
            struct visit *head = &l->visits[graph->head[arc]];
            uint64_t *had = l->reaching + graph->head[arc] * n_words;
            uint64_t crossing[COLOURS_MAX_WORDS];

            colours_and(crossing, l->reaching + node * n_words,
                        legs_colours(l, arc), n_words);
            if (head->blocked_stamp == l->stamp
                || colours_subset(crossing, had, n_words)
                || !legs_usable(l, rules, arc)) {
                continue;
            }
            colours_or(had, had, crossing, n_words);
            if (head->reached_stamp != l->stamp) {
                head->reached_stamp = l->stamp;
                heap_push(l->search, &l->open,
                          (struct heap_item){turn++, 0, graph->head[arc]});
            }
        }
    }
    colours_copy(colours, l->reaching + leg->to * n_words, n_words);
}

void
legs_keep_reaching(struct legs *l, const struct leg_rules *rules,
                   uint64_t *colours)
{
    for (unsigned i = 0; i < rules->n_legs; i++) {
        keep_arriving(l, rules, &rules->legs[i], colours);
    }
}
