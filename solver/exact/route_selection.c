#include "solver/exact/route_selection.h"

#include <assert.h>
#include <stdlib.h>

/* How many prices the Lagrangian bound tries. */
#define N_PRICES 6

/* A route that may still be picked. */
struct candidate {
    int64_t cost;
    uint32_t index;  /* In the list. */
    uint16_t gain;   /* The most colours that it can add to the picks. */
    uint16_t copies; /* How often it can be picked.  Only the first gains. */
};

struct route_selector {
    struct search *search;
    struct incumbent *incumbent;
    uint64_t *chosen; /* Room for the colours of each path. */

    /* For each depth, room for 'room' candidates. */
    struct candidate *candidates;
    uint32_t room;

    /* Of the current run. */
    const struct route_list *list;
    struct route_selection *best;
    uint64_t stop_at;
    unsigned n_paths, widest;
    struct coverage coverage;
    struct listed_route picks[PATHS_MAX];
};

/* A node of the search, with the candidates that are left to it. */
struct choice {
    unsigned n_picked;
    int64_t cost; /* Of the picks' routes. */
    int missing;  /* The least colours that the other paths must add. */
    struct candidate *first, *end;
};

struct route_selector *
route_selector_create(struct incumbent *incumbent)
{
    struct search *search = incumbent->search;
    struct route_selector *s = search_alloc(search, 1, sizeof *s);
    uint64_t *chosen = search_alloc(search, PATHS_MAX * search->graph->n_words,
                                    sizeof *chosen);
    if (!s || !chosen) {
        return NULL;
    }
    s->search = search;
    s->incumbent = incumbent;
    s->chosen = chosen;
    s->candidates = NULL;
    s->room = 0;
    return s;
}

static bool
may_go_on(struct route_selector *s)
{
    return search_spend(s->search, 2) && s->search->work < s->stop_at;
}

static unsigned
least_per_path(const struct problem *problem)
{
    return problem->protect ? problem->colours : 1;
}

static unsigned
total_colours(const struct problem *problem, unsigned n_paths)
{
    return problem->colours * (problem->protect ? n_paths : 1);
}

/* Returns the least that the colours cost which are beyond each path's least.
 */
static int64_t
spare_colours_cost(const struct incumbent *incumbent,
                   const struct route_list *list, unsigned n_paths)
{
    const struct problem *problem = incumbent->search->problem;

    if (!incumbent->prices->per_colour || problem->protect) {
        return 0;
    }
    return incumbent_add_path(incumbent, 0, list->least_cost,
                              problem->colours - n_paths);
}

int64_t
route_selection_bound(const struct incumbent *incumbent,
                      const struct route_list *list, unsigned n_paths,
                      int64_t cost)
{
    unsigned each = least_per_path(incumbent->search->problem);
    int64_t total = spare_colours_cost(incumbent, list, n_paths);

    for (unsigned i = 0; i < n_paths; i++) {
        total = incumbent_add_path(incumbent, total,
                                   i ? list->least_cost : cost, each);
    }
    return total;
}

/* Returns the most that a selection may cost and be better. */
static int64_t
to_beat(const struct route_selector *s)
{
    int64_t answer = incumbent_to_beat(s->incumbent, s->n_paths);
    int64_t selection = s->best->cost - (s->n_paths >= s->best->n);
    return answer < selection ? answer : selection;
}

/* Returns the most that its routes may then cost, each counted once. */
static int64_t
routes_budget(const struct route_selector *s)
{
    int64_t budget =
        to_beat(s) - spare_colours_cost(s->incumbent, s->list, s->n_paths);

    if (budget > 0 && s->incumbent->prices->per_colour) {
        budget /= least_per_path(s->search->problem);
    }
    return budget < COST_BEYOND ? budget : COST_BEYOND;
}

/* Colours for the picks. */

struct colouring {
    const struct route *routes[PATHS_MAX];
    unsigned counts[PATHS_MAX];
    struct assignment task;
    bool offer;       /* To the incumbent, as the overlaps are the real ones. */
    int64_t max_cost; /* Falls below each colouring that is found. */
    bool found;
};

static void
try_colouring(struct route_selector *s, struct colouring *c, int64_t cost)
{
    if (c->offer ? incumbent_offer(s->incumbent, &c->task)
                 : assign_colours(s->search, &c->task, s->chosen)) {
        c->max_cost = cost - 1;
        c->found = true;
    }
}

/* Tries each way to give 'left' colours to the routes from 'i' on, whose counts
 * are 1.  The earlier ones add up to 'cost'.  The routes are in order of cost.
 */
static void
try_counts(struct route_selector *s, struct colouring *c, unsigned i,
           unsigned left, int64_t cost)
{
    const struct route *route = c->routes[i];
    unsigned after = c->task.n_routes - i - 1, room_after = 0;
    unsigned most = left - after < route->width ? left - after : route->width;

    for (unsigned j = 1; j <= after; j++) {
        room_after += c->routes[i + j]->width;
    }
    for (unsigned n = most; n && left - n <= room_after && may_go_on(s); n--) {
        int64_t so_far = incumbent_add_path(s->incumbent, cost, route->cost, n);
        int64_t total = so_far;
        for (unsigned j = 1; j <= after; j++) {
            total =
                incumbent_add_path(s->incumbent, total, c->routes[i + j]->cost,
                                   j == 1 ? left - n - after + 1 : 1);
        }
        if (total > c->max_cost) {
            break;
        }
        c->counts[i] = n;
        if (!after) {
            try_colouring(s, c, total);
        } else if (n == 1 || assign_colours(s->search, &c->task, s->chosen)) {
            try_counts(s, c, i + 1, left - n, so_far);
        }
    }
    c->counts[i] = 1;
}

static void
colouring_init(struct colouring *c, const struct problem *problem,
               const struct listed_route *picks, const path_set *overlapping,
               unsigned n)
{
    *c = (struct colouring){.task = {c->routes, overlapping, n, c->counts}};
    for (unsigned i = 0; i < n; i++) {
        c->routes[i] = picks[i].route;
        c->counts[i] = least_per_path(problem);
    }
}

/* Finds the cheapest way to give the routes all the request's colours. */
static void
colour_all(struct route_selector *s, struct colouring *c)
{
    const struct problem *problem = s->search->problem;
    int64_t cost = 0;

    for (unsigned i = 0; i < c->task.n_routes; i++) {
        cost = incumbent_add_path(s->incumbent, cost, c->routes[i]->cost,
                                  c->counts[i]);
    }
    if (cost > c->max_cost) {
        return;
    }
    if (problem->protect) {
        try_colouring(s, c, cost);
    } else if (!problem->contiguous && !s->incumbent->prices->per_colour) {
        c->task.counts = NULL;
        try_colouring(s, c, cost);
    } else if (assign_supply(s->search, &c->task) >= problem->colours) {
        try_counts(s, c, 0, problem->colours, 0);
    }
}

/* Returns true if each of the first 'n' picks can have its least colours. */
static bool
each_has_colours(struct route_selector *s, unsigned n)
{
    path_set overlapping[PATHS_MAX];
    struct colouring c;

    coverage_overlaps(&s->coverage, s->picks, n, overlapping);
    colouring_init(&c, s->search->problem, s->picks, overlapping, n);
    return assign_colours(s->search, &c.task, s->chosen);
}

/* Makes the picks the best selection if they are, and then offers them to the
 * incumbent with their real overlaps. */
static void
try_picks(struct route_selector *s)
{
    static const path_set none_apart[PATHS_MAX];
    const struct problem *problem = s->search->problem;
    struct route_selection picked = {.n = s->n_paths};
    struct conflict conflict;
    struct colouring c;

    for (unsigned i = 0; i < picked.n; i++) {
        unsigned at = i;
        for (;
             at && picked.routes[at - 1].route->cost > s->picks[i].route->cost;
             at--) {
            picked.routes[at] = picked.routes[at - 1];
        }
        picked.routes[at] = s->picks[i];
    }
    coverage_overlaps(&s->coverage, picked.routes, picked.n,
                      picked.overlapping);
    colouring_init(&c, problem, picked.routes, picked.overlapping, picked.n);
    c.max_cost = to_beat(s);
    colour_all(s, &c);
    if (!c.found) {
        return;
    }
    picked.cost = c.max_cost + 1;

    colouring_init(&c, problem, picked.routes, conflict.overlapping, picked.n);
    c.max_cost = incumbent_to_beat(s->incumbent, picked.n);
    c.offer = true;
    if (conflict_find(s->incumbent->conflicts, c.routes, picked.n, none_apart,
                      &conflict)
        && !conflict.found) {
        colour_all(s, &c);
    }
    if (may_go_on(s)) {
        *s->best = picked;
    }
}

/* The bound on the cost. */

/* The cheapest picks when each missing colour is worth 'price'. */
struct priced {
    int64_t price;
    int64_t bound;   /* On the cost of any picks that add enough. */
    int64_t dearest; /* The greatest value among them. */
    int gain;
};

static int
useful_gain(const struct choice *choice, const struct candidate *candidate)
{
    int missing = choice->missing > 0 ? choice->missing : 0;
    return candidate->gain < missing ? candidate->gain : missing;
}

/* Takes the 'n' least values, which are costs less the worth of their gains.
 * Returns false if there are not so many candidates. */
static bool
price_picks(const struct choice *choice, unsigned n, struct priced *priced)
{
    int64_t values[PATHS_MAX];
    int gains[PATHS_MAX];
    unsigned have = 0;

    assert(n > 0);
    for (const struct candidate *c = choice->first; c < choice->end; c++) {
        for (unsigned copy = 0; copy < c->copies; copy++) {
            int gain = copy ? 0 : useful_gain(choice, c);
            int64_t value = c->cost - priced->price * gain;
            if (have == n && value >= values[n - 1]) {
                break;
            }
            unsigned at = have < n ? have++ : n - 1;
            for (; at && values[at - 1] > value; at--) {
                values[at] = values[at - 1];
                gains[at] = gains[at - 1];
            }
            values[at] = value;
            gains[at] = gain;
        }
    }

    priced->bound = choice->cost + priced->price * choice->missing;
    priced->gain = 0;
    for (unsigned i = 0; i < have; i++) {
        priced->bound += values[i];
        priced->gain += gains[i];
        priced->dearest = values[i];
    }
    return have == n;
}

/* Drops the candidates that are in no selection within 'budget'.  Returns false
 * if there is no such selection at all. */
static bool
drop_dear(struct route_selector *s, struct choice *choice, int64_t budget)
{
    unsigned n = s->n_paths - choice->n_picked;
    int64_t low = 0, high = COST_BEYOND / (COLOURS_MAX * PATHS_MAX * PATHS_MAX);
    struct priced best = {.bound = INT64_MIN}, next = {.price = 0};

    high = budget < high ? budget + 1 : high;
    for (unsigned i = 0; i < N_PRICES; i++) {
        s->search->work += 4 + (uint64_t) (choice->end - choice->first) / 3;
        if (!price_picks(choice, n, &next) || next.bound > budget) {
            return false;
        }
        best = next.bound > best.bound ? next : best;

        int lack = choice->missing - next.gain;
        if (!lack || (lack < 0 && !next.price) || budget == COST_BEYOND) {
            break;
        }

        /* Go to the price at which these picks would just exceed the budget. */
        *(lack > 0 ? &low : &high) = next.price;
        next.price += (budget - next.bound) / lack + (lack > 0 ? 1 : -1);
        if (next.price <= low || next.price >= high) {
            next.price = (low + high) / 2;
        }
    }

    struct candidate *kept = choice->first;
    for (struct candidate *c = choice->first; c < choice->end; c++) {
        int64_t value = c->cost - best.price * useful_gain(choice, c);
        if (best.bound - best.dearest + value <= budget) {
            *kept++ = *c;
        }
    }
    choice->end = kept;
    return kept > choice->first;
}

/* The search. */

static int
compare_costs(const void *a_, const void *b_)
{
    const struct candidate *a = a_, *b = b_;

    if (a->cost != b->cost) {
        return a->cost < b->cost ? -1 : 1;
    }
    return (a->index > b->index) - (a->index < b->index);
}

static int
compare_gains(const void *a_, const void *b_)
{
    const struct candidate *a = a_, *b = b_;
    return a->gain != b->gain ? b->gain - a->gain : compare_costs(a, b);
}

/* Returns true if the best candidates could add the missing colours.  They are
 * in order of gain. */
static bool
can_add_enough(const struct route_selector *s, const struct choice *choice)
{
    const struct candidate *c = choice->first;
    int gain = 0;

    for (unsigned i = choice->n_picked; i < s->n_paths && c < choice->end;
         i++) {
        gain += c++->gain;
    }
    return gain >= choice->missing;
}

/* Makes 'next' the node in which the first candidate of 'choice' is picked. */
static void
descend(struct route_selector *s, const struct choice *choice, int64_t budget,
        struct choice *next)
{
    const struct listed_route *routes = s->list->routes;
    const struct problem *problem = s->search->problem;
    unsigned n_picked = choice->n_picked + 1;
    uint64_t barred = s->picks[n_picked - 1].tracked & s->list->exclusive;
    const struct listed_route *likely[COVERAGE_MAX_LIKELY];
    unsigned n_likely = 0;

    for (const struct candidate *c = choice->first;
         c < choice->end && n_likely < COVERAGE_MAX_LIKELY; c++) {
        likely[n_likely++] = &routes[c->index];
    }
    unsigned covered =
        coverage_measure(&s->coverage, s->picks, n_picked, likely, n_likely);

    *next = (struct choice){
        .n_picked = n_picked,
        .cost = choice->cost + choice->first->cost,
        .missing = (int) total_colours(problem, s->n_paths) - (int) covered,
        .first = s->candidates + n_picked * (size_t) s->room,
    };
    next->end = next->first;
    for (const struct candidate *c = choice->first; c < choice->end; c++) {
        const struct listed_route *listed = &routes[c->index];
        struct candidate copy = *c;

        if (c == choice->first) {
            copy.copies--;
        }
        if (copy.copies && next->cost + copy.cost <= budget
            && !(listed->tracked & barred)) {
            copy.gain = (uint16_t) coverage_gain(&s->coverage, listed);
            *next->end++ = copy;
        }
    }
    s->search->work += (uint64_t) (choice->end - choice->first)
                       * s->search->graph->n_words / 2;
}

/* Returns true if the picks, the newest of them added, can be part of a
 * selection. */
static bool
picks_have_hope(struct route_selector *s, const struct choice *choice)
{
    const struct problem *problem = s->search->problem;
    unsigned n = choice->n_picked + 1;
    unsigned widths = (s->n_paths - n) * s->widest;

    for (unsigned i = 0; i < n; i++) {
        widths += s->picks[i].route->width;
    }
    return widths >= total_colours(problem, s->n_paths)
           && (n == s->n_paths || choice->first->gain > least_per_path(problem)
               || each_has_colours(s, n));
}

/* Tries each candidate as the next pick, and then goes on without it. */
static void
pick_rest(struct route_selector *s, struct choice choice)
{
    size_t n = (size_t) (choice.end - choice.first);
    bool last = choice.n_picked + 1 == s->n_paths;

    qsort(choice.first, n, sizeof *choice.first,
          choice.missing > 0 ? compare_gains : compare_costs);
    s->search->work += 4 + 4 * n;

    for (; choice.first < choice.end && may_go_on(s); choice.first++) {
        int64_t budget = routes_budget(s);
        if (!can_add_enough(s, &choice)
            || (!last
                && !(drop_dear(s, &choice, budget)
                     && can_add_enough(s, &choice)))) {
            return;
        }

        s->picks[choice.n_picked] = s->list->routes[choice.first->index];
        if (choice.cost + choice.first->cost > budget
            || !picks_have_hope(s, &choice)) {
            continue;
        }
        if (last) {
            try_picks(s);
        } else {
            struct choice next;
            descend(s, &choice, budget, &next);
            pick_rest(s, next);
        }
    }
}

/* Returns the root of the search, which has no candidates at a limit. */
static struct choice
root_choice(struct route_selector *s)
{
    const struct route_list *list = s->list;
    struct choice root = {
        .missing = (int) total_colours(s->search->problem, s->n_paths),
    };
    uint32_t needed = 0;

    /* A route on no tracked resource overlaps nothing, not even itself, so it
     * is a candidate once for each path. */
    for (uint32_t i = 0; i < list->n; i++) {
        needed += list->routes[i].tracked ? 1 : s->n_paths;
    }
    if (needed > s->room) {
        s->room = 2 * needed;
        s->candidates = search_alloc(s->search, PATHS_MAX * (size_t) s->room,
                                     sizeof *s->candidates);
    }
    if (!s->candidates) {
        return root;
    }

    root.first = root.end = s->candidates;
    s->widest = 0;
    for (uint32_t i = 0; i < list->n; i++) {
        const struct route *route = list->routes[i].route;
        unsigned n_colours =
            colours_count(route->colours, s->search->graph->n_words);
        struct candidate candidate = {route->cost, i, (uint16_t) n_colours, 1};

        if (list->routes[i].tracked) {
            candidate.copies = (uint16_t) n_colours;
        }
        for (unsigned n = list->routes[i].tracked ? 1 : s->n_paths; n; n--) {
            *root.end++ = candidate;
        }
        s->widest = route->width > s->widest ? route->width : s->widest;
    }
    return root;
}

bool
route_selector_run(struct route_selector *s, const struct route_list *list,
                   uint64_t stop_at, struct route_selection *best)
{
    const struct problem *problem = s->search->problem;

    /* Dropping a protecting path never makes an answer dearer. */
    unsigned most = problem->protect ? problem->min_paths : problem->max_paths;

    s->list = list;
    s->best = best;
    s->stop_at = stop_at;
    coverage_init(&s->coverage, s->search, list->max_uses);
    for (s->n_paths = problem->min_paths;
         s->n_paths <= most && s->n_paths <= total_colours(problem, s->n_paths)
         && list->n;
         s->n_paths++) {
        struct choice root = root_choice(s);
        if (root.first) {
            pick_rest(s, root);
        }
    }
    return may_go_on(s) && !s->search->limit;
}
