#include "tools/tapi/reading.h"

#include <math.h>

#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "tools/tapi/member.h"
#include "tools/tapi/service.h"

void
reading_set(struct reading *r, const char *field, json_t *value)
{
    json_object_set_new(r->params, field, xcheck(value));
}

static bool
has_word(const char *word, const char *const *words)
{
    while (*words && !text_equal(word, *words)) {
        words++;
    }
    return *words != NULL;
}

#define IS_ONE_OF(word, ...) has_word(word, (const char *[]){__VA_ARGS__, NULL})

/* Returns the names of the nodes or links that the member lists by uuid. */
static json_t *
read_names(struct reading *r, const char *member, bool of_links)
{
    const struct uuids *ids = r->ids;
    const json_t *uuids = member_list(r->service, member, &r->error);
    json_t *names = xcheck(json_array());
    for (size_t i = 0; i < json_array_size(uuids) && !r->error; i++) {
        const char *uuid = json_string_value(json_array_get(uuids, i));
        uint32_t id =
            name_table_find(of_links ? &ids->link_numbers : &ids->node_numbers,
                            uuid ? uuid : "");
        if (id == NO_ID) {
            member_refuse(&r->error, "%s: there is no %s \"%s\"", member,
                          of_links ? "link" : "node",
                          uuid ? TEXT_BRIEF(uuid) : "");
        } else {
            json_array_append_new(
                names, json_string(of_links ? ids->network->links[id].name
                                            : ids->network->nodes[id].name));
        }
    }
    return names;
}

/* Takes 'list', and sets it as a member unless it is empty. */
static void
set_list(json_t *object, const char *key, json_t *list)
{
    if (json_array_size(list)) {
        json_object_set(object, key, list);
    }
    json_decref(list);
}

/* Moves from 'links' to 'route' one that ends at '*node', and steps over it.
 * Returns false if there is none. */
static bool
follow_link(const struct network *network, json_t *links, json_t *route,
            uint32_t *node)
{
    const struct graph *graph = network->graph;
    for (size_t i = 0; i < json_array_size(links); i++) {
        json_t *name = json_array_get(links, i);
        uint32_t arc =
            graph->forward[network_find_link(network, json_string_value(name))];
        if (graph->tail[arc] == *node || graph->head[arc] == *node) {
            *node =
                graph->tail[arc] == *node ? graph->head[arc] : graph->tail[arc];
            json_array_append(route, name);
            json_array_remove(links, i);
            return true;
        }
    }
    return false;
}

/* YANG gives the list no order, so the links are put in order here. */
static void
read_route(struct reading *r)
{
    json_t *links = read_names(r, "include-link", true);
    json_t *route = xcheck(json_array());
    bool given = json_array_size(links) > 0;
    uint32_t node = r->nodes[0];
    for (bool more = given; more && node != r->nodes[1];) {
        more = follow_link(r->ids->network, links, route, &node);
    }
    if (given && (json_array_size(links) || node != r->nodes[1])) {
        member_refuse(&r->error, "include-link must be a whole path from the "
                                 "first end-point to the second");
    }
    json_decref(links);
    set_list(r->params, "route", route);
}

static void
read_whole_number(struct reading *r, const json_t *object, const char *member,
                  const char *field)
{
    double value;
    if (!member_number(object, member, &value, &r->error)) {
        return;
    }
    if (value != floor(value) || value > INT32_MAX) {
        member_refuse(&r->error, "%s: %g is not a whole number below 2^31",
                      field, value);
    } else {
        reading_set(r, field, json_integer((json_int_t) value));
    }
}

static void
read_routing(struct reading *r)
{
    json_t *avoid = xcheck(json_object());
    set_list(avoid, "nodes", read_names(r, "exclude-node", false));
    set_list(avoid, "links", read_names(r, "exclude-link", true));
    if (json_object_size(avoid)) {
        json_object_set(r->params, "avoid", avoid);
    }
    json_decref(avoid);
    set_list(r->params, "via", read_names(r, "include-node", false));
    read_route(r);
    read_whole_number(r,
                      member_object(r->service, "max-allowed-hops", &r->error),
                      "value", "max_hops");

    /* Any other word is passed over: TeraFlowSDN sends "10000" for "unset". */
    const char *objective =
        member_text(r->service, "route-objective-function", &r->error);
    if (IS_ONE_OF(objective, "MIN_WORK_ROUTE_HOP",
                  "MIN_SUM_OF_WORK_AND_PROTECTION_ROUTE_HOP")) {
        reading_set(r, "objective", json_string("hops"));
    } else if (IS_ONE_OF(objective, "MIN_WORK_ROUTE_COST",
                         "MIN_SUM_OF_WORK_AND_PROTECTION_ROUTE_COST")) {
        reading_set(r, "objective", json_string("weight"));
    } else if (IS_ONE_OF(objective, "LOAD_BALANCE_MAX_UNUSED_CAPACITY")) {
        reading_set(r, "objective", json_string("capacity"));
    } else if (IS_ONE_OF(objective, "MIN_WORK_ROUTE_LATENCY",
                         "MIN_SUM_OF_WORK_AND_PROTECTION_ROUTE_LATENCY")) {
        member_refuse(&r->error, "route-objective-function %s is not supported",
                      objective);
    }
}

static void
read_diversity(struct reading *r)
{
    const json_t *others =
        member_list(r->service, "diversity-exclusion", &r->error);
    json_t *names = xcheck(json_array());
    for (size_t i = 0; i < json_array_size(others); i++) {
        const char *name = member_text(json_array_get(others, i),
                                       "connectivity-service-uuid", &r->error);
        if (name) {
            json_array_append_new(names, json_string(name));
        } else {
            member_refuse(&r->error, "each diversity-exclusion needs a "
                                     "connectivity-service-uuid");
        }
    }
    set_list(r->params, "diverse_from", names);

    const char *policy = member_text(r->service, "diversity-policy", &r->error);
    if (text_equal(policy, "LINK")) {
        reading_set(r, "disjoint", json_string("link"));
    } else if (text_equal(policy, "NODE")) {
        reading_set(r, "disjoint", json_string("node"));
    } else if (text_equal(policy, "SRLG")) {
        reading_set(r, "disjoint", json_string("srlg"));
    } else if (policy) {
        member_refuse(&r->error,
                      "diversity-policy is LINK, NODE or SRLG, not %s",
                      TEXT_BRIEF(policy));
    }
}

static void
read_resilience(struct reading *r)
{
    const char *type =
        member_text(member_object(r->service, "resilience-type", &r->error),
                    "protection-type", &r->error);
    bool both = text_equal(type, PROTECTION_WITH_RESTORATION);
    bool protect = both || text_equal(type, PROTECTION);
    bool restore = both || text_equal(type, RESTORATION);
    if (protect) {
        reading_set(r, "protect", json_true());
    }
    if (restore) {
        reading_set(r, "restore", json_true());
        read_whole_number(r, r->service, "restore-priority", "priority");
    }

    /* The first spelling is the model's. */
    if (type && !protect && !restore
        && !IS_ONE_OF(type, "NO_PROTECTON", "NO_PROTECTION")) {
        member_refuse(&r->error, "protection-type %s is not supported",
                      TEXT_BRIEF(type));
    }
}

void
reading_add_constraints(struct reading *r)
{
    read_routing(r);
    read_diversity(r);
    read_resilience(r);
}
