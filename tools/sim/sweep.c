#include "tools/sim/sweep.h"

#include <math.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "solver/joint/joint.h"
#include "tools/sim/runner.h"
#include "tools/sim/simulation.h"

/* Requests between two reports of progress. */
#define STRIDE 32

/* Sums over the counted requests of one run. */
struct tally {
    uint64_t blocked, no_signal, no_regenerator, limited, paths, hops, moves;
    uint64_t regenerators; /* Given to admitted requests. */
    double bandwidth, blocked_bandwidth;
    double held, regenerators_held, length_m;
};

struct jobs {
    const struct sweep *sweep;
    uint64_t seed;
    struct tally *tallies; /* By run, then as the points. */
};

static void
count_request(struct tally *tally, const struct simulation *simulation,
              const struct problem *problem, const struct answer *answer)
{
    const struct graph *graph = simulation->occupancy->graph;

    /* With modes, the colours that a request takes depend on its route. */
    double bandwidth =
        problem->n_choices
            ? (double) simulation->traffic->mbps[simulation->arrival.size]
            : problem->colours;

    /* Poisson arrivals see the average over time. */
    tally->held += (double) simulation->n_held;
    tally->regenerators_held += (double) simulation->n_regenerators;
    tally->bandwidth += bandwidth;
    tally->limited += answer->limit != LIMIT_NONE;
    if (answer->outcome != OUTCOME_FOUND) {
        tally->blocked++;
        tally->blocked_bandwidth += bandwidth;
        if (answer->outcome == OUTCOME_BLOCKED) {
            tally->no_signal += answer->cause == CAUSE_NO_SIGNAL;
            tally->no_regenerator += answer->cause == CAUSE_NO_REGENERATOR;
        }
        return;
    }

    tally->paths += answer->n_paths;
    for (unsigned i = 0; i < answer->n_paths; i++) {
        const struct path *path = &answer->paths[i];
        tally->hops += path->n_arcs;
        tally->regenerators +=
            (uint64_t) path->n_regenerations * path->carriers;
        for (uint32_t j = 0; j < path->n_arcs; j++) {
            tally->length_m += (double) graph->length_m[path->arcs[j]];
        }
    }
}

/* 'tally' is NULL during the warm-up. */
static struct error *
serve_next(struct simulation *simulation, const struct policy *policy,
           struct worker *worker, struct tally *tally)
{
    simulation_advance(simulation);

    const struct arrival *arrival = &simulation->arrival;
    const struct request *request = &policy->requests[arrival->size];
    struct solve_limits limits =
        worker_limits(worker, request->algorithm, request->time_limit_ms);
    struct problem problem = request->problem;
    struct answer answer;

    problem.source = arrival->source;
    problem.target = arrival->target;
    problem.seed = arrival->seed;
    solver_solve(worker->solver, request->algorithm, simulation->occupancy,
                 &problem, &limits, &answer);
    if (answer.outcome == OUTCOME_FAILED) {
        return error_new(REASON_INTERNAL, "policy %s: %s", policy->label,
                         answer.failure);
    }

    struct joint_result *room = NULL;
    if (answer.outcome == OUTCOME_BLOCKED && request->max_moves) {
        enum limit limit;
        room = simulation_make_room(simulation, worker->solver, &problem,
                                    request->max_moves, &limits, &limit);
        if (room) {
            answer = room->outcomes[0].answer;
        }
        answer.limit = limit;
    }

    if (tally) {
        count_request(tally, simulation, &problem, &answer);
        tally->moves += room ? room->n_order - 1 : 0;
    }
    if (answer.outcome == OUTCOME_FOUND) {
        simulation_admit(simulation, &problem, &answer);
    }
    joint_result_destroy(room);
    return NULL;
}

static struct error *
run_job(void *jobs_, size_t index, struct worker *worker)
{
    const struct jobs *jobs = jobs_;
    const struct sweep *sweep = jobs->sweep;
    size_t n_loads = sweep->loads.n, n_points = sweep->n_policies * n_loads;
    const struct policy *policy = &sweep->policies[index % n_points / n_loads];
    int64_t n = sweep->n_warm_up + sweep->n_requests;

    struct simulation simulation;
    struct tally tally = {0};
    struct error *error = NULL;

    simulation_init(&simulation, sweep->network->graph, &sweep->traffic,
                    sweep->loads.items[index % n_loads],
                    runner_seed(jobs->seed, index / n_points));
    for (int64_t i = 1; !error && i <= n; i++) {
        error = serve_next(&simulation, policy, worker,
                           i > sweep->n_warm_up ? &tally : NULL);
        if (i % STRIDE == 0 && !worker_advance(worker, STRIDE)) {
            break;
        }
    }
    worker_advance(worker, (uint64_t) n % STRIDE);
    simulation_clear(&simulation);
    jobs->tallies[index] = tally;
    return error;
}

/* What the network's own figures are measured against. */
struct totals {
    double usable; /* Colours, summed over the arcs. */
    double regenerators;
    bool has_km;
};

static struct totals
count_totals(const struct network *network)
{
    const struct graph *graph = network->graph;
    struct totals totals = {.has_km = true};

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        totals.usable +=
            colours_count(graph_usable(graph, arc), graph->n_words);
        totals.has_km &= network->links[graph->link[arc]].has_km;
    }
    for (uint32_t i = 0; graph->regenerators && i < graph->n_nodes; i++) {
        totals.regenerators += graph->regenerators[i];
    }
    return totals;
}

static void
add_ratio(struct point *point, enum measure measure, double part, double whole)
{
    if (whole > 0) {
        sample_add(&point->measures[measure], part / whole);
    }
}

static void
add_run(struct point *point, const struct tally *t, double n_requests,
        struct totals totals)
{
    add_ratio(point, MEASURE_BANDWIDTH, 100 * t->blocked_bandwidth,
              t->bandwidth);
    add_ratio(point, MEASURE_REQUESTS, 100 * (double) t->blocked, n_requests);
    add_ratio(point, MEASURE_UTILISATION, 100 * t->held,
              n_requests * totals.usable);
    add_ratio(point, MEASURE_HOPS, (double) t->hops, (double) t->paths);
    if (totals.has_km) {
        add_ratio(point, MEASURE_KM, t->length_m / 1000, (double) t->paths);
    }
    add_ratio(point, MEASURE_REGENERATORS, (double) t->regenerators,
              n_requests - (double) t->blocked);
    add_ratio(point, MEASURE_MOVES, (double) t->moves,
              n_requests - (double) t->blocked);
    add_ratio(point, MEASURE_POOLS, 100 * t->regenerators_held,
              n_requests * totals.regenerators);
    point->n_no_signal += t->no_signal;
    point->n_no_regenerator += t->no_regenerator;
    point->n_blocked += t->blocked;
    point->n_limited += t->limited;
}

struct error *
sweep_run(struct sweep *sweep, const struct common *common)
{
    size_t n_points = sweep->n_policies * sweep->loads.n;
    size_t n_jobs = n_points * (size_t) sweep->n_runs;
    struct jobs jobs = {sweep, common->seed,
                        xcalloc(n_jobs, sizeof *jobs.tallies)};
    struct error *error = runner_run(&(struct batch){
        .n_jobs = n_jobs,
        .n_steps = n_jobs * (uint64_t) (sweep->n_warm_up + sweep->n_requests),
        .n_threads = common->n_threads,
        .job = run_job,
        .context = &jobs,
    });

    struct totals totals = count_totals(sweep->network);
    sweep->points = xcalloc(n_points, sizeof *sweep->points);
    for (size_t i = 0; i < n_jobs; i++) {
        add_run(&sweep->points[i % n_points], &jobs.tallies[i],
                (double) sweep->n_requests, totals);
    }
    free(jobs.tallies);
    return error;
}

void
sweep_clear(struct sweep *sweep)
{
    for (size_t i = 0; i < sweep->n_policies; i++) {
        policy_clear(&sweep->policies[i]);
    }
    free(sweep->points);
    traffic_clear(&sweep->traffic);
    network_unref(sweep->network);
}

double
sweep_load_at(const struct sweep *sweep, size_t policy, enum measure measure,
              double percent)
{
    const double *loads = sweep->loads.items;
    double below = 0;

    for (size_t i = 0; i < sweep->loads.n; i++) {
        double above = sweep_point(sweep, policy, i)->measures[measure].mean;
        if (above > percent && !i) {
            return -INFINITY;
        }
        if (above > percent) {
            /* Blocking grows about exponentially with the load. */
            double share = below > 0 ? log(percent / below) / log(above / below)
                                     : percent / above;
            return loads[i - 1] + share * (loads[i] - loads[i - 1]);
        }
        below = above;
    }
    return INFINITY;
}
