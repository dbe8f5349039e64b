/* The answer checker.
 *
 * It walks each path and notes, in a hash table, which paths use each node,
 * arc, link and SRLG.  Loops, sharing and avoidance are then look-ups. */
#include "solver/check.h"

#include <stdlib.h>
#include <string.h>

#include "solver/additive.h"
#include "solver/modes.h"

#define STACK_SLOTS 1024

enum kind {
    KIND_NODE = 1,
    KIND_ARC,
    KIND_LINK,
    KIND_SRLG,
};

struct slot {
    uint32_t id;
    uint8_t kind;  /* 0 if the slot is empty. */
    uint8_t users; /* A bit for each path. */
};

struct checker {
    const struct graph *graph;
    const struct occupancy *occupancy;
    const struct problem *problem;
    const struct path *paths;
    const struct mode_choice *choice; /* Of the paths, or NULL. */
    unsigned disjoint;                /* What no two of them may share. */
    bool nodes_only; /* Nothing asks about arcs, links or SRLGs. */
    struct slot *slots;
    size_t n_slots; /* A power of 2. */
};

static struct slot *
find_slot(const struct checker *c, enum kind kind, uint32_t id)
{
    uint64_t hash = ((uint64_t) id * 8 + kind) * UINT64_C(0x9e3779b97f4a7c15);
    for (size_t i = hash >> 32;; i++) {
        struct slot *slot = &c->slots[i & (c->n_slots - 1)];
        if (!slot->kind || (slot->kind == kind && slot->id == id)) {
            return slot;
        }
    }
}

/* Notes that path 'user' uses a thing.  Returns those that used it before. */
static unsigned
note_use(struct checker *c, enum kind kind, uint32_t id, unsigned user)
{
    struct slot *slot = find_slot(c, kind, id);
    unsigned before = slot->users;
    *slot = (struct slot){id, (uint8_t) kind, (uint8_t) (before | 1U << user)};
    return before;
}

static bool
any_used(const struct checker *c, enum kind kind, const struct ids *list)
{
    for (size_t i = 0; i < list->n; i++) {
        if (find_slot(c, kind, list->ids[i])->users) {
            return true;
        }
    }
    return false;
}

static const char *
check_walk(const struct checker *c, const struct path *path)
{
    const struct graph *graph = c->graph;
    const struct problem *problem = c->problem;
    const struct ids *via = &problem->via, *route = &problem->route;
    uint32_t node = problem->source;
    size_t passed = via->n && via->ids[0] == node;
    struct additive_bounds bounds;

    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t arc = path->arcs[i];
        if (arc >= graph->n_arcs || graph->tail[arc] != node) {
            return "a path is not connected";
        }
        if (i && !graph_allows_transit(graph, node)) {
            return "a path passes through a node that allows no transit";
        }
        node = graph->head[arc];
        passed += passed < via->n && via->ids[passed] == node;
    }

    if (!path->n_arcs || node != problem->target) {
        return "a path does not end at the target";
    }
    additive_list_fields(&bounds, graph, problem);
    const struct additive_bound *broken =
        additive_broken(&bounds, path->arcs, path->n_arcs);
    if (broken) {
        return broken->field->fault;
    }
    if (passed < via->n) {
        return "a path misses a node that it must pass";
    }
    if (route->n
        && (route->n != path->n_arcs
            || memcmp(route->ids, path->arcs, route->n * sizeof *route->ids)
                   != 0)) {
        return "a path leaves the given route";
    }
    return NULL;
}

static bool
is_one_run(const uint64_t *colours, size_t n_words)
{
    unsigned n_runs = 0;
    uint64_t carry = 0;
    for (size_t i = 0; i < n_words; i++) {
        uint64_t starts = colours[i] & ~(colours[i] << 1 | carry);
        n_runs += (starts != 0) + ((starts & (starts - 1)) != 0);
        carry = colours[i] >> 63;
    }
    return n_runs == 1;
}

static const char *
check_colours(const struct checker *c, const struct segment *segment)
{
    const struct problem *problem = c->problem;
    size_t n_words = c->graph->n_words;

    if (problem->contiguous && !is_one_run(segment->colours, n_words)) {
        return "a path's colours are not adjacent";
    }
    if (problem->allowed_colours
        && !colours_subset(segment->colours, problem->allowed_colours,
                           n_words)) {
        return "a path has a colour that is not allowed";
    }
    for (uint32_t i = 0; i < segment->n_arcs; i++) {
        uint32_t arc = segment->arcs[i];
        uint32_t other = problem->bidirectional ? c->graph->reverse[arc] : arc;
        if (other == NO_ID) {
            return "a bidirectional path uses a one-way link";
        }
        if (!colours_subset(segment->colours, occupancy_free(c->occupancy, arc),
                            n_words)
            || !colours_subset(segment->colours,
                               occupancy_free(c->occupancy, other), n_words)) {
            return "a path has a colour that is not free";
        }
    }
    return NULL;
}

static int64_t
length_of(const struct graph *graph, const struct segment *segment,
          bool backward)
{
    int64_t length_m = 0;

    for (uint32_t i = 0; i < segment->n_arcs; i++) {
        uint32_t arc = segment->arcs[i];
        length_m += graph->length_m[backward ? graph->reverse[arc] : arc];
    }
    return length_m;
}

static const char *
check_signal(const struct checker *c, const struct segment *segment)
{
    const struct graph *graph = c->graph;
    const struct mode *mode = &graph->modes->modes[c->choice->mode];
    bool both_ways = c->problem->bidirectional;

    if (colours_count(segment->colours, graph->n_words) != c->choice->colours) {
        return "a segment has the wrong number of colours for its mode";
    }
    if (mode->band
        && !colours_subset(segment->colours, mode->band, graph->n_words)) {
        return "a segment has a colour outside the band of its mode";
    }
    if (mode->reach_m
        && (length_of(graph, segment, false) > mode->reach_m
            || (both_ways
                && length_of(graph, segment, true) > mode->reach_m))) {
        return "a segment is beyond the reach of its mode";
    }
    if (mode->noise) {
        struct signal_quality quality =
            mode_signal_quality(graph, mode, segment->arcs, segment->n_arcs,
                                both_ways, c->problem->margin_db);
        if (!(quality.margin_db >= 0)) {
            return "a segment has too little signal for its mode";
        }
    }
    return NULL;
}

static const char *
check_segments(const struct checker *c, const struct path *path)
{
    if (path->n_regenerations
        > (c->choice ? c->problem->max_regenerators : 0)) {
        return "a path is regenerated too often";
    }
    for (unsigned i = 0; i < path_n_segments(path); i++) {
        if (path_segment_start(path, i) >= path_segment_start(path, i + 1)) {
            return "a path's regeneration sites are out of order";
        }
    }

    const char *fault = NULL;
    for (unsigned i = 0; !fault && i < path_n_segments(path); i++) {
        struct segment segment = path_segment(path, i, c->graph->n_words);
        fault = check_colours(c, &segment);
        if (!fault && c->choice) {
            fault = check_signal(c, &segment);
        }
    }
    return fault;
}

/* Checks that the sites of path 'user' have regenerators for it and for the
 * paths before it. */
static const char *
check_pools(const struct checker *c, unsigned user)
{
    const struct path *path = &c->paths[user];

    for (unsigned i = 0; i < path->n_regenerations; i++) {
        uint32_t site = path_site(c->graph, path, i);
        uint32_t needed = 0;

        for (const struct path *other = c->paths; other <= path; other++) {
            for (unsigned j = 0; j < other->n_regenerations; j++) {
                if (path_site(c->graph, other, j) == site) {
                    needed += other->carriers;
                }
            }
        }
        if (needed > occupancy_free_regenerators(c->occupancy, site)) {
            return "a path takes a regenerator that is not free";
        }
    }
    return NULL;
}

static const char *
check_ends(const struct checker *c, const struct path *path)
{
    const struct problem *problem = c->problem;

    if (ports_any(problem->ports)
        && !port_table_admits(&c->occupancy->ports, problem->ports,
                              problem->bidirectional, path,
                              c->graph->n_words)) {
        return "a path has a colour that is in use at its add/drop port";
    }

    size_t n_words = c->graph->n_words;
    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        const uint64_t *colours = path_colours_at_end(path, end, n_words);
        if (problem->end_colours[end]
            && !colours_subset(colours, problem->end_colours[end], n_words)) {
            return "a path has a colour that is not allowed at its end";
        }
        if (problem_ties_colours_at(problem, end)
            && !colours_subset(colours,
                               path_colours_at_end(c->paths, end, n_words),
                               n_words)) {
            return "the paths do not have the same colours";
        }
    }
    return NULL;
}

/* Sets the checker's choice, if the problem has modes. */
static const char *
check_modes(struct checker *c, unsigned n_paths)
{
    if (!c->problem->n_choices && n_paths == 1 && !c->paths[0].carriers) {
        return NULL;
    }
    c->choice = problem_choice_of(c->problem, &c->paths[0]);
    for (unsigned i = 0; i < n_paths; i++) {
        const struct path *path = &c->paths[i];
        if (c->problem->n_choices ? !c->choice : path->carriers != 0) {
            return "a path has a mode or carriers that were not asked for";
        }
        if (problem_choice_of(c->problem, path) != c->choice) {
            return "the paths have different modes";
        }
    }
    return NULL;
}

static const char *
check_counts(const struct checker *c, unsigned n_paths)
{
    const struct problem *problem = c->problem;
    unsigned total = 0;

    for (unsigned i = 0; i < n_paths; i++) {
        unsigned n = colours_count(c->paths[i].colours, c->graph->n_words);
        if (!n) {
            return "a path has no colour";
        }
        if (problem->protect && n != problem->colours) {
            return "a protected path has the wrong number of colours";
        }
        total += n;
    }
    return problem->protect || total == problem->colours
               ? NULL
               : "the paths have the wrong number of colours";
}

/* Returns the colours of 'path' on 'link', which it crosses. */
static const uint64_t *
colours_on_link(const struct graph *graph, const struct path *path,
                uint32_t link)
{
    uint32_t hop = 0;
    while (path->n_regenerations && graph->link[path->arcs[hop]] != link) {
        hop++;
    }
    return path_colours_at(path, hop, graph->n_words);
}

/* Checks the use of 'arc' by path 'user' against the paths before it. */
static const char *
check_sharing(struct checker *c, unsigned user, uint32_t arc)
{
    const struct graph *graph = c->graph;
    unsigned disjoint = c->disjoint;
    unsigned earlier = (1U << user) - 1;
    uint32_t link = graph->link[arc];
    unsigned on_arc = note_use(c, KIND_ARC, arc, user) & earlier;
    unsigned on_link = note_use(c, KIND_LINK, link, user) & earlier;

    if (on_arc && disjoint & DISJOINT_ARC) {
        return "two paths share an arc";
    }
    if (on_link && disjoint & DISJOINT_LINK) {
        return "two paths share a link";
    }
    for (uint32_t i = graph->first_srlg[link]; i < graph->first_srlg[link + 1];
         i++) {
        if (note_use(c, KIND_SRLG, graph->srlgs[i], user) & earlier
            && disjoint & DISJOINT_SRLG) {
            return "two paths share an SRLG";
        }
    }

    unsigned overlapping = c->problem->bidirectional ? on_link : on_arc;
    if (overlapping && c->problem->same_colours) {
        return "two paths of the same colours share a fibre";
    }
    for (unsigned other = 0; other < user; other++) {
        if (overlapping >> other & 1
            && colours_overlap(colours_on_link(graph, &c->paths[user], link),
                               colours_on_link(graph, &c->paths[other], link),
                               graph->n_words)) {
            return "two paths use one colour on one arc";
        }
    }
    return NULL;
}

static const char *
check_uses(struct checker *c, unsigned user)
{
    const struct path *path = &c->paths[user];

    note_use(c, KIND_NODE, c->problem->source, user);
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t node = c->graph->head[path->arcs[i]];
        unsigned before = note_use(c, KIND_NODE, node, user);
        if (before >> user & 1) {
            return "a path has a loop";
        }
        if (before && node != c->problem->target
            && c->disjoint & DISJOINT_NODE) {
            return "two paths share a node";
        }
        const char *fault =
            c->nodes_only ? NULL : check_sharing(c, user, path->arcs[i]);
        if (fault) {
            return fault;
        }
    }
    return NULL;
}

static const char *
check_avoided(const struct checker *c)
{
    const struct problem *problem = c->problem;

    if (any_used(c, KIND_NODE, &problem->avoid_nodes)) {
        return "a path passes an avoided node";
    }
    if (any_used(c, KIND_LINK, &problem->avoid_links)) {
        return "a path uses an avoided link";
    }
    if (any_used(c, KIND_SRLG, &problem->avoid_srlgs)) {
        return "a path uses an avoided SRLG";
    }
    for (size_t i = 0; i < problem->avoid_arcs.n; i++) {
        uint32_t arc = problem->avoid_arcs.ids[i];
        const struct slot *slot =
            problem->bidirectional
                ? find_slot(c, KIND_LINK, c->graph->link[arc])
                : find_slot(c, KIND_ARC, arc);
        if (slot->users) {
            return "a path uses an avoided arc";
        }
    }
    return NULL;
}

/* Returns a size for the table that leaves it at least half empty. */
static size_t
count_slots(const struct checker *c, unsigned n_paths)
{
    size_t n_uses = 1;
    for (unsigned i = 0; i < n_paths; i++) {
        const struct path *path = &c->paths[i];
        n_uses += path->n_arcs;
        for (uint32_t j = 0; !c->nodes_only && j < path->n_arcs; j++) {
            const uint32_t *first =
                &c->graph->first_srlg[c->graph->link[path->arcs[j]]];
            n_uses += 2 + first[1] - first[0];
        }
    }

    size_t n_slots = 32;
    while (n_slots < 2 * n_uses) {
        n_slots *= 2;
    }
    return n_slots;
}

static const char *
check_together(struct checker *c, unsigned n_paths)
{
    struct slot stack_slots[STACK_SLOTS];

    c->n_slots = count_slots(c, n_paths);
    c->slots = c->n_slots <= STACK_SLOTS
                   ? memset(stack_slots, 0, c->n_slots * sizeof *c->slots)
                   : calloc(c->n_slots, sizeof *c->slots);
    if (!c->slots) {
        return "there is no memory to check the paths";
    }

    const char *fault = NULL;
    for (unsigned i = 0; !fault && i < n_paths; i++) {
        fault = check_uses(c, i);
    }
    fault = fault ? fault : check_avoided(c);
    if (c->slots != stack_slots) {
        free(c->slots);
    }
    c->slots = NULL;
    return fault;
}

const char *
check_paths(const struct occupancy *occupancy, const struct problem *problem,
            const struct path *paths, unsigned n_paths)
{
    struct checker c = {
        .graph = occupancy->graph,
        .occupancy = occupancy,
        .problem = problem,
        .paths = paths,
        .disjoint = problem->allow_shared ? 0 : problem->disjoint,
        .nodes_only = n_paths == 1 && !problem->avoid_links.n
                      && !problem->avoid_srlgs.n && !problem->avoid_arcs.n,
    };

    if (!n_paths || n_paths > PATHS_MAX || n_paths < problem->min_paths
        || n_paths > problem->max_paths) {
        return "the number of paths is wrong";
    }
    const char *fault = check_modes(&c, n_paths);
    if (!fault && !c.choice) {
        fault = check_counts(&c, n_paths);
    }
    for (unsigned i = 0; !fault && i < n_paths; i++) {
        fault = check_walk(&c, &paths[i]);
        fault = fault ? fault : check_segments(&c, &paths[i]);
        fault = fault ? fault : check_pools(&c, i);
        fault = fault ? fault : check_ends(&c, &paths[i]);
    }
    return fault ? fault : check_together(&c, n_paths);
}
