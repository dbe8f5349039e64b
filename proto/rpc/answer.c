#include "proto/rpc/answer.h"

#include <inttypes.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "solver/dispatch/explain.h"

/* RFC 7699's flexible grid. */
#define ANCHOR_MHZ INT64_C(193100000)
#define CENTRE_STEP_MHZ INT64_C(6250)
#define WIDTH_STEP_MHZ INT64_C(12500)

/* Writes the run of colours 'first' to 'last'.  Frequencies are doubled here,
 * as an edge lies half a spacing from a centre. */
static void
write_run(struct json_writer *w, const struct network *network, int first,
          int last)
{
    int64_t spacing = network->spacing_mhz;
    int64_t low = 2 * network->first_mhz + (2 * first - 1) * spacing;
    int64_t width_mhz = (last - first + 1) * spacing;
    int64_t offset = low + width_mhz - 2 * ANCHOR_MHZ;

    json_write_object(w, NULL);
    json_write_fixed(w, "from_thz", 5 * low, 7);
    json_write_fixed(w, "to_thz", 5 * (low + 2 * width_mhz), 7);
    if (offset % (2 * CENTRE_STEP_MHZ) == 0
        && width_mhz % WIDTH_STEP_MHZ == 0) {
        json_write_integer(w, "n", offset / (2 * CENTRE_STEP_MHZ));
        json_write_integer(w, "m", width_mhz / WIDTH_STEP_MHZ);
    }
    json_write_end(w);
}

static void
write_spectrum(struct json_writer *w, const struct network *network,
               const uint64_t *colours)
{
    size_t n_words = network->graph->n_words;
    int first = colours_next(colours, n_words, 0);

    json_write_array(w, "spectrum");
    for (int last = first; first >= 0;) {
        int next = colours_next(colours, n_words, (size_t) last + 1);
        if (next != last + 1) {
            write_run(w, network, first, last);
            first = next;
        }
        last = next;
    }
    json_write_end(w);
}

void
answer_write_path(struct json_writer *w, const struct network *network,
                  const struct path *path)
{
    const struct graph *graph = network->graph;
    int64_t weight = 0;
    int64_t length_m = 0;
    bool has_km = true;

    json_write_array(w, "nodes");
    json_write_string(w, NULL, network->nodes[graph->tail[path->arcs[0]]].name);
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t node = graph->head[path->arcs[i]];
        json_write_string(w, NULL, network->nodes[node].name);
    }
    json_write_end(w);

    json_write_array(w, "links");
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t arc = path->arcs[i];
        const struct network_link *link = &network->links[graph->link[arc]];
        json_write_string(w, NULL, link->name);
        weight += graph->weight[arc];
        length_m += graph->length_m[arc];
        has_km &= link->has_km;
    }
    json_write_end(w);

    json_write_array(w, "colours");
    COLOURS_FOR_EACH (colour, path->colours, graph->n_words) {
        json_write_integer(w, NULL, colour + 1);
    }
    json_write_end(w);

    json_write_fixed(w, "weight", weight, 3);
    if (has_km) {
        json_write_fixed(w, "km", length_m, 3);
    } else {
        json_write_null(w, "km");
    }
    write_spectrum(w, network, path->colours);
}

void
answer_write_cost(struct json_writer *w, int64_t cost, bool optimal,
                  int64_t lower_bound, const char *algorithm)
{
    json_write_fixed(w, "cost", cost, 3);
    json_write_boolean(w, "optimal", optimal);
    if (!optimal && lower_bound >= 0) {
        json_write_fixed(w, "lower_bound", lower_bound, 3);
    }
    json_write_string(w, "algorithm", algorithm);
}

static char *
describe_shortage(const struct problem *p)
{
    const char *adjacent = p->contiguous ? "adjacent " : "";
    const char *s = p->colours == 1 ? "" : "s";
    const char *within = explain_is_constrained(p) || p->allowed_colours
                             ? " within the constraints"
                             : "";

    if (p->max_paths == 1) {
        return xasprintf("no route has %u %sfree colour%s from end to end%s%s",
                         p->colours, adjacent, s,
                         p->bidirectional ? " and back" : "", within);
    }
    if (p->protect) {
        return xasprintf("there is no room for %u %scolour%s on each of %u "
                         "paths%s",
                         p->colours, adjacent, s, p->max_paths, within);
    }
    return xasprintf("there is no room for %u colour%s over %s%u paths%s",
                     p->colours, s, p->min_paths < p->max_paths ? "up to " : "",
                     p->max_paths, within);
}

static char *
describe_cause(const struct problem *problem, enum cause cause)
{
    switch (cause) {
    case CAUSE_UNREACHABLE:
        return xstrdup("no route is in service");
    case CAUSE_NO_COLOURS:
        return describe_shortage(problem);
    case CAUSE_NOT_DISJOINT:
        return xstrdup("there are not enough disjoint routes");
    case CAUSE_NO_SIGNAL:
        return xstrdup("no route would light");
    case CAUSE_NO_REGENERATOR:
        return xstrdup("the pools of regenerators have run out");
    case CAUSE_CONSTRAINTS:
        break;
    }
    return xstrdup("no route meets the constraints");
}

static struct error *
blocked(const struct network *network, const struct request *request,
        const struct answer *answer)
{
    const struct problem *problem = &request->problem;
    char *why = answer->proved || answer->cause == CAUSE_UNREACHABLE
                    ? describe_cause(problem, answer->cause)
                    : xasprintf("%s found nothing, though an answer may exist",
                                request->algorithm->name);
    struct error *error = error_new(REASON_BLOCKED, "%s to %s is blocked: %s",
                                    network->nodes[problem->source].name,
                                    network->nodes[problem->target].name, why);
    free(why);

    error = error_with(error, "proved", json_boolean(answer->proved));
    error = error_with(error, "cause", json_string(cause_name(answer->cause)));
    if (answer->explained) {
        json_t *links = xcheck(json_array());
        for (size_t i = 0; i < answer->bottlenecks.n; i++) {
            const char *name = network->links[answer->bottlenecks.ids[i]].name;
            json_array_append_new(links, json_string(name));
        }
        error =
            error_with(error, "max_colours", json_integer(answer->max_colours));
        error = error_with(error, "bottlenecks", links);
    }
    return error;
}

struct error *
answer_refusal(const struct network *network, const struct request *request,
               const struct answer *answer)
{
    if (answer->outcome == OUTCOME_BLOCKED) {
        return blocked(network, request, answer);
    }
    if (answer->outcome == OUTCOME_FAILED) {
        return error_new(REASON_INTERNAL, "%s: %s", request->algorithm->name,
                         answer->failure);
    }
    if (answer->limit == LIMIT_CANCELLED) {
        return error_new(REASON_TIME_LIMIT, "the search was cut short with "
                                            "nothing found and nothing proved");
    }
    if (answer->limit == LIMIT_MEMORY) {
        return error_new(REASON_TIME_LIMIT,
                         "the search reached its memory "
                         "limit with nothing found and nothing proved");
    }
    return error_new(REASON_TIME_LIMIT,
                     "nothing was found and nothing proved within %" PRId64
                     " ms",
                     request->time_limit_ms);
}
