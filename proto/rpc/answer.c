#include "proto/rpc/answer.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "solver/dispatch/explain.h"
#include "solver/modes.h"
#include "solver/sharing.h"

/* RFC 7699's flexible grid. */
#define ANCHOR_MHZ INT64_C(193100000)
#define CENTRE_STEP_MHZ INT64_C(6250)
#define WIDTH_STEP_MHZ INT64_C(12500)

/* gsnr_along_db takes time in the square of a segment's links. */
#define ALONG_MAX_LINKS 64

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

/* Writes the members that a path and a segment both have. */
static void
write_stretch(struct json_writer *w, const struct network *network,
              const struct segment *stretch, bool with_weight)
{
    const struct graph *graph = network->graph;
    int64_t weight = 0;
    int64_t length_m = 0;
    bool has_km = true;

    json_write_array(w, "nodes");
    json_write_string(w, NULL,
                      network->nodes[graph->tail[stretch->arcs[0]]].name);
    for (uint32_t i = 0; i < stretch->n_arcs; i++) {
        uint32_t node = graph->head[stretch->arcs[i]];
        json_write_string(w, NULL, network->nodes[node].name);
    }
    json_write_end(w);

    json_write_array(w, "links");
    for (uint32_t i = 0; i < stretch->n_arcs; i++) {
        uint32_t arc = stretch->arcs[i];
        const struct network_link *link = &network->links[graph->link[arc]];
        json_write_string(w, NULL, link->name);
        weight += graph->weight[arc];
        length_m += graph->length_m[arc];
        has_km &= link->has_km;
    }
    json_write_end(w);

    json_write_array(w, "colours");
    COLOURS_FOR_EACH (colour, stretch->colours, graph->n_words) {
        json_write_integer(w, NULL, colour + 1);
    }
    json_write_end(w);

    if (with_weight) {
        json_write_fixed(w, "weight", weight, 3);
    }
    if (has_km) {
        json_write_fixed(w, "km", length_m, 3);
    } else {
        json_write_null(w, "km");
    }
    write_spectrum(w, network, stretch->colours);
}

void
answer_write_path(struct json_writer *w, const struct network *network,
                  const struct path *path)
{
    struct segment whole = {path->arcs, path->n_arcs, path->colours};
    write_stretch(w, network, &whole, true);
}

/* Writes 'value' to three decimals, or null if it is not finite. */
static void
write_rounded(struct json_writer *w, const char *key, double value)
{
    if (fabs(value) < 1e15) {
        json_write_fixed(w, key, llround(value * 1000), 3);
    } else {
        json_write_null(w, key);
    }
}

static void
write_signal(struct json_writer *w, const struct graph *graph,
             const struct mode *mode, const struct segment *segment,
             bool bidirectional, double margin_db)
{
    struct signal_quality quality = mode_signal_quality(
        graph, mode, segment->arcs, segment->n_arcs, bidirectional, margin_db);

    write_rounded(w, "gsnr_db", quality.gsnr_db);
    /* Down, so that a signal which just fails never shows a margin of 0. */
    write_rounded(w, "margin_db",
                  floor(quality.margin_db * 1000 + 1e-6) / 1000);
    write_rounded(w, "cd_ps_nm", quality.cd_ps_nm);
    write_rounded(w, "pmd_ps", quality.pmd_ps);
    write_rounded(w, "pdl_db", quality.pdl_db);
    json_write_boolean(w, "estimated", quality.estimated);

    if (segment->n_arcs <= ALONG_MAX_LINKS) {
        json_write_array(w, "gsnr_along_db");
        for (uint32_t n = 1; n < segment->n_arcs; n++) {
            struct signal_quality so_far = mode_signal_quality(
                graph, mode, segment->arcs, n, bidirectional, margin_db);
            write_rounded(w, NULL, so_far.gsnr_db);
        }
        write_rounded(w, NULL, quality.gsnr_db);
        json_write_end(w);
    }
}

void
answer_write_segments(struct json_writer *w, const struct network *network,
                      const struct path *path, bool bidirectional,
                      double margin_db)
{
    if (!path->carriers) {
        return;
    }

    const struct graph *graph = network->graph;
    const struct mode *mode = &graph->modes->modes[path->mode];
    json_write_array(w, "segments");
    for (unsigned i = 0; i < path_n_segments(path); i++) {
        struct segment segment = path_segment(path, i, graph->n_words);
        json_write_object(w, NULL);
        write_stretch(w, network, &segment, false);
        if (mode->noise) {
            write_signal(w, graph, mode, &segment, bidirectional, margin_db);
        }
        json_write_end(w);
    }
    json_write_end(w);
}

void
answer_write_mode(struct json_writer *w, const struct network *network,
                  const struct path *path)
{
    if (path->carriers) {
        json_write_string(w, "mode",
                          network->graph->modes->modes[path->mode].name);
        json_write_integer(w, "carriers", path->carriers);
    }
}

void
answer_write_shared(struct json_writer *w, const char *key,
                    const struct network *network,
                    const struct problem *problem, const struct path *paths,
                    unsigned n_paths)
{
    const struct graph *graph = network->graph;
    struct resource *items;
    size_t n;

    xcheck(sharing_list(graph, problem, paths, n_paths, &items, &n) ? items
                                                                    : NULL);
    struct resources shared = {items, n};

    /* The links are listed in the order in which the paths take them. */
    bool *listed = xcalloc(graph->n_links, sizeof *listed);
    json_write_object(w, key);
    json_write_array(w, "links");
    for (const struct path *path = paths; path < paths + n_paths; path++) {
        for (uint32_t i = 0; i < path->n_arcs; i++) {
            uint32_t arc = path->arcs[i], link = graph->link[arc];
            if (!listed[link]
                && (resources_have(shared,
                                   (struct resource){RESOURCE_LINK, link})
                    || resources_have(shared,
                                      (struct resource){RESOURCE_ARC, arc}))) {
                listed[link] = true;
                json_write_string(w, NULL, network->links[link].name);
            }
        }
    }
    json_write_end(w);
    free(listed);

    json_write_array(w, "nodes");
    for (size_t i = 0; i < n; i++) {
        if (items[i].kind == RESOURCE_NODE) {
            json_write_string(w, NULL, network->nodes[items[i].id].name);
        }
    }
    json_write_end(w);
    json_write_array(w, "srlgs");
    for (size_t i = 0; i < n; i++) {
        if (items[i].kind == RESOURCE_SRLG) {
            json_write_string(w, NULL, network->srlgs[items[i].id]);
        }
    }
    json_write_end(w);
    json_write_end(w);
    free(items);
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

    if (ports_any(p->ports)) {
        within = *within ? " within the constraints and at its ports"
                         : " and at its ports";
    }
    if (p->n_choices > 1) {
        return xasprintf(
            "no mode that would light has room for its colours%s%s",
            p->protect ? " on each path" : "", within);
    }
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
describe_not_disjoint(const struct answer *answer)
{
    struct buffer text = {0};

    buffer_puts(&text, "there are not enough disjoint routes");
    for (unsigned i = 0; i < answer->n_blamed; i++) {
        buffer_printf(&text, "%s%s", i ? " and " : "; there would be without ",
                      answer->blamed[i]);
    }
    return buffer_steal(&text);
}

static char *
describe_no_signal(const struct network *network, const struct problem *p,
                   const struct answer *answer)
{
    const struct mode *modes = network->graph->modes->modes;
    unsigned needed =
        answer->explained ? answer->remedies.regenerators_needed : 0;
    struct buffer text = {0};

    if (p->n_choices == 1) {
        buffer_printf(&text, "mode %s would not light",
                      modes[p->choices[0].mode].name);
    } else {
        buffer_puts(&text, "no mode would light");
    }
    buffer_puts(&text, p->protect ? " on enough routes" : " on any route");
    if (p->max_regenerators) {
        buffer_printf(&text, " with max_regenerators %u", p->max_regenerators);
    } else {
        buffer_puts(&text, " without regenerators");
    }
    if (needed) {
        buffer_printf(&text, "; it needs max_regenerators %u", needed);
    } else if (answer->explained) {
        buffer_printf(&text, "; no max_regenerators up to %d would do",
                      REGENERATIONS_MAX);
    } else if (!p->explain) {
        buffer_puts(&text, "; explain says what would");
    }
    return buffer_steal(&text);
}

static char *
describe_no_regenerator(const struct graph *graph)
{
    return xstrdup(graph->regenerators
                       ? "the pools of regenerators ran out; it would fit if "
                         "the nodes had more of them free"
                       : "no node has a pool of regenerators; it would fit if "
                         "the network file gave the nodes some");
}

static char *
describe_cause(const struct network *network, const struct problem *problem,
               const struct answer *answer)
{
    switch (answer->cause) {
    case CAUSE_UNREACHABLE:
        return xstrdup("no route is in service");
    case CAUSE_NO_COLOURS:
        return describe_shortage(problem);
    case CAUSE_NOT_DISJOINT:
        return describe_not_disjoint(answer);
    case CAUSE_NO_SIGNAL:
        return describe_no_signal(network, problem, answer);
    case CAUSE_NO_REGENERATOR:
        return describe_no_regenerator(network->graph);
    case CAUSE_CONSTRAINTS:
        break;
    }
    return xstrdup("no route meets the constraints");
}

static struct error *
add_remedies(struct error *error, const struct network *network,
             const struct remedies *remedies)
{
    /* Up, so that lowering a margin by this much is enough. */
    if (remedies->shortfall_db > 0 && isfinite(remedies->shortfall_db)) {
        error =
            error_with(error, "shortfall_db",
                       json_real(ceil(remedies->shortfall_db * 1000) / 1000));
    }
    if (remedies->shortfall_m) {
        error = error_with(error, "shortfall_km",
                           json_real((double) remedies->shortfall_m / 1000));
    }
    if (remedies->has_best_mode) {
        const struct mode *mode =
            &network->graph->modes->modes[remedies->best_mode];
        error = error_with(error, "best_mode", json_string(mode->name));
    }
    if (remedies->regenerators_needed) {
        error = error_with(error, "regenerators_needed",
                           json_integer(remedies->regenerators_needed));
    }
    return error;
}

static struct error *
blocked(const struct network *network, const struct request *request,
        const struct answer *answer)
{
    const struct problem *problem = &request->problem;
    char *why = answer->proved || answer->cause == CAUSE_UNREACHABLE
                    ? describe_cause(network, problem, answer)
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
        error = add_remedies(error, network, &answer->remedies);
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
