#include "solver/joint/moves.h"

#include "solver/joint/booking.h"
#include "solver/joint/candidates.h"

/* Once it has one way to make room, the search looks for this many with as few
 * moves, for about 5 ms more, and takes the cheapest by the capacity objective.
 */
#define MAX_SOLUTIONS 48
#define WORK_FOR_MORE 500000

enum mover_state {
    MOVER_IN_THE_WAY, /* It must move, and has no place yet. */
    MOVER_WAITING,    /* It has a place, which others must leave first. */
    MOVER_DONE,
};

struct mover {
    uint32_t demand;
    enum mover_state state;
    struct position *to; /* Borrowed. */
    unsigned waits_for;  /* A bit for each mover. */
};

/* A partial solution.  movers[0] is the demand that needs the room. */
struct chain {
    struct mover movers[JOINT_MAX_MOVES + 1];
    unsigned n_movers;
    unsigned order[JOINT_MAX_MOVES + 1]; /* Of those that are done. */
    unsigned n_done;
};

enum mobility {
    MOBILITY_UNKNOWN,
    MOBILITY_FREE, /* It has a free place before anything has moved. */
    MOBILITY_STUCK,
};

/* The grid holds the homes of the demands that have not moved, and the places
 * that the chain has chosen. */
struct room {
    struct engine *engine;
    unsigned max_moves; /* In this round. */
    uint8_t *mobility;  /* By demand. */
    uint64_t end_of_work;

    /* The best complete chain, which holds references to its places. */
    unsigned n_solutions;
    struct chain best;
    int64_t cost;
};

/* This, and every function that tries something, returns true to end the
 * search, and leaves the grid and the positions as it found them. */
static bool advance(struct room *, const struct chain *);

static bool
may_go_on(struct room *r)
{
    struct search *search = &r->engine->search;
    return search_spend(search, 1) && search->work < r->end_of_work;
}

/* Returns true if 'demand' could be the first to move. */
static bool
is_mobile(struct room *r, uint32_t demand)
{
    struct engine *e = r->engine;

    if (r->mobility[demand] == MOBILITY_UNKNOWN) {
        struct engine_query query = {.alone = true, .by_hops = true};
        struct position *p = engine_solve(e, e->booked, demand, query);
        r->mobility[demand] = p ? MOBILITY_FREE : MOBILITY_STUCK;
        position_unref(p);
    }
    return r->mobility[demand] == MOBILITY_FREE;
}

/* Makes mover 'index' wait for 'demand'.  Returns false if that takes too many
 * moves, or the demand cannot get out of the way in time. */
static bool
wait_for(const struct room *r, struct chain *c, unsigned index, uint32_t demand)
{
    unsigned i = 0;
    while (i < c->n_movers && c->movers[i].demand != demand) {
        i++;
    }

    if (i == c->n_movers) {
        if (i > r->max_moves) {
            return false;
        }
        c->movers[c->n_movers++] = (struct mover){.demand = demand};
    } else if (i == index || c->movers[i].state != MOVER_IN_THE_WAY) {
        return !index; /* Only the first may take its own old colours. */
    }
    c->movers[index].waits_for |= 1U << i;
    return true;
}

static bool
wait_for_occupants(const struct room *r, struct chain *c, unsigned index,
                   uint32_t cell)
{
    const struct grid *grid = &r->engine->grid;

    for (uint32_t i = grid->cells[cell].first; i != NO_ID;
         i = grid->occupants[i].next) {
        if (!wait_for(r, c, index, grid->occupants[i].demand)) {
            return false;
        }
    }
    return true;
}

/* Returns false if the chain has all its movers, and none can go first. */
static bool
can_start(struct room *r, const struct chain *c, unsigned index)
{
    if (c->n_done || c->n_movers <= r->max_moves) {
        return true;
    }
    for (unsigned i = 1; i < c->n_movers; i++) {
        const struct mover *mover = &c->movers[i];
        if (i != index && mover->state == MOVER_IN_THE_WAY
            && is_mobile(r, mover->demand)) {
            return true;
        }
    }
    return false;
}

/* Gives mover 'index' the place 'to', and goes on from there. */
static bool
try_place(struct room *r, struct chain c, unsigned index, struct position *to)
{
    struct engine *e = r->engine;
    struct mover *mover = &c.movers[index];
    struct member *m = &e->members[mover->demand];

    if (engine_find_not_diverse(e, mover->demand, to) != NO_ID) {
        return false;
    }
    mover->state = MOVER_WAITING;
    mover->to = to;
    position_assign(&m->at, to);
    grid_add(&e->grid, mover->demand, to->cells, to->n_cells);
    bool done = advance(r, &c);
    grid_remove(&e->grid, mover->demand, to->cells, to->n_cells);
    position_assign(&m->at, m->home);
    return done;
}

/* Tries 'to' if just 'n_new' more demands are in its way.  Drops 'to'. */
static bool
try_option(struct room *r, const struct chain *c, unsigned index,
           struct position *to, unsigned n_new)
{
    struct chain next = *c;
    bool usable = to != NULL;

    for (uint32_t i = 0; usable && i < to->n_cells; i++) {
        usable = wait_for_occupants(r, &next, index, to->cells[i]);
    }
    bool done = usable && next.n_movers == c->n_movers + n_new
                && next.movers[index].waits_for && can_start(r, &next, index)
                && try_place(r, next, index, to);
    position_unref(to);
    return done;
}

/* A quick test of a block before a position is made for it. */
static bool
block_is_promising(struct room *r, const struct chain *c, unsigned index,
                   const struct position *candidate, int shift, unsigned n_new)
{
    struct chain next = *c;

    r->engine->search.work += 2;
    for (uint32_t i = 0; i < candidate->n_cells; i++) {
        uint32_t cell = candidate->cells[i] + (uint32_t) shift;
        if (!wait_for_occupants(r, &next, index, cell)
            || next.n_movers > c->n_movers + n_new) {
            return false;
        }
    }
    return next.n_movers == c->n_movers + n_new && can_start(r, &next, index);
}

/* Tries each block of colours on the route of 'candidate', which is one block
 * on one segment. */
static bool
try_blocks(struct room *r, const struct chain *c, unsigned index,
           const struct position *candidate, unsigned n_new)
{
    struct engine *e = r->engine;
    uint32_t demand = c->movers[index].demand;
    size_t n_words = e->graph->n_words;
    struct path path = candidate->holding.paths[0];
    unsigned width = colours_count(path.colours, n_words);
    int first = colours_next(path.colours, n_words, 0);
    uint64_t starts[COLOURS_MAX_WORDS], colours[COLOURS_MAX_WORDS];

    candidates_colours(e, demand, &path, path_segment(&path, 0, n_words),
                       starts);
    colours_keep_run_starts(starts, n_words, width);
    path.colours = colours;
    COLOURS_FOR_EACH (start, starts, n_words) {
        if (!may_go_on(r)) {
            break;
        }
        if (block_is_promising(r, c, index, candidate, start - first, n_new)) {
            colours_set_run(colours, n_words, (size_t) start, width);
            if (try_option(r, c, index, engine_position(e, demand, &path, 1),
                           n_new)) {
                return true;
            }
        }
    }
    return false;
}

static bool
try_candidate(struct room *r, const struct chain *c, unsigned index,
              const struct position *candidate, unsigned n_new)
{
    enum {
        N_COLOURINGS = 4
    };
    struct engine *e = r->engine;
    uint32_t demand = c->movers[index].demand;
    const struct problem *problem = e->members[demand].demand->problem;

    if (candidate->holding.n_paths == 1 && !position_is_regenerated(candidate)
        && (problem->contiguous || problem->colours == 1)) {
        return try_blocks(r, c, index, candidate, n_new);
    }

    /* There are too many ways to colour it, so it draws among the cheapest. */
    for (unsigned i = 0; i < N_COLOURINGS && may_go_on(r); i++) {
        if (try_option(r, c, index, candidates_recolour(e, demand, candidate),
                       n_new)) {
            return true;
        }
    }
    return false;
}

/* Tries the places for mover 'index' that others must leave first: those with
 * the fewest in the way first, and then the shortest. */
static bool
try_occupied_places(struct room *r, const struct chain *c, unsigned index)
{
    unsigned fewest = 1, most = r->max_moves + 1 - c->n_movers;

    for (unsigned i = 1; i < c->n_movers; i++) {
        if (i != index && c->movers[i].state == MOVER_IN_THE_WAY) {
            fewest = 0;
        }
    }
    for (unsigned n_new = fewest; n_new <= most; n_new++) {
        const struct candidates *candidates =
            candidates_of(r->engine, c->movers[index].demand);
        for (unsigned i = 0; i < candidates->n && may_go_on(r); i++) {
            if (try_candidate(r, c, index, candidates->items[i], n_new)) {
                return true;
            }
        }
    }
    return false;
}

/* Makes 'trial' what the next to move must fit into.  Returns false at a limit.
 */
static bool
show_chain(struct engine *e, const struct chain *c)
{
    if (!engine_copy_to_trial(e, e->booked)) {
        return false;
    }
    for (unsigned i = 0; i < c->n_done; i++) {
        const struct member *m = &e->members[c->movers[c->order[i]].demand];
        occupancy_release(e->trial, &m->home->holding);
    }
    for (unsigned i = 0; i < c->n_movers; i++) {
        if (c->movers[i].to) {
            occupancy_hold(e->trial, &c->movers[i].to->holding);
            e->search.work += 10;
        }
    }
    return true;
}

static bool
try_free_place(struct room *r, const struct chain *c, unsigned index)
{
    struct engine *e = r->engine;
    uint32_t demand = c->movers[index].demand;

    if ((!c->n_done && !is_mobile(r, demand)) || !show_chain(e, c)) {
        return false;
    }
    struct position *to =
        engine_solve(e, e->trial, demand, (struct engine_query){0});
    bool done = to && try_place(r, *c, index, to);
    position_unref(to);
    return done;
}

/* Returns what 'p', which is free in 'trial', costs under the capacity
 * objective. */
static int64_t
capacity_cost_of(struct engine *e, uint32_t demand, const struct position *p)
{
    struct problem problem = *e->members[demand].demand->problem;

    problem.objective = OBJECTIVE_CAPACITY;
    e->search.work += 8 * (uint64_t) p->n_arcs;
    return solver_cost(e->trial, &problem, p->holding.paths,
                       p->holding.n_paths);
}

/* Carries out the chain on 'trial', under the checker.  Returns the place that
 * is then best for the first demand, or NULL if anything fails.  Stores what
 * the whole change costs under the capacity objective. */
static struct position *
rehearse(struct engine *e, const struct chain *c, int64_t *cost)
{
    const struct mover *first = &c->movers[0];

    *cost = 0;
    if (!engine_copy_to_trial(e, e->booked)) {
        return NULL;
    }
    for (unsigned i = 0; i < c->n_done; i++) {
        const struct mover *mover = &c->movers[c->order[i]];
        if (!engine_check(e, e->trial, mover->demand, mover->to)) {
            return NULL;
        }
        engine_move(e, mover->demand, NULL);
        *cost += capacity_cost_of(e, mover->demand, mover->to)
                 - capacity_cost_of(e, mover->demand,
                                    e->members[mover->demand].home);
        engine_move(e, mover->demand, mover->to);
    }

    engine_move(e, first->demand, NULL);
    struct position *best =
        engine_solve(e, e->trial, first->demand, (struct engine_query){0});
    if (!best && engine_check(e, e->trial, first->demand, first->to)) {
        best = position_ref(first->to);
    }
    if (best) {
        *cost += capacity_cost_of(e, first->demand, best);
    }
    return best;
}

static void
send_home(struct engine *e, const struct chain *c)
{
    for (unsigned i = 0; i < c->n_movers; i++) {
        struct member *m = &e->members[c->movers[i].demand];
        position_assign(&m->at, m->home);
    }
}

static void
forget_best(struct room *r)
{
    for (unsigned i = 0; i < r->best.n_movers; i++) {
        position_unref(r->best.movers[i].to);
    }
}

/* Takes a complete chain that has passed as the best, unless that costs less.
 */
static void
compare_with_best(struct room *r, const struct chain *c, int64_t cost)
{
    struct engine *e = r->engine;

    if (!r->n_solutions && e->search.work + WORK_FOR_MORE < r->end_of_work) {
        r->end_of_work = e->search.work + WORK_FOR_MORE;
    }
    if (!r->n_solutions++ || cost < r->cost) {
        for (unsigned i = 0; i < c->n_movers; i++) {
            position_ref(c->movers[i].to);
        }
        forget_best(r);
        r->best = *c;
        r->cost = cost;
    }
}

static bool
try_complete_chain(struct room *r, const struct chain *c)
{
    struct engine *e = r->engine;
    struct chain solution = *c;
    int64_t cost;

    send_home(e, c);
    solution.movers[0].to = rehearse(e, c, &cost);
    for (unsigned i = 0; i < c->n_movers; i++) {
        position_assign(&e->members[c->movers[i].demand].at, c->movers[i].to);
    }
    if (solution.movers[0].to) {
        compare_with_best(r, &solution, cost);
        position_unref(solution.movers[0].to);
    }
    return r->n_solutions == MAX_SOLUTIONS;
}

/* The chain has passed, so only a want of memory can stop this. */
static bool
book(struct engine *e, const struct chain *c)
{
    const struct mover *first = &c->movers[0];
    bool booked = true;

    for (unsigned i = 0; booked && i < c->n_done; i++) {
        const struct mover *mover = &c->movers[c->order[i]];
        booked = booking_add(e, mover->demand, mover->to, first->demand);
    }
    return booked && booking_add(e, first->demand, first->to, NO_ID);
}

static bool
carry_out(struct room *r, struct chain c, unsigned index)
{
    struct grid *grid = &r->engine->grid;
    uint32_t demand = c.movers[index].demand;
    struct position *home = r->engine->members[demand].home;

    c.movers[index].state = MOVER_DONE;
    c.order[c.n_done++] = index;
    for (unsigned i = 0; i < c.n_movers; i++) {
        c.movers[i].waits_for &= ~(1U << index);
    }

    grid_remove(grid, demand, home->cells, home->n_cells);
    bool done = advance(r, &c);
    grid_add(grid, demand, home->cells, home->n_cells);
    return done;
}

/* Tries the ways to complete the chain. */
static bool
advance(struct room *r, const struct chain *c)
{
    for (unsigned i = 1; i < c->n_movers; i++) {
        if (c->movers[i].state == MOVER_WAITING && !c->movers[i].waits_for) {
            return carry_out(r, *c, i);
        }
    }
    for (unsigned i = c->n_movers - 1; i > 0; i--) {
        if (c->movers[i].state == MOVER_IN_THE_WAY) {
            return may_go_on(r)
                   && (try_free_place(r, c, i) || try_occupied_places(r, c, i));
        }
    }
    return c->n_done == c->n_movers - 1 && try_complete_chain(r, c);
}

/* Asks the solver whether the demand would fit without each other one in turn.
 * That finds the places that are not among its candidates, and those where what
 * is in the way is not a colour but, say, a regenerator. */
static void
try_each_single_move(struct room *r, const struct chain *start)
{
    struct engine *e = r->engine;
    uint32_t demand = start->movers[0].demand;
    const struct position *own = e->members[demand].home;

    for (uint32_t i = 0; i < e->n_active && may_go_on(r); i++) {
        uint32_t other = e->active[i];
        if (other == demand || !engine_copy_to_trial(e, e->booked)) {
            continue;
        }
        if (own) {
            occupancy_release(e->trial, &own->holding);
        }
        occupancy_release(e->trial, &e->members[other].home->holding);

        struct position *to = engine_solve(
            e, e->trial, demand, (struct engine_query){.by_hops = true});
        struct chain c = *start;
        bool done = to && wait_for(r, &c, 0, other) && try_place(r, c, 0, to);
        position_unref(to);
        if (done) {
            return;
        }
    }
}

bool
moves_make_room(struct engine *e, uint32_t demand, uint64_t work)
{
    unsigned max_moves = e->members[demand].demand->max_moves;
    struct chain start = {.movers = {{.demand = demand}}, .n_movers = 1};
    struct room r = {
        .engine = e,
        .mobility = search_alloc_filled(&e->search, e->n_members, 1, 0),
        .end_of_work = work ? e->search.work + work : UINT64_MAX,
    };

    if (max_moves && engine_has_references(e, demand)
        && engine_activate(e, JOINT_MOVABLE, JOINT_PRIORITIES, demand)
        && e->n_active > 1 && engine_fill_grid(e)
        && candidates_of(e, demand)->n) {
        for (r.max_moves = 1; !r.n_solutions && r.max_moves <= max_moves;
             r.max_moves++) {
            try_occupied_places(&r, &start, 0);
            if (!r.n_solutions && r.max_moves == 1) {
                try_each_single_move(&r, &start);
            }
        }
    }

    bool done = r.n_solutions && book(e, &r.best);
    forget_best(&r);
    candidates_clear(e);
    return done;
}
