#include "daemon/compute/moves.h"

#include <stdlib.h>

#include "daemon/compute/step_solve.h"
#include "proto/rpc/answer.h"
#include "proto/util/clock.h"
#include "proto/util/name_table.h"
#include "proto/util/xalloc.h"

struct movable {
    bool may_move;
    struct request *request; /* Once it is decoded, if it may move. */
    uint32_t *diverse_from;  /* As in the last list of demands. */
};

struct movables {
    const struct network *network; /* The plan keeps it. */
    struct request_rules rules;
    struct selection lightpaths;
    struct name_table names;
    struct movable *items; /* In the same order. */
    size_t n_prepared;
    size_t first_demand; /* Their place in the last list of demands. */
};

bool
moves_may_help(const struct step *step)
{
    const struct answer *answer = &step->answer;

    if (!step->request.max_moves || step->request.placement
        || step->make_before_break) {
        return false;
    }
    if (step_is_found(step)) {
        return step->concessions.n_missing_paths;
    }
    return answer->outcome == OUTCOME_BLOCKED
           && answer->cause != CAUSE_UNREACHABLE
           && answer->cause != CAUSE_NO_SIGNAL;
}

bool
moves_allowed(const struct lightpath *lp, const struct ledger *ledger)
{
    return lp->data.asks.movable && !lp->data.n_missing_paths
           && !lightpath_data_broken(&lp->data, &ledger->topology);
}

static void
add_lightpath(struct movables *m, struct lightpath *lp)
{
    uint32_t id = (uint32_t) m->lightpaths.n;

    if (lp && name_table_add(&m->names, lp->data.name, id)->id == id) {
        selection_add(&m->lightpaths, lp);
    }
}

static void
pin(struct movables *m, const struct lightpath *lp)
{
    uint32_t id = lp ? name_table_find(&m->names, lp->data.name) : NO_ID;
    if (id != NO_ID) {
        m->items[id].may_move = false;
    }
}

struct movables *
movables_create(const struct ledger *ledger, const struct step *steps, size_t n,
                struct request_rules rules)
{
    struct movables *m = xmalloc(sizeof *m);

    *m = (struct movables){.network = ledger->topology.network, .rules = rules};
    for (struct lightpath *lp = ledger_first(ledger, NULL); lp;
         lp = ledger_next(lp)) {
        if (moves_allowed(lp, ledger)) {
            add_lightpath(m, lp);
        }
    }
    size_t n_movable = m->lightpaths.n;
    if (!n_movable) {
        free(m);
        return NULL;
    }

    struct selection dependents = ledger_select_dependents(ledger, NULL);
    for (size_t i = 0; i < dependents.n; i++) {
        struct lightpath *lp = dependents.items[i];
        add_lightpath(m, lp);
        for (size_t j = 0; j < lp->n_diverse_from; j++) {
            add_lightpath(m, ledger_find(ledger, lp->diverse_from[j].other));
        }
    }
    selection_clear(&dependents);

    m->items = xcalloc(m->lightpaths.n, sizeof *m->items);
    for (size_t i = 0; i < n_movable; i++) {
        m->items[i].may_move = true;
    }
    for (const struct step *step = steps; step < steps + n; step++) {
        pin(m, step->old);
        for (size_t i = 0; i < step->n_refs; i++) {
            pin(m, step->refs[i].lightpath);
        }
    }
    return m;
}

void
movables_destroy(struct movables *m)
{
    if (!m) {
        return;
    }
    for (size_t i = 0; i < m->lightpaths.n; i++) {
        if (m->items[i].request) {
            request_clear(m->items[i].request);
        }
        free(m->items[i].request);
        free(m->items[i].diverse_from);
    }
    name_table_free(&m->names);
    selection_clear(&m->lightpaths);
    free(m->items);
    free(m);
}

static bool
decode(const struct lightpath *lp, const struct network *network,
       struct request_rules rules, struct request *request)
{
    struct error *error = step_decode_again(lp, network, rules, request);
    bool decoded = !error;

    error_destroy(error);
    return decoded;
}

bool
movables_prepare(struct movables *m, struct solve_limits *limits)
{
    int64_t start_us = clock_monotonic_ns() / 1000, spent_us = 0;

    for (; m->n_prepared < m->lightpaths.n; m->n_prepared++) {
        struct movable *item = &m->items[m->n_prepared];
        struct request request;

        if ((limits->time_us && spent_us > limits->time_us / 2)
            || (limits->cancel && atomic_load(limits->cancel))) {
            break;
        }
        if (item->may_move
            && decode(m->lightpaths.items[m->n_prepared], m->network, m->rules,
                      &request)) {
            item->request = xmemdup(&request, sizeof request);
        }
        spent_us = clock_monotonic_ns() / 1000 - start_us;
    }
    if (limits->time_us) {
        limits->time_us =
            spent_us < limits->time_us ? limits->time_us - spent_us : 1;
    }
    return m->n_prepared == m->lightpaths.n;
}

static struct ids
list_references(struct movables *m, size_t i)
{
    const struct lightpath *lp = m->lightpaths.items[i];
    struct movable *item = &m->items[i];
    size_t n = 0;

    if (lp->n_diverse_from && !item->diverse_from) {
        item->diverse_from = xcalloc(lp->n_diverse_from, sizeof(uint32_t));
    }
    for (size_t j = 0; j < lp->n_diverse_from; j++) {
        uint32_t other = name_table_find(&m->names, lp->diverse_from[j].other);
        if (other != NO_ID) {
            item->diverse_from[n++] = (uint32_t) m->first_demand + other;
        }
    }
    return (struct ids){item->diverse_from, n};
}

size_t
movables_add_demands(struct movables *m, const struct step *steps,
                     size_t n_steps, struct joint_demand **demands, size_t n)
{
    *demands = xreallocarray(*demands, n + m->lightpaths.n, sizeof **demands);
    m->first_demand = n;

    struct joint_demand *own = *demands + n;
    for (size_t i = 0; i < m->lightpaths.n; i++) {
        const struct lightpath_data *data = &m->lightpaths.items[i]->data;
        const struct request *request = m->items[i].request;

        own[i] = (struct joint_demand){
            .role = request ? JOINT_MOVABLE : JOINT_FIXED,
            .problem = request ? &request->problem : NULL,
            .present = lightpath_data_holding(data),
            .diverse_from = list_references(m, i),
            .diversity = data->asks.diversity,
        };
    }
    for (const struct step *step = steps; step < steps + n_steps; step++) {
        for (unsigned i = 0; step->moves && i < step->moves->n; i++) {
            const struct move *move = &step->moves->items[i];
            uint32_t id =
                name_table_find(&m->names, move->lightpath->data.name);
            own[id].role = JOINT_FIXED;
            own[id].present = move->to;
        }
    }
    return n + m->lightpaths.n;
}

static void
write_move(struct json_writer *w, const struct network *network,
           const struct move *move)
{
    const struct lightpath_data *data = &move->lightpath->data;

    json_write_object(w, NULL);
    json_write_string(w, "name", data->name);
    answer_write_mode(w, network, &move->paths[0]);
    json_write_array(w, "paths");
    for (unsigned i = 0; i < move->to.n_paths; i++) {
        json_write_object(w, NULL);
        answer_write_path(w, network, &move->paths[i]);
        answer_write_segments(w, network, &move->paths[i],
                              data->asks.bidirectional, data->asks.margin_db);
        json_write_end(w);
    }
    json_write_end(w);
    json_write_end(w);
}

/* Returns the moves that come just before 'turn' in the result, or NULL. */
static struct moves *
copy_moves(const struct movables *m, const struct joint_result *result,
           size_t turn)
{
    size_t first = turn;
    while (first
           && result->outcomes[result->order[first - 1]].moved_for
                  == result->order[turn]) {
        first--;
    }
    if (first == turn) {
        return NULL;
    }

    size_t n_words = m->network->graph->n_words;
    struct moves *moves = xcalloc(1, sizeof *moves);
    struct json_writer w = {.out = &moves->json};

    json_write_array(&w, NULL);
    for (size_t i = first; i < turn; i++) {
        const struct answer *answer =
            &result->outcomes[result->order[i]].answer;
        struct move *move = &moves->items[moves->n++];

        move->lightpath =
            m->lightpaths.items[result->order[i] - m->first_demand];
        memcpy(move->paths, answer->paths, sizeof move->paths);
        move->block =
            xmalloc(paths_block_size(move->paths, answer->n_paths, n_words));
        paths_move(move->paths, answer->n_paths, n_words, move->block);
        move->to = lightpath_data_holding(&move->lightpath->data);
        move->to.paths = move->paths;
        move->to.n_paths = answer->n_paths;
        write_move(&w, m->network, move);
    }
    json_write_end(&w);
    return moves;
}

bool
moves_adopt(const struct movables *m, const struct joint_result *result,
            size_t turn, struct step *step, struct occupancy *o)
{
    const struct answer *answer = &result->outcomes[result->order[turn]].answer;
    struct moves *moves = copy_moves(m, result, turn);

    step_moves_vacate(moves, o, true);
    step_moves_occupy(moves, o, true);
    if (!step_adopt(step, o, answer->paths, answer->n_paths)) {
        step_moves_occupy(moves, o, false);
        step_moves_vacate(moves, o, false);
        step_moves_destroy(moves);
        return false;
    }
    step_occupy(step, o);
    step->moves = moves;
    return true;
}

enum limit
moves_search(struct movables *m, struct step *step, size_t n_earlier,
             struct occupancy *o, struct solver *solver,
             struct solve_limits limits)
{
    int64_t start_ns = clock_monotonic_ns();
    bool all_prepared = movables_prepare(m, &limits);
    struct joint_demand *demands = xmalloc(sizeof *demands);
    struct diversity whole;

    /* A modify that got here could not keep any of its paths. */
    step->n_kept = 0;
    step->concessions = (struct concessions){0};
    step_problem(step, o->graph, &whole);
    demands[0] = (struct joint_demand){
        .role = JOINT_PLACE,
        .problem = &whole.problem,
        .max_moves = step->request.max_moves,
    };
    if (step->old) {
        demands[0].present = lightpath_data_holding(&step->old->data);
    }

    size_t n =
        movables_add_demands(m, step - n_earlier, n_earlier, &demands, 1);
    struct joint_result *result =
        xcheck(joint_make_room(solver, o, demands, n, &limits));
    enum limit limit = all_prepared ? result->limit : LIMIT_TIME;
    if (result->n_order
        && moves_adopt(m, result, result->n_order - 1, step, o)) {
        limit = LIMIT_NONE;
    } else {
        step->moves_failed = true;
    }

    joint_result_destroy(result);
    diversity_clear(&whole);
    free(demands);
    step->elapsed_ns += clock_monotonic_ns() - start_ns;
    return limit;
}

bool
moves_init_step(struct step *step, struct lightpath *lp,
                const struct network *network, struct request_rules rules)
{
    struct request request;

    if (!decode(lp, network, rules, &request)) {
        return false;
    }
    step_init(step, &request, lp);
    step->make_before_break = true;
    return true;
}

bool
moves_put(const struct step *step, struct journal *journal, const char *by,
          struct selection *moved)
{
    struct lightpath_data data = step->old->data;

    step_book(step, journal->ledger->topology.network, &data);
    struct lightpath *lp = journal_put(journal, &data, "lightpath.moved", by);
    if (lp && moved) {
        selection_add(moved, lp);
    }
    return lp != NULL;
}

/* Returns true if 'move', for which steps[i] is set up, passes the checker in
 * 'o', where it then books it. */
static bool
rehearse(struct step *steps, unsigned i, const struct move *move,
         const struct ledger *ledger, struct occupancy *o)
{
    struct step *step = &steps[i];

    if (!step_follow_old(step, ledger) || !moves_allowed(step->old, ledger)) {
        return false;
    }
    step_survey(step, ledger, 0);
    for (size_t j = 0; j < step->n_refs; j++) {
        for (unsigned earlier = 0; earlier < i; earlier++) {
            if (step->refs[j].lightpath == steps[earlier].old) {
                step->refs[j].step = &steps[earlier];
            }
        }
    }
    if (!step_adopt(step, o, move->paths, move->to.n_paths)) {
        return false;
    }
    step_occupy(step, o);
    return true;
}

bool
moves_book(struct step *step, struct journal *journal,
           struct request_rules rules, const char *by, struct selection *moved)
{
    const struct ledger *ledger = journal->ledger;
    struct occupancy *o = xcheck(occupancy_clone(ledger->occupancy));
    struct step steps[JOINT_MAX_MOVES];
    unsigned n = 0;
    bool fit = true;

    while (fit && n < step->moves->n) {
        const struct move *move = &step->moves->items[n];
        fit = moves_init_step(&steps[n], move->lightpath,
                              ledger->topology.network, rules);
        if (fit) {
            fit = rehearse(steps, n++, move, ledger, o);
        }
    }
    step_survey(step, ledger, 0);
    fit = fit && step_fits(step, o);

    /* The ledger refuses nothing that has passed the checker. */
    for (unsigned i = 0; i < n; i++) {
        fit = fit && moves_put(&steps[i], journal, by, moved);
    }
    while (n) {
        step_clear(&steps[--n]);
    }
    occupancy_destroy(o);
    return fit;
}
