/* Two kinds of link are named.  The first form the cut nearest to the
 * source: links that are closed, avoided, needed by another path or short of
 * colours, and between them cut off the target.  There may be no such cut,
 * as when colours do not line up or 'via' forces a detour.  So the second
 * kind are the links that spoil the best routes. */
#include "solver/dispatch/bottlenecks.h"

#include <stdlib.h>

#include "solver/dispatch/relevance.h"
#include "solver/exact/conflict.h"

enum side {
    SIDE_NONE,
    SIDE_SOURCE,
    SIDE_TARGET
};

/* What is wrong with the links to name. */
enum obstacle {
    OBSTACLE_CLOSED, /* Or one-way, for a bidirectional request. */
    OBSTACLE_AVOIDED,
    OBSTACLE_TAKEN, /* By another of the request's paths. */
    OBSTACLE_NARROW,
};

struct survey {
    struct search *search;
    struct mask mask;
    enum obstacle obstacle;
    const uint64_t *relevant; /* A map of the arcs that may be named. */

    /* For want of disjoint routes, maps of the arcs that the paths which fit
     * use, and rule out. */
    uint64_t *used, *taken;

    uint8_t *side; /* By node. */
    uint32_t *queue, n_queued;
    uint32_t *links;
    size_t n_links;
};

static void
name_link(struct survey *s, uint32_t arc)
{
    uint32_t link = s->search->graph->link[arc];

    /* A port's shortage makes every link look narrow, even an empty one. */
    if (s->obstacle == OBSTACLE_NARROW && ports_any(s->search->problem->ports)
        && mask_arc_is_clear(&s->mask, arc)) {
        return;
    }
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

static bool
is_open(const struct search *search, uint32_t arc)
{
    const struct graph *graph = search->graph;
    return !search->occupancy->closed[graph->link[arc]]
           && (!search->problem->bidirectional || graph->reverse[arc] != NO_ID);
}

/* Returns true if the request could use 'arc', but perhaps for the obstacle. */
static bool
is_candidate(const struct survey *s, uint32_t arc)
{
    return colours_has(s->relevant, arc)
           && (s->obstacle == OBSTACLE_CLOSED || is_open(s->search, arc));
}

static bool
has_obstacle(const struct survey *s, uint32_t arc)
{
    const struct problem *p = s->search->problem;

    switch (s->obstacle) {
    case OBSTACLE_CLOSED:
        return !is_open(s->search, arc);
    case OBSTACLE_AVOIDED:
        return mask_excludes(&s->mask, arc);
    case OBSTACLE_TAKEN:
        return colours_has(s->taken, arc);
    case OBSTACLE_NARROW:
        break;
    }
    return arc_width(s, arc) * (p->protect ? 1 : p->max_paths) < p->colours;
}

static void
claim(struct survey *s, uint32_t node, enum side side)
{
    if (!s->side[node]) {
        s->side[node] = side;
        s->queue[s->n_queued++] = node;
    }
}

/* A further path that gets to 'node' could swap starts with one that passes it,
 * so the cut is no nearer than that. */
static void
claim_before(struct survey *s, uint32_t node)
{
    const struct graph *g = s->search->graph;

    if (s->obstacle != OBSTACLE_TAKEN) {
        return;
    }
    for (uint32_t i = g->first_in[node]; i < g->first_in[node + 1]; i++) {
        if (colours_has(s->used, g->in_arcs[i])) {
            claim(s, g->tail[g->in_arcs[i]], SIDE_SOURCE);
        }
    }
    search_spend(s->search, (g->first_in[node + 1] - g->first_in[node]) / 4);
}

static void
spread_from_source(struct survey *s)
{
    const struct graph *g = s->search->graph;

    claim(s, s->search->problem->source, SIDE_SOURCE);
    for (uint32_t done = 0; done < s->n_queued; done++) {
        uint32_t node = s->queue[done];

        claim_before(s, node);
        for (uint32_t arc = g->first_out[node]; arc < g->first_out[node + 1];
             arc++) {
            if (!search_spend(s->search, 1 + g->n_words / 2)) {
                return;
            }
            if (s->side[g->head[arc]] || !is_candidate(s, arc)) {
                continue;
            }
            if (!has_obstacle(s, arc)) {
                claim(s, g->head[arc], SIDE_SOURCE);
            } else if (!colours_has(s->used, arc)) {
                claim_before(s, g->head[arc]);
            }
        }
    }
}

/* Names the links from the source's side that lead on to the target. */
static void
spread_from_target(struct survey *s)
{
    const struct graph *g = s->search->graph;
    uint32_t done = s->n_queued;

    claim(s, s->search->problem->target, SIDE_TARGET);
    for (; done < s->n_queued; done++) {
        const uint32_t *first = &g->first_in[s->queue[done]];
        if (!search_spend(s->search, 1 + first[1] - first[0])) {
            return;
        }
        for (uint32_t i = first[0]; i < first[1]; i++) {
            uint32_t arc = g->in_arcs[i];
            if (!is_candidate(s, arc)) {
                continue;
            }
            if (s->side[g->tail[arc]] == SIDE_SOURCE) {
                name_link(s, arc);
            }
            claim(s, g->tail[arc], SIDE_TARGET);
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

/* Names links without which the segment would have 'need' colours. */
static void
name_narrowers(struct survey *s, const struct segment *segment, unsigned need)
{
    struct search *search = s->search;
    size_t n_words = search->graph->n_words;
    uint32_t n = segment->n_arcs;
    struct hop *hops = search_alloc(search, n, sizeof *hops);
    uint64_t kept[COLOURS_MAX_WORDS] = {0}, colours[COLOURS_MAX_WORDS];

    if (!hops || !search_spend(search, (uint64_t) n * (16 + n_words))) {
        return;
    }
    for (uint32_t i = 0; i < n; i++) {
        hops[i] = (struct hop){arc_width(s, segment->arcs[i]), i};
    }
    qsort(hops, n, sizeof *hops, compare_widest_first);

    colours_fill(kept, search->graph->n_colours);
    for (uint32_t i = 0; i < n; i++) {
        mask_colours(&s->mask, segment->arcs[hops[i].place], colours);
        colours_and(colours, colours, kept, n_words);
        if (mask_width(search, colours) >= need) {
            colours_copy(kept, colours, n_words);
        } else {
            name_link(s, segment->arcs[hops[i].place]);
        }
    }
}

static void
name_narrowest(struct survey *s, const struct path *path)
{
    unsigned least = COLOURS_MAX;

    for (uint32_t i = 0; i < path->n_arcs; i++) {
        unsigned width = arc_width(s, path->arcs[i]);
        least = width < least ? width : least;
    }
    for (uint32_t i = 0; i < path->n_arcs && search_spend(s->search, 4); i++) {
        if (arc_width(s, path->arcs[i]) == least) {
            name_link(s, path->arcs[i]);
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

static void
name_narrow_links(struct survey *s, const struct path *paths, unsigned n_paths)
{
    for (const struct path *path = paths; path < paths + n_paths; path++) {
        for (unsigned i = 0; i < path_n_segments(path); i++) {
            struct segment segment =
                path_segment(path, i, s->search->graph->n_words);
            name_narrowers(s, &segment, colours_needed(s->search, path));
        }
    }

    /* If each route has enough alone, they compete for the same colours. */
    bool competing = !s->n_links;
    for (unsigned i = 0; competing && i < n_paths; i++) {
        name_narrowest(s, &paths[i]);
    }
}

static void
name_closed_links(struct survey *s, const struct path *path)
{
    for (uint32_t i = 0; i < path->n_arcs && search_spend(s->search, 4); i++) {
        if (!is_open(s->search, path->arcs[i])) {
            name_link(s, path->arcs[i]);
        }
    }
}

/* Sets the obstacle and the relevant arcs.  Returns false at a limit. */
static bool
choose_obstacle(struct survey *s, bool has_paths)
{
    enum cause cause = s->search->answer->cause;
    struct problem problem = *s->search->problem;

    if (cause == CAUSE_NO_COLOURS) {
        s->obstacle = OBSTACLE_NARROW;
    } else if (cause == CAUSE_NOT_DISJOINT) {
        s->obstacle = OBSTACLE_TAKEN;
    } else if (has_paths) {
        s->obstacle = OBSTACLE_CLOSED;
    } else {
        /* The request needs links that it avoids, whether or not they work. */
        s->obstacle =
            cause == CAUSE_UNREACHABLE ? OBSTACLE_CLOSED : OBSTACLE_AVOIDED;
        problem_clear_avoids(&problem);
    }
    s->relevant =
        relevance_find(s->search, &problem, s->obstacle == OBSTACLE_CLOSED);
    return s->relevant;
}

struct ids
bottlenecks_find(struct search *search, const struct path *paths,
                 unsigned n_paths)
{
    const struct graph *graph = search->graph;
    struct survey s = {
        .search = search,
        .used = search_alloc_filled(search, colours_words(graph->n_arcs),
                                    sizeof *s.used, 0),
        .taken = search_alloc_filled(search, colours_words(graph->n_arcs),
                                     sizeof *s.taken, 0),
        .side = search_alloc_filled(search, graph->n_nodes, 1, SIDE_NONE),
        .queue = search_alloc(search, graph->n_nodes, sizeof *s.queue),
        .links = search_alloc(search, BOTTLENECKS_MAX, sizeof *s.links),
    };
    if (!mask_init(&s.mask, search) || !choose_obstacle(&s, n_paths > 0)) {
        return (struct ids){0};
    }

    for (unsigned i = 0; i < n_paths; i++) {
        struct route route = {.arcs = paths[i].arcs, .n_arcs = paths[i].n_arcs};
        conflict_mark(search, s.taken, &route, false);
        for (uint32_t j = 0; j < route.n_arcs; j++) {
            colours_add(s.used, route.arcs[j]);
        }
    }
    spread_from_source(&s);
    spread_from_target(&s);
    if (s.obstacle == OBSTACLE_NARROW) {
        name_narrow_links(&s, paths, n_paths);
    } else if (s.obstacle == OBSTACLE_CLOSED && n_paths
               && (!s.n_links || search->problem->route.n)) {
        name_closed_links(&s, &paths[0]);
    }
    return (struct ids){s.links, s.n_links};
}
