#include "solver/signal/tabulate.h"

#include <stdlib.h>
#include <string.h>

#include "solver/signal/noise.h"

/* As a neighbour, a mode that gives no symbol rate is taken to fill this share
 * of its width, as 32 GBd does in 50 GHz. */
#define ASSUMED_FILL 0.64

/* Roughly, the nanoseconds that it takes to weigh one type for one stage. */
#define WORK_CHOICE 20

/* An arc, between its design and its noise. */
struct arc_state {
    struct noise_line line;
    uint32_t twin; /* An earlier arc that has the same noise, or NO_ID. */
    double arrival_dbm;
    double noise; /* For the carrier in hand. */
};

struct tabulator {
    struct graph *graph;
    const struct signal_input *input;
    struct signal_report *report;
    struct mode_table *table;

    struct arena arena;   /* Lasts until the table is full. */
    struct arena scratch; /* Lasts for one arc. */
    struct arc_state *arcs;
    double *launch_dbm; /* By node: the most on any line that leaves it. */
    size_t n_stages;
    uint64_t work;
};

static bool
fail(struct tabulator *t, enum signal_fault fault)
{
    t->report->fault = fault;
    return false;
}

static void
doubt(struct tabulator *t, enum signal_doubt kind, uint32_t arc,
      uint32_t element)
{
    struct signal_doubts *doubts = &t->report->doubts[kind];
    if (!doubts->n_arcs++) {
        doubts->arc = arc;
        doubts->element = element;
    }
}

static bool
has_osnr(const struct mode_spec *spec)
{
    return !isnan(spec->required_osnr_db);
}

/* Makes 'set' the colours that lie wholly in 'range'. */
static void
colours_in_range(const struct tabulator *t, struct range range, uint64_t *set)
{
    /* In half MHz, since a colour's edges may be. */
    double spacing = 2 * (double) t->input->spacing_mhz;
    double start = 2 * (double) t->input->first_mhz - spacing / 2;
    double n = t->graph->n_colours;
    double first = ceil((2 * (double) range.from_mhz - start) / spacing);
    double end = floor((2 * (double) range.to_mhz - start) / spacing);

    uint64_t below[COLOURS_MAX_WORDS] = {0};
    memset(set, 0, t->graph->n_words * sizeof *set);
    colours_fill(below, (size_t) fmin(fmax(first, 0), n));
    colours_fill(set, (size_t) fmin(fmax(end, 0), n));
    colours_minus(set, set, below, t->graph->n_words);
}

/* A curve that starts above 0 is joined to no penalty at 0. */
static bool
copy_curve(struct penalty_curve *copy, const struct penalty_curve *curve)
{
    if (!curve->n_points) {
        return true;
    }
    unsigned added = curve->points[0].at > 0 ? 1 : 0;
    copy->points = calloc(curve->n_points + added, sizeof *copy->points);
    if (!copy->points) {
        return false;
    }
    copy->n_points = curve->n_points + added;
    memcpy(copy->points + added, curve->points,
           curve->n_points * sizeof *curve->points);
    return true;
}

static bool
describe_mode(const struct tabulator *t, const struct mode_spec *spec,
              struct mode *mode)
{
    *mode = (struct mode){
        .name = strdup(spec->name),
        .mbps = llround(spec->gbps * 1e3),
        .width_mhz = llround(spec->width_ghz * 1e3),
        .cost = llround(spec->cost * 1e3),
        .reach_m = llround(given_or(spec->reach_km, 0) * 1e3),
    };
    bool ok = mode->name;
    if (ok && !isnan(spec->band.from_thz)) {
        mode->band = calloc(t->graph->n_words, sizeof *mode->band);
        ok = mode->band;
        if (ok) {
            colours_in_range(t, band_range(spec->band), mode->band);
        }
    }
    if (!ok || !has_osnr(spec)) {
        return ok;
    }

    mode->gbaud = spec->gbaud;
    mode->required_osnr_db = spec->required_osnr_db;
    mode->transmitter_noise = from_db(-given_or(spec->tx_osnr_db, INFINITY));
    mode->noise = calloc((size_t) t->graph->n_arcs + 1, sizeof *mode->noise);
    for (enum impairment i = 0; ok && i < N_IMPAIRMENTS; i++) {
        ok = copy_curve(&mode->penalties[i], &spec->penalties[i]);
    }
    return ok && mode->noise;
}

static int64_t
scaled(double impairment)
{
    return llround(impairment * IMPAIRMENT_SCALE);
}

static struct roadm_path
describe_path(const struct roadm_path_spec *spec)
{
    return (struct roadm_path){
        .noise = from_db(-spec->osnr_db),
        .impairments[IMPAIRMENT_PMD] = scaled(spec->pmd_ps * spec->pmd_ps),
        .impairments[IMPAIRMENT_PDL] = scaled(spec->pdl_db * spec->pdl_db),
    };
}

static struct roadm_spec
roadm_at(const struct tabulator *t, uint32_t node)
{
    return optics_roadm(t->input->optics, t->input->roadms[node]);
}

static void
describe_roadms(struct tabulator *t)
{
    for (uint32_t node = 0; node < t->graph->n_nodes; node++) {
        struct roadm_spec spec = roadm_at(t, node);
        t->table->roadms[node] = (struct roadm){
            .add = describe_path(&spec.add),
            .express = describe_path(&spec.express),
            .drop = describe_path(&spec.drop),
        };
        t->launch_dbm[node] = -INFINITY;
    }
}

static void
sum_impairments(struct mode_table *table, uint32_t arc,
                const struct designed_line *line)
{
    double cd = 0, pmd = 0, pdl = 0;
    for (size_t i = 0; i < line->n_stages; i++) {
        const struct stage *stage = &line->stages[i];
        const struct fibre_type *fibre = &stage->fibre;
        cd += fibre->dispersion_ps_nm_km * stage->km;
        pmd += fibre->pmd_ps_sqrt_km * fibre->pmd_ps_sqrt_km * stage->km;
        if (stage->amplifier) {
            pmd += stage->amplifier->pmd_ps * stage->amplifier->pmd_ps;
            pdl += stage->amplifier->pdl_db * stage->amplifier->pdl_db;
        }
    }
    table->impairments[IMPAIRMENT_CD][arc] = scaled(cd);
    table->impairments[IMPAIRMENT_PMD][arc] = scaled(pmd);
    table->impairments[IMPAIRMENT_PDL][arc] = scaled(pdl);
}

static void
remove_colours_outside(struct tabulator *t, uint32_t arc, struct range range)
{
    size_t n_words = t->graph->n_words;
    uint64_t *usable = t->graph->usable + arc * n_words;
    uint64_t passed[COLOURS_MAX_WORDS];

    colours_in_range(t, range, passed);
    if (!colours_subset(usable, passed, n_words)) {
        colours_and(usable, usable, passed, n_words);
        doubt(t, DOUBT_NARROW_BAND, arc, NO_ID);
    }
}

/* Returns a line of one fibre of the usual type, as long as 'arc'. */
static const struct line *
assume_line(struct tabulator *t, uint32_t arc)
{
    struct line *line =
        arena_alloc(&t->scratch, sizeof *line + sizeof *line->elements);
    if (line) {
        line->n_elements = 1;
        line->elements[0] = (struct line_element){
            .kind = ELEMENT_FIBRE,
            .fibre = {.km = (double) t->graph->length_m[arc] / 1e3,
                      .own = {NULL, NAN, NAN, NAN, NAN},
                      .connector_in_db = NAN,
                      .connector_out_db = NAN},
        };
    }
    return line;
}

static bool
design_arc(struct tabulator *t, uint32_t arc, struct designed_line *designed)
{
    static const enum signal_fault faults[] = {
        [DESIGN_NO_MEMORY] = SIGNAL_NO_MEMORY,
        [DESIGN_NO_AMPLIFIER] = SIGNAL_NO_AMPLIFIER,
        [DESIGN_TOO_LONG] = SIGNAL_TOO_LARGE,
    };
    const struct optics *optics = t->input->optics;
    const struct line *line = t->input->arcs[arc].line;
    struct roadm_spec tail = roadm_at(t, t->graph->tail[arc]);
    struct roadm_spec head = roadm_at(t, t->graph->head[arc]);

    arena_release(&t->scratch, (struct arena_mark){0});
    line = line ? line : assume_line(t, arc);
    enum design_result result =
        line ? design_line(optics, line, &tail, &head, &t->scratch, designed)
             : DESIGN_NO_MEMORY;
    if (result != DESIGN_OK) {
        t->report->faulty_arc = arc;
        return fail(t, faults[result]);
    }

    t->n_stages += designed->n_stages;
    t->work += designed->n_stages * optics->n_amplifiers * WORK_CHOICE;
    if (t->n_stages > SIGNAL_MAX_STAGES || t->work > SIGNAL_MAX_WORK) {
        return fail(t, SIGNAL_TOO_LARGE);
    }
    return true;
}

static bool
is_measured(const struct tabulator *t, uint32_t arc)
{
    return !isnan(t->input->arcs[arc].gsnr_db);
}

static bool
prepare_arc(struct tabulator *t, uint32_t arc)
{
    struct arc_state *state = &t->arcs[arc];
    struct designed_line designed;
    if (!design_arc(t, arc, &designed)) {
        return false;
    }

    sum_impairments(t->table, arc, &designed);
    *state = (struct arc_state){.twin = NO_ID, .arrival_dbm = INFINITY};
    if (t->input->arcs[arc].line || !is_measured(t, arc)) {
        remove_colours_outside(t, arc, designed.range);
    }
    if (is_measured(t, arc)) {
        return true;
    }

    double *launch_dbm = &t->launch_dbm[t->graph->tail[arc]];
    *launch_dbm = fmax(*launch_dbm, designed.launch_dbm);
    state->arrival_dbm = designed.arrival_dbm;
    t->table->estimated[arc] = !t->input->arcs[arc].line;
    if (designed.overdriven) {
        doubt(t, DOUBT_OVERDRIVEN, arc, designed.overdriven->element);
    }

    struct arena_mark mark = t->arena.top;
    if (!noise_line_init(&state->line, &designed, &t->arena)) {
        return fail(t, SIGNAL_NO_MEMORY);
    }
    uint32_t back = t->graph->reverse[arc];
    if (back < arc && !is_measured(t, back)
        && noise_line_equal(&state->line, &t->arcs[back].line)) {
        state->twin = back;
        arena_release(&t->arena, mark);
    }
    return true;
}

/* A ROADM cannot amplify.  The model takes every line to start at its full
 * power, which is wrong after a line that delivers less. */
static void
check_arrivals(struct tabulator *t)
{
    const struct graph *graph = t->graph;
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        uint32_t node = graph->head[arc];
        struct roadm_spec roadm = roadm_at(t, node);
        uint32_t n_out = graph->first_out[node + 1] - graph->first_out[node];
        bool goes_on = n_out > (graph->reverse[arc] == NO_ID ? 0U : 1U);
        double passed_dbm = t->arcs[arc].arrival_dbm - roadm.express_loss_db;
        if (!roadm.absent && goes_on
            && passed_dbm < t->launch_dbm[node] - 0.01) {
            doubt(t, DOUBT_WEAK_ARRIVAL, arc, NO_ID);
        }
    }
}

static struct carrier
carrier_of(const struct mode_spec *spec)
{
    return (struct carrier){
        .gbaud = given_or(spec->gbaud, spec->width_ghz * ASSUMED_FILL),
        .power_offset_db = spec->power_offset_db,
        .width_mhz = llround(spec->width_ghz * 1e3),
        .range =
            isnan(spec->band.from_thz) ? RANGE_ALL : band_range(spec->band),
    };
}

static bool
same_carrier(const struct mode_spec *x, const struct mode_spec *y)
{
    struct carrier a = carrier_of(x), b = carrier_of(y);
    return a.gbaud == b.gbaud && a.power_offset_db == b.power_offset_db
           && a.width_mhz == b.width_mhz && a.range.from_mhz == b.range.from_mhz
           && a.range.to_mhz == b.range.to_mhz;
}

/* Returns the first mode that has the carrier of mode 'i'.  If 'with_osnr', it
 * must have a required OSNR, as mode 'i' then does. */
static unsigned
first_alike(const struct signal_input *input, unsigned i, bool with_osnr)
{
    unsigned j = 0;
    while (!same_carrier(&input->modes[j], &input->modes[i])
           || (with_osnr && !has_osnr(&input->modes[j]))) {
        j++;
    }
    return j;
}

/* Returns the least range that holds every mode's. */
static struct range
range_of_all(const struct signal_input *input)
{
    struct range all = {INT64_MAX, 0};
    for (unsigned i = 0; i < input->n_modes; i++) {
        struct range own = carrier_of(&input->modes[i]).range;
        all.from_mhz =
            own.from_mhz < all.from_mhz ? own.from_mhz : all.from_mhz;
        all.to_mhz = own.to_mhz > all.to_mhz ? own.to_mhz : all.to_mhz;
    }
    return all;
}

/* Raises the noise of each arc to what it is under this load. */
static bool
apply_load(struct tabulator *t, const struct load_spec *spec)
{
    struct load *load = load_create(spec);
    bool ok = load;
    for (uint32_t arc = 0;
         ok && arc < t->graph->n_arcs && t->work <= SIGNAL_MAX_WORK; arc++) {
        struct arc_state *state = &t->arcs[arc];
        double noise = 0;
        if (state->twin != NO_ID) {
            noise = t->arcs[state->twin].noise;
        } else if (!is_measured(t, arc)) {
            ok = load_noise(load, &state->line, &noise, &t->work);
        }
        state->noise = fmax(state->noise, noise);
    }
    load_destroy(load);

    t->work += (uint64_t) t->graph->n_arcs * 5;
    if (!ok || t->work > SIGNAL_MAX_WORK) {
        return fail(t, ok ? SIGNAL_TOO_LARGE : SIGNAL_NO_MEMORY);
    }
    return true;
}

static bool
tabulate_noise(struct tabulator *t, const struct mode_spec *mode,
               int64_t *table)
{
    const struct signal_input *input = t->input;
    bool mixed = input->optics->neighbours == NEIGHBOURS_MIXED;
    struct load_spec load = {
        .carrier = carrier_of(mode),
        .neighbour = carrier_of(mode),
        .even = true,
        .range = range_of_all(input),
        .usual_range = band_range(input->optics->design.band),
        .any_fill = mixed,
    };

    for (uint32_t arc = 0; arc < t->graph->n_arcs; arc++) {
        double measured = from_db(-input->arcs[arc].gsnr_db);
        t->arcs[arc].noise =
            given_or(log1p(measured * mode->gbaud / OSNR_BANDWIDTH_GHZ), 0);
    }
    bool ok = apply_load(t, &load);
    load.even = false;
    for (unsigned i = 0; ok && mixed && i < input->n_modes; i++) {
        if (first_alike(input, i, false) == i) {
            load.neighbour = carrier_of(&input->modes[i]);
            ok = apply_load(t, &load);
        }
    }

    for (uint32_t arc = 0; arc < t->graph->n_arcs; arc++) {
        double noise = ceil(t->arcs[arc].noise * NOISE_SCALE);
        table[arc] = (int64_t) fmin(noise, (double) NOISE_IMPASSABLE);
    }
    return ok;
}

static bool
allocate_tables(struct tabulator *t)
{
    struct mode_table *table = t->table;
    size_t n_arcs = (size_t) t->graph->n_arcs + 1;
    size_t n_nodes = (size_t) t->graph->n_nodes + 1;

    t->arcs = arena_alloc(&t->arena, n_arcs * sizeof *t->arcs);
    t->launch_dbm = arena_alloc(&t->arena, n_nodes * sizeof *t->launch_dbm);
    table->estimated = calloc(n_arcs, sizeof *table->estimated);
    table->roadms = calloc(n_nodes, sizeof *table->roadms);
    bool ok = t->arcs && t->launch_dbm && table->estimated && table->roadms;
    for (enum impairment i = 0; ok && i < N_IMPAIRMENTS; i++) {
        table->impairments[i] = calloc(n_arcs, sizeof(int64_t));
        ok = table->impairments[i];
    }
    return ok || fail(t, SIGNAL_NO_MEMORY);
}

static bool
run_model(struct tabulator *t)
{
    const struct signal_input *input = t->input;
    struct mode *modes = t->table->modes;

    if (!allocate_tables(t)) {
        return false;
    }
    describe_roadms(t);
    for (uint32_t arc = 0; arc < t->graph->n_arcs; arc++) {
        if (!prepare_arc(t, arc)) {
            return false;
        }
    }
    check_arrivals(t);

    for (unsigned i = 0; i < input->n_modes; i++) {
        if (!modes[i].noise) {
            continue;
        }
        unsigned first = first_alike(input, i, true);
        if (first < i) {
            memcpy(modes[i].noise, modes[first].noise,
                   t->graph->n_arcs * sizeof *modes[i].noise);
        } else if (!tabulate_noise(t, &input->modes[i], modes[i].noise)) {
            return false;
        }
    }
    return true;
}

static bool
fill_table(struct tabulator *t)
{
    const struct signal_input *input = t->input;
    struct mode_table *table = t->table;

    if ((uint64_t) t->graph->n_arcs * input->n_modes > SIGNAL_MAX_ENTRIES) {
        return fail(t, SIGNAL_TOO_LARGE);
    }
    table->system_margin_db = input->optics->margin_db;
    table->modes = calloc(input->n_modes + 1, sizeof *table->modes);
    if (!table->modes) {
        return fail(t, SIGNAL_NO_MEMORY);
    }

    bool any_osnr = false;
    for (unsigned i = 0; i < input->n_modes; i++) {
        table->n_modes++;
        if (!describe_mode(t, &input->modes[i], &table->modes[i])) {
            return fail(t, SIGNAL_NO_MEMORY);
        }
        any_osnr = any_osnr || has_osnr(&input->modes[i]);
    }
    return !any_osnr || run_model(t);
}

struct mode_table *
signal_tabulate(struct graph *graph, const struct signal_input *input,
                struct signal_report *report)
{
    struct tabulator t = {
        .graph = graph,
        .input = input,
        .report = report,
        .table = calloc(1, sizeof *t.table),
    };

    *report = (struct signal_report){0};
    bool ok = t.table ? fill_table(&t) : fail(&t, SIGNAL_NO_MEMORY);
    arena_trim(&t.arena, 0);
    arena_trim(&t.scratch, 0);
    if (!ok) {
        mode_table_destroy(t.table);
        return NULL;
    }
    return t.table;
}
