#include "solver/joint/candidates.h"

#include <stdlib.h>
#include <string.h>

#include "solver/check.h"
#include "solver/joint/router.h"
#include "solver/modes.h"

/* For one demand's candidates. */
#define MAX_SOLVES (4 * CANDIDATES_MAX)
#define MAX_WORK 3000000

/* The arcs whose links a candidate was made to avoid. */
struct avoided {
    uint32_t arcs[CANDIDATES_MAX + 1];
    size_t n;
};

struct enumeration {
    struct engine *engine;
    uint32_t demand;
    struct candidates *found;
    struct avoided avoided[CANDIDATES_MAX];
    unsigned n_solves;
    uint64_t end_of_work;
};

static bool
may_go_on(const struct enumeration *en)
{
    return en->found->n < CANDIDATES_MAX && en->n_solves < MAX_SOLVES
           && en->engine->search.work < en->end_of_work;
}

static void
try_avoiding(struct enumeration *en, const struct avoided *avoided)
{
    struct candidates *found = en->found;
    struct engine_query query = {
        .alone = true,
        .any_colour = true,
        .by_hops = true,
        .avoid_links_of = {avoided->arcs, avoided->n},
    };
    struct position *p =
        engine_solve(en->engine, en->engine->base, en->demand, query);

    en->n_solves++;
    for (unsigned i = 0; p && i < found->n; i++) {
        if (position_same_routes(p, found->items[i])) {
            position_unref(p);
            return;
        }
    }
    if (p) {
        en->avoided[found->n] = *avoided;
        found->items[found->n++] = p;
    }
}

static void
branch_from(struct enumeration *en, unsigned parent)
{
    const struct holding *holding = &en->found->items[parent]->holding;
    struct avoided avoided = en->avoided[parent];

    avoided.n++;
    for (unsigned i = 0; i < holding->n_paths; i++) {
        const struct path *path = &holding->paths[i];
        for (uint32_t j = 0; j < path->n_arcs && may_go_on(en); j++) {
            avoided.arcs[avoided.n - 1] = path->arcs[j];
            try_avoiding(en, &avoided);
        }
    }
}

static void
sort_by_hops(struct candidates *c)
{
    for (unsigned i = 1; i < c->n; i++) {
        struct position *p = c->items[i];
        unsigned j = i;
        for (; j && c->items[j - 1]->n_arcs > p->n_arcs; j--) {
            c->items[j] = c->items[j - 1];
        }
        c->items[j] = p;
    }
}

const struct candidates *
candidates_of(struct engine *e, uint32_t demand)
{
    static const struct candidates none;
    struct member *m = &e->members[demand];
    if (m->candidates) {
        return m->candidates;
    }

    m->candidates = search_alloc_filled(&e->search, 1, sizeof none, 0);
    if (!m->candidates) {
        return &none;
    }
    struct enumeration en = {
        .engine = e,
        .demand = demand,
        .found = m->candidates,
        .end_of_work = e->search.work + MAX_WORK,
    };
    try_avoiding(&en, &(struct avoided){0});
    for (unsigned i = 0; i < en.found->n && may_go_on(&en); i++) {
        branch_from(&en, i);
    }
    sort_by_hops(en.found);
    return en.found;
}

void
candidates_clear(struct engine *e)
{
    for (uint32_t i = 0; i < e->n_active; i++) {
        struct member *m = &e->members[e->active[i]];
        for (unsigned j = 0; m->candidates && j < m->candidates->n; j++) {
            position_unref(m->candidates->items[j]);
        }
        m->candidates = NULL;
    }
}

void
candidates_colours(const struct engine *e, uint32_t demand,
                   const struct path *path, struct segment segment,
                   uint64_t *colours)
{
    const struct problem *problem = e->members[demand].demand->problem;
    const struct graph *graph = e->graph;
    size_t n_words = graph->n_words;

    memset(colours, 0, n_words * sizeof *colours);
    colours_fill(colours, e->ceiling);
    if (problem->allowed_colours) {
        colours_and(colours, colours, problem->allowed_colours, n_words);
    }
    if (path->carriers && graph->modes->modes[path->mode].band) {
        colours_and(colours, colours, graph->modes->modes[path->mode].band,
                    n_words);
    }
    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        if (segment_is_at_end(path, segment, end)) {
            port_table_keep_free(&e->base->ports, problem->ports,
                                 problem->bidirectional, end, colours, n_words);
        }
    }
    for (uint32_t i = 0; i < segment.n_arcs; i++) {
        uint32_t arc = segment.arcs[i];
        colours_and(colours, colours, occupancy_free(e->base, arc), n_words);
        if (problem->bidirectional) {
            colours_and(colours, colours,
                        occupancy_free(e->base, graph->reverse[arc]), n_words);
        }
    }
}

static void
add_row_costs(const struct engine *e, const uint32_t *rows, unsigned n,
              int64_t *costs)
{
    for (unsigned side = 0; side < n; side++) {
        const uint16_t *cost = e->grid.cost + rows[side];
        for (unsigned colour = 0; colour < e->ceiling; colour++) {
            costs[colour] += cost[colour];
        }
    }
}

/* Stores what each colour below the ceiling costs along 'segment' of 'path'. */
static void
price_colours(struct engine *e, const struct problem *problem,
              const struct path *path, struct segment segment, int64_t *costs)
{
    uint32_t rows[2];

    memset(costs, 0, e->ceiling * sizeof *costs);
    for (uint32_t i = 0; i < segment.n_arcs; i++) {
        unsigned n =
            grid_rows(&e->grid, segment.arcs[i], problem->bidirectional, rows);
        add_row_costs(e, rows, n, costs);
    }
    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        if (segment_is_at_end(path, segment, end)) {
            unsigned n = grid_port_rows(&e->grid, problem->ports,
                                        problem->bidirectional, end, rows);
            add_row_costs(e, rows, n, costs);
        }
    }
    e->search.work += (uint64_t) (segment.n_arcs + 4) * e->ceiling / 16;
}

/* Adds to 'chosen' the cheapest run of 'width' colours in 'usable', and takes
 * it out of 'usable'.  Returns false if there is none. */
static bool
choose_run(struct engine *e, const int64_t *costs, unsigned width,
           uint64_t *usable, uint64_t *chosen)
{
    int64_t sum = 0, least = INT64_MAX;
    unsigned run = 0, n_ties = 0, end = 0;

    for (unsigned colour = 0; colour < e->ceiling; colour++) {
        run = colours_has(usable, colour) ? run + 1 : 0;
        sum += costs[colour] - (colour >= width ? costs[colour - width] : 0);
        if (run < width || sum > least) {
            continue;
        }
        n_ties = sum < least ? 1 : n_ties + 1;
        least = sum;
        if (!random_below(&e->random, n_ties)) {
            end = colour + 1;
        }
    }
    e->search.work += e->ceiling / 8;

    for (unsigned i = 1; end && i <= width; i++) {
        colours_add(chosen, end - i);
        colours_remove(usable, end - i);
    }
    return end > 0;
}

static bool
share_a_row(const struct graph *graph, struct segment a, struct segment b,
            bool bidirectional)
{
    for (uint32_t i = 0; i < a.n_arcs; i++) {
        for (uint32_t j = 0; j < b.n_arcs; j++) {
            if (a.arcs[i] == b.arcs[j]
                || (bidirectional && graph->reverse[a.arcs[i]] == b.arcs[j])) {
                return true;
            }
        }
    }
    return false;
}

/* Stores in 'chosen' as many colours as 'segment' has, for path 'index' of
 * 'paths', of which the earlier ones have their new colours already. */
static bool
choose_colours(struct engine *e, uint32_t demand, const struct path *paths,
               unsigned index, struct segment segment, uint64_t *chosen)
{
    const struct problem *problem = e->members[demand].demand->problem;
    size_t n_words = e->graph->n_words;
    uint64_t usable[COLOURS_MAX_WORDS];
    int64_t costs[COLOURS_MAX];

    candidates_colours(e, demand, &paths[index], segment, usable);
    for (unsigned i = 0; i < index && !problem->disjoint; i++) {
        for (unsigned j = 0; j < path_n_segments(&paths[i]); j++) {
            struct segment other = path_segment(&paths[i], j, n_words);
            if (share_a_row(e->graph, segment, other, problem->bidirectional)) {
                colours_minus(usable, usable, other.colours, n_words);
            }
        }
    }

    unsigned n = colours_count(segment.colours, n_words);
    unsigned width = problem->contiguous ? n : 1;
    price_colours(e, problem, &paths[index], segment, costs);
    memset(chosen, 0, n_words * sizeof *chosen);
    for (unsigned taken = 0; taken < n; taken += width) {
        if (!choose_run(e, costs, width, usable, chosen)) {
            return false;
        }
    }
    return true;
}

struct position *
candidates_recolour(struct engine *e, uint32_t demand,
                    const struct position *candidate)
{
    uint64_t colours[PATHS_MAX][SEGMENTS_MAX * COLOURS_MAX_WORDS];
    unsigned n_paths = candidate->holding.n_paths;
    size_t n_words = e->graph->n_words;
    struct path paths[PATHS_MAX];

    for (unsigned i = 0; i < n_paths; i++) {
        paths[i] = candidate->holding.paths[i];
        for (unsigned j = 0; j < path_n_segments(&paths[i]); j++) {
            if (!choose_colours(e, demand, paths, i,
                                path_segment(&paths[i], j, n_words),
                                colours[i] + j * n_words)) {
                return NULL;
            }
        }
        paths[i].colours = colours[i];
    }
    return engine_position(e, demand, paths, n_paths);
}

static int64_t
cost_of(const struct engine *e, const struct position *p)
{
    return grid_cost(&e->grid, p->cells, p->n_cells);
}

static struct position *
route_plainly(struct engine *e, uint32_t demand, const struct position *last)
{
    const struct problem *problem = e->members[demand].demand->problem;
    uint64_t colours[COLOURS_MAX_WORDS];
    struct router_answer answer;

    if (!e->router) {
        e->router = router_create(&e->grid);
    }
    if (!e->router
        || !router_search(e->router, problem, e->ceiling,
                          last ? cost_of(e, last) : 0, &e->random, &answer)) {
        return NULL;
    }

    colours_set_run(colours, e->graph->n_words, answer.first_colour,
                    problem->colours);
    struct path path = {
        .arcs = answer.arcs, .n_arcs = answer.n_arcs, .colours = colours};
    return engine_position(e, demand, &path, 1);
}

struct choice {
    struct position *position;
    int64_t cost;
    unsigned n_ties;
};

static int64_t
base_cost_of(const struct engine *e, const struct position *p)
{
    int64_t sum = 0;
    for (uint32_t i = 0; i < p->n_cells; i++) {
        sum += e->grid.base_price[p->cells[i] / e->grid.stride];
    }
    return sum;
}

static void
consider(struct engine *e, uint32_t demand, const struct position *candidate,
         struct choice *choice)
{
    if (choice->position && base_cost_of(e, candidate) > choice->cost) {
        return;
    }
    struct position *p = candidates_recolour(e, demand, candidate);
    if (!p) {
        return;
    }

    int64_t cost = cost_of(e, p);
    if (!choice->position || cost <= choice->cost) {
        bool ties = choice->position && cost == choice->cost;
        choice->n_ties = ties ? choice->n_ties + 1 : 1;
        if (!random_below(&e->random, choice->n_ties)
            && !check_paths(e->base, e->members[demand].demand->problem,
                            p->holding.paths, p->holding.n_paths)) {
            position_assign(&choice->position, p);
            choice->cost = cost;
        }
    }
    position_unref(p);
}

struct position *
candidates_cheapest(struct engine *e, uint32_t demand,
                    const struct position *last)
{
    struct choice choice = {0};

    if (e->members[demand].plain) {
        struct position *p = route_plainly(e, demand, last);
        if (p && engine_find_not_diverse(e, demand, p) == NO_ID) {
            return p;
        }
        position_unref(p);
    }

    if (last) {
        consider(e, demand, last, &choice);
    }
    const struct candidates *candidates = candidates_of(e, demand);
    for (unsigned i = 0; i < candidates->n; i++) {
        const struct position *c = candidates->items[i];
        if (!(last && position_is_regenerated(c))
            && engine_find_not_diverse(e, demand, c) == NO_ID) {
            consider(e, demand, c, &choice);
        }
    }
    if (choice.position || last) {
        return choice.position;
    }

    /* No candidate is diverse, or has colours below the ceiling. */
    struct position *p =
        engine_solve(e, e->base, demand, (struct engine_query){0});
    if (!p && e->has_diversity) {
        p = engine_solve(e, e->base, demand,
                         (struct engine_query){.alone = true});
    }
    if (p) {
        consider(e, demand, p, &choice);
    }
    if (!choice.position) {
        return p;
    }
    position_unref(p);
    return choice.position;
}
