#include "proto/rpc/answer.h"

#include <inttypes.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "solver/explain.h"

/* RFC 7699's flexible grid. */
#define ANCHOR_MHZ INT64_C(193100000)
#define CENTRE_STEP_MHZ INT64_C(6250)
#define WIDTH_STEP_MHZ INT64_C(12500)

/* Adds the run of colours 'first' to 'last'.  Frequencies are doubled here, as
 * an edge lies half a spacing from a centre. */
static void
format_run(const struct network *network, int first, int last,
           struct buffer *out)
{
    int64_t spacing = network->spacing_mhz;
    int64_t low = 2 * network->first_mhz + (2 * first - 1) * spacing;
    int64_t width_mhz = (last - first + 1) * spacing;
    int64_t offset = low + width_mhz - 2 * ANCHOR_MHZ;

    buffer_comma(out);
    buffer_puts(out, "{\"from_thz\":");
    buffer_fixed(out, 5 * low, 7);
    buffer_puts(out, ",\"to_thz\":");
    buffer_fixed(out, 5 * (low + 2 * width_mhz), 7);
    if (offset % (2 * CENTRE_STEP_MHZ) == 0
        && width_mhz % WIDTH_STEP_MHZ == 0) {
        buffer_puts(out, ",\"n\":");
        buffer_integer(out, offset / (2 * CENTRE_STEP_MHZ));
        buffer_puts(out, ",\"m\":");
        buffer_integer(out, width_mhz / WIDTH_STEP_MHZ);
    }
    buffer_puts(out, "}");
}

static void
format_spectrum(const struct network *network, const uint64_t *colours,
                struct buffer *out)
{
    size_t n_words = network->graph->n_words;
    int first = colours_next(colours, n_words, 0);

    buffer_puts(out, ",\"spectrum\":[");
    for (int last = first; first >= 0;) {
        int next = colours_next(colours, n_words, (size_t) last + 1);
        if (next != last + 1) {
            format_run(network, first, last, out);
            first = next;
        }
        last = next;
    }
    buffer_puts(out, "]");
}

void
answer_format_path(const struct network *network, const struct path *path,
                   struct buffer *out)
{
    const struct graph *graph = network->graph;
    int64_t weight = 0;
    int64_t length_m = 0;
    bool has_km = true;

    buffer_puts(out, "\"nodes\":[");
    buffer_string(out, network->nodes[graph->tail[path->arcs[0]]].name);
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        buffer_puts(out, ",");
        buffer_string(out, network->nodes[graph->head[path->arcs[i]]].name);
    }

    buffer_puts(out, "],\"links\":[");
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        uint32_t arc = path->arcs[i];
        const struct network_link *link = &network->links[graph->link[arc]];
        buffer_comma(out);
        buffer_string(out, link->name);
        weight += graph->weight[arc];
        length_m += graph->length_m[arc];
        has_km &= link->has_km;
    }

    buffer_puts(out, "],\"colours\":[");
    COLOURS_FOR_EACH (colour, path->colours, graph->n_words) {
        buffer_comma(out);
        buffer_integer(out, colour + 1);
    }

    buffer_puts(out, "],\"weight\":");
    buffer_fixed(out, weight, 3);
    buffer_puts(out, ",\"km\":");
    if (has_km) {
        buffer_fixed(out, length_m, 3);
    } else {
        buffer_puts(out, "null");
    }
    format_spectrum(network, path->colours, out);
}

void
answer_format_cost(int64_t cost, bool optimal, int64_t lower_bound,
                   const char *algorithm, struct buffer *out)
{
    buffer_key(out, "cost");
    buffer_fixed(out, cost, 3);
    buffer_key(out, "optimal");
    buffer_boolean(out, optimal);
    if (!optimal && lower_bound >= 0) {
        buffer_key(out, "lower_bound");
        buffer_fixed(out, lower_bound, 3);
    }
    buffer_key(out, "algorithm");
    buffer_string(out, algorithm);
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
