#include "daemon/rpc/methods/link_selector.h"

#include "daemon/rpc/methods/common.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

static void
add_link(struct link_list *list, uint32_t link)
{
    list->ids = xgrow(list->ids, list->n, &list->allocated, sizeof link);
    list->ids[list->n++] = link;
}

static struct error *
not_found(const char *field, struct error *error)
{
    error = param_set_field(field, error);
    error->reason = REASON_NOT_FOUND;
    return error;
}

static struct error *
select_links(const struct network *network, const json_t *names,
             struct link_list *list)
{
    struct error *error = param_strings("links", names);
    if (error) {
        return error;
    }
    if (!json_array_size(names)) {
        return error_field("links", "links must name at least one link");
    }

    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        uint32_t link;
        error = network_match_link(network, name, &link);
        if (error) {
            return not_found("links", error);
        }
        add_link(list, link);
    }
    return NULL;
}

static struct error *
select_node(const struct network *network, const json_t *value,
            struct link_list *list)
{
    const struct graph *graph = network->graph;
    const char *name = "";
    struct error *error = param_string("node", value, &name);
    if (error) {
        return error;
    }

    uint32_t node;
    error = network_match_node(network, name, &node);
    if (error) {
        return not_found("node", error);
    }
    for (uint32_t link = 0; link < graph->n_links; link++) {
        uint32_t arc = graph->forward[link];
        if (graph->tail[arc] == node || graph->head[arc] == node) {
            add_link(list, link);
        }
    }
    return NULL;
}

static struct error *
select_srlg(const struct network *network, const json_t *value,
            struct link_list *list)
{
    const struct graph *graph = network->graph;
    const char *name = "";
    struct error *error = param_string("srlg", value, &name);
    if (error) {
        return error;
    }

    uint32_t srlg = network_find_srlg(network, name);
    if (srlg == NO_ID) {
        return not_found("srlg", error_new(REASON_NOT_FOUND,
                                           "no link is in SRLG \"%s\"",
                                           TEXT_BRIEF(name)));
    }
    for (uint32_t link = 0; link < graph->n_links; link++) {
        for (uint32_t i = graph->first_srlg[link];
             i < graph->first_srlg[link + 1]; i++) {
            if (graph->srlgs[i] == srlg) {
                add_link(list, link);
            }
        }
    }
    return NULL;
}

static const struct selector {
    const char *field;
    struct error *(*select)(const struct network *, const json_t *,
                            struct link_list *);
} selectors[] = {
    {"links", select_links},
    {"node", select_node},
    {"srlg", select_srlg},
};

struct error *
link_selector_read(const struct call *call, struct link_list *list)
{
    const char *given = call_param(call, "link") ? "link" : NULL;
    const struct selector *chosen = NULL;

    for (size_t i = 0; i < ARRAY_SIZE(selectors); i++) {
        const char *field = selectors[i].field;
        if (!call_param(call, field)) {
            continue;
        }
        if (given) {
            return error_field(field, "give %s or %s, not both", given, field);
        }
        given = field;
        chosen = &selectors[i];
    }
    if (!given) {
        return error_field("link",
                           "link is required, or else links, node or srlg");
    }
    if (chosen) {
        return chosen->select(call_ledger(call)->topology.network,
                              call_param(call, given), list);
    }

    uint32_t link = NO_ID;
    struct error *error = find_link(call, &link);
    if (!error) {
        add_link(list, link);
    }
    return error;
}
