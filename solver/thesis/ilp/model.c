/* The four models share their rows.  ILP.2 sends one unit of flow over the arcs
 * and chooses the colours apart.  The others send a unit for each colour, and
 * need rows that the thesis leaves out to keep a path's colours together: a
 * path leaves a node by at most one arc, and its colours only use that one.
 *
 * A variable exists only for an arc that preprocessing keeps and that neither
 * enters the source nor leaves the target, and for a colour that the arc has.
 * Rows are named for the thesis's equations where it has them. */
#include "solver/thesis/ilp/model.h"

#include <inttypes.h>
#include <stdarg.h>

#define TERMS_PER_LINE 6
#define WORK_PER_PRINT 20

struct model {
    FILE *stream;
    const struct instance *in;
    const struct graph *graph;
    const struct problem *problem;
    bool original;
    bool by_colour; /* Has a flow for each colour. */
    bool optional;  /* The paths after the first. */
    unsigned n_paths;
    bool *has_arc;

    size_t n_bytes;
    uint64_t n_rows;
    const char *row; /* The name of the row that the next term starts. */
    unsigned n_terms;
};

/* A variable's letter and numbers, those that it lacks being NO_ID. */
struct variable {
    char letter;
    uint32_t path, id, colour;
};

static struct variable
arc_variable(unsigned path, uint32_t arc)
{
    return (struct variable){'y', path, arc, NO_ID};
}

static struct variable
colour_variable(unsigned path, uint32_t colour)
{
    return (struct variable){'c', path, NO_ID, colour};
}

static struct variable
flow_variable(unsigned path, uint32_t arc, uint32_t colour)
{
    return (struct variable){'f', path, arc, colour};
}

static struct variable
used_variable(unsigned path)
{
    return (struct variable){'u', path, NO_ID, NO_ID};
}

static struct variable
start_variable(unsigned path, uint32_t colour)
{
    return (struct variable){'s', path, NO_ID, colour};
}

static struct variable
srlg_variable(unsigned path, uint32_t srlg)
{
    return (struct variable){'g', path, srlg, NO_ID};
}

/* Every long loop asks this, so that writing ends soon after a limit. */
static bool
going(const struct model *m)
{
    return search_spend(m->in->search, 1);
}

PRINTF_FORMAT(2, 3) static void print(struct model *m, const char *format, ...)
{
    struct search *search = m->in->search;
    if (!search_spend(search, WORK_PER_PRINT)) {
        return;
    }

    va_list args;
    va_start(args, format);
    int n = vfprintf(m->stream, format, args);
    va_end(args);

    m->n_bytes += n > 0 ? (size_t) n : 0;
    if (search->limits->memory_bytes
        && m->n_bytes > search->limits->memory_bytes) {
        search_stop(search, LIMIT_MEMORY);
    }
}

static void
print_variable(struct model *m, struct variable v)
{
    print(m, " %c%" PRIu32, v.letter, v.path + 1);
    if (v.id != NO_ID) {
        print(m, "_%" PRIu32, v.id);
    }
    if (v.colour != NO_ID) {
        print(m, "_%" PRIu32, v.colour + 1);
    }
    if (++m->n_terms % TERMS_PER_LINE == 0) {
        print(m, "\n ");
    }
}

static void
begin_row(struct model *m, const char *name)
{
    m->row = name;
    m->n_terms = 0;
}

static void
add_term(struct model *m, int64_t factor, struct variable v)
{
    if (!m->n_terms) {
        print(m, " %s_%" PRIu64 ":", m->row, ++m->n_rows);
    }
    if (factor == 1 || factor == -1) {
        print(m, " %c", factor < 0 ? '-' : '+');
    } else {
        print(m, " %+" PRId64, factor);
    }
    print_variable(m, v);
}

/* A row without terms is left out if it holds. */
static void
end_row(struct model *m, const char *sense, int64_t bound)
{
    if (!m->n_terms && bound && sense[0] != '<') {
        add_term(m, 0, colour_variable(0, 0));
    }
    if (m->n_terms) {
        print(m, " %s %" PRId64 "\n", sense, bound);
    }
}

/* Adds the variable of 'arc', or of 'colour' on it unless that is NO_ID, if
 * there is one. */
static void
add_arc(struct model *m, int64_t factor, unsigned path, uint32_t arc,
        uint32_t colour)
{
    if (arc == NO_ID || !m->has_arc[arc]) {
        return;
    }
    if (colour == NO_ID) {
        add_term(m, factor, arc_variable(path, arc));
    } else if (colours_has(instance_colours(m->in, arc), colour)) {
        add_term(m, factor, flow_variable(path, arc, colour));
    }
}

static void
add_arcs_out(struct model *m, unsigned path, uint32_t node, uint32_t colour)
{
    const uint32_t *first = &m->graph->first_out[node];
    for (uint32_t arc = first[0]; arc < first[1]; arc++) {
        add_arc(m, 1, path, arc, colour);
    }
}

static void
add_colours(struct model *m, int64_t factor, unsigned path)
{
    for (uint32_t colour = 0; colour < m->graph->n_colours; colour++) {
        add_term(m, factor, colour_variable(path, colour));
    }
}

static void
add_cost(struct model *m, int64_t cost, struct variable v)
{
    print(m, " + %" PRId64 ".%03d", cost / WEIGHT_SCALE,
          (int) (cost % WEIGHT_SCALE));
    print_variable(m, v);
}

static void
write_objective(struct model *m)
{
    bool spectrum = m->problem->objective == OBJECTIVE_SPECTRUM;

    print(m, "Minimize\n cost:");
    add_cost(m, 0, colour_variable(0, 0));
    for (uint32_t arc = 0; arc < m->graph->n_arcs && going(m); arc++) {
        int64_t cost = instance_cost(m->in, arc);
        for (unsigned path = 0; m->has_arc[arc] && path < m->n_paths; path++) {
            if (!spectrum || !m->by_colour) {
                add_cost(m, spectrum ? cost * m->problem->colours : cost,
                         arc_variable(path, arc));
                continue;
            }
            COLOURS_FOR_EACH (colour, instance_colours(m->in, arc),
                              m->in->n_words) {
                add_cost(m, cost, flow_variable(path, arc, colour));
            }
        }
    }
    print(m, "\n");
}

/* Conserves the flow of a colour or, for NO_ID, of the path itself. */
static void
write_flow(struct model *m, unsigned path, uint32_t colour)
{
    const struct graph *graph = m->graph;

    for (uint32_t node = 0; node < graph->n_nodes && going(m); node++) {
        int supply =
            (node == m->problem->source) - (node == m->problem->target);
        begin_row(m, "flow");
        add_arcs_out(m, path, node, colour);
        for (uint32_t i = graph->first_in[node]; i < graph->first_in[node + 1];
             i++) {
            add_arc(m, -1, path, graph->in_arcs[i], colour);
        }
        if (supply && (colour != NO_ID || (path && m->optional))) {
            add_term(m, -supply,
                     colour != NO_ID ? colour_variable(path, colour)
                                     : used_variable(path));
            supply = 0;
        }
        end_row(m, "=", supply);
    }
}

/* Ties the use of 'arc' to its colours: (5.3), (5.5), (5.9) or (5.14). */
static void
write_suitable(struct model *m, unsigned path, uint32_t arc)
{
    bool summed = m->n_paths == 1;

    begin_row(m, "suitable");
    COLOURS_FOR_EACH (colour, instance_colours(m->in, arc), m->in->n_words) {
        add_term(m, 1,
                 m->by_colour ? flow_variable(path, arc, colour)
                              : colour_variable(path, colour));
        if (!summed) {
            add_term(m, -1, arc_variable(path, arc));
            end_row(m, "<=", 0);
            begin_row(m, "suitable");
        }
    }
    if (summed) {
        add_term(m, -(int64_t) m->problem->colours, arc_variable(path, arc));
        end_row(m, m->original ? "=" : ">=", 0);
    }
}

static void
write_route(struct model *m, unsigned path)
{
    const struct graph *graph = m->graph;

    if (!m->original) {
        write_flow(m, path, NO_ID);
    }
    for (uint32_t x = 0; m->by_colour && x < graph->n_colours; x++) {
        write_flow(m, path, x);
    }
    for (uint32_t v = 0; m->by_colour && v < graph->n_nodes && going(m); v++) {
        begin_row(m, "unsplit");
        add_arcs_out(m, path, v, NO_ID);
        end_row(m, "<=", 1);
    }
    for (uint32_t arc = 0; arc < graph->n_arcs && going(m); arc++) {
        if (m->has_arc[arc]) {
            write_suitable(m, path, arc);
        }
    }
}

static void
write_bounds(struct model *m, unsigned path)
{
    struct additive_bounds bounds;

    additive_list(&bounds, m->graph, m->problem);
    for (unsigned i = 0; i < bounds.n; i++) {
        const struct additive_bound *bound = &bounds.rows[i];
        int64_t unit = bound->per_arc ? 1 : WEIGHT_SCALE;

        begin_row(m, bound->field->unit);
        for (uint32_t arc = 0; arc < m->graph->n_arcs && going(m); arc++) {
            add_arc(m, additive_on_arc(bound, arc) / unit, path, arc, NO_ID);
        }
        end_row(m, "<=", bound->max / unit);
    }
}

/* At most one colour starts a run. */
static void
write_contiguous(struct model *m, unsigned path)
{
    for (uint32_t colour = 0; colour < m->graph->n_colours; colour++) {
        begin_row(m, "start");
        add_term(m, 1, start_variable(path, colour));
        add_term(m, -1, colour_variable(path, colour));
        if (colour) {
            add_term(m, 1, colour_variable(path, colour - 1));
        }
        end_row(m, ">=", 0);
    }

    begin_row(m, "contiguous");
    for (uint32_t colour = 0; colour < m->graph->n_colours; colour++) {
        add_term(m, 1, start_variable(path, colour));
    }
    end_row(m, "<=", 1);
}

/* Asks for k colours in all, or on each protected path, and one on each path.
 * Ordering the paths by their colours spares cbc their permutations. */
static void
write_counts(struct model *m)
{
    const struct problem *problem = m->problem;

    for (unsigned path = 0; m->n_paths > 1 && path < m->n_paths; path++) {
        bool optional = path && m->optional;
        begin_row(m, "share");
        add_colours(m, 1, path);
        if (optional) {
            add_term(m, -(int64_t) m->in->need, used_variable(path));
        }
        end_row(m, problem->protect ? "=" : ">=", optional ? 0 : m->in->need);

        if (path && !problem->protect) {
            begin_row(m, "order");
            add_colours(m, 1, path - 1);
            add_colours(m, -1, path);
            end_row(m, ">=", 0);
        }
    }

    if (m->n_paths == 1 || !problem->protect) {
        begin_row(m, "colours");
        for (unsigned path = 0; path < m->n_paths; path++) {
            add_colours(m, 1, path);
        }
        end_row(m, "=", problem->colours);
    }
}

/* Lets one path at most use 'arc', or 'colour' on it: (5.16) or (5.11).  With
 * 'both_ways' the reverse arc counts as the same. */
static void
write_once(struct model *m, uint32_t arc, uint32_t colour, bool both_ways)
{
    uint32_t reverse = both_ways ? m->graph->reverse[arc] : NO_ID;

    if (arc < reverse) {
        begin_row(m, colour == NO_ID ? "disjoint" : "compatible");
        for (unsigned path = 0; path < m->n_paths; path++) {
            add_arc(m, 1, path, arc, colour);
            add_arc(m, 1, path, reverse, colour);
        }
        end_row(m, "<=", 1);
    }
}

static void
write_arc_sharing(struct model *m, uint32_t arc)
{
    const struct graph *graph = m->graph;
    unsigned disjoint = m->problem->disjoint;
    bool both_ways = m->problem->bidirectional;

    if (disjoint) {
        write_once(m, arc, NO_ID, disjoint & DISJOINT_LINK);
    }
    if (!disjoint || (both_ways && !(disjoint & DISJOINT_LINK))) {
        for (uint32_t x = 0; x < graph->n_colours && going(m); x++) {
            write_once(m, arc, x, both_ways);
        }
    }
    if (disjoint & DISJOINT_SRLG && m->has_arc[arc]) {
        const uint32_t *first = &graph->first_srlg[graph->link[arc]];
        for (uint32_t i = first[0]; i < first[1]; i++) {
            for (unsigned path = 0; path < m->n_paths; path++) {
                begin_row(m, "risk");
                add_term(m, 1, srlg_variable(path, graph->srlgs[i]));
                add_term(m, -1, arc_variable(path, arc));
                end_row(m, ">=", 0);
            }
        }
    }
}

static void
write_sharing(struct model *m)
{
    const struct graph *graph = m->graph;
    unsigned disjoint = m->problem->disjoint;

    for (uint32_t arc = 0; arc < graph->n_arcs && going(m); arc++) {
        write_arc_sharing(m, arc);
    }
    for (uint32_t node = 0;
         disjoint & DISJOINT_NODE && node < graph->n_nodes && going(m);
         node++) {
        begin_row(m, "node");
        for (unsigned path = 0; node != m->problem->source && path < m->n_paths;
             path++) {
            add_arcs_out(m, path, node, NO_ID);
        }
        end_row(m, "<=", 1);
    }
    for (uint32_t srlg = 0;
         disjoint & DISJOINT_SRLG && srlg < graph->n_srlgs && going(m);
         srlg++) {
        begin_row(m, "srlg");
        for (unsigned path = 0; path < m->n_paths; path++) {
            add_term(m, 1, srlg_variable(path, srlg));
        }
        end_row(m, "<=", 1);
    }
}

/* The 's' and 'g' variables are whole wherever these are. */
static void
write_binaries(struct model *m, unsigned path)
{
    if (path && m->optional) {
        print_variable(m, used_variable(path));
    }
    for (uint32_t colour = 0; colour < m->graph->n_colours; colour++) {
        print_variable(m, colour_variable(path, colour));
    }
    for (uint32_t arc = 0; arc < m->graph->n_arcs && going(m); arc++) {
        if (m->has_arc[arc]) {
            print_variable(m, arc_variable(path, arc));
        }
        if (m->has_arc[arc] && m->by_colour) {
            COLOURS_FOR_EACH (colour, instance_colours(m->in, arc),
                              m->in->n_words) {
                print_variable(m, flow_variable(path, arc, colour));
            }
        }
    }
}

static void
write_legend(struct model *m)
{
    int number = m->n_paths == 1 ? 2 - m->original : 3 + !!m->problem->disjoint;

    print(m,
          "\\ ILP.%d of dos Santos, Finding multicolour paths in graphs, 2015\n"
          "\\ yP_A: path P takes arc A; cP_X: path P has colour X\n"
          "\\ fP_A_X: path P has colour X on arc A; uP: path P is used\n"
          "\\ sP_X: its colours start at X; gP_G: it crosses SRLG G\n",
          number);
}

bool
ilp_model_write(FILE *stream, const struct instance *in, bool original)
{
    const struct graph *graph = in->graph;
    const struct problem *problem = in->problem;
    struct model m = {
        .stream = stream,
        .in = in,
        .graph = graph,
        .problem = problem,
        .original = original,
        .by_colour = original || problem->max_paths > 1,
        .optional = problem->min_paths < problem->max_paths,
        .n_paths = problem->max_paths,
        .has_arc = search_alloc(in->search, graph->n_arcs + 1, sizeof(bool)),
    };

    for (uint32_t arc = 0; arc < graph->n_arcs && going(&m); arc++) {
        m.has_arc[arc] = graph->head[arc] != problem->source
                         && graph->tail[arc] != problem->target
                         && instance_keeps(in, arc);
    }
    if (in->search->limit) {
        return false;
    }

    write_legend(&m);
    write_objective(&m);
    print(&m, "Subject To\n");
    write_counts(&m);
    for (unsigned path = 0; path < m.n_paths; path++) {
        write_route(&m, path);
        write_bounds(&m, path);
        if (problem->contiguous) {
            write_contiguous(&m, path);
        }
    }
    if (m.n_paths > 1) {
        write_sharing(&m);
    }
    print(&m, "Binary\n");
    for (unsigned path = 0; path < m.n_paths; path++) {
        write_binaries(&m, path);
    }
    print(&m, "\nEnd\n");
    return !in->search->limit;
}
