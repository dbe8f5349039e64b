#include "solver/thesis/instance.h"

#include <string.h>

#include "solver/first_fit.h"
#include "solver/mask.h"

static void
find_end_colours(struct instance *in)
{
    const struct graph *graph = in->graph;
    uint32_t source = in->problem->source, target = in->problem->target;
    uint64_t leave[COLOURS_MAX_WORDS] = {0}, enter[COLOURS_MAX_WORDS] = {0};

    for (uint32_t arc = graph->first_out[source];
         arc < graph->first_out[source + 1]; arc++) {
        colours_or(leave, leave, instance_colours(in, arc), in->n_words);
    }
    for (uint32_t i = graph->first_in[target]; i < graph->first_in[target + 1];
         i++) {
        colours_or(enter, enter, instance_colours(in, graph->in_arcs[i]),
                   in->n_words);
    }
    colours_and(in->ends, leave, enter, in->n_words);
}

bool
instance_init(struct instance *in, struct search *search)
{
    const struct problem *problem = search->problem;
    bool shared = problem->max_paths > 1 && !problem->protect;

    *in = (struct instance){
        .search = search,
        .graph = search->graph,
        .problem = problem,
        .n_words = search->graph->n_words,
        .colours = mask_all_colours(search),
        .cost =
            problem->objective == OBJECTIVE_HOPS ? NULL : search->graph->weight,
        .need = shared ? 1 : problem->colours,
    };
    if (search->limit) {
        return false;
    }
    additive_list(&in->additive, search->graph, problem);
    find_end_colours(in);
    return true;
}

COUNTS_COLOURS static bool
is_kept(const void *instance, uint32_t arc)
{
    return instance_keeps(instance, arc);
}

bool
instance_distances(const struct instance *in, bool to_target,
                   struct dijkstra *tree)
{
    tree->cost = in->cost;
    tree->backward = to_target;
    tree->usable = is_kept;
    tree->context = in;
    return dijkstra_run(tree, in->search,
                        to_target ? in->problem->target : in->problem->source,
                        NO_ID);
}

unsigned
instance_longest_run(const struct instance *in, const uint64_t *a,
                     const uint64_t *b)
{
    unsigned longest = 0, run = 0;

    for (size_t i = 0; i < in->n_words; i++) {
        uint64_t word = a[i] & b[i];
        run = word & 1 ? run : 0;
        while (word) {
            unsigned start = (unsigned) __builtin_ctzll(word);
            uint64_t past = word + (UINT64_C(1) << start);
            run += (past ? (unsigned) __builtin_ctzll(past) : 64) - start;
            longest = run > longest ? run : longest;
            run = past ? 0 : run; /* The top run goes on in the next word. */
            word &= past;
        }
    }
    return longest;
}

bool
instance_assign(const struct instance *in, const uint64_t *among, unsigned n,
                struct path *path)
{
    uint64_t *colours = search_alloc(in->search, in->n_words, sizeof *colours);
    if (!colours) {
        return false;
    }

    memcpy(colours, among, in->n_words * sizeof *colours);
    first_fit(colours, in->n_words, n, in->problem->contiguous);
    path->colours = colours;
    return true;
}

void
instance_common(const struct instance *in, const struct path *path,
                uint64_t *common)
{
    memcpy(common, in->ends, in->n_words * sizeof *common);
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        colours_and(common, common, instance_colours(in, path->arcs[i]),
                    in->n_words);
    }
}

void
instance_answer(const struct instance *in, struct path path)
{
    struct answer *answer = in->search->answer;
    uint64_t common[COLOURS_MAX_WORDS];

    instance_common(in, &path, common);
    if (instance_assign(in, common, in->problem->colours, &path)) {
        answer->outcome = OUTCOME_FOUND;
        answer->paths[0] = path;
        answer->n_paths = 1;
    }
}
