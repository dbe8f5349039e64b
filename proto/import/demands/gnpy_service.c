#include "proto/import/demands/gnpy_service.h"

#include <math.h>
#include <stdlib.h>

#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "solver/modes.h"

/* A request can be diverse from 64 others. */
#define MAX_GROUP 65

/* GNPy calls the elements at a site "trx SITE" and "roadm SITE". */
static uint32_t
find_node(const struct network *network, const char *name)
{
    static const char *const prefixes[] = {"trx ", "roadm "};
    uint32_t node = network_resolve_node(network, name);
    for (size_t i = 0; node == NO_ID && i < ARRAY_SIZE(prefixes); i++) {
        if (!strncmp(name, prefixes[i], strlen(prefixes[i]))) {
            node = network_resolve_node(network, name + strlen(prefixes[i]));
        }
    }
    return node;
}

/* An unknown name is kept, for the decoder's error and its suggestion. */
static json_t *
node_name(const struct network *network, const char *name)
{
    uint32_t node = find_node(network, name);
    return json_string(node == NO_ID ? name : network->nodes[node].name);
}

/* Returns the modes of the transceiver that fit in the spacing. */
static json_t *
modes_of_type(const struct mode_table *table, const struct gnpy_service *s,
              bool *known)
{
    json_t *names = xcheck(json_array());
    size_t length = strlen(s->type);
    *known = false;
    for (unsigned i = 0; i < table->n_modes; i++) {
        const struct mode *mode = &table->modes[i];
        if (!length
            || (!strncmp(mode->name, s->type, length)
                && mode->name[length] == '/')) {
            *known = true;
            if (!((double) mode->width_mhz > s->spacing_ghz * 1e3 + 0.5)) {
                json_array_append_new(names, json_string(mode->name));
            }
        }
    }
    return names;
}

static struct error *
set_mode(struct gnpy_services *all, const struct gnpy_service *s,
         json_t *request, const char **obstacle)
{
    const struct mode_table *table = all->list->reading->network->graph->modes;
    if (s->gbps > 0) {
        json_object_set_new(request, "gbps", demand_number(s->gbps));
    }
    if (!table) {
        all->n_without_modes++;
        json_object_set_new(request, "contiguous", json_true());
        return NULL;
    }
    if (s->spacing_ghz > 0) {
        json_object_set_new(request, "width_ghz",
                            demand_number(s->spacing_ghz));
    }
    if (*s->type && *s->mode) {
        json_object_set_new(request, "mode",
                            json_sprintf("%s/%s", s->type, s->mode));
        return NULL;
    }

    bool known;
    json_t *modes = modes_of_type(table, s, &known);
    json_object_set_new(request, "mode", modes);
    if (!known) {
        return draft_error(all->list->draft, s->line,
                           "service \"%s\": the network has no mode of the "
                           "transceiver \"%s\"",
                           TEXT_BRIEF(s->id), TEXT_BRIEF(s->type));
    }
    if (!json_array_size(modes)) {
        *obstacle = "no mode of its transceiver fits in its spacing";
        json_object_del(request, "mode");
        json_object_del(request, "width_ghz");
    }
    return NULL;
}

static bool
contains(const json_t *list, const json_t *item)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (json_equal(json_array_get(list, i), item)) {
            return true;
        }
    }
    return false;
}

/* If the hops are amplifier sites that lead, link by link, from the source to
 * the target, makes those links the request's route and returns true. */
static bool
set_route(struct gnpy_services *all, const struct gnpy_service *s,
          json_t *request)
{
    const struct network *network = all->list->reading->network;
    const struct graph *graph = network->graph;
    uint32_t at = find_node(network, s->source);
    uint32_t last = NO_ID;
    json_t *route = xcheck(json_array());

    for (size_t i = 0; at != NO_ID && i < json_array_size(s->include); i++) {
        const char *hop = json_string_value(json_array_get(s->include, i));
        const json_t *place = json_object_get(all->list->site_links, hop);
        uint32_t link = (uint32_t) json_integer_value(place);
        if (!place) {
            at = find_node(network, hop) == at ? at : NO_ID;
        } else if (link != last) {
            uint32_t arc = graph->forward[link];
            uint32_t back = graph->head[arc] == at ? graph->tail[arc] : NO_ID;
            at = graph->tail[arc] == at ? graph->head[arc] : back;
            last = link;
            json_array_append_new(route,
                                  json_string(network->links[link].name));
        }
    }

    bool complete =
        last != NO_ID && at != NO_ID && at == find_node(network, s->target);
    if (complete) {
        json_object_set(request, "route", route);
        if (json_array_size(s->strict) < json_array_size(s->include)) {
            all->n_loose++;
        }
    }
    json_decref(route);
    return complete;
}

static struct error *
set_via(struct gnpy_services *all, const struct gnpy_service *s,
        json_t *request)
{
    const struct network *network = all->list->reading->network;
    if (set_route(all, s, request)) {
        return NULL;
    }

    uint32_t last = find_node(network, s->source);
    uint32_t target = find_node(network, s->target);
    json_t *via = xcheck(json_array());
    struct error *error = NULL;

    for (size_t i = 0; !error && i < json_array_size(s->include); i++) {
        const json_t *hop = json_array_get(s->include, i);
        uint32_t node = find_node(network, json_string_value(hop));
        if (node == NO_ID && contains(s->strict, hop)) {
            error = draft_error(all->list->draft, s->line,
                                "service \"%s\": the strict hop \"%s\" is not "
                                "a node of the network",
                                TEXT_BRIEF(s->id),
                                TEXT_BRIEF(json_string_value(hop)));
        } else if (node == NO_ID) {
            if (!all->n_skipped_hops++) {
                all->skipped_line = s->line;
            }
        } else if (node != last && node != target) {
            json_array_append_new(via, json_string(network->nodes[node].name));
            last = node;
        }
    }
    if (json_array_size(via)) {
        json_object_set(request, "via", via);
        if (json_array_size(s->strict) < json_array_size(s->include)) {
            all->n_loose++;
        }
    }
    json_decref(via);
    return error;
}

static void
set_avoid(const struct network *network, const struct gnpy_service *s,
          json_t *request)
{
    if (!json_array_size(s->exclude)) {
        return;
    }
    json_t *nodes = xcheck(json_array());
    for (size_t i = 0; i < json_array_size(s->exclude); i++) {
        const char *name = json_string_value(json_array_get(s->exclude, i));
        json_array_append_new(nodes, node_name(network, name));
    }
    json_object_set_new(request, "avoid", json_pack("{so}", "nodes", nodes));
}

/* Allows only the colours that lie wholly within the service's slot. */
static struct error *
set_slot(const struct gnpy_services *all, const struct gnpy_service *s,
         json_t *request)
{
    const struct network *network = all->list->reading->network;
    double width = (double) network->spacing_mhz;
    double edge = (double) network->first_mhz - width / 2;
    double first = fmax(1, ceil((s->low_thz * 1e6 - edge) / width - 1e-4) + 1);
    double last = fmin(network->graph->n_colours,
                       floor((s->high_thz * 1e6 - edge) / width + 1e-4));
    if (!(first <= last)) {
        return draft_error(all->list->draft, s->line,
                           "service \"%s\": its slot, %.9g to %.9g THz, holds "
                           "no colour of the network",
                           TEXT_BRIEF(s->id), s->low_thz, s->high_thz);
    }
    json_object_set_new(
        request, "allowed_colours",
        json_pack("[o]", json_sprintf("%.0f-%.0f", first, last)));
    return NULL;
}

struct error *
gnpy_services_add(struct gnpy_services *all, const struct gnpy_service *s)
{
    const struct network *network = all->list->reading->network;
    struct draft *draft = all->list->draft;
    if (!*s->id || !*s->source || !*s->target) {
        return draft_error(draft, s->line,
                           "a service needs an id, a source and a destination");
    }
    uint32_t twin = name_table_find(&all->ids, s->id);
    if (twin != NO_ID) {
        return draft_error(draft, s->line,
                           "duplicate service \"%s\"; the first is on line %zu",
                           TEXT_BRIEF(s->id),
                           all->list->demands->items[twin].line);
    }

    json_t *request = xcheck(json_pack("{sssoso}", "name", s->id, "source",
                                       node_name(network, s->source), "target",
                                       node_name(network, s->target)));
    if (s->bidirectional) {
        json_object_set_new(request, "bidirectional", json_true());
    }
    if (s->sets_power) {
        all->n_with_power++;
    }
    set_avoid(network, s, request);

    const char *obstacle = NULL;
    struct error *error = set_mode(all, s, request, &obstacle);
    if (error || (error = set_via(all, s, request))
        || (!isnan(s->low_thz) && (error = set_slot(all, s, request)))) {
        json_decref(request);
        return error;
    }
    error = demand_list_add(all->list, request, s->line);
    if (!error) {
        all->list->demands->items[all->list->demands->n - 1].obstacle =
            obstacle;
        name_table_add(&all->ids,
                       json_string_value(json_object_get(request, "name")),
                       (uint32_t) all->list->demands->n - 1);
    }
    return error;
}

/* A request can only be diverse from one that comes before it. */
static void
keep_apart(const json_t *earlier, json_t *later, bool srlgs)
{
    json_t *name = json_object_get(earlier, "name");
    if (!json_object_get(later, "diverse_from")) {
        json_object_set_new(later, "diverse_from", json_array());
    }
    json_t *others = json_object_get(later, "diverse_from");

    /* One past the limit is enough for the decoder to refuse it. */
    if (json_array_size(others) < MAX_GROUP && !contains(others, name)) {
        json_array_append(others, name);
    }
    if (srlgs) {
        json_object_set_new(later, "disjoint", json_string("srlg"));
    }
}

struct error *
gnpy_services_separate(struct gnpy_services *all, const json_t *ids,
                       const char *disjointness, size_t line)
{
    struct demand_entry *demands = all->list->demands->items;
    uint32_t group[MAX_GROUP];
    size_t n = json_array_size(ids);
    if (n > MAX_GROUP) {
        return draft_error(all->list->draft, line,
                           "more services in a disjoint group than the limit "
                           "of %d",
                           MAX_GROUP);
    }
    for (size_t i = 0; i < n; i++) {
        const char *id = json_string_value(json_array_get(ids, i));
        group[i] = name_table_find(&all->ids, id);
        if (group[i] == NO_ID) {
            return draft_error(all->list->draft, line,
                               "there is no service \"%s\" to be disjoint from",
                               TEXT_BRIEF(id));
        }
    }

    bool srlgs = strcasestr(disjointness, "srlg");
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            if (group[i] < group[j]) {
                keep_apart(demands[group[i]].request, demands[group[j]].request,
                           srlgs);
            }
        }
    }
    all->n_disjoint++;
    return demand_list_count(all->list, n * n / 2, line);
}

void
gnpy_services_finish(struct gnpy_services *all)
{
    struct draft *draft = all->list->draft;
    if (all->n_without_modes) {
        draft_warn(draft,
                   "the network has no modes, so transceivers and spacings are "
                   "ignored and only rates count; import it with --equipment");
    }
    if (all->n_with_power) {
        draft_note(draft,
                   "the power and the number of channels of %zu service%s are "
                   "ignored: lines are taken as fully loaded at their design "
                   "power",
                   all->n_with_power, plural(all->n_with_power));
    }
    if (all->n_loose) {
        draft_note(draft, "the loose hops of %zu service%s are binding",
                   all->n_loose, plural(all->n_loose));
    }
    if (all->n_skipped_hops) {
        draft_warn(draft,
                   "left out %zu loose hop%s that the network does not have, "
                   "the first on line %zu",
                   all->n_skipped_hops, plural(all->n_skipped_hops),
                   all->skipped_line);
    }
    if (all->n_disjoint) {
        draft_note(draft, "disjoint services share no link, as in GNPy; they "
                          "may share nodes");
    }
    name_table_free(&all->ids);
}
