/* The fields of a request for paths: a new one is a row and its reader. */
#include <stdlib.h>

#include "proto/network/band_list.h"
#include "proto/network/colour_list.h"
#include "proto/rpc/labels.h"
#include "proto/rpc/params.h"
#include "proto/rpc/request.h"
#include "proto/rpc/request_decoder.h"
#include "proto/util/xalloc.h"
#include "solver/alternatives.h"
#include "solver/joint/joint.h"
#include "solver/modes.h"

bool
request_inherits(const struct request_decoder *d, const char *field)
{
    return d->rules->inherited && json_object_get(d->rules->inherited, field);
}

#define MAX_CANDIDATES 1000
#define MAX_GBPS 1000000000
#define MAX_WIDTH_GHZ 100000
#define MAX_MARGIN_DB 100
#define MAX_KM 1000000000

static const char *const objective_names[] = {"weight", "hops", "spectrum",
                                              "capacity"};

bool
objective_from_name(const char *name, enum objective *objective)
{
    for (size_t i = 0; i < ARRAY_SIZE(objective_names); i++) {
        if (!strcmp(name, objective_names[i])) {
            *objective = (enum objective) i;
            return true;
        }
    }
    return false;
}

static struct error *
match_srlg(const struct network *network, const char *name, uint32_t *srlg)
{
    *srlg = network_find_srlg(network, name);
    return *srlg == NO_ID ? error_new(REASON_INVALID_PARAMS,
                                      "no link is in SRLG \"%.128s\"", name)
                          : NULL;
}

/* A kind of thing that a request can name. */
struct kind {
    const char *noun;
    struct error *(*match)(const struct network *, const char *, uint32_t *);
    uint32_t (*find)(const struct network *, const char *);
};
static const struct kind nodes = {"node", network_match_node,
                                  network_find_node};
static const struct kind links = {"link", network_match_link,
                                  network_find_link};
static const struct kind srlgs = {"SRLG", match_srlg, network_find_srlg};

enum naming {
    NAMING_LOOSE, /* As a user writes. */
    NAMING_EXACT,
    NAMING_EXACT_OR_GONE,
};

static enum naming
naming_of(const struct request_decoder *d, const char *field)
{
    return request_inherits(d, field) ? NAMING_EXACT : NAMING_LOOSE;
}

/* Sets '*id' to NO_ID for a name that has gone, if 'naming' allows that. */
static struct error *
look_up(const struct request_decoder *d, const struct kind *kind,
        enum naming naming, const char *name, uint32_t *id)
{
    if (naming == NAMING_LOOSE) {
        return kind->match(d->network, name, id);
    }
    *id = kind->find(d->network, name);
    if (*id == NO_ID && naming == NAMING_EXACT) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s \"%.128s\" is no longer in the network",
                         kind->noun, name);
    }
    return NULL;
}

/* Reads a list of names into 'result', which owns its ids even on failure. */
static struct error *
read_ids(const struct request_decoder *d, const char *field,
         const json_t *value, const struct kind *kind, enum naming naming,
         struct ids *result)
{
    struct error *error = param_strings(field, value);
    if (error || !json_array_size(value)) {
        return error;
    }

    uint32_t *ids = xcalloc(json_array_size(value), sizeof *ids);
    result->ids = ids;
    for (size_t i = 0; i < json_array_size(value); i++) {
        const char *name = json_string_value(json_array_get(value, i));
        error = look_up(d, kind, naming, name, &ids[result->n]);
        if (error) {
            return param_set_field(field, error);
        }
        if (ids[result->n] != NO_ID) {
            result->n++;
        }
    }
    return NULL;
}

static struct error *
read_node(const struct request_decoder *d, const char *field,
          const json_t *value, uint32_t *node)
{
    const char *name = NULL;
    struct error *error = param_string(field, value, &name);
    return error
               ? error
               : param_set_field(
                   field, look_up(d, &nodes, naming_of(d, field), name, node));
}

#define READER(name)                                                           \
    static struct error *name(struct request_decoder *d, const char *field,    \
                              const json_t *value)

READER(read_source)
{
    return read_node(d, field, value, &d->problem->source);
}

READER(read_target)
{
    return read_node(d, field, value, &d->problem->target);
}

READER(read_colours)
{
    return param_integer(field, value, 1, REQUEST_MAX_COLOURS, &d->colours);
}

READER(read_gbps)
{
    return param_thousandths(field, value, MAX_GBPS, &d->mbps);
}

READER(read_mode)
{
    size_t n = json_array_size(value);
    if (!json_is_string(value) && (!n || n > MODES_MAX)) {
        return error_field(
            field, "%s must be a name, \"auto\", or a list of 1 to %d names",
            field, MODES_MAX);
    }
    d->mode = value;
    return n ? param_strings(field, value) : NULL;
}

READER(read_width)
{
    return param_thousandths(field, value, MAX_WIDTH_GHZ, &d->width_mhz);
}

READER(read_margin)
{
    double db = json_number_value(value);
    if (!json_is_number(value) || db < 0 || db > MAX_MARGIN_DB) {
        return error_field(field, "%s must be a number from 0 to %d", field,
                           MAX_MARGIN_DB);
    }
    d->problem->margin_db = db;
    d->has_margin = true;
    return NULL;
}

READER(read_max_regenerators)
{
    int64_t n = 0;
    struct error *error = param_integer(field, value, 0, REGENERATIONS_MAX, &n);
    d->problem->max_regenerators = (unsigned) n;
    return error;
}

READER(read_paths)
{
    return param_integer(field, value, 1, PATHS_MAX, &d->paths);
}

READER(read_max_paths)
{
    return param_integer(field, value, 1, PATHS_MAX, &d->max_paths);
}

READER(read_disjoint)
{
    static const char *const words[] = {"none", "arc", "link", "node", "srlg"};
    static const unsigned bits[] = {
        0,
        DISJOINT_ARC,
        DISJOINT_ARC | DISJOINT_LINK,
        DISJOINT_ARC | DISJOINT_LINK | DISJOINT_NODE,
        DISJOINT_ARC | DISJOINT_LINK | DISJOINT_SRLG,
    };

    bool list = json_is_array(value);
    bool none = false;
    for (size_t i = 0; i < (list ? json_array_size(value) : 1); i++) {
        unsigned kind = 0;
        struct error *error =
            param_choice(field, list ? json_array_get(value, i) : value, words,
                         ARRAY_SIZE(words), &kind);
        if (error) {
            return error;
        }
        none |= !kind;
        d->problem->disjoint |= bits[kind];
        d->has_disjoint = true;
    }
    if (none && d->problem->disjoint) {
        return error_field(field, "%s cannot combine \"none\" with another",
                           field);
    }
    return NULL;
}

READER(read_protect)
{
    return param_boolean(field, value, &d->problem->protect);
}

READER(read_same_colours)
{
    return param_boolean(field, value, &d->problem->same_colours);
}

READER(read_allow_shared)
{
    return param_boolean(field, value, &d->problem->allow_shared);
}

READER(read_contiguous)
{
    d->has_contiguous = true;
    return param_boolean(field, value, &d->problem->contiguous);
}

READER(read_bidirectional)
{
    return param_boolean(field, value, &d->problem->bidirectional);
}

READER(read_objective)
{
    unsigned objective = 0;
    struct error *error = param_choice(field, value, objective_names,
                                       ARRAY_SIZE(objective_names), &objective);
    d->problem->objective = (enum objective) objective;
    return error;
}

READER(read_max_km)
{
    return param_thousandths(field, value, MAX_KM, &d->problem->max_length_m);
}

READER(read_max_hops)
{
    int64_t hops = 0;
    struct error *error =
        param_integer(field, value, 1, NETWORK_MAX_NODES, &hops);
    d->problem->max_hops = (uint32_t) hops;
    return error;
}

READER(read_avoid)
{
    static const char *const known[] = {"nodes", "links", "srlgs", NULL};
    static const struct kind *const kinds[] = {&nodes, &links, &srlgs};
    enum naming naming =
        request_inherits(d, field) ? NAMING_EXACT_OR_GONE : NAMING_LOOSE;
    struct ids *const lists[] = {&d->problem->avoid_nodes,
                                 &d->problem->avoid_links,
                                 &d->problem->avoid_srlgs};

    if (!json_is_object(value)) {
        return error_field(
            field, "%s must be an object with nodes, links or srlgs", field);
    }
    struct error *error = params_only((json_t *) value, known);
    for (size_t i = 0; !error && known[i]; i++) {
        error = read_ids(d, known[i], json_object_get(value, known[i]),
                         kinds[i], naming, lists[i]);
    }
    return param_set_field(field, error);
}

/* Narrows the problem's allowed colours to those in 'set'. */
static void
allow_only(struct request_decoder *d, const uint64_t *set)
{
    const struct graph *graph = d->network->graph;
    uint64_t *allowed = (uint64_t *) d->problem->allowed_colours;

    if (!allowed) {
        allowed = xcalloc(graph->n_words, sizeof *allowed);
        colours_fill(allowed, graph->n_colours);
        d->problem->allowed_colours = allowed;
    }
    colours_and(allowed, allowed, set, graph->n_words);
}

READER(read_allowed_colours)
{
    /* Colours that a reload took away do not make the rest unusable. */
    unsigned n_colours =
        request_inherits(d, field) ? COLOURS_MAX : d->network->graph->n_colours;
    uint64_t set[COLOURS_MAX_WORDS] = {0};

    struct error *error = colour_list_parse(value, n_colours, set);
    allow_only(d, set);
    return param_set_field(field, error);
}

READER(read_allowed_thz)
{
    uint64_t set[COLOURS_MAX_WORDS] = {0};
    struct error *error = band_list_parse(value, d->network, set);
    allow_only(d, set);
    return param_set_field(field, error);
}

/* validate_ends() makes the port's id, which depends on the node. */
static struct error *
read_port(struct request_decoder *d, const char *field, const json_t *value)
{
    const char *name;
    d->port_names = port_names_of(d->request->json);
    return param_name(field, value, &name);
}

READER(read_via)
{
    return read_ids(d, field, value, &nodes, naming_of(d, field),
                    &d->problem->via);
}

READER(read_route)
{
    if (json_is_array(value) && !json_array_size(value)) {
        return error_field(field, "%s must name at least one link", field);
    }
    return read_ids(d, field, value, &links, naming_of(d, field),
                    &d->route_links);
}

READER(read_diverse_from)
{
    if (json_array_size(value) > REQUEST_MAX_DIVERSE) {
        return error_field(field, "%s may name at most %d lightpaths", field,
                           REQUEST_MAX_DIVERSE);
    }
    d->request->diverse_from = value;
    return param_strings(field, value);
}

READER(read_max_moves)
{
    int64_t n = 0;
    struct error *error = param_integer(field, value, 0, JOINT_MAX_MOVES, &n);
    d->request->max_moves = (unsigned) n;
    return error;
}

READER(read_alternatives)
{
    int64_t n = 0;
    struct error *error = param_integer(field, value, 0, ALTERNATIVES_MAX, &n);
    d->request->alternatives = (unsigned) n;
    return error;
}

READER(read_algorithm)
{
    const char **names = xcalloc(n_algorithms, sizeof *names);
    for (size_t i = 0; i < n_algorithms; i++) {
        names[i] = algorithms[i].name;
    }

    unsigned row = 0;
    struct error *error = param_choice(field, value, names, n_algorithms, &row);
    d->request->algorithm = &algorithms[row];
    free(names);
    return error;
}

READER(read_seed)
{
    int64_t seed = 0;
    struct error *error = param_integer(field, value, 0, INT64_MAX, &seed);
    d->problem->seed = (uint64_t) seed;
    return error;
}

READER(read_ksp_k)
{
    int64_t k = 0;
    struct error *error = param_integer(field, value, 1, MAX_CANDIDATES, &k);
    d->problem->candidates = (unsigned) k;
    return error;
}

READER(read_ksp_order)
{
    static const char *const words[] = {"weight", "hops"};
    unsigned order = 0;
    struct error *error =
        param_choice(field, value, words, ARRAY_SIZE(words), &order);
    d->problem->candidates_by_hops = order == 1;
    return error;
}

READER(read_time_limit)
{
    int64_t max = d->rules->max_time_limit_ms;
    int64_t *limit = &d->request->time_limit_ms;
    struct error *error = param_integer(
        field, value, 1, request_inherits(d, field) ? INT64_MAX : max, limit);
    *limit = *limit < max ? *limit : max;
    return error;
}

READER(read_explain)
{
    return param_boolean(field, value, &d->problem->explain);
}

READER(read_name)
{
    return param_name(field, value, &d->request->name);
}

struct error *
request_ttl(const json_t *value, int64_t *ttl_ms)
{
    *ttl_ms = 0;
    return json_is_null(value)
               ? NULL
               : param_thousandths("ttl_s", value, REQUEST_MAX_TTL_S, ttl_ms);
}

static struct error *
read_ttl(struct request_decoder *d, const char *field UNUSED,
         const json_t *value)
{
    return request_ttl(value, &d->request->ttl_ms);
}

READER(read_movable)
{
    return param_boolean(field, value, &d->request->movable);
}

READER(read_restore)
{
    return param_boolean(field, value, &d->request->restore);
}

READER(read_priority)
{
    int64_t priority = REQUEST_DEFAULT_PRIORITY;
    struct error *error =
        param_integer(field, value, 0, REQUEST_PRIORITIES - 1, &priority);
    d->request->priority = (unsigned) priority;
    return error;
}

/* They stay in the stored request, and mean nothing to the daemon. */
static struct error *
read_labels(struct request_decoder *d UNUSED, const char *field,
            const json_t *value)
{
    return labels_check(field, value);
}

/* Its paths need the ends, so request.c reads them. */
READER(read_placement)
{
    d->placement = value;
    return json_is_array(value)
               ? NULL
               : error_field(field, "%s must be a list of paths", field);
}

const struct request_field request_fields[] = {
    {"source", FIELD_STRING, "the node to start from", read_source, .flags = 0},
    {"target", FIELD_STRING, "the node to reach", read_target, .flags = 0},
    {"colours", FIELD_INTEGER, "colours in all, over the paths (1)",
     read_colours, .flags = FIELD_NOT_SIMULATED, .replaces = "gbps"},
    {"gbps", FIELD_NUMBER, "a rate, carried by modes or by colours", read_gbps,
     .flags = FIELD_NOT_SIMULATED, .replaces = "colours"},
    {"mode", FIELD_MODES, "transceiver modes to choose from, or auto",
     read_mode, .flags = 0, .replaces = "colours"},
    {"width_ghz", FIELD_NUMBER, "room for each carrier (its mode's width)",
     read_width, .flags = 0},
    {"margin_db", FIELD_NUMBER, "margin on top of the system margin (0)",
     read_margin, .flags = 0},
    {"max_regenerators", FIELD_INTEGER,
     "regenerate a path at up to N nodes (0)", read_max_regenerators,
     .flags = 0},
    {"paths", FIELD_INTEGER, "exactly this many paths, up to 8 (1)", read_paths,
     .flags = 0, .replaces = "max_paths"},
    {"max_paths", FIELD_INTEGER, "the cheapest of 1 to this many paths",
     read_max_paths, .flags = 0, .replaces = "paths"},
    {"disjoint", FIELD_STRINGS, "none, arc, link, node or srlg (none)",
     read_disjoint, .flags = 0},
    {"protect", FIELD_BOOLEAN, "1+1: each path carries every colour",
     read_protect, .flags = 0},
    {"same_colours", FIELD_BOOLEAN, "protected paths take the same colours",
     read_same_colours, .flags = 0},
    {"allow_shared", FIELD_BOOLEAN,
     "where paths cannot keep apart, share least", read_allow_shared,
     .flags = 0},
    {"contiguous", FIELD_BOOLEAN, "each path's colours are adjacent",
     read_contiguous, .flags = 0},
    {"bidirectional", FIELD_BOOLEAN, "take the reverse arcs too",
     read_bidirectional, .flags = 0},
    {"objective", FIELD_STRING, "weight, hops, spectrum or capacity",
     read_objective, .flags = 0},
    {"max_km", FIELD_NUMBER, "a bound on each path's length", read_max_km,
     .flags = 0},
    {"max_hops", FIELD_INTEGER, "a bound on each path's links", read_max_hops,
     .flags = 0},
    {"avoid", FIELD_AVOID, "stay off these", read_avoid,
     .flags = FIELD_NAMES_NODES | FIELD_NAMES_LINKS},
    {"allowed_colours", FIELD_COLOURS, "use only these, as in 1-40,44",
     read_allowed_colours, .flags = 0},
    {"allowed_thz", FIELD_BANDS, "use only these bands, as in 191.3-193.5",
     read_allowed_thz, .flags = 0},
    {"source_port", FIELD_STRING, "the add/drop port at the source", read_port,
     .flags = FIELD_NOT_SIMULATED},
    {"target_port", FIELD_STRING, "the add/drop port at the target", read_port,
     .flags = FIELD_NOT_SIMULATED},
    {"via", FIELD_STRINGS, "nodes to pass, in order", read_via,
     .flags = FIELD_NAMES_NODES},
    {"route", FIELD_STRINGS, "use these very links, in order", read_route,
     .flags = FIELD_NAMES_LINKS},
    {"diverse_from", FIELD_STRINGS, "lightpaths to stay disjoint from",
     read_diverse_from, .flags = FIELD_NOT_SIMULATED},
    {"max_moves", FIELD_INTEGER, "move up to N lightpaths to make room (0)",
     read_max_moves, .flags = FIELD_PATHLESS},
    {"alternatives", FIELD_INTEGER, "also give the N next best routes that fit",
     read_alternatives, .flags = FIELD_COMPUTE_ONLY | FIELD_NOT_SIMULATED},
    {"algorithm", FIELD_STRING, "how to search (exact)", read_algorithm,
     .flags = FIELD_DROPPED_IN_RESTORATION},
    {"seed", FIELD_INTEGER, "for dijkstra-q's random choices", read_seed,
     .flags = FIELD_DROPPED_IN_RESTORATION | FIELD_NOT_SIMULATED},
    {"ksp_k", FIELD_INTEGER, "how many routes ksp-ff tries", read_ksp_k,
     .flags = FIELD_DROPPED_IN_RESTORATION},
    {"ksp_order", FIELD_STRING, "ksp-ff's order: weight or hops",
     read_ksp_order, .flags = FIELD_DROPPED_IN_RESTORATION},
    {"time_limit_ms", FIELD_INTEGER, "a bound on the search (1000)",
     read_time_limit, .flags = FIELD_PATHLESS | FIELD_IGNORED_IN_RETRY},
    {"explain", FIELD_BOOLEAN, "when blocked, say what would fit", read_explain,
     .flags = FIELD_PATHLESS | FIELD_IGNORED_IN_RETRY
              | FIELD_DROPPED_IN_RESTORATION | FIELD_NOT_SIMULATED},
    {"name", FIELD_STRING, "the lightpath's name; makes a retry safe",
     read_name, .flags = FIELD_RESERVE_ONLY},
    {"ttl_s", FIELD_NUMBER, "a lease: release after this many seconds",
     read_ttl, .flags = FIELD_RESERVE_ONLY | FIELD_PATHLESS},
    {"restore", FIELD_BOOLEAN, "re-route when a link under it goes down",
     read_restore, .flags = FIELD_RESERVE_ONLY | FIELD_PATHLESS},
    {"movable", FIELD_BOOLEAN, "let the daemon move it, make-before-break",
     read_movable, .flags = FIELD_RESERVE_ONLY | FIELD_PATHLESS},
    {"priority", FIELD_INTEGER,
     "urgency after a cut, from 0, the most, to 7 (4)", read_priority,
     .flags = FIELD_RESERVE_ONLY | FIELD_PATHLESS},
    {"labels", FIELD_LABELS,
     "your own notes, by which lightpaths can be listed", read_labels,
     .flags = FIELD_RESERVE_ONLY | FIELD_PATHLESS},
    {"placement", FIELD_PATHS, "book exactly these paths of an answer",
     read_placement,
     .flags = FIELD_RESERVE_ONLY | FIELD_DROPPED_IN_RESTORATION},
};
const size_t n_request_fields = ARRAY_SIZE(request_fields);

const struct request_field *
request_field_find(const char *name)
{
    for (size_t i = 0; i < n_request_fields; i++) {
        const struct request_field *field = &request_fields[i];
        if (name[0] == field->name[0] && !strcmp(name, field->name)) {
            return field;
        }
    }
    return NULL;
}

void
request_drop_fields(json_t *params, unsigned flags)
{
    for (size_t i = 0; i < n_request_fields; i++) {
        if (request_fields[i].flags & flags) {
            json_object_del(params, request_fields[i].name);
        }
    }
}
