#include "solver/signal/design.h"

#include <string.h>

#include "solver/signal/amplifier.h"

/* The span that a long fibre is split into, if the rules allow it. */
#define USUAL_SPAN_KM 90
#define SHORTEST_SPAN_KM 50
#define USUAL_LOSS_DB_PER_KM 0.2

/* How far below its least gain an ordinary amplifier may be chosen. */
#define MOST_PADDING_DB 3

/* Amplifiers that all fall short count as equal if they are this close. */
#define SIMILAR_HEADROOM_DB 0.3

/* The input at which noise figures are compared: 0 dBm over 88 channels. */
#define COMPARED_INPUT_DBM (-19.4448)

struct designer {
    const struct optics *optics;
    const struct design_rules *rules;
    const struct roadm_spec *tail, *head;
    struct designed_line *line;
    struct range range; /* What a chosen amplifier must pass. */
    double total_dbm;   /* Of all reference channels, at their usual power. */
};

/* Returns into how many equal spans a fibre is split. */
static double
count_pieces(const struct design_rules *rules, double km)
{
    double longest = rules->max_span_km;
    if (km < longest) {
        return 1;
    }

    double shortest =
        fmax(rules->min_span_loss_db / USUAL_LOSS_DB_PER_KM, SHORTEST_SPAN_KM);
    double usual = fmax(shortest, fmin(longest, USUAL_SPAN_KM));
    double fewer = floor(km / usual);
    if (fewer == 0) {
        return 1;
    }

    double longer = km / fewer;
    double shorter = km / (fewer + 1);
    bool longer_fits = longer >= shortest && longer <= longest;
    bool shorter_fits = shorter >= shortest && shorter <= longest;
    if (longer_fits != shorter_fits) {
        return longer_fits ? fewer : fewer + 1;
    }
    return longer <= longest && longer - usual <= usual - shorter ? fewer
                                                                  : fewer + 1;
}

static struct stage *
add_stage(struct designed_line *line, enum element_kind kind, size_t element)
{
    struct stage *stage = &line->stages[line->n_stages++];
    *stage = (struct stage){.kind = kind, .element = (uint32_t) element};
    return stage;
}

static bool
ends_in_fibre(const struct designed_line *line)
{
    return line->n_stages
           && line->stages[line->n_stages - 1].kind == ELEMENT_FIBRE;
}

/* Adds the pieces of 'fibre', with an amplifier before each that would directly
 * follow a ROADM or another fibre. */
static void
add_fibre(const struct designer *d, const struct fibre_element *fibre,
          size_t element)
{
    const struct fibre_type *own = &fibre->own;
    struct fibre_type type = *optics_find_fibre(d->optics, own->name);
    type.loss_db_per_km = given_or(own->loss_db_per_km, type.loss_db_per_km);
    type.dispersion_ps_nm_km =
        given_or(own->dispersion_ps_nm_km, type.dispersion_ps_nm_km);
    type.effective_area_um2 =
        given_or(own->effective_area_um2, type.effective_area_um2);
    type.pmd_ps_sqrt_km = given_or(own->pmd_ps_sqrt_km, type.pmd_ps_sqrt_km);

    size_t n_pieces = (size_t) count_pieces(d->rules, fibre->km);
    for (size_t i = 0; i < n_pieces; i++) {
        if (ends_in_fibre(d->line)
            || (!d->line->n_stages && !d->tail->absent)) {
            add_stage(d->line, ELEMENT_AMPLIFIER, element);
        }
        struct stage *stage = add_stage(d->line, ELEMENT_FIBRE, element);
        stage->km = fibre->km / (double) n_pieces;
        stage->fibre = type;
        stage->loss_in_db =
            given_or(fibre->connector_in_db, d->rules->connector_in_db)
            + fibre->attenuator_db;
        stage->loss_out_db =
            given_or(fibre->connector_out_db, d->rules->connector_out_db)
            + fibre->lumped_loss_db / (double) n_pieces;
    }
}

static void
add_amplifier(const struct designer *d, const struct amplifier_element *stated,
              size_t element)
{
    struct stage *stage = add_stage(d->line, ELEMENT_AMPLIFIER, element);
    stage->stated = stated;
    stage->loss_in_db = stated->attenuator_in_db;
    stage->loss_out_db = stated->attenuator_out_db;
    if (stated->type) {
        stage->amplifier = optics_find_amplifier(d->optics, stated->type);
        d->line->range =
            range_common(d->line->range, band_range(stage->amplifier->band));
    }
}

static void
lay_out(const struct designer *d, const struct line *line)
{
    for (size_t i = 0; i < line->n_elements; i++) {
        const struct line_element *element = &line->elements[i];
        if (element->kind == ELEMENT_FIBRE) {
            add_fibre(d, &element->fibre, i);
        } else if (element->kind == ELEMENT_AMPLIFIER) {
            add_amplifier(d, &element->amplifier, i);
        } else if (element->kind == ELEMENT_SPLICE) {
            add_stage(d->line, ELEMENT_SPLICE, i)->loss_in_db =
                element->splice_loss_db;
        } else {
            d->line->launch = element->launch;
        }
    }
    if (ends_in_fibre(d->line) && !d->head->absent) {
        add_stage(d->line, ELEMENT_AMPLIFIER, line->n_elements - 1);
    }
}

/* A span is all that lies between two amplifiers, or an amplifier and an end of
 * the line.  It may be empty. */
struct span {
    struct stage *first, *end;
    double loss_db;
};

/* Finds the span that starts at 'first', and gives it its allowance for ageing
 * and the padding that a short span needs. */
static struct span
settle_span(const struct designer *d, struct stage *first)
{
    const struct stage *last = d->line->stages + d->line->n_stages;
    struct span span = {first, first, 0};

    for (; span.end < last && span.end->kind != ELEMENT_AMPLIFIER; span.end++) {
        struct stage *stage = span.end;
        bool spliced = stage + 1 < last && stage[1].kind == ELEMENT_SPLICE;
        if (stage->kind == ELEMENT_FIBRE && !spliced) {
            stage->loss_out_db += d->rules->ageing_db;
        }
        /* In dB/m times metres, as GNPy has it, so that a loss that falls on a
         * step of the launch power is rounded the same way. */
        span.loss_db += stage->fibre.loss_db_per_km * 1e-3 * (stage->km * 1e3)
                        + stage->loss_in_db + stage->loss_out_db;
    }

    double shortfall_db = d->rules->min_span_loss_db - span.loss_db;
    if (span.end > first && first->kind == ELEMENT_FIBRE
        && span.end[-1].kind == ELEMENT_FIBRE && shortfall_db > 0) {
        first->loss_in_db += shortfall_db;
        span.loss_db = d->rules->min_span_loss_db;
    }
    return span;
}

static bool
is_last(const struct designer *d, const struct stage *stage)
{
    return stage + 1 == d->line->stages + d->line->n_stages;
}

/* Returns the power to launch into a span, relative to the usual power.  A span
 * of more loss gains more from power than it loses to nonlinear noise. */
static double
launch_offset_db(const struct design_rules *rules, double loss_db)
{
    double db = (loss_db - rules->reference_loss_db) * rules->offset_slope;
    double step = fmax(rules->offset_step_db, 0.01);
    db = nearbyint(db / step) * step;
    return fmin(fmax(db, rules->min_offset_db), rules->max_offset_db);
}

/* Returns the list of types that 'stage' is chosen from, or NULL for all those
 * that are for design. */
static const struct name_list *
listed_types(const struct designer *d, const struct stage *stage)
{
    if (stage->stated && stage->stated->choices.n) {
        return &stage->stated->choices;
    }
    if (stage == d->line->stages && d->tail->boosters.n) {
        return &d->tail->boosters;
    }
    if (is_last(d, stage) && d->head->preamplifiers.n) {
        return &d->head->preamplifiers;
    }
    return NULL;
}

/* What an amplifier is chosen for. */
struct duty {
    const struct name_list *listed;
    double gain_db, output_dbm;
    bool raman_allowed;
    bool any_padding; /* No type's least gain is low enough. */
};

static bool
is_listed(const struct name_list *list, const char *name)
{
    for (unsigned i = 0; i < list->n; i++) {
        if (!strcmp(list->names[i], name)) {
            return true;
        }
    }
    return false;
}

/* Returns how much more 'type' could give than 'duty' asks, in dB, or -INFINITY
 * if it may not be chosen. */
static double
headroom_db(const struct designer *d, const struct duty *duty,
            const struct amplifier_type *type)
{
    bool allowed =
        duty->listed ? is_listed(duty->listed, type->name) : type->for_design;
    bool suits;
    if (type->raman) {
        suits = duty->raman_allowed && duty->gain_db > type->min_gain_db;
    } else {
        suits = duty->any_padding
                || duty->gain_db + MOST_PADDING_DB > type->min_gain_db;
    }
    if (!allowed || !suits || !range_covers(band_range(type->band), d->range)) {
        return -INFINITY;
    }

    double input_dbm = duty->output_dbm - duty->gain_db;
    return fmin(input_dbm + type->max_gain_db + d->rules->extra_gain_db,
                type->max_output_dbm)
           - duty->output_dbm;
}

static double
most_headroom_db(const struct designer *d, const struct duty *duty)
{
    double most = -INFINITY;
    for (unsigned i = 0; i < d->optics->n_amplifiers; i++) {
        most = fmax(most, headroom_db(d, duty, &d->optics->amplifiers[i]));
    }
    return most;
}

/* Gives 'stage' the quietest type that can do its work, or nearly can.  Returns
 * that type's headroom.  The type stays NULL if there is none. */
static double
choose_type(const struct designer *d, struct stage *stage, double output_dbm)
{
    const struct stage *before = stage > d->line->stages ? stage - 1 : NULL;
    struct duty duty = {
        .listed = listed_types(d, stage),
        .gain_db = stage->gain_db,
        .output_dbm = output_dbm,
        .raman_allowed = before && before->kind == ELEMENT_FIBRE
                         && before->fibre.loss_db_per_km
                                < d->rules->raman_max_loss_db_per_km,
    };
    double most = most_headroom_db(d, &duty);
    if (isinf(most)) {
        duty.any_padding = true;
        most = most_headroom_db(d, &duty);
    }

    double needed = most > 0 ? 0 : most - SIMILAR_HEADROOM_DB;
    double least_noise = INFINITY;
    double chosen_headroom = 0;
    for (unsigned i = 0; i < d->optics->n_amplifiers; i++) {
        const struct amplifier_type *type = &d->optics->amplifiers[i];
        double headroom = headroom_db(d, &duty, type);
        if (headroom <= needed) {
            continue;
        }
        double noise =
            amplifier_noise_factor(type, duty.gain_db, COMPARED_INPUT_DBM);
        if (noise < least_noise) {
            least_noise = noise;
            chosen_headroom = headroom;
            stage->amplifier = type;
        }
    }
    return chosen_headroom;
}

/* Sets the gain and type of the amplifier 'stage', which gets 'input_db' and
 * feeds 'next'.  Returns its output.  Both are relative to the usual power. */
static double
set_amplifier(const struct designer *d, struct stage *stage, double input_db,
              const struct span *next)
{
    double output_db = stage->loss_out_db;
    if (!is_last(d, stage) || d->head->absent) {
        output_db += launch_offset_db(d->rules, next->loss_db);
    }
    input_db -= stage->loss_in_db;
    if (stage->stated) {
        output_db = given_or(stage->stated->power_offset_db, output_db);
        output_db = given_or(input_db + stage->stated->gain_db, output_db);
    }
    stage->gain_db = output_db - input_db;

    double total_dbm = d->total_dbm + output_db;
    double headroom = stage->amplifier
                          ? stage->amplifier->max_output_dbm - total_dbm
                          : choose_type(d, stage, total_dbm);
    double reduction_db = fmax(-headroom, 0);
    stage->gain_db -= reduction_db;
    return output_db - reduction_db - stage->loss_out_db;
}

/* Follows a reference channel along the line, setting each amplifier. */
static enum design_result
set_amplifiers(struct designer *d)
{
    const struct design_rules *rules = d->rules;
    struct designed_line *line = d->line;

    d->range = range_common(band_range(rules->band), line->range);
    if (d->range.to_mhz <= d->range.from_mhz) {
        d->range = line->range; /* The line is for another band. */
    }
    double width_mhz = (double) (d->range.to_mhz - d->range.from_mhz);
    double n_channels = given_or(rules->channels,
                                 floor(width_mhz / (rules->spacing_ghz * 1e3)));
    d->total_dbm = rules->power_dbm + to_db(fmax(n_channels, 1));
    line->launch_dbm =
        power_target_dbm(&line->launch, rules->gbaud, rules->spacing_ghz);

    struct span span = settle_span(d, line->stages);
    double power_db = line->launch_dbm - rules->power_dbm - span.loss_db;
    while (span.end < line->stages + line->n_stages) {
        struct stage *stage = span.end;
        span = settle_span(d, stage + 1);
        power_db = set_amplifier(d, stage, power_db, &span) - span.loss_db;
        if (!stage->amplifier) {
            return DESIGN_NO_AMPLIFIER;
        }

        const struct amplifier_type *type = stage->amplifier;
        line->range = range_common(line->range, band_range(type->band));
        if (!line->overdriven
            && stage->gain_db
                   > type->max_gain_db + rules->extra_gain_db + 0.01) {
            line->overdriven = stage;
        }
    }
    line->arrival_dbm = rules->power_dbm + power_db;
    return DESIGN_OK;
}

enum design_result
design_line(const struct optics *optics, const struct line *line,
            const struct roadm_spec *tail, const struct roadm_spec *head,
            struct arena *arena, struct designed_line *designed)
{
    /* Each piece of fibre may need an amplifier, and so may the end. */
    double most = 1;
    for (size_t i = 0; i < line->n_elements; i++) {
        const struct line_element *element = &line->elements[i];
        most += element->kind == ELEMENT_FIBRE
                    ? 2 * count_pieces(&optics->design, element->fibre.km)
                    : 1;
    }
    if (most > DESIGN_MAX_STAGES) {
        return DESIGN_TOO_LONG;
    }

    *designed = (struct designed_line){
        .stages = arena_alloc(arena, (size_t) most * sizeof(struct stage)),
        .launch = tail->power,
        .range = RANGE_ALL,
    };
    if (!designed->stages) {
        return DESIGN_NO_MEMORY;
    }

    struct designer designer = {
        .optics = optics,
        .rules = &optics->design,
        .tail = tail,
        .head = head,
        .line = designed,
    };
    lay_out(&designer, line);
    return set_amplifiers(&designer);
}
