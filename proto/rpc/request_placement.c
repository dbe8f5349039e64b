#include "proto/rpc/request_placement.h"

#include <stdlib.h>

#include "proto/network/colour_list.h"
#include "proto/rpc/params.h"
#include "proto/util/xalloc.h"
#include "solver/check.h"
#include "solver/modes.h"
#include "solver/solver.h"

#define FIELD "placement"

struct request_placement {
    struct path paths[PATHS_MAX];
    unsigned n_paths;
    struct placed_path {
        uint32_t *arcs;
        size_t n_allocated;
        uint64_t *colours;
        uint32_t regenerated_after[REGENERATIONS_MAX];
    } storage[PATHS_MAX];
};

/* Adds the links to the path, which has come as far as the node '*at'. */
static struct error *
read_links(const json_t *links, const struct network *network, uint32_t *at,
           struct path *path, struct placed_path *storage)
{
    const struct graph *graph = network->graph;

    if (!json_array_size(links)) {
        return error_field(FIELD, "it needs a list of links");
    }
    for (size_t i = 0; i < json_array_size(links); i++) {
        const char *name = json_string_value(json_array_get(links, i));
        uint32_t link = NO_ID;
        struct error *error =
            name ? network_match_link(network, name, &link)
                 : error_field(FIELD, "its links must be strings");
        if (error) {
            return error;
        }

        uint32_t arc = graph->forward[link];
        if (graph->tail[arc] != *at) {
            arc = graph->reverse[arc];
        }
        if (arc == NO_ID || graph->tail[arc] != *at) {
            return error_field(FIELD, "link %s does not lead on from %s",
                               network->links[link].name,
                               network->nodes[*at].name);
        }
        if (path->n_arcs + 1 >= graph->n_nodes) {
            return error_field(FIELD, "it has a loop");
        }
        storage->arcs = xgrow(storage->arcs, path->n_arcs,
                              &storage->n_allocated, sizeof arc);
        storage->arcs[path->n_arcs++] = arc;
        *at = graph->head[arc];
    }
    return NULL;
}

static struct error *
read_colours(const json_t *list, const struct graph *graph, uint64_t *set)
{
    if (!json_array_size(list)) {
        return error_field(FIELD, "it needs a list of colours");
    }
    return colour_list_parse(list, graph->n_colours, set);
}

static struct error *
read_path(const json_t *json, const struct network *network,
          const struct problem *problem, struct path *path,
          struct placed_path *storage)
{
    const struct graph *graph = network->graph;
    const json_t *segments = json_object_get(json, "segments");
    size_t n = segments ? json_array_size(segments) : 1;
    uint32_t at = problem->source;
    struct error *error = NULL;

    if (!n || n > SEGMENTS_MAX) {
        return error_field(FIELD, "its segments must be a list of 1 to %d",
                           SEGMENTS_MAX);
    }
    if (n > problem->max_regenerators + 1) {
        return error_field(
            FIELD, "its %zu segments need a mode, and max_regenerators of %zu",
            n, n - 1);
    }

    storage->colours = xcalloc(n * graph->n_words, sizeof(uint64_t));
    for (size_t i = 0; !error && i < n; i++) {
        const json_t *segment = segments ? json_array_get(segments, i) : json;
        if (i) {
            storage->regenerated_after[i - 1] = path->n_arcs;
        }
        error = read_links(json_object_get(segment, "links"), network, &at,
                           path, storage);
        error = error ? error
                      : read_colours(json_object_get(segment, "colours"), graph,
                                     storage->colours + i * graph->n_words);
    }
    if (!error && at != problem->target) {
        error = error_field(FIELD, "it ends at %s, not at the target",
                            network->nodes[at].name);
    }

    path->arcs = storage->arcs;
    path->colours = storage->colours;
    path->regenerated_after = storage->regenerated_after;
    path->n_regenerations = (uint16_t) (n - 1);
    return error;
}

struct error *
request_placement_decode(const json_t *json, const struct network *network,
                         const struct problem *problem,
                         struct request_placement **result)
{
    size_t n = json_array_size(json);
    if (!n || n > PATHS_MAX) {
        return error_field(FIELD, FIELD " must be a list of 1 to %d paths",
                           PATHS_MAX);
    }

    struct request_placement *placement = xcalloc(1, sizeof *placement);
    placement->n_paths = (unsigned) n;
    for (size_t i = 0; i < n; i++) {
        struct error *error =
            read_path(json_array_get(json, i), network, problem,
                      &placement->paths[i], &placement->storage[i]);
        if (error) {
            request_placement_destroy(placement);
            return param_set_field(FIELD, error_wrap(error, FIELD "[%zu]", i));
        }
    }
    *result = placement;
    return NULL;
}

void
request_placement_destroy(struct request_placement *placement)
{
    for (unsigned i = 0; placement && i < placement->n_paths; i++) {
        free(placement->storage[i].arcs);
        free(placement->storage[i].colours);
    }
    free(placement);
}

const struct path *
request_placement_paths(const struct request_placement *placement,
                        unsigned *n_paths)
{
    *n_paths = placement->n_paths;
    return placement->paths;
}

/* Returns what the checker says of the paths with 'choice', which may be NULL,
 * and leaves them in the answer. */
static const char *
check_choice(const struct request_placement *placement,
             const struct mode_choice *choice, const struct occupancy *o,
             const struct problem *problem, struct answer *answer)
{
    answer->n_paths = placement->n_paths;
    for (unsigned i = 0; i < placement->n_paths; i++) {
        answer->paths[i] = placement->paths[i];
        if (choice) {
            answer->paths[i].mode = (uint16_t) choice->mode;
            answer->paths[i].carriers = (uint16_t) choice->carriers;
        }
    }
    return check_paths(o, problem, answer->paths, answer->n_paths);
}

static int64_t
equipment_cost(const struct graph *graph, const struct mode_choice *choice)
{
    return graph->modes->modes[choice->mode].cost * choice->carriers;
}

/* Returns NULL if the paths pass with one of the modes, or without if there are
 * none.  Otherwise it returns the fault of a mode of their width, if any is. */
static const char *
check_choices(const struct request_placement *placement,
              const struct occupancy *o, const struct problem *problem,
              struct answer *answer)
{
    const struct graph *graph = o->graph;
    unsigned width = colours_count(placement->paths[0].colours, graph->n_words);
    const struct mode_choice *best = NULL;
    const struct mode_choice *nearest =
        problem->n_choices ? problem->choices : NULL;

    for (unsigned i = 0; i < problem->n_choices; i++) {
        const struct mode_choice *choice = &problem->choices[i];
        if (choice->colours != width) {
            continue;
        }
        nearest = choice;
        if ((!best
             || equipment_cost(graph, choice) < equipment_cost(graph, best))
            && !check_choice(placement, choice, o, problem, answer)) {
            best = choice;
        }
    }
    return check_choice(placement, best ? best : nearest, o, problem, answer);
}

static enum cause
find_cause(const struct request_placement *placement, const struct occupancy *o,
           const struct problem *problem)
{
    const struct graph *graph = o->graph;
    struct occupancy *idle = xcheck(occupancy_create(graph));
    struct answer scratch;
    enum cause cause = CAUSE_NO_COLOURS;

    if (check_choices(placement, idle, problem, &scratch)) {
        cause = CAUSE_CONSTRAINTS;
    }
    occupancy_destroy(idle);

    for (unsigned i = 0; cause == CAUSE_NO_COLOURS && i < scratch.n_paths;
         i++) {
        const struct path *path = &scratch.paths[i];
        for (unsigned j = 0; j < path->n_regenerations; j++) {
            if (occupancy_free_regenerators(o, path_site(graph, path, j))
                < path->carriers) {
                cause = CAUSE_NO_REGENERATOR;
            }
        }
        for (uint32_t j = 0; j < path->n_arcs; j++) {
            if (o->closed[graph->link[path->arcs[j]]]) {
                cause = CAUSE_UNREACHABLE;
            }
        }
    }
    return cause;
}

void
request_placement_check(const struct request_placement *placement,
                        const struct occupancy *o,
                        const struct problem *problem, struct answer *answer)
{
    *answer = (struct answer){.outcome = OUTCOME_FOUND, .lower_bound = -1};

    const char *fault = check_choices(placement, o, problem, answer);
    if (!fault) {
        answer->cost = solver_cost(o, problem, answer->paths, answer->n_paths);
        return;
    }

    enum cause cause = find_cause(placement, o, problem);
    *answer = (struct answer){
        .outcome = OUTCOME_BLOCKED,
        .proved = true,
        .cause = cause,
        .failure = cause == CAUSE_UNREACHABLE
                       ? "a path uses a link that is not up"
                       : fault,
    };
}
