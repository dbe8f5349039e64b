/* Decoding a request: each field alone, then the fields against each other. */
#include <stdlib.h>

#include "proto/rpc/params.h"
#include "proto/rpc/request.h"
#include "proto/rpc/request_decoder.h"
#include "proto/rpc/request_placement.h"
#include "proto/util/xalloc.h"

const char *
cause_name(enum cause cause)
{
    static const char *const names[] = {"unreachable",  "no_colours",
                                        "not_disjoint", "constraints",
                                        "no_signal",    "no_regenerator"};
    return names[cause];
}

static struct error *
read_fields(struct request_decoder *d, json_t *params)
{
    const char *key;
    json_t *value;
    json_object_foreach (params, key, value) {
        const struct request_field *field = request_field_find(key);
        if (!field) {
            return param_unknown(key);
        }
        if ((field->flags & FIELD_RESERVE_ONLY) && !d->rules->reserve) {
            return error_field(key, "%s is only for a reservation", key);
        }
        if ((field->flags & FIELD_COMPUTE_ONLY) && d->rules->reserve) {
            return error_field(key, "%s is only for path.compute", key);
        }

        struct error *error = field->decode(d, field->name, value);
        if (error) {
            return error;
        }
    }
    return NULL;
}

static struct error *
validate_ends(struct request_decoder *d)
{
    struct problem *p = d->problem;
    if (p->source == NO_ID || p->target == NO_ID) {
        return param_required(p->source == NO_ID ? "source" : "target", NULL);
    }
    if (p->source == p->target) {
        return error_field("target", "source and target are both %s",
                           d->network->nodes[p->source].name);
    }
    p->ports = ports_at(d->port_names, d->network->nodes[p->source].name,
                        d->network->nodes[p->target].name);
    return NULL;
}

static struct error *
validate_colours(struct request_decoder *d)
{
    if (d->problem->n_choices) {
        return NULL;
    }
    if (d->colours && d->mbps) {
        return error_field("gbps", "give colours or gbps, not both");
    }

    int64_t each = d->network->mbps_per_colour;
    int64_t k = d->mbps ? (d->mbps + each - 1) / each : d->colours;
    if (k > REQUEST_MAX_COLOURS) {
        return error_field("gbps", "gbps comes to more than %d colours",
                           (int) REQUEST_MAX_COLOURS);
    }
    d->problem->colours = k ? (unsigned) k : 1;
    return NULL;
}

static struct error *
validate_paths(struct request_decoder *d)
{
    struct problem *p = d->problem;
    if (d->paths && d->max_paths) {
        return error_field("max_paths", "give paths or max_paths, not both");
    }
    if (p->protect && d->max_paths) {
        return error_field("max_paths", "protect needs paths, not max_paths");
    }
    if (p->protect && d->paths == 1) {
        return error_field("paths", "protect needs at least 2 paths");
    }
    if (!p->protect && d->paths > p->colours) {
        return error_field("paths",
                           "%d paths need at least as many colours, not %u",
                           (int) d->paths, p->colours);
    }

    if (d->paths) {
        p->min_paths = (unsigned) d->paths;
    } else {
        p->min_paths = p->protect ? 2 : 1;
    }
    p->max_paths = p->min_paths;
    if (d->max_paths) {
        p->max_paths =
            d->max_paths < p->colours ? (unsigned) d->max_paths : p->colours;
    }

    unsigned by_link = DISJOINT_ARC | DISJOINT_LINK;
    if (p->protect && !d->has_disjoint) {
        p->disjoint = by_link;
    }
    d->request->diversity = p->disjoint ? p->disjoint : by_link;
    if (p->max_paths == 1) {
        p->disjoint = 0;
    } else if (p->via.n || d->route_links.n) {
        const char *field = p->via.n ? "via" : "route";
        return error_field(field, "%s is for one path only", field);
    }
    return NULL;
}

static struct error *
validate_sharing(struct request_decoder *d)
{
    const struct problem *p = d->problem;

    if (p->same_colours && !p->protect) {
        return error_field("same_colours", "same_colours needs protect");
    }
    if (p->allow_shared && p->disjoint && p->max_paths > 2) {
        return error_field("allow_shared",
                           "allow_shared is for two disjoint paths, not %u",
                           p->max_paths);
    }
    if (p->allow_shared && !p->disjoint && !d->request->diverse_from) {
        return error_field(
            "allow_shared",
            "allow_shared needs two disjoint paths, or diverse_from");
    }
    return NULL;
}

/* What a request says of a node or link. */
enum {
    AVOIDED = 1,
    PASSED = 2
};

/* Returns a mark for each of 'n' ids, set for those in 'avoided'. */
static uint8_t *
mark_avoided(const struct ids *avoided, size_t n)
{
    uint8_t *marks = xcalloc(n, 1);
    for (size_t i = 0; i < avoided->n; i++) {
        marks[avoided->ids[i]] = AVOIDED;
    }
    return marks;
}

static struct error *
pass_node(const struct request_decoder *d, const char *field, uint32_t node,
          uint8_t *marks)
{
    const char *name = d->network->nodes[node].name;
    if (marks[node]) {
        return marks[node] == AVOIDED
                   ? error_field("avoid", "avoid names %s, which is in %s",
                                 name, field)
                   : error_field(field, "%s would pass %s twice", field, name);
    }
    marks[node] = PASSED;
    return NULL;
}

static struct error *
validate_nodes(struct request_decoder *d)
{
    const struct problem *p = d->problem;
    if (!p->avoid_nodes.n && !p->via.n) {
        return NULL;
    }

    uint8_t *marks = mark_avoided(&p->avoid_nodes, d->network->graph->n_nodes);
    struct error *error = pass_node(d, "source", p->source, marks);
    error = error ? error : pass_node(d, "target", p->target, marks);
    struct ids stops = problem_stops(p);
    for (size_t i = 0; !error && i < stops.n; i++) {
        error = pass_node(d, "via", stops.ids[i], marks);
    }
    free(marks);
    return error;
}

/* Finds the arc by which the route leaves 'node' on 'link'. */
static struct error *
follow_link(const struct request_decoder *d, uint32_t node, uint32_t link,
            uint32_t *arc)
{
    const struct graph *graph = d->network->graph;
    *arc = graph->forward[link];
    if (graph->tail[*arc] != node) {
        *arc = graph->reverse[*arc];
    }
    if (*arc == NO_ID || graph->tail[*arc] != node) {
        return error_field("route", "route: link %s does not leave %s",
                           d->network->links[link].name,
                           d->network->nodes[node].name);
    }
    return NULL;
}

static struct error *
validate_route(struct request_decoder *d)
{
    const struct graph *graph = d->network->graph;
    struct problem *p = d->problem;
    size_t n = d->route_links.n;
    if (!n) {
        return NULL;
    }

    uint32_t *arcs = xcalloc(n, sizeof *arcs);
    p->route = (struct ids){arcs, n};

    uint8_t *nodes = mark_avoided(&p->avoid_nodes, graph->n_nodes);
    uint8_t *links = mark_avoided(&p->avoid_links, graph->n_links);
    uint32_t node = p->source;
    struct ids stops = problem_stops(p);
    size_t n_via = 0;
    struct error *error = pass_node(d, "route", node, nodes);
    for (size_t i = 0; !error && i < n; i++) {
        uint32_t link = d->route_links.ids[i];
        error = links[link]
                    ? error_field("avoid", "avoid names %s, which is in route",
                                  d->network->links[link].name)
                    : follow_link(d, node, link, &arcs[i]);
        if (!error) {
            node = graph->head[arcs[i]];
            if (n_via < stops.n && stops.ids[n_via] == node) {
                n_via++;
            }
            error = pass_node(d, "route", node, nodes);
        }
    }
    free(links);
    free(nodes);

    if (!error && node != p->target) {
        error = error_field("route", "route ends at %s, not at the target",
                            d->network->nodes[node].name);
    }
    if (!error && n_via < stops.n) {
        error = error_field("via", "route does not pass %s where via asks",
                            d->network->nodes[stops.ids[n_via]].name);
    }
    return error;
}

static struct error *
validate_length(struct request_decoder *d)
{
    const struct network *network = d->network;
    struct ids *avoided = &d->problem->avoid_links;
    size_t allocated = avoided->n;
    if (!d->problem->max_length_m) {
        return NULL;
    }

    for (uint32_t link = 0; link < network->graph->n_links; link++) {
        if (network->links[link].has_km) {
            continue;
        }
        if (!request_inherits(d, "max_km")) {
            return error_field("max_km",
                               "max_km needs lengths, and link %s "
                               "has no km",
                               network->links[link].name);
        }
        uint32_t *ids =
            xgrow((void *) avoided->ids, avoided->n, &allocated, sizeof *ids);
        ids[avoided->n++] = link;
        avoided->ids = ids;
    }
    return NULL;
}

static struct error *
validate_alternatives(struct request_decoder *d)
{
    const struct request *request = d->request;
    if (!request->alternatives) {
        return NULL;
    }
    if (d->problem->max_paths > 1) {
        return error_field("alternatives", "alternatives is for one path only");
    }
    if (request->max_moves) {
        return error_field("alternatives",
                           "give alternatives or max_moves, not both");
    }
    if (request->algorithm != &algorithms[0]) {
        return error_field("alternatives",
                           "algorithm %s cannot honour \"alternatives\"; "
                           "algorithm %s takes this request",
                           request->algorithm->name, algorithms[0].name);
    }
    return NULL;
}

/* Adds what would make a request acceptable whose 'field' is refused. */
static void
add_remedy(const struct algorithm *algorithm, const struct problem *problem,
           const char *field, struct buffer *out)
{
    /* Which of these it takes is what matters, so nothing else is asked. */
    struct problem paths = {.min_paths = problem->min_paths,
                            .max_paths = problem->max_paths,
                            .protect = problem->protect,
                            .bidirectional = problem->bidirectional,
                            .disjoint = problem->disjoint};
    const char *refused = algorithm_refuses(algorithm, &paths);

    if (refused && !strcmp(refused, field)) {
        paths.disjoint = DISJOINT_ARC;
        bool by_arc = !algorithm_refuses(algorithm, &paths);
        paths.disjoint |= DISJOINT_LINK;
        if (algorithm_refuses(algorithm, &paths)) {
            buffer_puts(out, ": it finds only one path");
        } else {
            buffer_printf(out,
                          ": it needs \"disjoint\" to be %s\"link\", "
                          "\"node\" or \"srlg\"",
                          by_arc ? "\"arc\", " : "");
        }
    }
    for (size_t i = 0; i < n_algorithms; i++) {
        if (!algorithm_refuses(&algorithms[i], problem)) {
            buffer_printf(out, "; algorithm %s takes this request",
                          algorithms[i].name);
            break;
        }
    }
}

static struct error *
validate_algorithm(struct request_decoder *d)
{
    const struct algorithm *algorithm = d->request->algorithm;
    const char *field = algorithm_refuses(algorithm, d->problem);
    if (!field) {
        return NULL;
    }

    struct buffer text = {0};
    buffer_printf(&text, "algorithm %s cannot honour \"%s\" as given",
                  algorithm->name, field);
    add_remedy(algorithm, d->problem, field, &text);
    struct error *error = error_field(field, "%s", text.data);
    buffer_free(&text);
    return error;
}

static struct error *
validate_placement(struct request_decoder *d)
{
    if (!d->placement) {
        return NULL;
    }
    return request_placement_decode(d->placement, d->network, d->problem,
                                    &d->request->placement);
}

static struct error *
decode(json_t *params, const struct network *network,
       const struct request_rules *rules, bool whole, struct request *request)
{
    static struct error *(*const steps[])(struct request_decoder *) = {
        validate_ends,      request_choose_modes, validate_colours,
        validate_paths,     validate_sharing,     validate_nodes,
        validate_route,     validate_length,      validate_alternatives,
        validate_algorithm, validate_placement,
    };

    *request = (struct request){
        .problem = {.source = NO_ID,
                    .target = NO_ID,
                    .objective = rules->objective},
        .algorithm = &algorithms[0],
        .time_limit_ms = rules->time_limit_ms,
        .priority = REQUEST_DEFAULT_PRIORITY,
        .json = json_incref(params),
    };
    struct request_decoder d = {.network = network,
                                .rules = rules,
                                .request = request,
                                .problem = &request->problem};

    struct error *error = read_fields(&d, params);
    for (size_t i = 0; whole && !error && i < ARRAY_SIZE(steps); i++) {
        error = steps[i](&d);
    }
    free((void *) d.route_links.ids);
    if (error) {
        request_clear(request);
    }
    return error;
}

struct error *
request_decode(json_t *params, const struct network *network,
               const struct request_rules *rules, struct request *request)
{
    return decode(params, network, rules, true, request);
}

struct error *
request_decode_part(json_t *params, const struct network *network,
                    const struct request_rules *rules, struct request *request)
{
    return decode(params, network, rules, false, request);
}

void
request_clear(struct request *request)
{
    const struct problem *p = &request->problem;
    free((void *) p->avoid_nodes.ids);
    free((void *) p->avoid_links.ids);
    free((void *) p->avoid_srlgs.ids);
    free((void *) p->allowed_colours);
    free((void *) p->choices);
    free((void *) p->fallbacks);
    free((void *) p->via.ids);
    free((void *) p->route.ids);
    request_placement_destroy(request->placement);
    json_decref(request->json);
    *request = (struct request){0};
}
