/* Routes that meet may not share a colour, so choosing colours is a graph
 * colouring, though of at most PATHS_MAX vertices.
 *
 * Scattered colours are dealt from the lowest up, each to a set of routes that
 * do not meet.  Hall's condition on every group of routes steers the deal, and
 * where meeting is transitive, as it is for two routes, it never has to
 * backtrack.  Runs of colours are placed first fit, in every order. */
#include "solver/exact/assign.h"

#define N_SETS (1 << PATHS_MAX)
#define N_DEAD_ENDS 4096

/* How far a deal has come. */
struct hand {
    uint16_t need[PATHS_MAX]; /* Colours that each route must still get. */
    uint16_t left;            /* Colours still to deal, to any route. */
    uint16_t colour;          /* The next. */
};

struct deal {
    struct search *search;
    const struct assignment *task;
    uint64_t *chosen;
    size_t n_words;
    unsigned n_sets;
    uint64_t wanted[COLOURS_MAX_WORDS]; /* Colours of any route. */

    /* By set of routes: how many of them can take one colour, and how many
     * colours they can take of those not yet dealt. */
    uint8_t at_once[N_SETS];
    uint16_t supply[N_SETS];

    struct hand *dead_ends; /* A cache, or NULL until there is one. */
};

static path_set
holders(const struct deal *d, size_t colour)
{
    unsigned set = 0;
    for (unsigned i = 0; i < d->task->n_routes; i++) {
        set |= (unsigned) colours_has(d->task->routes[i]->colours, colour) << i;
    }
    return (path_set) set;
}

static void
add_supply(struct deal *d, path_set routes, int n_colours)
{
    for (unsigned set = 1; set < d->n_sets; set++) {
        d->supply[set] += n_colours * d->at_once[set & routes];
    }
    d->search->work += 1 + d->n_sets / 16;
}

/* Adds the supply of 'colours', which of the routes before 'next' are had by
 * just those in 'routes'. */
static void
count_supply(struct deal *d, const uint64_t *colours, unsigned next,
             path_set routes)
{
    size_t n_words = d->n_words;
    uint64_t part[COLOURS_MAX_WORDS];

    if (!colours_any(colours, n_words)) {
        return;
    }
    if (next == d->task->n_routes) {
        add_supply(d, routes, (int) colours_count(colours, n_words));
        return;
    }
    colours_and(part, colours, d->task->routes[next]->colours, n_words);
    count_supply(d, part, next + 1, routes | 1U << next);
    colours_minus(part, colours, part, n_words);
    count_supply(d, part, next + 1, routes);
}

static bool
has_hope(const struct deal *d, const struct hand *hand)
{
    uint16_t need[N_SETS];

    need[0] = 0;
    for (unsigned set = 1; set < d->n_sets; set++) {
        need[set] = need[set & (set - 1)] + hand->need[__builtin_ctz(set)];
        if (need[set] > d->supply[set]) {
            return false;
        }
    }
    return need[d->n_sets - 1] <= hand->left
           && hand->left <= d->supply[d->n_sets - 1];
}

static struct hand *
dead_end_slot(const struct deal *d, const struct hand *hand)
{
    uint32_t hash = hand->left * 2053U + hand->colour;
    for (unsigned i = 0; i < PATHS_MAX; i++) {
        hash = (hash ^ hand->need[i]) * 2654435761U;
    }
    return &d->dead_ends[hash / (UINT32_MAX / N_DEAD_ENDS + 1)];
}

static bool deal_rest(struct deal *, struct hand);

/* Gives 'colour' to 'routes' and deals the rest. */
static bool
deal_colour(struct deal *d, struct hand hand, size_t colour, path_set routes)
{
    for (unsigned rest = routes; rest; rest &= rest - 1) {
        if (!hand.left--) {
            return false;
        }
        hand.need[__builtin_ctz(rest)] -= hand.need[__builtin_ctz(rest)] > 0;
    }
    hand.colour = (uint16_t) (colour + 1);
    if (!deal_rest(d, hand)) {
        return false;
    }
    for (unsigned rest = routes; rest; rest &= rest - 1) {
        colours_add(d->chosen + __builtin_ctz(rest) * d->n_words, colour);
    }
    return true;
}

/* Tries 'colour' on each set of 'takers' that do not meet, largest first. */
static bool
deal_to_some(struct deal *d, const struct hand *hand, size_t colour,
             path_set takers)
{
    for (int size = d->at_once[takers]; size >= 0; size--) {
        unsigned set = 0;
        do {
            if (d->at_once[set] == size && __builtin_popcount(set) == size
                && deal_colour(d, *hand, colour, (path_set) set)) {
                return true;
            }
            set = (set - takers) & takers;
        } while (set && !d->search->limit);
    }
    return false;
}

static bool
deal_rest(struct deal *d, struct hand hand)
{
    if (!search_spend(d->search, 2 + d->n_sets / 4) || !has_hope(d, &hand)
        || (d->dead_ends
            && !memcmp(dead_end_slot(d, &hand), &hand, sizeof hand))) {
        return false;
    }
    if (!hand.left) {
        return true;
    }

    size_t colour = (size_t) colours_next(d->wanted, d->n_words, hand.colour);
    path_set routes = holders(d, colour), takers = routes;
    for (unsigned i = 0; d->task->counts && i < d->task->n_routes; i++) {
        takers &= ~((unsigned) !hand.need[i] << i);
    }
    add_supply(d, routes, -1);
    if (deal_to_some(d, &hand, colour, takers)) {
        return true;
    }
    add_supply(d, routes, 1);

    if (!d->dead_ends) {
        d->dead_ends =
            search_alloc_filled(d->search, N_DEAD_ENDS, sizeof hand, 0xff);
    }
    if (d->dead_ends) {
        *dead_end_slot(d, &hand) = hand;
    }
    return false;
}

static void
deal_init(struct deal *d, struct search *search, const struct assignment *task)
{
    d->search = search;
    d->task = task;
    d->n_words = search->graph->n_words;
    d->n_sets = 1U << task->n_routes;
    d->dead_ends = NULL;
    d->at_once[0] = d->supply[0] = 0;
    for (unsigned set = 1; set < d->n_sets; set++) {
        unsigned rest = set & (set - 1);
        uint8_t with =
            1 + d->at_once[rest & ~task->overlapping[__builtin_ctz(set)]];
        d->at_once[set] = with > d->at_once[rest] ? with : d->at_once[rest];
        d->supply[set] = 0;
    }

    memset(d->wanted, 0, d->n_words * sizeof *d->wanted);
    for (unsigned i = 0; i < task->n_routes; i++) {
        colours_or(d->wanted, d->wanted, task->routes[i]->colours, d->n_words);
    }
    count_supply(d, d->wanted, 0, 0);
    search->work += 2 + d->n_sets / 8;
}

unsigned
assign_supply(struct search *search, const struct assignment *task)
{
    struct deal d;
    deal_init(&d, search, task);
    return d.supply[d.n_sets - 1];
}

static bool
deal_scattered(struct search *search, const struct assignment *task,
               uint64_t *chosen)
{
    struct arena_mark mark = search->arena->top;
    struct hand hand = {0};
    struct deal d;

    deal_init(&d, search, task);
    d.chosen = memset(chosen, 0, task->n_routes * d.n_words * sizeof *chosen);
    for (unsigned i = 0; i < task->n_routes; i++) {
        hand.need[i] = (uint16_t) (task->counts ? task->counts[i] : 1);
        hand.left += hand.need[i];
    }
    if (!task->counts) {
        hand.left = (uint16_t) search->problem->colours;
    }

    bool dealt = deal_rest(&d, hand);
    arena_release(search->arena, mark);
    return dealt;
}

/* Stores the lowest 'count' colours of 'route' from 'from' on, adjacent if the
 * problem says so.  Returns the first, or -1 if there is no such run. */
static int
first_fit(const struct search *search, const struct route *route,
          unsigned count, size_t from, uint64_t *chosen)
{
    size_t n_words = search->graph->n_words;

    colours_copy(chosen, route->colours, n_words);
    if (!search->problem->contiguous) {
        colours_keep_lowest(chosen, n_words, count);
        return 0;
    }
    return colours_keep_first_run(chosen, n_words, count, from);
}

static bool
are_alike(const struct search *search, const struct assignment *task,
          unsigned a, unsigned b)
{
    return task->counts[a] == task->counts[b]
           && !((task->overlapping[a] ^ task->overlapping[b])
                & ~(1U << a | 1U << b))
           && !memcmp(task->routes[a]->colours, task->routes[b]->colours,
                      search->graph->n_words * sizeof(uint64_t));
}

/* Places the runs of the routes that are 'waiting', each at or above its
 * 'lowest' entry.  If any placing fits, so does one that is built in order of
 * first colour, with each run as low as the earlier ones allow. */
static bool
place_runs(struct search *search, const struct assignment *task,
           path_set waiting, const unsigned *lowest, uint64_t *chosen)
{
    size_t n_words = search->graph->n_words;
    unsigned order[PATHS_MAX], firsts[PATHS_MAX], n = 0;

    for (unsigned rest = waiting; rest; rest &= rest - 1) {
        unsigned i = (unsigned) __builtin_ctz(rest), at = n;
        int first = first_fit(search, task->routes[i], task->counts[i],
                              lowest[i], chosen + i * n_words);
        if (first < 0 || !search_spend(search, 2 + n_words)) {
            return false;
        }
        firsts[i] = (unsigned) first;
        for (n++; at && firsts[order[at - 1]] > firsts[i]; at--) {
            order[at] = order[at - 1];
        }
        order[at] = i;
    }

    for (unsigned at = 0; at < n; at++) {
        unsigned i = order[at], raised[PATHS_MAX];
        bool tried = false;
        for (unsigned before = 0; before < at; before++) {
            tried |= are_alike(search, task, order[before], i);
        }
        for (unsigned j = 0; j < task->n_routes; j++) {
            unsigned start =
                firsts[i]
                + (task->overlapping[i] >> j & 1 ? task->counts[i] : 0);
            raised[j] = start > lowest[j] ? start : lowest[j];
        }
        if (!tried
            && place_runs(search, task, waiting & ~(1U << i), raised, chosen)) {
            colours_set_run(chosen + i * n_words, n_words, firsts[i],
                            task->counts[i]);
            return true;
        }
    }
    return !n;
}

bool
assign_colours(struct search *search, const struct assignment *task,
               uint64_t *chosen)
{
    static const unsigned from_zero[PATHS_MAX];
    size_t n_words = search->graph->n_words;
    path_set meeting = 0;

    for (unsigned i = 0; i < task->n_routes; i++) {
        meeting |= task->overlapping[i];
    }
    if (!meeting && task->counts) {
        for (unsigned i = 0; i < task->n_routes; i++) {
            first_fit(search, task->routes[i], task->counts[i], 0,
                      chosen + i * n_words);
        }
        return true;
    }

    /* Scattered colours are a quick test of whether runs might fit. */
    return deal_scattered(search, task, chosen)
           && (!search->problem->contiguous
               || place_runs(search, task, (1U << task->n_routes) - 1,
                             from_zero, chosen));
}

bool
assign_counts(unsigned total, unsigned n, const unsigned *least,
              const unsigned *most, const int64_t *costs, unsigned *counts)
{
    unsigned given = 0;

    for (unsigned i = 0; i < n; i++) {
        if (least[i] > most[i]) {
            return false;
        }
        counts[i] = least[i];
        given += least[i];
    }
    while (given < total) {
        unsigned best = n;
        for (unsigned i = 0; i < n; i++) {
            if (counts[i] < most[i]
                && (best == n
                    || (costs ? costs[i] < costs[best]
                              : counts[i] < counts[best]))) {
                best = i;
            }
        }
        if (best == n) {
            return false;
        }
        unsigned more = costs ? most[best] : (total - given + n - 1) / n;
        more =
            more < most[best] - counts[best] ? more : most[best] - counts[best];
        more = more < total - given ? more : total - given;
        counts[best] += more;
        given += more;
    }
    return given == total;
}
