#include "solver/exact/label_rules.h"

#include <string.h>

#include "solver/mode_index.h"

static int64_t *
figures_of(const struct label_rules *rules, const struct label *label)
{
    return (int64_t *) label->row + rules->bounds->graph->n_words;
}

static uint32_t
node_of(const struct label_rules *rules, const struct label *label)
{
    const struct bounds *bounds = rules->bounds;
    return bounds->stage_at ? label->state % bounds->graph->n_nodes
                            : label->state;
}

bool
label_rules_prepare(struct label_rules *rules, const struct bounds *bounds,
                    const struct query *query, const struct label_store *store)
{
    rules->bounds = bounds;
    rules->query = query;
    rules->store = store;
    rules->n_figures = FIGURE_SUMS + bounds->additive.n;
    if (bounds->additive.needs_signal_test && !rules->segment) {
        rules->segment = search_alloc(bounds->search, bounds->n_states + 1,
                                      sizeof *rules->segment);
    }
    if (!bounds->regeneration_cost) {
        rules->n_figures += query->tracked ? 1 : 0;
        return !bounds->search->limit;
    }

    bool start_matters = bounds->additive.needs_signal_test
                         && bounds->graph->mode_index->roadms_differ;
    rules->regenerations_at = rules->n_figures;
    rules->began_at = rules->regenerations_at + 1;
    rules->watched_at = rules->began_at + (start_matters ? 2 : 0);
    rules->n_figures = rules->watched_at + bounds->n_watched;
    return regeneration_bound_build(&rules->regeneration_bound, bounds, query);
}

/* Returns true if the segment that ends with 'label' lights. */
static bool
segment_lights(const struct label_rules *rules, const struct label *label)
{
    const struct bounds *bounds = rules->bounds;
    if (!bounds->additive.needs_signal_test) {
        return true;
    }

    uint32_t *end = rules->segment + bounds->n_states + 1, *first = end;
    for (; label->arc < LABEL_REGENERATES;
         label = label_get(rules->store, label->parent)) {
        *--first = label->arc;
    }
    uint32_t n_arcs = (uint32_t) (end - first);
    bounds->search->work += 8 + n_arcs;
    return mode_index_lights(bounds->graph, bounds->search->problem, first,
                             n_arcs);
}

/* Moves 'child' to its stage.  Returns false if its node is not due in it. */
static bool
enter_stage(const struct bounds *bounds, const struct label *parent,
            struct label *child)
{
    uint32_t n_nodes = bounds->graph->n_nodes;
    uint32_t stage = parent->state / n_nodes;
    uint32_t due = bounds->stage_at[child->state];

    if (due != NO_ID && due != stage) {
        return false;
    }
    if (due != NO_ID && child->state != bounds->search->problem->target) {
        stage++;
    }
    child->state += stage * n_nodes;
    return true;
}

/* Adds the child's arc to the sums.  Returns false if a bound is then sure to
 * be broken, even if 'n_segments' segments, this one included, may follow. */
static bool
add_sums(const struct bounds *bounds, const struct label *child,
         int64_t n_segments, const int64_t *before, int64_t *after)
{
    for (unsigned i = 0; i < bounds->additive.n; i++) {
        const struct additive_bound *bound = &bounds->additive.rows[i];
        after[i] = before[i] + additive_on_arc(bound, child->arc);
        if (!bound->left) {
            continue;
        }
        int64_t allowance =
            bound->per_segment ? bound->max * n_segments : bound->max;
        if (after[i] > bound->max
            || bound->left[child->state] > allowance - after[i]) {
            return false;
        }
    }
    return true;
}

/* Drops from 'child' the starts of the runs that hold a banned colour, or one
 * that is not allowed at an end.  Returns false if none is left. */
static bool
narrow_colours(const struct label_rules *rules, struct label *child)
{
    const struct bounds *bounds = rules->bounds;

    if (rules->query->allowed_last
        && bounds->graph->head[child->arc] == bounds->search->problem->target) {
        colours_and(child->row, child->row, rules->query->allowed_last,
                    bounds->graph->n_words);
    }
    if (bounds->mask.ports_of) {
        uint64_t starts[COLOURS_MAX_WORDS];
        mask_colours(&bounds->mask, child->arc, starts);
        colours_keep_run_starts(starts, bounds->graph->n_words,
                                rules->query->k);
        colours_and(child->row, child->row, starts, bounds->graph->n_words);
    }
    for (const struct colour_ban *ban = rules->query->colour_bans; ban;
         ban = ban->next) {
        bounds->search->work++;
        if (colour_ban_covers(ban, bounds->graph, bounds->mask.bidirectional,
                              child->arc)) {
            for (unsigned i = 0; i < rules->query->k && i <= ban->colour; i++) {
                colours_remove(child->row, ban->colour - i);
            }
        }
    }
    return colours_any(child->row, bounds->graph->n_words);
}

/* Carries over the figures that only a search with regenerators has.  Returns
 * false if 'node' is watched, and the path has been there. */
static bool
note_visit(const struct label_rules *rules, uint32_t node,
           const int64_t *before, int64_t *after)
{
    for (unsigned i = rules->regenerations_at; i < rules->n_figures; i++) {
        after[i] = before[i];
        if (i >= rules->watched_at
            && rules->bounds->watched[i - rules->watched_at] == node) {
            if (before[i]) {
                return false;
            }
            after[i] = 1;
        }
    }
    return true;
}

bool
label_rules_extend(const struct label_rules *rules, struct label *child)
{
    const struct bounds *bounds = rules->bounds;
    const struct problem *problem = bounds->search->problem;
    const struct label *parent = label_get(rules->store, child->parent);
    const int64_t *before = figures_of(rules, parent);
    int64_t *after = figures_of(rules, child);
    uint32_t node = child->state;
    int64_t n_segments = 1;

    if (bounds->stage_at && !enter_stage(bounds, parent, child)) {
        return false;
    }
    if (bounds->regeneration_cost) {
        n_segments +=
            problem->max_regenerators - before[rules->regenerations_at];
        if (node == problem->source || !note_visit(rules, node, before, after)
            || !narrow_colours(rules, child)) {
            return false;
        }
    }
    return add_sums(bounds, child, n_segments, before + FIGURE_SUMS,
                    after + FIGURE_SUMS)
           && !(rules->query->banned_states
                && colours_has(rules->query->banned_states, child->state))
           && (node != problem->target || segment_lights(rules, child));
}

bool
label_rules_regenerate(const struct label_rules *rules, uint32_t parent_id,
                       struct label *child)
{
    const struct bounds *bounds = rules->bounds;
    const struct label *parent = label_get(rules->store, parent_id);
    const int64_t *before = figures_of(rules, parent);
    int64_t *after = figures_of(rules, child);
    uint32_t node = node_of(rules, parent);

    if (parent->arc == LABEL_REGENERATES
        || before[rules->regenerations_at]
               >= bounds->search->problem->max_regenerators
        || !regeneration_is_site(bounds, rules->query, node)
        || !segment_lights(rules, parent)) {
        return false;
    }

    *child = (struct label){parent_id, LABEL_REGENERATES, parent->state, NO_ID};
    memcpy(after, before, rules->n_figures * sizeof *after);
    after[FIGURE_COST] += bounds->regeneration_cost;
    after[rules->regenerations_at]++;
    for (unsigned i = 0; i < bounds->additive.n; i++) {
        if (bounds->additive.rows[i].per_segment) {
            after[FIGURE_SUMS + i] = 0;
        }
    }
    if (rules->began_at < rules->watched_at) {
        /* The first segment keeps the 0 that no later one has. */
        after[rules->began_at] = (int64_t) node + 1;
        after[rules->began_at + 1] = -after[rules->began_at];
    }
    return true;
}

int64_t
label_rules_regeneration_cost(const struct label_rules *rules,
                              const struct label *label)
{
    const struct bounds *bounds = rules->bounds;
    const int64_t *figures = figures_of(rules, label);
    int64_t needed =
        regeneration_bound_at(&rules->regeneration_bound, node_of(rules, label),
                              figures + FIGURE_SUMS);

    if (figures[rules->regenerations_at] + needed
        > bounds->search->problem->max_regenerators) {
        return COST_BEYOND;
    }
    return needed * bounds->regeneration_cost;
}

bool
label_rules_has_loop(const struct label_rules *rules, const struct label *label)
{
    uint32_t node = node_of(rules, label);

    if (label->arc == LABEL_REGENERATES) {
        return false;
    }
    while (label->parent != NO_ID) {
        label = label_get(rules->store, label->parent);
        rules->bounds->search->work++;
        if (node_of(rules, label) == node) {
            return true;
        }
    }
    return false;
}
