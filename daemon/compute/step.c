#include "daemon/compute/step.h"

#include <stdlib.h>

#include "proto/rpc/answer.h"
#include "proto/util/xalloc.h"
#include "solver/modes.h"

struct shared_colours {
    uint32_t arc;
    uint64_t colours[COLOURS_MAX_WORDS];
};

void
step_init(struct step *step, struct request *request, struct lightpath *old)
{
    *step = (struct step){
        .request = *request,
        .old = lightpath_ref(old),
        .answer = {.outcome = OUTCOME_LIMIT, .limit = LIMIT_TIME},
    };
    *request = (struct request){0};
    if (step->request.problem.allow_shared) {
        step->shared_json = xcalloc(1, sizeof *step->shared_json);
    }
}

static void
forget_survey(struct step *step)
{
    for (size_t i = 0; i < step->n_refs; i++) {
        lightpath_unref(step->refs[i].lightpath);
    }
    free(step->refs);
    free(step->draining);
    free(step->shared);
    step->shared = NULL;
    step->refs = NULL;
    step->draining = NULL;
    step->n_refs = step->n_draining = step->n_shared = 0;
}

void
step_clear(struct step *step)
{
    forget_survey(step);
    alternatives_clear(&step->alternatives);
    request_clear(&step->request);
    stored_request_clear(&step->stored);
    lightpath_unref(step->old);
    step_moves_destroy(step->moves);
    free(step->kept_block);
    free(step->answer_block);
    free(step->refusal_block);
    if (step->shared_json) {
        buffer_free(step->shared_json);
        free(step->shared_json);
    }
}

/* Points 'paths' at copies, and returns the block that holds those. */
static void *
copy_paths(struct path *paths, unsigned n_paths, size_t n_words)
{
    void *block = xmalloc(paths_block_size(paths, n_paths, n_words));
    paths_move(paths, n_paths, n_words, block);
    return block;
}

void
step_keep(struct step *step, const struct graph *graph,
          const struct path *paths, unsigned n_paths)
{
    memcpy(step->kept, paths, n_paths * sizeof *paths);
    step->n_kept = n_paths;
    step->kept_block = copy_paths(step->kept, n_paths, graph->n_words);
}

void
step_keep_others(struct step *step, const struct graph *graph, unsigned leaving)
{
    const struct problem *problem = &step->request.problem;
    const struct lightpath_data *old = &step->old->data;
    struct path staying[PATHS_MAX];
    unsigned n = 0, n_colours = 0;

    for (unsigned i = 0; i < old->n_paths; i++) {
        if (!(leaving & (1U << i))) {
            staying[n++] = old->paths[i];
            n_colours += colours_count(old->paths[i].colours, graph->n_words);
        }
    }
    if (!n || n >= problem->max_paths) {
        return;
    }

    /* A reload can change what a rate comes to, in colours or in carriers. */
    bool adds_up;
    if (problem->n_choices) {
        adds_up = problem_choice_of(problem, &staying[0]);
    } else if (problem->protect) {
        adds_up = n_colours == n * problem->colours;
    } else {
        adds_up = n_colours + old->n_paths + old->n_missing_paths - n
                  <= problem->colours;
    }
    if (adds_up) {
        step_keep(step, graph, staying, n);
    }
}

struct error *
step_decode_again(const struct lightpath *lp, const struct network *network,
                  struct request_rules rules, struct request *request)
{
    json_t *params = stored_request_parse(&lp->data);

    request_drop_fields(params, FIELD_DROPPED_IN_RESTORATION);
    struct error *error =
        stored_request_decode(params, &lp->data, network, rules, request);
    json_decref(params);
    return error;
}

static const struct step *
find_earlier(const struct step *step, size_t n_earlier, const char *name)
{
    for (const struct step *other = step - n_earlier; other < step; other++) {
        if (other->request.name && !strcmp(other->request.name, name)) {
            return other;
        }
    }
    return NULL;
}

static const char *
find_refs(struct step *step, const struct ledger *ledger, size_t n_earlier)
{
    const json_t *names = step->request.diverse_from;
    struct selection dependents = {0};
    const char *missing = NULL;

    if (step->old) {
        dependents = ledger_select_dependents(ledger, step->old->data.name);
    }
    size_t n_names = json_array_size(names);
    if (!n_names && !dependents.n) {
        return NULL;
    }
    step->refs = xcalloc(n_names + dependents.n, sizeof *step->refs);

    for (size_t i = 0; i < n_names; i++) {
        const char *name = json_string_value(json_array_get(names, i));
        struct diversity_ref ref = {
            .lightpath = lightpath_ref(ledger_find(ledger, name)),
            .disjoint = step->request.diversity,
            .optional = step->restores,
        };
        if (!ref.lightpath) {
            ref.step = find_earlier(step, n_earlier, name);
        }

        if (ref.lightpath || ref.step) {
            step->refs[step->n_refs++] = ref;
        } else {
            missing = name;
        }
    }
    for (size_t i = 0; i < dependents.n; i++) {
        step->refs[step->n_refs++] = (struct diversity_ref){
            .lightpath = lightpath_ref(dependents.items[i]),
            .disjoint = dependents.items[i]->data.asks.diversity,
            .is_dependent = true,
            .optional = !step->make_before_break,
        };
    }
    selection_clear(&dependents);
    return missing;
}

static void
find_draining(struct step *step, const struct ledger *ledger)
{
    const struct graph *graph = ledger->occupancy->graph;
    size_t allocated = 0;

    for (size_t i = 0; i < step->old->n_claims; i++) {
        uint32_t link = graph->link[step->old->claims[i].arc];
        if (ledger->topology.link_states[link] == LINK_DRAINING
            && !claim_is_off_grid(&step->old->claims[i])) {
            step->draining = xgrow(step->draining, step->n_draining, &allocated,
                                   sizeof link);
            step->draining[step->n_draining++] = link;
        }
    }
}

static void
find_shared(struct step *step, const struct ledger *ledger)
{
    const struct lightpath *old = step->old;
    size_t n_words = ledger->occupancy->graph->n_words;
    size_t allocated = 0;
    const struct claim *other;

    for (const struct claim *own = old->claims;
         own < old->claims + old->n_claims; own++) {
        LIST_FOREACH (other, &ledger->claims[own->arc], on_arc) {
            if (strcmp(other->lightpath->data.name, old->data.name) != 0
                && colours_overlap(own->colours, other->colours, n_words)) {
                step->shared = xgrow(step->shared, step->n_shared, &allocated,
                                     sizeof *step->shared);
                struct shared_colours *entry = &step->shared[step->n_shared++];
                entry->arc = own->arc;
                colours_and(entry->colours, own->colours, other->colours,
                            n_words);
            }
        }
    }
}

const char *
step_survey(struct step *step, const struct ledger *ledger, size_t n_earlier)
{
    forget_survey(step);
    if (step->old && step->may_stay_on_draining) {
        find_draining(step, ledger);
    }
    if (step->old && step->old->data.off_grid) {
        find_shared(step, ledger);
    }
    return find_refs(step, ledger, n_earlier);
}

static bool
is_waived(const struct step *step, size_t ref)
{
    uint64_t bit = UINT64_C(1) << (ref < 63 ? ref : 63);
    return step->refs[ref].optional && step->concessions.waived & bit;
}

/* A dependent's rule is its own, so this step's allow_shared does not relax it.
 */
static void
avoid_ref(struct diversity *diverse, const struct graph *graph,
          const struct diversity_ref *ref)
{
    struct holding other = {0};

    if (ref->step && step_is_found(ref->step)) {
        other.paths = ref->step->answer.paths;
        other.n_paths = ref->step->answer.n_paths;
        other.bidirectional = ref->step->request.problem.bidirectional;
    } else if (ref->lightpath) {
        other.paths = ref->lightpath->data.paths;
        other.n_paths = ref->lightpath->data.n_paths;
        other.bidirectional = ref->lightpath->data.asks.bidirectional;
    } else {
        return;
    }
    bool done = (ref->is_dependent ? diversity_forbid : diversity_avoid)(
        diverse, graph, other.paths, other.n_paths, other.bidirectional,
        ref->disjoint);
    xcheck(done ? diverse : NULL);
}

void
step_problem(const struct step *step, const struct graph *graph,
             struct diversity *whole)
{
    diversity_init(whole, &step->request.problem);
    for (size_t i = 0; i < step->n_refs; i++) {
        if (!is_waived(step, i)) {
            avoid_ref(whole, graph, &step->refs[i]);
        }
    }
}

void
step_write_shared(const struct step *step, const struct network *network,
                  const struct path *paths, unsigned n_paths,
                  struct json_writer *w, const char *key)
{
    struct diversity whole;

    if (!step->request.problem.allow_shared) {
        return;
    }
    diversity_init(&whole, &step->request.problem);
    for (size_t i = 0; i < step->n_refs; i++) {
        avoid_ref(&whole, network->graph, &step->refs[i]);
    }
    answer_write_shared(w, key, network, &whole.problem, paths, n_paths);
    diversity_clear(&whole);
}

unsigned
step_n_kept(const struct step *step)
{
    return step->concessions.moves_kept ? 0 : step->n_kept;
}

void
step_rest_problem(const struct step *step, const struct graph *graph,
                  struct diversity *rest)
{
    struct problem *p = &rest->problem;
    unsigned n_kept = step_n_kept(step);
    unsigned n_fewer = n_kept + step->concessions.n_missing_paths;

    step_problem(step, graph, rest);
    if (!n_fewer) {
        return;
    }
    if (n_kept) {
        bool done = diversity_avoid(rest, graph, step->kept, n_kept,
                                    p->bidirectional, p->disjoint);
        xcheck(done ? rest : NULL);
    }
    for (enum path_end end = END_SOURCE; end <= END_TARGET; end++) {
        if (n_kept && problem_ties_colours_at(p, end)) {
            p->end_colours[end] =
                path_colours_at_end(&step->kept[0], end, graph->n_words);
        }
    }
    if (n_kept && p->n_choices) {
        /* One mode serves all the paths. */
        p->choices = problem_choice_of(p, &step->kept[0]);
        p->n_choices = 1;
    }

    p->min_paths = p->min_paths > n_fewer ? p->min_paths - n_fewer : 1;
    p->max_paths -= n_fewer;
    if (!p->protect) {
        p->colours -= step->concessions.n_missing_colours;
        for (unsigned i = 0; i < n_kept; i++) {
            p->colours -= colours_count(step->kept[i].colours, graph->n_words);
        }
        p->max_paths = p->max_paths < p->colours ? p->max_paths : p->colours;
    }
    if (p->max_paths == 1) {
        p->protect = p->same_colours = false;
        p->disjoint = 0;
    }
}

void
step_set_paths(struct step *step, size_t n_words, const struct path *rest,
               unsigned n_rest)
{
    struct answer *answer = &step->answer;
    unsigned n_kept = step_n_kept(step);
    struct path *own = answer->paths + n_kept;
    void *previous = step->answer_block; /* 'rest' may point into it. */

    memmove(own, rest, n_rest * sizeof *rest);
    memcpy(answer->paths, step->kept, n_kept * sizeof *rest);
    answer->n_paths = n_kept + n_rest;
    step->answer_block = copy_paths(own, n_rest, n_words);
    free(previous);
}

void
step_hold_old(const struct step *step, struct occupancy *o)
{
    if (step->old) {
        lightpath_data_hold(&step->old->data, ~step->old_released, o);
    }
}

void
step_release_old(const struct step *step, struct occupancy *o)
{
    if (step->old) {
        lightpath_data_release(&step->old->data, ~step->old_released, o);
    }
    for (size_t i = 0; i < step->n_shared; i++) {
        occupancy_take(o, step->shared[i].arc, step->shared[i].colours);
    }
}

static struct holding
answer_holding(const struct step *step)
{
    return (struct holding){.paths = step->answer.paths,
                            .n_paths = step->answer.n_paths,
                            .bidirectional =
                                step->request.problem.bidirectional,
                            .ports = step->request.problem.ports};
}

void
step_hold_answer(const struct step *step, struct occupancy *o)
{
    struct holding holding = answer_holding(step);
    occupancy_hold(o, &holding);
}

void
step_release_answer(const struct step *step, struct occupancy *o)
{
    struct holding holding = answer_holding(step);
    occupancy_release(o, &holding);
}

void
step_occupy(const struct step *step, struct occupancy *o)
{
    step_release_old(step, o);
    step_hold_answer(step, o);
}

void
step_moves_vacate(const struct moves *moves, struct occupancy *o, bool done)
{
    for (unsigned i = 0; moves && i < moves->n; i++) {
        const struct lightpath_data *data = &moves->items[i].lightpath->data;
        if (done) {
            lightpath_data_release(data, ALL_PATHS, o);
        } else {
            lightpath_data_hold(data, ALL_PATHS, o);
        }
    }
}

void
step_moves_occupy(const struct moves *moves, struct occupancy *o, bool done)
{
    for (unsigned i = 0; moves && i < moves->n; i++) {
        if (done) {
            occupancy_hold(o, &moves->items[i].to);
        } else {
            occupancy_release(o, &moves->items[i].to);
        }
    }
}

void
step_moves_destroy(struct moves *moves)
{
    if (!moves) {
        return;
    }
    for (unsigned i = 0; i < moves->n; i++) {
        free(moves->items[i].block);
    }
    buffer_free(&moves->json);
    free(moves);
}

bool
step_follow_old(struct step *step, const struct ledger *ledger)
{
    struct lightpath *was = step->old;
    struct lightpath *now = ledger_find(ledger, was->data.name);

    if (now == was) {
        return true;
    }
    if (!now || now->serial != was->serial
        || !stored_request_equal(&now->data, &was->data)
        || !lightpath_data_same_paths(&now->data, &was->data,
                                      ledger->occupancy->graph->n_words)) {
        return false;
    }
    step->old = lightpath_ref(now);
    lightpath_unref(was);
    return true;
}

/* Returns the place that a kept path has in the old lightpath, unless that is
 * taken or there is no longer such a place; else PATHS_MAX. */
static unsigned
old_place(const struct step *step, const struct path *path,
          const struct lightpath_data *data)
{
    for (unsigned i = 0; i < step->old->data.n_paths && i < data->n_paths;
         i++) {
        if (!data->paths[i].arcs
            && paths_have_same_route(&step->old->data.paths[i], path)) {
            return i;
        }
    }
    return PATHS_MAX;
}

void
step_book(const struct step *step, const struct network *network,
          struct lightpath_data *data)
{
    const struct problem *problem = &step->request.problem;
    const struct answer *answer = &step->answer;
    const struct path *first = &answer->paths[0];

    data->source = network->nodes[problem->source].name;
    data->target = network->nodes[problem->target].name;
    data->algorithm = step->request.algorithm->name;
    data->revision = 0;
    data->cost = answer->cost;
    data->lower_bound = answer->lower_bound;
    data->optimal = answer->proved;
    data->mode =
        first->carriers ? network->graph->modes->modes[first->mode].name : NULL;
    data->carriers = first->carriers;
    data->n_paths = answer->n_paths;
    data->n_missing_paths = step->concessions.n_missing_paths;
    data->off_grid = 0;
    data->shared = NULL;
    if (step->shared_json) {
        buffer_free(step->shared_json);
        step_write_shared(step, network, answer->paths, answer->n_paths,
                          &(struct json_writer){.out = step->shared_json},
                          NULL);
        data->shared = step->shared_json->data;
    }
    if (!step->make_before_break) {
        data->moves = step->moves ? step->moves->json.data : NULL;
    }
    memset(data->paths, 0, sizeof data->paths);
    memset(data->orphaned_paths, 0, sizeof data->orphaned_paths);

    /* A controller knows a path by its place, so one that stays keeps it. */
    unsigned vacant = 0;
    for (unsigned i = 0; i < answer->n_paths; i++) {
        unsigned place = i < step_n_kept(step)
                             ? old_place(step, &answer->paths[i], data)
                             : PATHS_MAX;
        while (data->paths[vacant].arcs) {
            vacant++;
        }
        data->paths[place < PATHS_MAX ? place : vacant] = answer->paths[i];
    }
}
