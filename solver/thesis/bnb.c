/* Branch and bound: Algorithm 5, of which Algorithm 4 is the case of one path.
 *
 * A potential solution is p disjoint partial paths.  The search always expands
 * the one whose estimate is least, so the first that is complete is optimal.
 * An expansion extends the unfinished path with the fewest arcs, and the paths
 * leave the source by rising arc number, so no solution is met twice. */
#include <assert.h>

#include "solver/thesis/partial.h"
#include "solver/thesis/thesis.h"

/* A potential solution. */
struct potential {
    unsigned n_paths;
    unsigned next; /* The path to extend; 'n_paths' if all are finished. */
    const struct partial *paths[];
};

/* A potential solution, one arc on.  Most are never built. */
struct branch {
    const struct potential *from;
    uint32_t arc;
    unsigned room;
};

struct bnb {
    struct instance in;
    struct dijkstra to_target;

    struct branch *branches;
    uint32_t n_branches, capacity;
    struct heap queue;

    /* What the path being extended must keep off: the nodes and SRLGs whose
     * mark is 'round', and some arcs from its last node. */
    uint64_t *node_marks, *srlg_marks;
    uint64_t round;
    uint32_t taken[2 * PATHS_MAX];
    unsigned n_taken;
};

/* For each path of a potential solution: the least that it can cost once it is
 * finished, and the most colours that it can carry. */
struct estimates {
    unsigned n_paths;
    int64_t estimate[PATHS_MAX];
    unsigned room[PATHS_MAX];
};

static struct estimates
estimates_of(const struct bnb *b, const struct potential *p)
{
    struct estimates o = {.n_paths = p->n_paths};
    for (unsigned i = 0; i < p->n_paths; i++) {
        const struct partial *path = p->paths[i];
        o.estimate[i] = path->cost + b->to_target.distance[path->node];
        o.room[i] = path->room;
    }
    return o;
}

/* Gives each path the colours that it needs and the rest to the cheapest that
 * have room.  The paths must have room for all. */
static void
share_colours(const struct instance *in, const struct estimates *o,
              unsigned *shares)
{
    unsigned left = in->problem->colours;
    for (unsigned i = 0; i < o->n_paths; i++) {
        shares[i] = in->need;
        left -= left < in->need ? left : in->need;
    }

    while (left) {
        unsigned cheapest = 0;
        int64_t least = INT64_MAX;
        for (unsigned i = 0; i < o->n_paths; i++) {
            if (shares[i] < o->room[i] && o->estimate[i] < least) {
                least = o->estimate[i];
                cheapest = i;
            }
        }
        unsigned more = o->room[cheapest] - shares[cheapest];
        more = more < left ? more : left;
        shares[cheapest] += more;
        left -= more;
    }
}

static int64_t
lower_bound(const struct instance *in, const struct estimates *o)
{
    bool by_spectrum = in->problem->objective == OBJECTIVE_SPECTRUM;
    unsigned shares[PATHS_MAX];
    int64_t total = 0;

    if (by_spectrum) {
        share_colours(in, o, shares);
    }
    for (unsigned i = 0; i < o->n_paths; i++) {
        int64_t cost = o->estimate[i];
        if ((by_spectrum && __builtin_mul_overflow(cost, shares[i], &cost))
            || __builtin_add_overflow(total, cost, &total)) {
            return INT64_MAX;
        }
    }
    return total;
}

/* Marks what another path's last arc denies to a path that is at 'node'. */
static void
mark_other_path(struct bnb *b, const struct partial *step, uint32_t node)
{
    const struct graph *graph = b->in.graph;
    unsigned disjoint = b->in.problem->disjoint;

    if (step->parent->node == node) {
        b->taken[b->n_taken++] = step->arc;
    } else if (step->node == node && disjoint & DISJOINT_LINK) {
        b->taken[b->n_taken++] = graph->reverse[step->arc];
    }
    if (disjoint & DISJOINT_NODE && step->node != b->in.problem->target) {
        b->node_marks[step->node] = b->round;
    }
    if (disjoint & DISJOINT_SRLG) {
        const uint32_t *first = &graph->first_srlg[graph->link[step->arc]];
        for (uint32_t i = first[0]; i < first[1]; i++) {
            b->srlg_marks[graph->srlgs[i]] = b->round;
        }
    }
}

/* Returns the number of arcs in 'p'. */
static uint32_t
mark_obstacles(struct bnb *b, const struct potential *p)
{
    uint32_t node = p->paths[p->next]->node;
    uint32_t n_arcs = 0;

    b->round++;
    b->n_taken = 0;
    b->node_marks[b->in.problem->source] = b->round;
    for (unsigned i = 0; i < p->n_paths; i++) {
        n_arcs += p->paths[i]->hops;
        for (const struct partial *step = p->paths[i]; step->parent;
             step = step->parent) {
            if (i == p->next) {
                b->node_marks[step->node] = b->round;
            } else {
                mark_other_path(b, step, node);
            }
        }
    }
    return n_arcs;
}

static bool
is_obstacle(const struct bnb *b, uint32_t arc)
{
    const struct graph *graph = b->in.graph;

    for (unsigned i = 0; i < b->n_taken; i++) {
        if (b->taken[i] == arc) {
            return true;
        }
    }
    if (b->in.problem->disjoint & DISJOINT_SRLG) {
        const uint32_t *first = &graph->first_srlg[graph->link[arc]];
        for (uint32_t i = first[0]; i < first[1]; i++) {
            if (b->srlg_marks[graph->srlgs[i]] == b->round) {
                return true;
            }
        }
    }
    return b->node_marks[graph->head[arc]] == b->round;
}

/* Among equal bounds the deepest comes first, which ends ties quickly. */
static bool
queue_branch(struct bnb *b, struct branch branch, int64_t bound, uint32_t depth)
{
    if (b->n_branches == b->capacity) {
        b->branches = search_grow(b->in.search, b->branches, &b->capacity,
                                  sizeof *b->branches);
        if (!b->branches) {
            return false;
        }
    }
    b->branches[b->n_branches] = branch;
    return heap_push(b->in.search, &b->queue,
                     (struct heap_item){bound, ~depth, b->n_branches++});
}

/* Returns false at a limit. */
COUNTS_COLOURS static bool
expand(struct bnb *b, const struct potential *p)
{
    const struct instance *in = &b->in;
    const struct partial *path = p->paths[p->next];
    bool follows_another = !path->hops && p->next > 0;
    uint32_t first = follows_another ? p->paths[p->next - 1]->arc + 1
                                     : in->graph->first_out[path->node];
    uint32_t end = in->graph->first_out[path->node + 1];
    uint32_t depth = mark_obstacles(b, p);
    struct estimates o = estimates_of(b, p);
    unsigned others_room = 0;

    for (unsigned i = 0; i < p->n_paths; i++) {
        others_room += i == p->next ? 0 : o.room[i];
    }
    for (uint32_t arc = first; arc < end; arc++) {
        int64_t rest = b->to_target.distance[in->graph->head[arc]];
        unsigned room = partial_room_after(in, path, arc);
        if (!room || room + others_room < in->problem->colours
            || rest == UNREACHED || is_obstacle(b, arc)) {
            continue;
        }
        o.estimate[p->next] = path->cost + instance_cost(in, arc) + rest;
        o.room[p->next] = room;
        if (!queue_branch(b, (struct branch){p, arc, room}, lower_bound(in, &o),
                          depth)) {
            return false;
        }
    }
    return search_spend(in->search, 10 + depth / 2 + 2 * (end - first));
}

static struct potential *
new_potential(struct bnb *b, unsigned n_paths)
{
    struct potential *p =
        search_alloc(b->in.search, 1, sizeof *p + n_paths * sizeof *p->paths);
    if (p) {
        *p = (struct potential){.n_paths = n_paths};
    }
    return p;
}

/* Returns NULL at a limit. */
static const struct potential *
follow(struct bnb *b, struct branch branch)
{
    const struct potential *from = branch.from;
    struct potential *p = new_potential(b, from->n_paths);
    const struct partial *longer = partial_extend(
        &b->in, from->paths[from->next], branch.arc, branch.room);
    if (!p || !longer) {
        return NULL;
    }

    uint32_t fewest = UINT32_MAX;
    p->next = p->n_paths;
    for (unsigned i = 0; i < p->n_paths; i++) {
        const struct partial *path = i == from->next ? longer : from->paths[i];
        p->paths[i] = path;
        if (path->node != b->in.problem->target && path->hops < fewest) {
            fewest = path->hops;
            p->next = i;
        }
    }
    return p;
}

/* Expands a start for each number of paths.  Returns false at a limit. */
static bool
expand_roots(struct bnb *b)
{
    const struct problem *problem = b->in.problem;
    struct search *search = b->in.search;
    const struct partial *start = partial_start(&b->in, NULL);

    b->node_marks = search_alloc_filled(search, search->graph->n_nodes,
                                        sizeof *b->node_marks, 0);
    b->srlg_marks = search_alloc_filled(search, search->graph->n_srlgs + 1,
                                        sizeof *b->srlg_marks, 0);
    if (!start || !b->node_marks || !b->srlg_marks) {
        return false;
    }

    assert(problem->min_paths > 0);
    for (unsigned n = problem->min_paths;
         n <= problem->max_paths && (problem->protect || n <= problem->colours);
         n++) {
        struct potential *p = new_potential(b, n);
        for (unsigned i = 0; p && i < n; i++) {
            p->paths[i] = start;
        }
        if (!p || !expand(b, p)) {
            return false;
        }
    }
    return true;
}

static void
answer_with(struct bnb *b, const struct potential *p)
{
    struct answer *answer = b->in.search->answer;
    struct estimates o = estimates_of(b, p);
    unsigned shares[PATHS_MAX] = {0};

    share_colours(&b->in, &o, shares);
    for (unsigned i = 0; i < p->n_paths; i++) {
        if (!partial_arcs(&b->in, p->paths[i], &answer->paths[i])
            || !instance_assign(&b->in, p->paths[i]->colours, shares[i],
                                &answer->paths[i])) {
            return;
        }
    }
    answer->outcome = OUTCOME_FOUND;
    answer->n_paths = p->n_paths;
    answer->proved = true;
}

void
bnb_solve(struct search *search)
{
    struct bnb b = {0};

    if (!instance_init(&b.in, search)
        || !instance_distances(&b.in, true, &b.to_target)
        || (b.to_target.distance[search->problem->source] != UNREACHED
            && !expand_roots(&b))) {
        return;
    }

    while (b.queue.n) {
        const struct potential *p =
            follow(&b, b.branches[heap_pop(&b.queue).id]);
        if (p && p->next == p->n_paths) {
            answer_with(&b, p);
            return;
        }
        if (!p || !expand(&b, p)) {
            return;
        }
    }
    search->answer->proved = true;
}
