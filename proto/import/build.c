/* Turns a complete draft into a network, giving each node and link its name. */
#include <math.h>
#include <stdlib.h>

#include "proto/import/grid.h"
#include "proto/import/rules.h"
#include "proto/network/builder.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "solver/graph_builder.h"

/* Enters 'name' for 'id', or for NO_ID if something else has it too. */
static void
note_name(struct name_table *table, const char *name, uint32_t id)
{
    struct name_slot *slot = name ? name_table_add(table, name, id) : NULL;
    if (slot && slot->id != id) {
        slot->id = NO_ID;
    }
}

/* Returns "LABEL#ID", or the id for want of a label, with more if that is in
 * 'taken', to which it is added. */
static char *
make_name(const struct draft_node *node, uint32_t i, struct name_table *taken)
{
    char *name = node->label ? xasprintf("%s#%s", node->label, node->id)
                             : xstrdup(node->id);
    while (name_table_slot(taken, name)) {
        char *longer = xasprintf("%s#%u", name, i + 1);
        free(name);
        name = longer;
    }
    name_table_add(taken, name, i);
    return name;
}

static struct error *
add_node(const struct draft *draft, const struct draft_node *node,
         const char *name, struct network_builder *builder)
{
    uint32_t id;
    struct error *error = network_builder_add_node(builder, name, &id);
    if (!error) {
        struct node_spec spec = {.no_transit = node->no_transit,
                                 .regenerators = draft->options->regenerators};
        network_builder_set_node(builder, id, &spec, node->roadm);
    }
    if (!error && !isnan(node->x)) {
        network_builder_place(builder, id, node->y, node->x);
    }
    for (size_t i = 0; !error && i < node->n_aliases; i++) {
        error = network_builder_add_alias(builder, id, node->aliases[i]);
    }
    return error_wrap(error, "%s:%zu", node->path, node->line);
}

static struct error *
add_nodes(struct draft *draft, struct network_builder *builder)
{
    struct name_table taken = {0};
    char **made = xcalloc(draft->n_nodes, sizeof *made);
    struct error *error = NULL;
    const char *example = NULL;
    size_t n_shared = 0;

    for (uint32_t i = 0; i < draft->n_nodes; i++) {
        note_name(&taken, draft->nodes[i].label, i);
    }
    for (uint32_t i = 0; !error && i < draft->n_nodes; i++) {
        const struct draft_node *node = &draft->nodes[i];
        if (!node->label || name_table_find(&taken, node->label) != i) {
            made[i] = make_name(node, i, &taken);
            if (node->label && !n_shared++) {
                example = made[i];
            }
        }
        error = add_node(draft, node, made[i] ? made[i] : node->label, builder);
    }
    if (example) {
        draft_note(
            draft,
            "%zu nodes share their labels, so their ids are added, as in "
            "\"%s\"",
            n_shared, TEXT_BRIEF(example));
    }

    for (size_t i = 0; i < draft->n_nodes; i++) {
        free(made[i]);
    }
    free(made);
    name_table_free(&taken);
    return error;
}

static struct error *
make_arc(const struct draft_arc *arc, struct arc_spec *spec)
{
    if (arc->km > LENGTH_MAX_M / 1e3) {
        return error_new(REASON_INVALID_PARAMS,
                         "its length, %g km, is past the limit of %.0f; see "
                         "--length-unit",
                         arc->km, LENGTH_MAX_M / 1e3);
    }
    if (arc->weight * WEIGHT_SCALE > WEIGHT_MAX) {
        return error_new(REASON_INVALID_PARAMS,
                         "its weight, %g, is past the limit of %.0f",
                         arc->weight, (double) WEIGHT_MAX / WEIGHT_SCALE);
    }

    spec->length_m = isnan(arc->km) ? 0 : llround(arc->km * 1e3);
    if (!isnan(arc->weight)) {
        spec->weight = llround(arc->weight * WEIGHT_SCALE);
    } else {
        spec->weight = isnan(arc->km) ? WEIGHT_SCALE : spec->length_m;
    }
    return NULL;
}

/* Splits 'list', in place, into the SRLGs of 'spec'. */
static struct error *
read_srlgs(char *list, struct network_builder *builder, uint32_t *srlgs,
           struct link_spec *spec)
{
    struct error *error = NULL;
    spec->srlgs = srlgs;
    for (const char *name; !error && (name = strsep(&list, ";,|"));) {
        if (!name[strspn(name, " ")]) {
            continue;
        }
        error =
            spec->n_srlgs < NETWORK_MAX_LINK_SRLGS
                ? network_builder_srlg(builder, name, &srlgs[spec->n_srlgs++])
                : error_new(REASON_TOO_LARGE, "more SRLGs than the limit of %d",
                            NETWORK_MAX_LINK_SRLGS);
    }
    return error;
}

static struct error *
add_link(const struct draft *draft, const struct grid *grid,
         struct draft_link *link, const char *name,
         struct network_builder *builder)
{
    uint32_t srlgs[NETWORK_MAX_LINK_SRLGS];
    struct link_spec spec = {
        .from = link->from,
        .to = link->to,
        .directed = link->directed == CHOICE_YES,
    };

    uint64_t colours[2][COLOURS_MAX / 64];
    if (link->forward.slots) {
        grid_convert(draft, grid, link->forward.slots, colours[0]);
        spec.forward.colours = colours[0];
    }
    if (link->reverse.slots) {
        grid_convert(draft, grid, link->reverse.slots, colours[1]);
        spec.reverse.colours = colours[1];
    }

    struct error *error = make_arc(&link->forward, &spec.forward);
    if (!error && !(error = make_arc(&link->reverse, &spec.reverse))
        && !(error = read_srlgs(link->srlgs, builder, srlgs, &spec))) {
        error = network_builder_add_link(builder, name,
                                         !isnan(link->forward.km), &spec);
    }
    if (!error) {
        const struct arc_optics optics[] = {{link->forward.line, NAN},
                                            {link->reverse.line, NAN}};
        error = network_builder_set_optics(builder, optics);
    }
    return error ? error_wrap(error, "%s:%zu: link from \"%s\" to \"%s\"",
                              draft->path, link->line,
                              TEXT_BRIEF(draft->nodes[link->from].id),
                              TEXT_BRIEF(draft->nodes[link->to].id))
                 : NULL;
}

static struct error *
add_links(struct draft *draft, const struct grid *grid,
          struct network_builder *builder)
{
    struct name_table names = {0};
    struct error *error = NULL;
    size_t n_shared = 0;

    for (uint32_t i = 0; i < draft->n_links; i++) {
        note_name(&names, draft->links[i].dropped ? NULL : draft->links[i].name,
                  i);
    }
    for (uint32_t i = 0; !error && i < draft->n_links; i++) {
        struct draft_link *link = &draft->links[i];
        if (!link->dropped) {
            bool shared =
                link->name && name_table_find(&names, link->name) != i;
            n_shared += shared;
            error = add_link(draft, grid, link, shared ? NULL : link->name,
                             builder);
        }
    }
    if (n_shared) {
        draft_note(draft,
                   "%zu links share their names, so they are named after their "
                   "ends",
                   n_shared);
    }
    name_table_free(&names);
    return error;
}

struct error *
rules_build(struct draft *draft, struct network **network)
{
    const struct grid grid = grid_choose(draft);
    struct network_builder *builder = network_builder_create(grid.n_colours);
    *network_builder_arena(builder) = draft->arena;
    draft->arena = (struct arena){0};

    struct error *error = add_nodes(draft, builder);
    if (error || (error = add_links(draft, &grid, builder))) {
        network_builder_destroy(builder);
        return error;
    }
    *network = network_builder_finish(builder, NULL);
    grid_apply(draft, &grid, *network);
    (*network)->equipment = draft->equipment;
    draft->equipment = NULL;
    return NULL;
}
