#include "solver/exact/via_search.h"

#include "solver/exact/legs.h"

/* A node at which two legs meet: the head of arc 'position[i]' of 'leg[i]'. */
struct meeting {
    unsigned leg[2];
    uint32_t position[2];
    int64_t least, most; /* Of the two legs' detours; leg[0] has the greater. */
};

/* A node of the tree: the answers that keep its rules. */
struct subproblem {
    struct leg_rules rules;
    int64_t bound;

    bool examined; /* Whether the next two are set. */
    bool legs_meet;
    struct meeting meeting; /* The one to branch on. */
};

struct via_search {
    struct search *search;
    const struct graph *graph;
    struct incumbent *incumbent;
    struct legs *legs;

    struct heap open;
    struct subproblem **subproblems; /* By the heap's ids. */
    uint32_t n_subproblems, capacity;
    int64_t lower_bound;
    bool given_up; /* The best route breaks an additive bound. */

    /* By node of the graph: the leg that passes it and where, or NO_ID. */
    struct passing {
        uint32_t leg, position;
    } * passing;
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
    child->examined = false;
    return child;
}

static int64_t
legs_cost(const struct leg_rules *rules)
{
    int64_t cost = 0;
    for (unsigned i = 0; i < rules->n_legs && cost < COST_BEYOND; i++) {
        cost += rules->legs[i].cost;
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

/* Routes again the legs of 's' that have no route, pass 'node' or use an arc
 * that its colours rule out, and queues it if they all have one. */
static void
repair(struct via_search *v, struct subproblem *s, uint32_t node)
{
    for (unsigned i = 0; i < s->rules.n_legs; i++) {
        struct leg *leg = &s->rules.legs[i];
        bool intact = leg->n_arcs;

        for (uint32_t j = 0; intact && j < leg->n_arcs; j++) {
            intact = (!j || v->graph->tail[leg->arcs[j]] != node)
                     && legs_usable(v->legs, &s->rules, leg->arcs[j]);
        }
        v->search->work += leg->n_arcs / 2;
        if (!intact && !legs_route(v->legs, &s->rules, leg)) {
            return;
        }
    }
    enqueue(v, s, legs_cost(&s->rules));
}

/* Legs that meet. */

static void
add_meeting(struct via_search *v, struct passing a, struct passing b)
{
    if (v->n_meetings == v->meetings_capacity) {
        void *grown = search_grow(v->search, v->meetings, &v->meetings_capacity,
                                  sizeof *v->meetings);
        if (!grown) {
            return;
        }
        v->meetings = grown;
    }
    v->meetings[v->n_meetings++] = (struct meeting){
        .leg = {a.leg, b.leg},
        .position = {a.position, b.position},
    };
}

/* Lists where the legs meet.  Of a stretch that two share, only the first and
 * the last node are listed. */
static void
list_meetings(struct via_search *v, const struct leg_rules *rules)
{
    v->n_meetings = 0;
    for (unsigned i = 0; i < rules->n_legs; i++) {
        const struct leg *leg = &rules->legs[i];
        uint32_t other = NO_ID, n_shared = 0;

        for (uint32_t j = 0; j + 1 < leg->n_arcs && !v->search->limit; j++) {
            struct passing *at = &v->passing[v->graph->head[leg->arcs[j]]];
            n_shared = at->leg == other ? n_shared + 1 : 1;
            other = at->leg;
            if (other != NO_ID) {
                if (n_shared > 2) {
                    v->n_meetings--;
                }
                add_meeting(v, *at, (struct passing){i, j});
            }
            *at = (struct passing){i, j};
        }
    }
    for (unsigned i = 0; i < rules->n_legs; i++) {
        const struct leg *leg = &rules->legs[i];
        for (uint32_t j = 0; j < leg->n_arcs; j++) {
            v->passing[v->graph->head[leg->arcs[j]]].leg = NO_ID;
        }
        v->search->work += leg->n_arcs / 2;
    }
}

/* Returns the leg's detour round the head of the arc at 'position'.  One that
 * an ancestor worked out is still a lower bound, but what is worked out here
 * holds for no ancestor, so it goes in a copy. */
static int64_t
detour(struct via_search *v, const struct leg_rules *rules, struct leg *leg,
       uint32_t position)
{
    size_t size = sizeof *leg->detours;

    if (leg->detours && leg->detours[position] >= 0) {
        return leg->detours[position];
    }
    leg->detours =
        leg->detours ? duplicate(v, leg->detours, leg->n_arcs, size, 0)
                     : search_alloc_filled(v->search, leg->n_arcs, size, 0xff);
    if (!leg->detours) {
        return 0;
    }
    leg->detours[position] =
        legs_detour(v->legs, rules, leg, v->graph->head[leg->arcs[position]]);
    return leg->detours[position];
}

static void
price_meeting(struct via_search *v, const struct leg_rules *rules,
              struct meeting *m)
{
    int64_t a = detour(v, rules, &rules->legs[m->leg[0]], m->position[0]);
    int64_t b = detour(v, rules, &rules->legs[m->leg[1]], m->position[1]);

    if (a < b) {
        *m = (struct meeting){
            {m->leg[1], m->leg[0]}, {m->position[1], m->position[0]}, a, b};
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

/* Chooses the meeting to branch on, and queues 's' under its closer bound. */
static void
examine(struct via_search *v, struct subproblem *s)
{
    int64_t cost = legs_cost(&s->rules);
    double best_score = -1;

    list_meetings(v, &s->rules);
    for (uint32_t i = 0; i < v->n_meetings && !v->search->limit; i++) {
        struct meeting *m = &v->meetings[i];
        price_meeting(v, &s->rules, m);

        /* Both children should be dearer, and the cheaper one counts most. */
        double least = (double) m->least + 1;
        double most = (double) (m->most < cost ? m->most : cost) + 1;
        if (least * least * most > best_score) {
            best_score = least * least * most;
            s->meeting = *m;
        }
    }
    s->examined = true;
    s->legs_meet = v->n_meetings;
    enqueue(v, s, cost + sum_detours(v));
}

/* The leg with the greater detour avoids the node, or passes it. */
static void
branch_on_meeting(struct via_search *v, const struct subproblem *s)
{
    unsigned i = s->meeting.leg[0];
    const struct leg *whole = &s->rules.legs[i];
    uint32_t n_first = s->meeting.position[0] + 1;
    uint32_t node = v->graph->head[whole->arcs[n_first - 1]];

    struct leg_ban ban = {whole->bans, node};
    struct subproblem *avoids =
        s->meeting.most < COST_BEYOND ? child_of(v, s) : NULL;
    if (avoids) {
        avoids->rules.legs[i].bans = duplicate(v, &ban, 1, sizeof ban, 0);
        avoids->rules.legs[i].n_arcs = 0;
        repair(v, avoids, NO_ID);
    }

    struct subproblem *passes = child_of(v, s);
    if (passes) {
        struct leg *legs = passes->rules.legs;
        int64_t cost = 0;
        for (uint32_t j = 0; j < n_first; j++) {
            cost += bounds_arc_cost(&v->incumbent->path_search->bounds,
                                    whole->arcs[j]);
        }
        memmove(legs + i + 1, legs + i,
                (passes->rules.n_legs++ - i) * sizeof *legs);
        legs[i] = (struct leg){whole->from, node,        whole->bans, cost,
                               n_first,     whole->arcs, NULL};
        legs[i + 1] = (struct leg){node,
                                   whole->to,
                                   whole->bans,
                                   whole->cost - cost,
                                   whole->n_arcs - n_first,
                                   whole->arcs + n_first,
                                   NULL};
        repair(v, passes, node);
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

    memset(n_legs_with, 0, v->graph->n_colours * sizeof *n_legs_with);
    colours_copy(common, rules->allowed, n_words);
    for (unsigned i = 0; i < rules->n_legs; i++) {
        const struct leg *leg = &rules->legs[i];
        colours_copy(own, rules->allowed, n_words);
        for (uint32_t j = 0; j < leg->n_arcs; j++) {
            colours_and(own, own, legs_colours(v->legs, leg->arcs[j]), n_words);
        }
        colours_and(common, common, own, n_words);
        COLOURS_FOR_EACH (colour, own, n_words) {
            n_legs_with[colour]++;
        }
        v->search->work += (4 + leg->n_arcs / 4) * n_words;
    }
    if (colours_count(common, n_words) >= legs_colours_needed(v->legs)) {
        return -1;
    }

    colours_minus(own, rules->allowed, rules->required, n_words);
    COLOURS_FOR_EACH (colour, own, n_words) {
        if (best < 0 || n_legs_with[colour] > n_legs_with[best]) {
            best = (int) colour;
        }
    }
    return best;
}

/* Narrows the allowed colours of 's' to 'allowed', which it takes. */
static void
allow_only(struct via_search *v, struct subproblem *s, const uint64_t *allowed)
{
    size_t n_words = v->graph->n_words;

    s->rules.allowed = allowed;
    if (colours_subset(s->rules.required, allowed, n_words)
        && colours_count(allowed, n_words) >= legs_colours_needed(v->legs)) {
        repair(v, s, NO_ID);
    }
}

static void
require_colour(struct via_search *v, const struct subproblem *s, int colour)
{
    size_t n_words = v->graph->n_words, size = sizeof(uint64_t);
    struct subproblem *child = child_of(v, s);
    uint64_t *required = duplicate(v, s->rules.required, n_words, size, 0);
    uint64_t *allowed = duplicate(v, s->rules.allowed, n_words, size, 0);

    if (!child || !required || !allowed) {
        return;
    }
    colours_add(required, (size_t) colour);
    child->rules.required = required;
    if (colours_count(required, n_words) == legs_colours_needed(v->legs)) {
        colours_copy(allowed, required, n_words);
    } else {
        legs_keep_reaching(v->legs, &child->rules, allowed);
    }
    allow_only(v, child, allowed);
}

/* This also forbids each open colour that is free only where 'colour' is: a
 * path with such a colour could take 'colour' in its place. */
static void
forbid_colour(struct via_search *v, const struct subproblem *s, int colour)
{
    size_t n_words = v->graph->n_words;
    struct subproblem *child = child_of(v, s);
    uint64_t *allowed =
        duplicate(v, s->rules.required, n_words, sizeof *allowed, 0);

    if (!child || !allowed
        || !search_spend(v->search, v->graph->n_arcs * n_words / 4)) {
        return;
    }
    for (uint32_t arc = 0; arc < v->graph->n_arcs; arc++) {
        const uint64_t *colours = legs_colours(v->legs, arc);
        if (!colours_has(colours, (size_t) colour)) {
            colours_or(allowed, allowed, colours, n_words);
        }
    }
    colours_and(allowed, allowed, s->rules.allowed, n_words);
    allow_only(v, child, allowed);
}

/* The search. */

static void
offer(struct via_search *v, const struct leg_rules *rules)
{
    uint32_t n = 0;
    for (unsigned i = 0; i < rules->n_legs; i++) {
        n += rules->legs[i].n_arcs;
    }
    uint32_t *arcs = search_alloc(v->search, n, sizeof *arcs);
    if (!arcs) {
        return;
    }

    n = 0;
    for (unsigned i = 0; i < rules->n_legs; i++) {
        const struct leg *leg = &rules->legs[i];
        memcpy(arcs + n, leg->arcs, leg->n_arcs * sizeof *arcs);
        n += leg->n_arcs;
    }
    const struct route *route = path_search_along(
        v->incumbent->path_search, &(struct path){.arcs = arcs, .n_arcs = n});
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
    struct leg *legs =
        search_alloc_filled(search, bounds->n_stages, sizeof *legs, 0);
    uint64_t *sets = search_alloc_filled(search, 2 * n_words, sizeof *sets, 0);

    if (!root || !legs || !sets) {
        return;
    }
    for (uint32_t node = 0; node < v->graph->n_nodes; node++) {
        if (bounds->stage_at[node] < bounds->n_stages) {
            legs[bounds->stage_at[node]].to = node;
        }
    }
    for (uint32_t i = 0; i < bounds->n_stages; i++) {
        legs[i].from = i ? legs[i - 1].to : search->problem->source;
    }
    colours_fill(sets, v->graph->n_colours);
    root->rules =
        (struct leg_rules){sets, sets + n_words, bounds->n_stages, legs};

    uint64_t reaching[COLOURS_MAX_WORDS];
    colours_copy(reaching, sets, n_words);
    legs_keep_reaching(v->legs, &root->rules, reaching);
    colours_copy(sets, reaching, n_words);
    allow_only(v, root, sets);
}

struct via_search *
via_search_create(struct incumbent *incumbent)
{
    struct search *search = incumbent->search;
    const struct bounds *bounds = &incumbent->path_search->bounds;
    struct via_search *v = search_alloc(search, 1, sizeof *v);
    if (!v) {
        return NULL;
    }

    *v = (struct via_search){
        .search = search,
        .graph = search->graph,
        .incumbent = incumbent,
        .legs = legs_create(bounds),
    };
    v->passing = search_alloc_filled(search, v->graph->n_nodes,
                                     sizeof *v->passing, 0xff);
    if (v->legs && v->passing) {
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
        if (s->examined) {
            branch_or_offer(v, s);
        } else {
            examine(v, s);
        }
    }
    return v->lower_bound;
}
