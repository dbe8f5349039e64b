#include "solver/joint/flow_bound.h"

#include <stdlib.h>

#include "solver/dijkstra.h"
#include "solver/joint/cuts.h"

/* Rounds are grouped in epochs, each longer than the last and with smaller
 * steps.  The bound is taken from an epoch's mean lengths, which lie nearer to
 * the best than those of any one round. */
#define N_EPOCHS 12
#define FIRST_ROUNDS 4
#define FIRST_STEP 2.0
#define STEP_FACTOR 0.7

/* Relative to the longest arc at the start of a round. */
#define MIN_LENGTH 1e-5
#define MAX_LENGTH 1e3
#define LENGTH_SCALE                                                           \
    1e8 /* For Dijkstra's search, which counts in integers.                    \
         */

/* Sums of doubles are trusted only to this share of their value. */
#define TOLERANCE 1e-9

struct flow_bound {
    struct search *search;
    const struct graph *graph;
    const struct occupancy *occupancy;
    struct commodity *commodities; /* Sorted, so that they share searches. */
    size_t n;

    unsigned colours;
    size_t most_placed;

    unsigned epoch, round, n_rounds;
    double step;

    /* By arc. */
    double *capacity; /* Its free colours among the first 'colours'. */
    double *length, *length_sum, *load_sum, *scarcity;
    double *load;  /* Of the source that is being routed. */
    double *trial; /* Lengths from which to take a bound. */
    int64_t *cost;

    double *use; /* By commodity: its width times its distance. */
    struct cuts *cuts;
    struct dijkstra dijkstra;
    const struct problem *searched; /* That the search under way is for. */
};

static double
least_width(const struct problem *p)
{
    unsigned colours = p->n_choices ? p->choices[0].colours : p->colours;
    for (unsigned i = 1; i < p->n_choices; i++) {
        if (p->choices[i].colours < colours) {
            colours = p->choices[i].colours;
        }
    }
    return p->protect ? (double) colours * p->min_paths : colours;
}

static int
by_source(const void *a_, const void *b_)
{
    const struct problem *a = ((const struct commodity *) a_)->problem;
    const struct problem *b = ((const struct commodity *) b_)->problem;

    if (a->source != b->source) {
        return a->source < b->source ? -1 : 1;
    }
    return a->bidirectional - b->bidirectional;
}

static double *
zeros(struct search *search, size_t n)
{
    return search_alloc_filled(search, n + 1, sizeof(double), 0);
}

struct flow_bound *
flow_bound_create(struct search *search, const struct occupancy *occupancy,
                  const struct problem *const *problems, size_t n)
{
    size_t n_arcs = search->graph->n_arcs;
    struct flow_bound *b = search_alloc(search, 1, sizeof *b);
    if (!b) {
        return NULL;
    }

    *b = (struct flow_bound){
        .search = search,
        .graph = search->graph,
        .occupancy = occupancy,
        .commodities = search_alloc(search, n + 1, sizeof *b->commodities),
        .n = n,
        .most_placed = n,
        .n_rounds = 1,
        .step = FIRST_STEP,
        .capacity = zeros(search, n_arcs),
        .length = zeros(search, n_arcs),
        .length_sum = zeros(search, n_arcs),
        .load_sum = zeros(search, n_arcs),
        .scarcity = zeros(search, n_arcs),
        .load = zeros(search, n_arcs),
        .trial = zeros(search, n_arcs),
        .cost = search_alloc(search, n_arcs + 1, sizeof *b->cost),
        .use = zeros(search, n),
    };
    b->cuts = cuts_create(search, b->commodities, n, b->capacity);
    if (search->limit) {
        return NULL;
    }

    for (size_t i = 0; i < n; i++) {
        b->commodities[i] =
            (struct commodity){problems[i], least_width(problems[i])};
    }
    qsort(b->commodities, n, sizeof *b->commodities, by_source);
    for (size_t arc = 0; arc < n_arcs; arc++) {
        b->length[arc] = b->scarcity[arc] = 1;
    }
    return b;
}

static bool
is_usable(const void *b_, uint32_t arc)
{
    const struct flow_bound *b = b_;
    const struct graph *graph = b->graph;
    uint32_t tail = graph->tail[arc];

    return !b->occupancy->closed[graph->link[arc]]
           && (!b->searched->bidirectional || graph->reverse[arc] != NO_ID)
           && (graph_allows_transit(graph, tail)
               || tail == b->searched->source);
}

/* Finds the shortest paths from the source of 'p'.  Costs are rounded down, so
 * that no distance is overstated. */
static bool
search_from(struct flow_bound *b, const struct problem *p, const double *length)
{
    const struct graph *graph = b->graph;

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        double sum = length[arc];
        if (p->bidirectional && graph->reverse[arc] != NO_ID) {
            sum += length[graph->reverse[arc]];
        }
        b->cost[arc] = (int64_t) (sum * LENGTH_SCALE);
    }
    b->searched = p;
    b->dijkstra.cost = b->cost;
    b->dijkstra.usable = is_usable;
    b->dijkstra.context = b;
    return search_spend(b->search, graph->n_arcs / 4)
           && dijkstra_run(&b->dijkstra, b->search, p->source, NO_ID);
}

/* Returns true if commodity 'i' cannot use the search of the one before it. */
static bool
starts_group(const struct flow_bound *b, size_t i)
{
    return !i || i == b->n
           || by_source(&b->commodities[i - 1], &b->commodities[i]) != 0;
}

static double
distance_of(const struct flow_bound *b, const struct problem *p)
{
    double distance = 0;

    if (!p->route.n) {
        distance = (double) b->dijkstra.distance[p->target];
    }
    for (size_t i = 0; i < p->route.n; i++) {
        distance += (double) b->cost[p->route.ids[i]];
    }
    return distance / LENGTH_SCALE;
}

/* Raises the bound until the colours below it offer what is 'used'. */
static void
raise_colours(struct flow_bound *b, double used)
{
    const struct graph *graph = b->graph;

    while (b->colours <= graph->n_colours) {
        double offered = 0;
        for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
            offered += b->trial[arc] * b->capacity[arc];
        }
        if (offered >= used * (1 - TOLERANCE)) {
            return;
        }

        for (uint32_t arc = 0;
             arc < graph->n_arcs && b->colours < graph->n_colours; arc++) {
            if (colours_has(occupancy_free(b->occupancy, arc), b->colours)) {
                b->capacity[arc]++;
            }
        }
        b->colours++;
        b->search->work += graph->n_arcs / 4;
    }
}

static int
ascending(const void *a_, const void *b_)
{
    const double *a = a_, *b = b_;
    return *a < *b ? -1 : *a > *b;
}

/* No more problems fit than the cheapest that use up all that is offered. */
static void
lower_most_placed(struct flow_bound *b)
{
    double offered = 0, used = 0;

    for (uint32_t arc = 0; arc < b->graph->n_arcs; arc++) {
        offered += b->trial[arc] * b->capacity[arc];
    }
    qsort(b->use, b->n, sizeof *b->use, ascending);
    for (size_t i = 0; i < b->most_placed; i++) {
        used += b->use[i];
        if (used * (1 - TOLERANCE) > offered) {
            b->most_placed = i;
        }
    }
    b->search->work += 8 * b->n;
}

/* Tightens the bounds by the lengths in 'trial' and, 'with_cuts', tries the
 * balls round the sources.  Returns false at a limit. */
static bool
try_lengths(struct flow_bound *b, bool with_cuts)
{
    double used = 0;

    for (size_t i = 0; i < b->n; i++) {
        const struct commodity *c = &b->commodities[i];
        if (starts_group(b, i) && !search_from(b, c->problem, b->trial)) {
            return false;
        }
        if (with_cuts && starts_group(b, i)) {
            cuts_try_balls(b->cuts, b->dijkstra.distance);
        }
        b->use[i] = c->width * distance_of(b, c->problem);
        used += b->use[i];
    }
    raise_colours(b, used);
    if (b->colours > b->graph->n_colours) {
        lower_most_placed(b);
    }
    return true;
}

static void
load_arc(struct flow_bound *b, const struct commodity *c, uint32_t arc)
{
    b->load[arc] += c->width;
    if (c->problem->bidirectional && b->graph->reverse[arc] != NO_ID) {
        b->load[b->graph->reverse[arc]] += c->width;
    }
}

static void
load_path(struct flow_bound *b, const struct commodity *c)
{
    const struct problem *p = c->problem;

    for (size_t i = 0; i < p->route.n; i++) {
        load_arc(b, c, p->route.ids[i]);
    }
    if (p->route.n || b->dijkstra.distance[p->target] == UNREACHED) {
        return;
    }
    for (uint32_t node = p->target; node != p->source;) {
        uint32_t arc = b->dijkstra.arc[node];
        load_arc(b, c, arc);
        node = b->graph->tail[arc];
    }
    b->search->work += 2;
}

static void
lengthen_by_load(struct flow_bound *b)
{
    for (uint32_t arc = 0; arc < b->graph->n_arcs; arc++) {
        if (b->load[arc] > 0) {
            double capacity = b->capacity[arc] > 0 ? b->capacity[arc] : 0.25;
            double x = b->step * b->load[arc] / capacity;

            /* The first terms of exp(x). */
            double length = b->length[arc] * (1 + x * (1 + x / 2));
            b->length[arc] = length < MAX_LENGTH ? length : MAX_LENGTH;
            b->load_sum[arc] += b->load[arc];
            b->load[arc] = 0;
        }
    }
}

static double
greatest(const double *values, size_t n)
{
    double most = 0;
    for (size_t i = 0; i < n; i++) {
        most = values[i] > most ? values[i] : most;
    }
    return most;
}

static bool
run_round(struct flow_bound *b)
{
    uint32_t n_arcs = b->graph->n_arcs;

    for (size_t i = 0; i < b->n; i++) {
        const struct commodity *c = &b->commodities[i];
        if (starts_group(b, i) && !search_from(b, c->problem, b->length)) {
            return false;
        }
        load_path(b, c);
        if (starts_group(b, i + 1)) {
            lengthen_by_load(b);
        }
    }

    double longest = greatest(b->length, n_arcs);
    for (uint32_t arc = 0; arc < n_arcs; arc++) {
        double length = b->length[arc] / longest;
        b->length[arc] = length > MIN_LENGTH ? length : MIN_LENGTH;
        b->length_sum[arc] += b->length[arc];
    }
    return true;
}

/* Tries the epoch's mean lengths.  Where one cut is the bottleneck the best
 * lengths are 1 on it and 0 elsewhere.  The rounds come to that only slowly,
 * but their lengths soon show where the cut is. */
static bool
try_mean_lengths(struct flow_bound *b)
{
    uint32_t n_arcs = b->graph->n_arcs;
    double longest = greatest(b->length_sum, n_arcs);

    for (uint32_t arc = 0; arc < n_arcs; arc++) {
        b->trial[arc] = b->length_sum[arc] / longest;
    }
    if (!try_lengths(b, true)) {
        return false;
    }
    cuts_take_heaviest(b->cuts, b->trial);
    return try_lengths(b, false);
}

static void
end_epoch(struct flow_bound *b)
{
    uint32_t n_arcs = b->graph->n_arcs;
    bool flow_fits = true;
    double total = 0;

    for (uint32_t arc = 0; arc < n_arcs; arc++) {
        total += b->length_sum[arc];
        if (b->load_sum[arc] > b->capacity[arc] * b->n_rounds) {
            flow_fits = false;
        }
    }
    for (uint32_t arc = 0; arc < n_arcs; arc++) {
        b->scarcity[arc] = b->length_sum[arc] * n_arcs / total;
        b->length_sum[arc] = b->load_sum[arc] = 0;
    }

    /* If the mean flow fits, no lengths can show that it does not. */
    b->epoch = flow_fits ? N_EPOCHS : b->epoch + 1;
    b->n_rounds = b->epoch == 1 ? FIRST_ROUNDS : b->n_rounds * 3 / 2;
    b->step *= STEP_FACTOR;
    b->round = 0;
}

bool
flow_bound_improve(struct flow_bound *b)
{
    if (!b->n || b->epoch == N_EPOCHS) {
        return false;
    }

    /* Equal lengths give the first bound, and so capacities to steer by. */
    if (!b->colours) {
        for (uint32_t arc = 0; arc < b->graph->n_arcs; arc++) {
            b->trial[arc] = 1;
        }
        return try_lengths(b, false);
    }

    if (!run_round(b)) {
        return false;
    }
    if (++b->round == b->n_rounds) {
        if (!try_mean_lengths(b)) {
            return false;
        }
        end_epoch(b);
    }
    return true;
}

unsigned
flow_bound_colours(const struct flow_bound *b)
{
    return b->colours;
}

size_t
flow_bound_most_placed(const struct flow_bound *b)
{
    return b->most_placed;
}

const double *
flow_bound_scarcity(const struct flow_bound *b)
{
    return b->scarcity;
}
