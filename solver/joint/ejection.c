#include "solver/joint/ejection.h"

#include "solver/dispatch/mode_choice.h"
#include "solver/joint/candidates.h"
#include "solver/joint/in_order.h"

/* The most demands in a chain that eject others. */
#define MAX_EJECTORS 12

/* A demand's weight is what each of its cells costs an intruder.  It rises when
 * the demand proves hard to place again, so that chains go round it. */
#define WEIGHT_STEP 40
#define MAX_WEIGHT 1200
#define WEIGHT_IN_CHAIN 2500 /* Of one that this chain has placed. */

/* A demand as this search sees it. */
struct entry {
    uint32_t weight;
    uint64_t chain;          /* The last that touched it. */
    struct position *before; /* Its position when that chain started. */
    bool waiting;            /* It is among the 'ejected'. */
    uint64_t visit;          /* For is_in_a_cycle(). */
};

struct ejection {
    struct engine *engine;
    struct entry *entries; /* By demand. */
    uint32_t *left_out;
    uint32_t n_left_out;
    uint32_t
        *home_of; /* By cell: a demand or NO_ID.  NULL if none has a home. */

    /* The chain under way. */
    uint64_t chain;
    uint32_t *touched, *ejected;
    uint32_t n_touched, n_ejected;

    uint32_t *queue;
    uint64_t visit;
};

struct ejection *
ejection_create(struct engine *e)
{
    struct search *search = &e->search;
    size_t n = e->n_members + 1;
    struct ejection *x = search_alloc(search, 1, sizeof *x);
    if (!x) {
        return NULL;
    }

    *x = (struct ejection){
        .engine = e,
        .entries = search_alloc_filled(search, n, sizeof *x->entries, 0),
        .left_out = search_alloc(search, n, sizeof *x->left_out),
        .touched = search_alloc(search, n, sizeof *x->touched),
        .ejected = search_alloc(search, n, sizeof *x->ejected),
        .queue = search_alloc(search, n, sizeof *x->queue),
    };
    return search->limit ? NULL : x;
}

static bool
map_homes(struct ejection *x)
{
    struct engine *e = x->engine;
    size_t n_cells = (size_t) e->grid.n_rows * e->grid.stride;

    x->home_of = NULL;
    for (uint32_t i = 0; i < e->n_active; i++) {
        const struct position *home = e->members[e->active[i]].home;
        if (home && !x->home_of) {
            x->home_of = search_alloc_filled(&e->search, n_cells,
                                             sizeof(uint32_t), 0xff);
            if (!x->home_of) {
                return false;
            }
        }
        for (uint32_t j = 0; home && j < home->n_cells; j++) {
            x->home_of[home->cells[j]] = e->active[i];
        }
    }
    return true;
}

static void
weigh(struct engine *e, const struct position *p, uint32_t weight)
{
    for (uint32_t i = 0; p && i < p->n_cells; i++) {
        grid_set_weight(&e->grid, p->cells[i], weight);
    }
}

bool
ejection_start(struct ejection *x)
{
    struct engine *e = x->engine;
    if (!engine_fill_grid(e) || !map_homes(x)) {
        return false;
    }

    x->n_left_out = 0;
    for (uint32_t i = 0; i < e->n_active; i++) {
        uint32_t demand = e->active[i];
        struct entry *entry = &x->entries[demand];

        entry->weight = GRID_WEIGHT;
        if (!in_order_is_possible(e, demand)) {
            entry->weight = GRID_MAX_COST;
            weigh(e, e->members[demand].at, entry->weight);
        } else if (!engine_is_placed(e, demand)) {
            x->left_out[x->n_left_out++] = demand;
        }
    }
    return true;
}

uint32_t
ejection_n_left_out(const struct ejection *x)
{
    return x->n_left_out;
}

static void
move(struct engine *e, uint32_t demand, struct position *to)
{
    const struct position *from = e->members[demand].at;

    if (from) {
        grid_remove(&e->grid, demand, from->cells, from->n_cells);
    }
    if (to) {
        grid_add(&e->grid, demand, to->cells, to->n_cells);
    }
    engine_move(e, demand, to);
}

/* Takes 'demand' from its position, to be dealt with later in the chain. */
static void
eject(struct ejection *x, uint32_t demand)
{
    struct entry *entry = &x->entries[demand];

    if (entry->chain != x->chain) {
        entry->chain = x->chain;
        entry->before = position_ref(x->engine->members[demand].at);
        x->touched[x->n_touched++] = demand;
    }
    move(x->engine, demand, NULL);
    if (!entry->waiting) {
        entry->waiting = true;
        x->ejected[x->n_ejected++] = demand;
    }
}

static void
eject_occupants(struct ejection *x, const struct position *p)
{
    const struct grid *grid = &x->engine->grid;

    for (uint32_t i = 0; i < p->n_cells; i++) {
        uint32_t first = grid->cells[p->cells[i]].first;
        if (first != NO_ID) {
            eject(x, grid->occupants[first].demand);
        }
    }
}

/* Returns an active demand that may stand in the way of 'p' although they share
 * no cell, or NO_ID: one that is not diverse from it, or that draws on the same
 * regenerators. */
static uint32_t
find_other_obstacle(struct engine *e, uint32_t demand, const struct position *p)
{
    uint32_t other = engine_find_not_diverse(e, demand, p);
    if (other != NO_ID) {
        return e->members[other].active ? other : NO_ID;
    }

    uint32_t offset = random_below(&e->random, e->n_active);
    e->search.work += e->n_active / 4;
    for (uint32_t i = 0; i < e->n_active; i++) {
        other = e->active[(offset + i) % e->n_active];
        const struct position *at = e->members[other].at;
        if (at && position_competes(e->graph, p, at)) {
            return other;
        }
    }
    return NO_ID;
}

/* Ejects whoever is in the way of 'p'.  Returns true if it then fits. */
static bool
clear_the_way(struct ejection *x, uint32_t demand, const struct position *p)
{
    struct engine *e = x->engine;

    eject_occupants(x, p);
    for (unsigned n = 0; !engine_check(e, e->trial, demand, p); n++) {
        uint32_t other = find_other_obstacle(e, demand, p);
        if (other == NO_ID || n == MAX_EJECTORS) {
            return false;
        }
        eject(x, other);
    }
    return true;
}

static bool
is_vacant(const struct grid *grid, const struct position *p)
{
    for (uint32_t i = 0; i < p->n_cells; i++) {
        if (grid->cells[p->cells[i]].n_occupants) {
            return false;
        }
    }
    return true;
}

static void
adjust_weight(struct ejection *x, uint32_t demand, bool found_room)
{
    uint32_t *weight = &x->entries[demand].weight;

    if (found_room) {
        *weight -= (*weight - GRID_WEIGHT) / 2;
    } else if (*weight < MAX_WEIGHT) {
        *weight += random_below(&x->engine->random, 2 * WEIGHT_STEP);
    } else {
        *weight =
            GRID_WEIGHT + random_below(&x->engine->random, MAX_WEIGHT / 2);
    }
}

/* Places a demand that has no position, at the cost of one of '*n_ejectors' if
 * others have to go.  Returns false if it did not. */
static bool
place(struct ejection *x, uint32_t demand, unsigned *n_ejectors)
{
    struct engine *e = x->engine;
    struct position *p = NULL;

    if (!in_order_is_possible(e, demand)) {
        return false;
    }
    if (*n_ejectors && e->members[demand].plain) {
        p = candidates_cheapest(e, demand, NULL);
    } else {
        p = engine_solve(e, e->trial, demand,
                         (struct engine_query){.by_hops = true});
        if (!p && *n_ejectors) {
            p = candidates_cheapest(e, demand, NULL);
        }
    }

    bool vacant = p && is_vacant(&e->grid, p);
    uint32_t n_ejected = x->n_ejected;
    bool placed = p && clear_the_way(x, demand, p);
    if (*n_ejectors && (!vacant || x->n_ejected > n_ejected)) {
        --*n_ejectors;
    }
    adjust_weight(x, demand, vacant);
    if (placed) {
        move(e, demand, p);
        weigh(e, p, WEIGHT_IN_CHAIN);
    }
    position_unref(p);
    return placed;
}

/* Sends 'demand' back to its home, if it has one. */
static void
leave_out(struct ejection *x, uint32_t demand)
{
    struct engine *e = x->engine;
    const struct member *m = &e->members[demand];

    if (m->home) {
        eject_occupants(x, m->home);
        move(e, demand, m->home);
        weigh(e, m->home, GRID_MAX_COST);
    }
}

static int
was_placed(const struct ejection *x, uint32_t demand)
{
    const struct position *before = x->entries[demand].before;
    return before && before != x->engine->members[demand].home;
}

/* Returns true if 'demand' can only be booked after another that can only be
 * booked after it, because each takes colours from the other's home. */
static bool
is_in_a_cycle(struct ejection *x, uint32_t demand)
{
    struct engine *e = x->engine;
    uint32_t n = 0;

    x->visit++;
    x->queue[n++] = demand;
    for (uint32_t i = 0; i < n; i++) {
        const struct position *at = e->members[x->queue[i]].at;
        for (uint32_t j = 0; at && j < at->n_cells; j++) {
            uint32_t owner = x->home_of[at->cells[j]];
            if (owner == NO_ID || owner == x->queue[i]
                || x->entries[owner].visit == x->visit) {
                continue;
            }
            if (owner == demand) {
                return true;
            }
            x->entries[owner].visit = x->visit;
            x->queue[n++] = owner;
        }
        e->search.work += 2;
    }
    return false;
}

/* Returns true if others have taken the regenerators of one that went home. */
static bool
overdraws_a_pool(const struct occupancy *o, const struct holding *holding)
{
    for (unsigned i = 0; i < holding->n_paths; i++) {
        const struct path *path = &holding->paths[i];
        for (unsigned j = 0; j < path->n_regenerations; j++) {
            uint32_t node = path_site(o->graph, path, j);
            if (!o->graph->regenerators
                || o->regenerators_used[node] > o->graph->regenerators[node]) {
                return true;
            }
        }
    }
    return false;
}

/* Returns true if what the chain has done can be booked in some order. */
static bool
can_be_booked(struct ejection *x)
{
    struct engine *e = x->engine;

    for (uint32_t i = 0; i < x->n_touched; i++) {
        uint32_t demand = x->touched[i];
        const struct member *m = &e->members[demand];

        if (engine_is_placed(e, demand)) {
            if (!engine_has_references(e, demand)
                || (x->home_of && is_in_a_cycle(x, demand))) {
                return false;
            }
            continue;
        }
        if (m->at && overdraws_a_pool(e->trial, &m->at->holding)) {
            return false;
        }
        for (uint32_t j = 0; j < m->n_dependents; j++) {
            const struct member *other = &e->members[m->dependents[j]];
            if (engine_is_placed(e, m->dependents[j])
                && (!m->at
                    || !position_is_diverse(e->graph, other->at, m->at,
                                            other->demand->diversity))) {
                return false;
            }
        }
    }
    return true;
}

/* Returns a number whose sign says whether the chain has placed more or less,
 * in the most urgent class in which that has changed. */
static int
gain(const struct ejection *x)
{
    int gains[JOINT_PRIORITIES] = {0};

    for (uint32_t i = 0; i < x->n_touched; i++) {
        uint32_t demand = x->touched[i];
        unsigned priority = x->engine->members[demand].demand->priority;
        gains[priority] +=
            engine_is_placed(x->engine, demand) - was_placed(x, demand);
    }
    for (unsigned priority = 0; priority < JOINT_PRIORITIES; priority++) {
        if (gains[priority]) {
            return gains[priority];
        }
    }
    return 0;
}

/* Decides on a chain that places as many as before.  It is always kept if it
 * takes no more spectrum, and less often the more it takes. */
static bool
keeps_a_tie(struct ejection *x)
{
    int64_t growth = 0;

    for (uint32_t i = 0; i < x->n_touched; i++) {
        const struct position *before = x->entries[x->touched[i]].before;
        const struct position *now = x->engine->members[x->touched[i]].at;
        growth += (int64_t) (now ? now->n_cells : 0);
        growth -= (int64_t) (before ? before->n_cells : 0);
    }
    return growth <= 0
           || !random_below(&x->engine->random, 1 + 4 * (uint32_t) growth);
}

static void
update_left_out(struct ejection *x)
{
    uint32_t n = 0;

    for (uint32_t i = 0; i < x->n_left_out; i++) {
        if (!engine_is_placed(x->engine, x->left_out[i])) {
            x->left_out[n++] = x->left_out[i];
        }
    }
    x->engine->search.work += x->n_left_out / 4;
    for (uint32_t i = 0; i < x->n_touched; i++) {
        uint32_t demand = x->touched[i];
        if (was_placed(x, demand) && !engine_is_placed(x->engine, demand)) {
            x->left_out[n++] = demand;
        }
    }
    x->n_left_out = n;
}

static void
end_chain(struct ejection *x, bool keep)
{
    struct engine *e = x->engine;

    if (keep) {
        update_left_out(x);
    }
    for (uint32_t i = 0; !keep && i < x->n_touched; i++) {
        move(e, x->touched[i], NULL);
    }
    for (uint32_t i = 0; i < x->n_touched; i++) {
        uint32_t demand = x->touched[i];
        struct entry *entry = &x->entries[demand];
        if (!keep) {
            move(e, demand, entry->before);
        }
        weigh(e, e->members[demand].at, entry->weight);
        position_assign(&entry->before, NULL);
        entry->waiting = false;
    }
    x->n_touched = x->n_ejected = 0;
}

/* Takes one of the ejected demands, at random. */
static uint32_t
next_ejected(struct ejection *x)
{
    uint32_t i = random_below(&x->engine->random, x->n_ejected);
    uint32_t demand = x->ejected[i];

    x->ejected[i] = x->ejected[--x->n_ejected];
    x->entries[demand].waiting = false;
    return demand;
}

/* Returns true if the chain has left less out. */
static bool
try_chain(struct ejection *x)
{
    struct engine *e = x->engine;
    unsigned n_ejectors = 1 + random_below(&e->random, MAX_EJECTORS);

    x->chain++;
    eject(x, x->left_out[random_below(&e->random, x->n_left_out)]);
    while (x->n_ejected && search_spend(&e->search, 10)) {
        uint32_t demand = next_ejected(x);
        if (!place(x, demand, &n_ejectors)) {
            leave_out(x, demand);
        }
    }

    int sign = e->search.limit ? -1 : gain(x);
    bool keep = (sign > 0 || (!sign && keeps_a_tie(x))) && can_be_booked(x);
    end_chain(x, keep);
    return keep && sign > 0;
}

bool
ejection_improve(struct ejection *x, uint64_t patience)
{
    for (; patience && x->n_left_out && !x->engine->search.limit; patience--) {
        if (try_chain(x)) {
            return true;
        }
    }
    return false;
}

static bool
is_better(const struct engine *e, uint32_t demand, const struct position *a,
          const struct position *b)
{
    const struct problem *problem = e->members[demand].demand->problem;
    struct rank of_a =
        rank_of(e->trial, problem, a->holding.paths, a->holding.n_paths);
    struct rank of_b =
        rank_of(e->trial, problem, b->holding.paths, b->holding.n_paths);

    return rank_before(&of_a, &of_b);
}

void
ejection_polish(struct ejection *x)
{
    struct engine *e = x->engine;

    for (uint32_t i = 0; i < e->n_active && !e->search.limit; i++) {
        uint32_t demand = e->active[i];
        if (!engine_is_placed(e, demand)) {
            continue;
        }

        x->chain++;
        eject(x, demand);
        const struct position *before = x->entries[demand].before;
        struct position *p =
            engine_solve(e, e->trial, demand, (struct engine_query){0});
        bool better = p && is_better(e, demand, p, before);
        if (better) {
            move(e, demand, p);
        }
        end_chain(x, better && can_be_booked(x));
        position_unref(p);
    }
}
