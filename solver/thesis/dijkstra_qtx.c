/* The Dijkstra-based heuristics of section 6.1.
 *
 * All keep, for each node, only the shortest way to it yet found that has
 * enough colours.  They differ in which open node they visit next.  That need
 * not be the nearest, so a visited node can later be reached more cheaply and
 * with other colours; each visit therefore makes a partial path of its own.  A
 * label is only replaced by a shorter one, so no path loops. */
#include "solver/thesis/dijkstra_qtx.h"

#include "solver/random.h"
#include "solver/thesis/thesis.h"

/* Keeps DijkstraX's score within 64 bits. */
#define MAX_COLOUR_WORTH (INT64_MAX / 2 / COLOURS_MAX)

struct label {
    const struct partial *parent;
    uint32_t arc;
    uint16_t room;
    bool open;
};

struct frontier {
    const struct instance *in;

    /* By node.  A label is set unless its distance is UNREACHED. */
    int64_t *distance;
    struct label *labels;

    /* The open nodes, by score: distance less 'colour_worth' for each colour.
     * Those with less room than 'threshold' wait in 'deferred'. */
    struct heap ready, deferred;
    int64_t colour_worth;
    unsigned threshold;

    /* DijkstraQ keeps a list instead, and visits no node twice. */
    uint32_t *list, *quadrant;
    uint32_t n_listed;
    struct random random;

    uint64_t n_visits;
};

/* Returns the open node to visit next, or NO_ID if there is none. */
typedef uint32_t choose_func(struct frontier *);

static int64_t
score(const struct frontier *f, uint32_t node)
{
    return f->distance[node] - f->colour_worth * f->labels[node].room;
}

static void
enqueue(struct frontier *f, uint32_t node)
{
    struct heap *heap =
        f->labels[node].room < f->threshold ? &f->deferred : &f->ready;
    heap_push(f->in->search, heap,
              (struct heap_item){.key = score(f, node), .id = node});
}

static bool
is_current(const struct frontier *f, struct heap_item item)
{
    return f->labels[item.id].open && item.key == score(f, item.id);
}

static uint32_t
dequeue(struct frontier *f, struct heap *heap)
{
    while (heap->n) {
        struct heap_item item = heap_pop(heap);
        if (is_current(f, item)) {
            return item.id;
        }
    }
    return NO_ID;
}

static uint32_t
choose_by_score(struct frontier *f)
{
    return dequeue(f, &f->ready);
}

/* DijkstraT's floor(T k), where T starts at 1.5 and falls by 1.5 / n a visit.
 * Every label has k colours, so a lower threshold is the same as that. */
static unsigned
threshold_after(const struct instance *in, uint64_t n_visits)
{
    uint64_t n = in->graph->n_nodes;
    unsigned threshold =
        n_visits < n ? (unsigned) (3 * (n - n_visits) * in->need / (2 * n)) : 0;
    return threshold > in->need ? threshold : in->need;
}

static uint32_t
choose_by_threshold(struct frontier *f)
{
    unsigned threshold = threshold_after(f->in, f->n_visits);

    if (threshold < f->threshold) {
        /* Refilling a heap from its own array writes behind the reader. */
        uint32_t n_waiting = f->deferred.n;
        f->threshold = threshold;
        f->deferred.n = 0;
        for (uint32_t i = 0; i < n_waiting; i++) {
            if (is_current(f, f->deferred.items[i])) {
                enqueue(f, f->deferred.items[i].id);
            }
        }
        search_spend(f->in->search, n_waiting);
    }

    uint32_t node = dequeue(f, &f->ready);
    return node != NO_ID ? node : dequeue(f, &f->deferred);
}

/* Draws among the nodes that are nearer than the mean and have more colours
 * than the mean, or takes the nearest if there is none. */
static uint32_t
choose_by_quadrant(struct frontier *f)
{
    uint32_t n = f->n_listed;
    if (!n || !search_spend(f->in->search, n / 2)) {
        return NO_ID;
    }

    double total_distance = 0;
    uint64_t total_room = 0;
    uint32_t chosen = 0;
    int64_t least = UNREACHED;
    for (uint32_t i = 0; i < n; i++) {
        int64_t distance = f->distance[f->list[i]];
        total_distance += (double) distance;
        total_room += f->labels[f->list[i]].room;
        if (distance < least) {
            least = distance;
            chosen = i;
        }
    }

    uint32_t n_good = 0;
    for (uint32_t i = 0; i < n; i++) {
        uint32_t node = f->list[i];
        bool is_near = (double) f->distance[node] * n < total_distance;
        bool has_room = (uint64_t) f->labels[node].room * n > total_room;

        /* No branch, since it would be mispredicted half of the time. */
        f->quadrant[n_good] = i;
        n_good += is_near & has_room;
    }
    if (n_good) {
        chosen = f->quadrant[random_below(&f->random, n_good)];
    }

    uint32_t node = f->list[chosen];
    f->list[chosen] = f->list[--f->n_listed];
    return node;
}

static void
set_label(struct frontier *f, uint32_t node, int64_t distance,
          struct label label)
{
    bool is_new = f->distance[node] == UNREACHED;

    f->distance[node] = distance;
    f->labels[node] = label;
    if (!f->list) {
        enqueue(f, node);
    } else if (is_new) {
        f->list[f->n_listed++] = node;
    }
}

COUNTS_COLOURS static bool
relax_arcs(struct frontier *f, const struct partial *from)
{
    const struct instance *in = f->in;
    const uint32_t *head = in->graph->head;
    uint32_t first = in->graph->first_out[from->node];
    uint32_t end = in->graph->first_out[from->node + 1];

    for (uint32_t arc = first; arc < end; arc++) {
        int64_t distance = from->cost + instance_cost(in, arc);
        if (distance >= f->distance[head[arc]]) {
            continue;
        }
        unsigned room = partial_room_after(in, from, arc);
        if (room) {
            set_label(f, head[arc], distance,
                      (struct label){from, arc, (uint16_t) room, true});
        }
    }
    return search_spend(in->search, 4 + (end - first) / 2);
}

static const struct partial *
run(struct frontier *f, const uint64_t *colours, choose_func *choose)
{
    const struct instance *in = f->in;
    uint32_t n_nodes = in->graph->n_nodes;

    f->distance = search_alloc(in->search, n_nodes, sizeof *f->distance);
    f->labels = search_alloc(in->search, n_nodes, sizeof *f->labels);
    if (!f->distance || !f->labels || !search_spend(in->search, n_nodes / 16)) {
        return NULL;
    }
    for (uint32_t node = 0; node < n_nodes; node++) {
        f->distance[node] = UNREACHED;
    }
    f->distance[in->problem->source] = 0;

    const struct partial *at = partial_start(in, colours);
    while (at && at->node != in->problem->target) {
        f->n_visits++;
        uint32_t node = relax_arcs(f, at) ? choose(f) : NO_ID;
        if (node == NO_ID) {
            return NULL;
        }
        struct label *label = &f->labels[node];
        label->open = false;
        at = partial_extend(in, label->parent, label->arc, label->room);
    }
    return at;
}

const struct partial *
dijkstra_qtx_nearest(const struct instance *in, const uint64_t *colours)
{
    return run(&(struct frontier){.in = in}, colours, choose_by_score);
}

static void
solve(struct frontier *f, choose_func *choose)
{
    const struct partial *end = run(f, NULL, choose);
    struct path path = {0};

    if (end && partial_arcs(f->in, end, &path)) {
        instance_answer(f->in, path);
    }
}

void
dijkstra_q_solve(struct search *search)
{
    struct instance in;
    struct frontier f = {
        .in = &in,
        .list = search_alloc(search, search->graph->n_nodes, sizeof *f.list),
        .quadrant =
            search_alloc(search, search->graph->n_nodes, sizeof *f.quadrant),
        .random = {search->problem->seed},
    };

    if (f.list && f.quadrant && instance_init(&in, search)) {
        solve(&f, choose_by_quadrant);
    }
}

void
dijkstra_t_solve(struct search *search)
{
    struct instance in;

    if (instance_init(&in, search)) {
        struct frontier f = {.in = &in, .threshold = threshold_after(&in, 0)};
        solve(&f, choose_by_threshold);
    }
}

void
dijkstra_x_solve(struct search *search)
{
    struct instance in;
    struct dijkstra tree = {0};

    if (!instance_init(&in, search) || !instance_distances(&in, false, &tree)
        || tree.distance[search->problem->target] == UNREACHED) {
        return;
    }

    int64_t farthest = 0;
    for (uint32_t node = 0; node < search->graph->n_nodes; node++) {
        if (tree.distance[node] != UNREACHED
            && tree.distance[node] > farthest) {
            farthest = tree.distance[node];
        }
    }
    struct frontier f = {
        .in = &in,
        .colour_worth =
            farthest < MAX_COLOUR_WORTH ? farthest : MAX_COLOUR_WORTH,
    };
    solve(&f, choose_by_score);
}
