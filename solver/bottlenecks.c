/* Two kinds of link are named.  The first form the wall nearest to the source:
 * links that are closed, avoided, needed by another path or short of colours,
 * as the cause has it, and between them cut off the target.  For want of
 * colours there may be no wall, only links whose colours do not line up, so the
 * second kind are those that narrow the best routes too far. */
#include "solver/bottlenecks.h"

#include <stdlib.h>

#include "solver/exact/clash.h"

enum side {
    SIDE_NONE,
    SIDE_SOURCE,
    SIDE_TARGET
};

struct survey {
    struct search *search;
    struct mask mask;
    uint64_t *taken; /* A map of the arcs that other paths rule out. */
    uint8_t *side;   /* By node. */
    uint32_t *queue;
    uint32_t *links;
    size_t n_links;
};

static void
name_link(struct survey *s, uint32_t arc)
{
    uint32_t link = s->search->graph->link[arc];

    for (size_t i = 0; i < s->n_links; i++) {
        if (s->links[i] == link) {
            return;
        }
    }
    if (s->n_links < BOTTLENECKS_MAX) {
        s->links[s->n_links++] = link;
    }
}

static unsigned
arc_width(const struct survey *s, uint32_t arc)
{
    uint64_t colours[COLOURS_MAX_WORDS];
    mask_colours(&s->mask, arc, colours);
    return mask_width(s->search, colours);
}

/* Returns true if 'arc' passes the tests for the causes before the refusal's,
 * and for that one too if 'strict'. */
static bool
passes(const struct survey *s, uint32_t arc, bool strict)
{
    const struct search *search = s->search;
    const struct problem *p = search->problem;
    enum cause cause = search->answer->cause;
    bool open = !search->occupancy->closed[search->graph->link[arc]]
                && (!p->bidirectional || search->graph->reverse[arc] != NO_ID);

    if (cause == CAUSE_UNREACHABLE) {
        return open || !strict;
    }
    if (cause == CAUSE_CONSTRAINTS) {
        return open && !(strict && mask_excludes(&s->mask, arc));
    }
    if (!open || mask_excludes(&s->mask, arc)) {
        return false;
    }
    if (cause == CAUSE_NOT_DISJOINT) {
        return !(strict && colours_has(s->taken, arc));
    }
    return !strict
           || arc_width(s, arc) * (p->protect ? 1 : p->max_paths) >= p->colours;
}

/* Claims for 'side' the free nodes that its end is joined to: the source's by
 * arcs that pass strictly, the target's by any that pass. */
static void
spread(struct survey *s, enum side side)
{
    const struct graph *g = s->search->graph;
    const struct problem *problem = s->search->problem;
    bool back = side == SIDE_TARGET;
    uint32_t n = 1;

    s->queue[0] = back ? problem->target : problem->source;
    s->side[s->queue[0]] = side;
    for (uint32_t done = 0; done < n; done++) {
        const uint32_t *first =
            (back ? g->first_in : g->first_out) + s->queue[done];
        if (!search_spend(s->search,
                          (first[1] - first[0]) * (1 + g->n_words / 2))) {
            return;
        }
        for (uint32_t i = first[0]; i < first[1]; i++) {
            uint32_t arc = back ? g->in_arcs[i] : i;
            uint32_t node = back ? g->tail[arc] : g->head[arc];
            if (back && s->side[node] == SIDE_SOURCE && passes(s, arc, false)) {
                name_link(s, arc);
            } else if (!s->side[node] && passes(s, arc, !back)) {
                s->side[node] = side;
                s->queue[n++] = node;
            }
        }
    }
}

struct hop {
    unsigned width;
    uint32_t place;
};

static int
compare_widest_first(const void *a_, const void *b_)
{
    const struct hop *a = a_, *b = b_;
    if (a->width != b->width) {
        return a->width > b->width ? -1 : 1;
    }
    return (a->place > b->place) - (a->place < b->place);
}

/* Names links without which 'path' would have 'need' colours.  If it has them
 * already then other paths want them too, so names its narrowest links. */
static void
name_narrowers(struct survey *s, const struct path *path, unsigned need)
{
    struct search *search = s->search;
    size_t n_words = search->graph->n_words;
    uint32_t n = path->n_arcs;
    struct hop *hops = search_alloc(search, n, sizeof *hops);
    uint64_t kept[COLOURS_MAX_WORDS], colours[COLOURS_MAX_WORDS];
    bool named = false;

    if (!hops || !search_spend(search, (uint64_t) n * (16 + n_words))) {
        return;
    }
    for (uint32_t i = 0; i < n; i++) {
        hops[i] = (struct hop){arc_width(s, path->arcs[i]), i};
    }
    qsort(hops, n, sizeof *hops, compare_widest_first);

    colours_fill(kept, search->graph->n_colours);
    for (uint32_t i = 0; i < n; i++) {
        mask_colours(&s->mask, path->arcs[hops[i].place], colours);
        colours_and(colours, colours, kept, n_words);
        if (mask_width(search, colours) >= need) {
            colours_copy(kept, colours, n_words);
        } else {
            name_link(s, path->arcs[hops[i].place]);
            named = true;
        }
    }
    for (uint32_t i = 0; !named && i < n; i++) {
        if (hops[i].width == hops[n - 1].width) {
            name_link(s, path->arcs[hops[i].place]);
        }
    }
}

/* Returns the colours that 'path' would need for the request to fit. */
static unsigned
colours_needed(const struct search *search, const struct path *path)
{
    const struct problem *p = search->problem;
    unsigned max_colours = search->answer->max_colours;

    if (max_colours) {
        return colours_count(path->colours, search->graph->n_words) + p->colours
               - max_colours;
    }
    return p->protect || !p->disjoint
               ? p->colours
               : (p->colours + p->min_paths - 1) / p->min_paths;
}

struct ids
bottlenecks_find(struct search *search, const struct path *paths,
                 unsigned n_paths)
{
    const struct graph *graph = search->graph;
    struct survey s = {
        .search = search,
        .taken = search_alloc_filled(search, colours_words(graph->n_arcs),
                                     sizeof *s.taken, 0),
        .side = search_alloc_filled(search, graph->n_nodes, 1, SIDE_NONE),
        .queue = search_alloc(search, graph->n_nodes, sizeof *s.queue),
        .links = search_alloc(search, BOTTLENECKS_MAX, sizeof *s.links),
    };
    if (!mask_init(&s.mask, search)) {
        return (struct ids){0};
    }

    for (unsigned i = 0; i < n_paths; i++) {
        struct route route = {.arcs = paths[i].arcs, .n_arcs = paths[i].n_arcs};
        clash_mark(search, s.taken, &route, false);
    }
    spread(&s, SIDE_SOURCE);
    if (!s.side[search->problem->target]) {
        spread(&s, SIDE_TARGET);
    }
    for (unsigned i = 0; i < n_paths; i++) {
        if (search->answer->cause == CAUSE_NO_COLOURS) {
            name_narrowers(&s, &paths[i], colours_needed(search, &paths[i]));
        }
    }
    return (struct ids){s.links, s.n_links};
}
