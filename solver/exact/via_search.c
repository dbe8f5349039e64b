#include "solver/exact/via_search.h"

#include <math.h>
#include <string.h>

#include "solver/exact/legs.h"

/* A leg's detour round a node is what it costs more to avoid that node (it is
 * not that of detours.h).  It is measured up to the cost of all the legs
 * divided by this.  A greater one seldom matters, and takes the longest search.
 */
#define DETOUR_DIVISOR 50

/* The score of a meeting adds that cost, divided by this, to its lesser detour.
 */
#define SCORE_DIVISOR 300

/* A node at which two legs meet. */
struct meeting {
    uint32_t node;
    unsigned leg[2];     /* That pass it.  leg[0] has the greater detour. */
    int64_t least, most; /* Of the two legs' detours. */
};

/* A node of the tree: the answers that keep its rules. */
struct subproblem {
    struct leg_rules rules;
    int64_t bound;

    /* A subproblem is queued once in each state, under a closer bound. */
    enum {
        UNROUTED,
        ROUTED,
        EXAMINED
    } state;

    /* Once it is examined. */
    bool legs_meet;
    struct meeting meeting; /* The one to branch on. */
};

struct via_search {
    struct search *search;
    const struct skeleton *skeleton;
    const struct graph *graph; /* The skeleton's. */
    struct incumbent *incumbent;
    struct legs *legs;

    struct heap open;
    struct subproblem **subproblems; /* By the heap's ids. */
    uint32_t n_subproblems, capacity;
    int64_t lower_bound;
    bool given_up; /* The best route breaks an additive bound. */

    uint32_t *passing;      /* By node: the leg that passes it, or NO_ID. */
    uint32_t *n_branchings; /* By node: how often it has been branched on. */

    struct meeting *meetings;
    uint32_t n_meetings, meetings_capacity;
};

static void *
duplicate(struct via_search *v, const void *items, size_t n, size_t size,
          size_t n_spare)
{
    void *copy = search_alloc(v->search, n + n_spare, size);
    v->search->work += 1 + n * size / 64;
    return copy ? memcpy(copy, items, n * size) : NULL;
}

/* Returns a copy with room for one more leg, or NULL at a limit. */
static struct subproblem *
child_of(struct via_search *v, const struct subproblem *parent)
{
    struct subproblem *child = duplicate(v, parent, 1, sizeof *parent, 0);
    struct leg *legs =
        duplicate(v, parent->rules.legs, parent->rules.n_legs, sizeof *legs, 1);
    if (!child || !legs) {
        return NULL;
    }
    child->rules.legs = legs;
    child->state = UNROUTED;
    return child;
}

static int64_t
legs_cost(const struct leg_rules *rules)
{
    int64_t cost = 0;
    for (unsigned i = 0; i < rules->n_legs && cost < COST_BEYOND; i++) {
        cost += rules->legs[i].route->cost;
    }
    return cost;
}

/* Returns what a path of 'cost' counts for in the objective. */
static int64_t
objective(const struct via_search *v, int64_t cost)
{
    return incumbent_add_path(v->incumbent, 0, cost,
                              v->search->problem->colours);
}

static void
enqueue(struct via_search *v, struct subproblem *s, int64_t bound)
{
    s->bound = bound > s->bound ? bound : s->bound;
    if (s->bound >= COST_BEYOND
        || objective(v, s->bound) >= v->incumbent->cost) {
        return;
    }
    if (v->n_subproblems == v->capacity) {
        void *grown = search_grow(v->search, v->subproblems, &v->capacity,
                                  sizeof *v->subproblems);
        if (!grown) {
            return;
        }
        v->subproblems = grown;
    }

    /* Among equal bounds the newest comes first, to reach an answer soon. */
    uint32_t id = v->n_subproblems++;
    v->subproblems[id] = s;
    heap_push(v->search, &v->open, (struct heap_item){s->bound, ~id, id});
}

static void
route_legs(struct via_search *v, struct subproblem *s)
{
    if (legs_route(v->legs, &s->rules)) {
        s->state = ROUTED;
        enqueue(v, s, legs_cost(&s->rules));
    }
}

/* Legs that meet. */

static void
add_meeting(struct via_search *v, uint32_t node, unsigned a, unsigned b)
{
    if (v->n_meetings == v->meetings_capacity) {
        void *grown = search_grow(v->search, v->meetings, &v->meetings_capacity,
                                  sizeof *v->meetings);
        if (!grown) {
            return;
        }
        v->meetings = grown;
    }
    v->meetings[v->n_meetings++] = (struct meeting){node, {a, b}, 0, 0};
}

/* Lists where the legs meet.  Of a stretch that two share, only the first and
 * the last node are listed. */
static void
list_meetings(struct via_search *v, const struct leg_rules *rules)
{
    v->n_meetings = 0;
    for (unsigned i = 0; i < rules->n_legs; i++) {
        const struct leg_route *route = rules->legs[i].route;
        uint32_t other = NO_ID, n_shared = 0;

        for (uint32_t j = 0; j + 1 < route->n_arcs && !v->search->limit; j++) {
            uint32_t node = v->graph->head[route->arcs[j]];
            n_shared = v->passing[node] == other ? n_shared + 1 : 1;
            other = v->passing[node];
            if (other != NO_ID) {
                if (n_shared > 2) {
                    v->n_meetings--;
                }
                add_meeting(v, node, other, i);
            }
            v->passing[node] = i;
        }
    }
    for (unsigned i = 0; i < rules->n_legs; i++) {
        const struct leg_route *route = rules->legs[i].route;
        for (uint32_t j = 0; j < route->n_arcs; j++) {
            v->passing[v->graph->head[route->arcs[j]]] = NO_ID;
        }
        v->search->work += route->n_arcs / 2;
    }
}

static void
price_meeting(struct via_search *v, const struct leg_rules *rules,
              struct meeting *m, int64_t enough)
{
    int64_t a =
        legs_detour(v->legs, rules, &rules->legs[m->leg[0]], m->node, enough);
    int64_t b =
        legs_detour(v->legs, rules, &rules->legs[m->leg[1]], m->node, enough);

    if (a < b) {
        *m = (struct meeting){m->node, {m->leg[1], m->leg[0]}, a, b};
    } else {
        m->least = b;
        m->most = a;
    }
}

/* Returns what the meetings must add to the cost: the sum of the lesser detours
 * over meetings that have no leg in common, taken greedily.  Empties the list.
 */
static int64_t
sum_detours(struct via_search *v)
{
    int64_t sum = 0;

    while (v->n_meetings && sum < COST_BEYOND) {
        struct meeting dearest = v->meetings[0];
        for (uint32_t i = 1; i < v->n_meetings; i++) {
            if (v->meetings[i].least > dearest.least) {
                dearest = v->meetings[i];
            }
        }
        sum += dearest.least;

        uint32_t n = 0;
        for (uint32_t i = 0; i < v->n_meetings; i++) {
            const unsigned *leg = v->meetings[i].leg;
            if (leg[0] != dearest.leg[0] && leg[0] != dearest.leg[1]
                && leg[1] != dearest.leg[0] && leg[1] != dearest.leg[1]) {
                v->meetings[n++] = v->meetings[i];
            }
        }
        v->search->work += 1 + v->n_meetings / 2;
        v->n_meetings = n;
    }
    return sum;
}

/* Returns how good a meeting is to branch on, if the legs 'cost' so much.  Both
 * children should be dearer.  A node that has been chosen elsewhere is better,
 * as the routes round it are then known. */
static double
meeting_score(const struct via_search *v, const struct meeting *m, int64_t cost)
{
    double least = (double) m->least + (double) cost / SCORE_DIVISOR + 1;
    double most = (double) (m->most < cost ? m->most : cost) + 1;

    return least * most * sqrt(1.0 + v->n_branchings[m->node]);
}

/* Chooses the meeting to branch on, and queues 's' under its closer bound. */
static void
examine(struct via_search *v, struct subproblem *s)
{
    int64_t cost = legs_cost(&s->rules);
    double best_score = -1;

    list_meetings(v, &s->rules);
    for (uint32_t i = 0; i < v->n_meetings && !v->search->limit; i++) {
        struct meeting *m = &v->meetings[i];
        price_meeting(v, &s->rules, m, cost / DETOUR_DIVISOR);

        double score = meeting_score(v, m, cost);
        if (score > best_score) {
            best_score = score;
            s->meeting = *m;
        }
    }
    s->state = EXAMINED;
    s->legs_meet = v->n_meetings;
    enqueue(v, s, cost + sum_detours(v));
}

/* The leg with the greater detour avoids the node, or passes it. */
static void
branch_on_meeting(struct via_search *v, const struct subproblem *s)
{
    const struct meeting *m = &s->meeting;
    const struct leg *whole = &s->rules.legs[m->leg[0]];
    int64_t cost = legs_cost(&s->rules);

    v->n_branchings[m->node]++;

    struct leg_ban ban = {whole->bans, m->node};
    struct subproblem *avoids = m->most < COST_BEYOND ? child_of(v, s) : NULL;
    if (avoids) {
        avoids->rules.legs[m->leg[0]].bans =
            duplicate(v, &ban, 1, sizeof ban, 0);
        enqueue(v, avoids, cost + m->most);
    }

    struct subproblem *passes = child_of(v, s);
    struct leg_route *first =
        legs_first_route(v->legs, whole->route->from, m->node);
    struct leg_route *second =
        legs_first_route(v->legs, m->node, whole->route->to);
    if (passes && first && second) {
        struct leg *legs = passes->rules.legs + m->leg[0];
        memmove(legs + 1, legs,
                (passes->rules.n_legs++ - m->leg[0]) * sizeof *legs);
        legs[0].route = first;
        legs[1].route = second;
        enqueue(v, passes, cost + m->least);
    }
}

/* Legs with too few colours in common. */

/* Returns the colour to branch on: of those still open, the one that the most
 * legs have.  Returns -1 if the legs have enough colours in common. */
static int
colour_to_branch_on(struct via_search *v, const struct leg_rules *rules)
{
    size_t n_words = v->graph->n_words;
    uint64_t common[COLOURS_MAX_WORDS], own[COLOURS_MAX_WORDS];
    uint32_t n_legs_with[COLOURS_MAX];
    int best = -1;

    colours_copy(common, rules->colours->allowed, n_words);
    for (unsigned i = 0; i < rules->n_legs; i++) {
        colours_and(common, common, rules->legs[i].route->colours, n_words);
    }
    v->search->work += rules->n_legs * n_words / 4;
    if (colours_count(common, n_words) >= v->skeleton->needed) {
        return -1;
    }

    memset(n_legs_with, 0, v->graph->n_colours * sizeof *n_legs_with);
    for (unsigned i = 0; i < rules->n_legs; i++) {
        COLOURS_FOR_EACH (colour, rules->legs[i].route->colours, n_words) {
            n_legs_with[colour]++;
        }
        v->search->work += 4 * n_words;
    }
    colours_minus(own, rules->colours->allowed, rules->colours->required,
                  n_words);
    COLOURS_FOR_EACH (colour, own, n_words) {
        if (best < 0 || n_legs_with[colour] > n_legs_with[best]) {
            best = (int) colour;
        }
    }
    return best;
}

/* Queues 's' under stricter 'colours', if a path could keep to them.  It keeps
 * pointers to the two sets, which must not change afterwards. */
static void
narrow_colours(struct via_search *v, struct subproblem *s,
               struct leg_colours colours)
{
    size_t n_words = v->graph->n_words;

    s->rules.colours = duplicate(v, &colours, 1, sizeof colours, 0);
    if (s->rules.colours
        && colours_subset(colours.required, colours.allowed, n_words)
        && colours_count(colours.allowed, n_words) >= v->skeleton->needed) {
        enqueue(v, s, 0);
    }
}

static void
require_colour(struct via_search *v, const struct subproblem *s, int colour)
{
    size_t n_words = v->graph->n_words, size = sizeof(uint64_t);
    struct subproblem *child = child_of(v, s);
    uint64_t *required =
        duplicate(v, s->rules.colours->required, n_words, size, 0);
    uint64_t *allowed =
        duplicate(v, s->rules.colours->allowed, n_words, size, 0);

    if (!child || !required || !allowed) {
        return;
    }
    colours_add(required, (size_t) colour);
    if (colours_count(required, n_words) == v->skeleton->needed) {
        colours_copy(allowed, required, n_words);
    } else {
        struct leg_colours colours = {s->rules.colours->allowed, required};
        struct leg_rules rules = s->rules;
        rules.colours = &colours;
        legs_keep_reaching(v->legs, &rules, allowed);
    }
    narrow_colours(v, child, (struct leg_colours){allowed, required});
}

/* This also forbids each open colour that is free only where 'colour' is: a
 * path with such a colour could take 'colour' in its place. */
static void
forbid_colour(struct via_search *v, const struct subproblem *s, int colour)
{
    size_t n_words = v->graph->n_words;
    struct subproblem *child = child_of(v, s);
    uint64_t *allowed =
        duplicate(v, s->rules.colours->required, n_words, sizeof *allowed, 0);

    if (!child || !allowed
        || !search_spend(v->search, v->graph->n_arcs * n_words / 4)) {
        return;
    }
    for (uint32_t arc = 0; arc < v->graph->n_arcs; arc++) {
        const uint64_t *colours = graph_usable(v->graph, arc);
        if (!colours_has(colours, (size_t) colour)) {
            colours_or(allowed, allowed, colours, n_words);
        }
    }
    colours_and(allowed, allowed, s->rules.colours->allowed, n_words);
    narrow_colours(v, child,
                   (struct leg_colours){allowed, s->rules.colours->required});
}

/* The search. */

/* Only a subproblem with the least bound may be offered: see skeleton.h. */
static void
offer(struct via_search *v, const struct leg_rules *rules)
{
    uint32_t n = 0;
    for (unsigned i = 0; i < rules->n_legs; i++) {
        n += rules->legs[i].route->n_arcs;
    }
    uint32_t *arcs = search_alloc(v->search, n, sizeof *arcs);
    if (!arcs) {
        return;
    }

    n = 0;
    for (unsigned i = 0; i < rules->n_legs; i++) {
        const struct leg_route *route = rules->legs[i].route;
        memcpy(arcs + n, route->arcs, route->n_arcs * sizeof *arcs);
        n += route->n_arcs;
    }
    struct path path = {.arcs = arcs, .n_arcs = n};
    if (!skeleton_expand(v->skeleton, v->search, &path)) {
        return;
    }
    const struct route *route =
        path_search_along(v->incumbent->path_search, &path);
    if (route) {
        incumbent_try(v->incumbent, &route, 1, NULL);
    }
    v->given_up = !route;
}

static void
branch_or_offer(struct via_search *v, const struct subproblem *s)
{
    /* A meeting that a leg cannot avoid has one child, so it comes first. */
    bool forced = s->legs_meet && s->meeting.most >= COST_BEYOND;
    int colour = forced ? -1 : colour_to_branch_on(v, &s->rules);

    if (colour >= 0) {
        forbid_colour(v, s, colour);
        require_colour(v, s, colour);
    } else if (s->legs_meet) {
        branch_on_meeting(v, s);
    } else {
        offer(v, &s->rules);
    }
}

static void
add_root(struct via_search *v, const struct bounds *bounds)
{
    struct search *search = v->search;
    size_t n_words = v->graph->n_words;
    struct subproblem *root = search_alloc_filled(search, 1, sizeof *root, 0);
    struct leg *legs = search_alloc(search, bounds->n_stages, sizeof *legs);
    uint64_t *sets = search_alloc_filled(search, 2 * n_words, sizeof *sets, 0);
    struct ids stops = problem_stops(search->problem);

    if (!root || !legs || !sets) {
        return;
    }
    for (size_t i = 0; i <= stops.n; i++) {
        uint32_t from = i ? stops.ids[i - 1] : search->problem->source;
        uint32_t to = i < stops.n ? stops.ids[i] : search->problem->target;
        legs[i] = (struct leg){legs_first_route(v->legs, from, to), NULL};
        if (!legs[i].route) {
            return;
        }
    }

    struct leg_colours colours = {sets, sets + n_words};
    uint64_t reaching[COLOURS_MAX_WORDS];
    colours_fill(sets, v->graph->n_colours);
    colours_copy(reaching, sets, n_words);
    root->rules = (struct leg_rules){&colours, bounds->n_stages, legs};
    legs_keep_reaching(v->legs, &root->rules, reaching);
    colours_copy(sets, reaching, n_words);
    narrow_colours(v, root, colours);
}

struct via_search *
via_search_create(struct incumbent *incumbent)
{
    struct search *search = incumbent->search;
    const struct bounds *bounds = &incumbent->path_search->bounds;
    const struct skeleton *skeleton = skeleton_create(bounds);
    struct via_search *v = search_alloc(search, 1, sizeof *v);
    if (!skeleton || !v) {
        return NULL;
    }

    *v = (struct via_search){
        .search = search,
        .skeleton = skeleton,
        .graph = &skeleton->graph,
        .incumbent = incumbent,
        .legs = legs_create(bounds, skeleton),
    };
    v->passing = search_alloc_filled(search, v->graph->n_nodes,
                                     sizeof *v->passing, 0xff);
    v->n_branchings = search_alloc_filled(search, v->graph->n_nodes,
                                          sizeof *v->n_branchings, 0);
    if (!search->limit) {
        add_root(v, bounds);
    }
    return search->limit ? NULL : v;
}

int64_t
via_search_run(struct via_search *v, uint64_t work)
{
    uint64_t stop_at = v->search->work + work;

    /* A limit may have lost subproblems, so the bound then stays as it was. */
    while (!v->given_up && search_spend(v->search, 4) && !v->search->limit) {
        if (!v->open.n) {
            return UNREACHED;
        }
        v->lower_bound = objective(v, v->open.items[0].key);
        if (v->lower_bound >= v->incumbent->cost
            || v->search->work >= stop_at) {
            break;
        }
        struct subproblem *s = v->subproblems[heap_pop(&v->open).id];
        if (s->state == UNROUTED) {
            route_legs(v, s);
        } else if (s->state == ROUTED) {
            examine(v, s);
        } else {
            branch_or_offer(v, s);
        }
    }
    return v->lower_bound;
}
