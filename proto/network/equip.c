#include "proto/network/equip.h"

#include <stdlib.h>

#include "proto/network/equipment.h"
#include "proto/util/xalloc.h"
#include "solver/graph_builder.h"
#include "solver/signal/tabulate.h"

/* How far a link's km may be from the length of its line without a warning. */
#define LENGTH_TOLERANCE 0.01

/* Returns 'the link "A-B", from "B" to "A"', which the caller frees. */
static char *
describe_arc(const struct network *network, uint32_t arc)
{
    const struct graph *graph = network->graph;
    return xasprintf("link \"%s\", from \"%s\" to \"%s\"",
                     network->links[graph->link[arc]].name,
                     network->nodes[graph->tail[arc]].name,
                     network->nodes[graph->head[arc]].name);
}

static void
warn_of_arcs(struct network *network, const char *origin,
             const struct signal_doubts *doubts, const char *text)
{
    if (!doubts->n_arcs) {
        return;
    }

    struct buffer place = {0};
    char *arc = describe_arc(network, doubts->arc);
    buffer_puts(&place, arc);
    if (doubts->element != NO_ID) {
        buffer_printf(&place, ", element %u", doubts->element + 1);
    }
    if (doubts->n_arcs > 1) {
        buffer_printf(&place, " (the first of %u arcs)", doubts->n_arcs);
    }
    network_warn(network, "%s: %s: %s", origin, place.data, text);
    buffer_free(&place);
    free(arc);
}

static void
count_arc(struct signal_doubts *doubts, uint32_t arc)
{
    if (!doubts->n_arcs++) {
        doubts->arc = arc;
        doubts->element = NO_ID;
    }
}

/* Refuses an arc of which the model knows nothing, and warns of lengths that
 * are missing or that disagree. */
static struct error *
check_lengths(struct network *network, const char *origin)
{
    const struct equipment *equipment = network->equipment;
    const struct graph *graph = network->graph;
    struct signal_doubts unknown = {0}, different = {0};
    bool any_osnr = false, any_reach = false;

    for (unsigned i = 0; i < equipment->n_modes; i++) {
        any_osnr = any_osnr || !isnan(equipment->modes[i].required_osnr_db);
        any_reach = any_reach || !isnan(equipment->modes[i].reach_km);
    }
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        const struct network_link *link = &network->links[graph->link[arc]];
        struct arc_optics optics = network_arc_optics(network, arc);
        double km = (double) graph->length_m[arc] / 1e3;

        if (any_osnr && !link->has_km && !optics.line
            && isnan(optics.gsnr_db)) {
            return error_new(REASON_INVALID_PARAMS,
                             "%s: link \"%s\" has no length, so no signal can "
                             "be judged on it; it needs \"km\", \"line\" or "
                             "\"gsnr_db\"",
                             origin, link->name);
        }
        if (any_reach && !link->has_km) {
            count_arc(&unknown, arc);
        }
        if (optics.line
            && fabs(line_km(optics.line) - km)
                   > LENGTH_TOLERANCE * km + 0.001) {
            count_arc(&different, arc);
        }
    }
    warn_of_arcs(network, origin, &unknown,
                 "it has no \"km\", so it takes nothing from a mode's reach");
    warn_of_arcs(network, origin, &different,
                 "its \"km\" is not the length of its \"line\", which alone "
                 "decides its signal");
    return NULL;
}

static struct error *
explain_fault(const struct network *network, const char *origin,
              const struct signal_report *report)
{
    if (report->fault == SIGNAL_NO_MEMORY) {
        xcheck(NULL);
    }
    if (report->fault == SIGNAL_TOO_LARGE) {
        return error_new(REASON_TOO_LARGE,
                         "%s: the network is past the limits of the signal "
                         "model; it needs fewer spans or fewer modes, or "
                         "\"neighbours\": \"same\"",
                         origin);
    }

    char *arc = describe_arc(network, report->faulty_arc);
    struct error *error = error_new(
        REASON_INVALID_PARAMS,
        "%s: %s: an amplifier must be chosen, but the library has none that is "
        "allowed for design there and covers the design's band",
        origin, arc);
    free(arc);
    return error;
}

static void
warn_of_doubts(struct network *network, const char *origin,
               const struct signal_report *report)
{
    static const char *const texts[N_DOUBTS] = {
        [DOUBT_OVERDRIVEN] = "the amplifier needs more gain than its type has, "
                             "and is taken to give it",
        [DOUBT_WEAK_ARRIVAL] =
            "it delivers less power than the next ROADM is to send on, which "
            "is "
            "not modelled, so figures for routes that go on are too good",
        [DOUBT_NARROW_BAND] =
            "its amplifiers do not pass all its colours, so those are left out",
    };
    for (enum signal_doubt i = 0; i < N_DOUBTS; i++) {
        warn_of_arcs(network, origin, &report->doubts[i], texts[i]);
    }
}

static void
warn_of_idle_modes(struct network *network, const char *origin)
{
    const struct graph *graph = network->graph;
    const char *first = NULL;
    unsigned n = 0;

    for (unsigned i = 0; i < graph->modes->n_modes; i++) {
        const struct mode *mode = &graph->modes->modes[i];
        int64_t n_colours = mode->band
                                ? colours_count(mode->band, graph->n_words)
                                : graph->n_colours;
        if (n_colours * network->spacing_mhz < mode->width_mhz && !n++) {
            first = mode->name;
        }
    }
    if (first) {
        network_warn(network,
                     "%s: the grid has no room for mode \"%s\" within its band "
                     "(%u such in all)",
                     origin, first, n);
    }
}

static struct mode_table *
tabulate(struct network *network, struct signal_report *report)
{
    struct graph *graph = network->graph;
    struct arc_optics *arcs = xcalloc(graph->n_arcs, sizeof *arcs);
    const struct roadm_spec **roadms =
        xcalloc(graph->n_nodes, sizeof(struct roadm_spec *));

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        arcs[arc] = network_arc_optics(network, arc);
    }
    for (uint32_t node = 0; node < graph->n_nodes; node++) {
        roadms[node] = network->nodes[node].roadm;
    }
    struct signal_input input = {
        .modes = network->equipment->modes,
        .n_modes = network->equipment->n_modes,
        .optics = &network->equipment->optics,
        .arcs = arcs,
        .roadms = roadms,
        .first_mhz = network->first_mhz,
        .spacing_mhz = network->spacing_mhz,
    };
    struct mode_table *table = signal_tabulate(graph, &input, report);
    free(arcs);
    free(roadms);
    return table;
}

struct error *
network_equip(struct network *network, const char *origin)
{
    if (!network->equipment || !network->equipment->n_modes) {
        return NULL;
    }
    struct error *error = check_lengths(network, origin);
    if (error) {
        return error;
    }

    struct signal_report report;
    struct mode_table *table = tabulate(network, &report);
    if (!table) {
        return explain_fault(network, origin, &report);
    }
    if (!graph_set_modes(network->graph, table)) {
        xcheck(NULL);
    }
    warn_of_doubts(network, origin, &report);
    warn_of_idle_modes(network, origin);
    return NULL;
}
