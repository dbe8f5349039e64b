#include "solver/signal/noise.h"

#include <stdlib.h>
#include <string.h>

#include "solver/compiler.h"
#include "solver/signal/amplifier.h"

#define PLANCK 6.62607015e-34
#define LIGHT_SPEED 299792458.0
#define WAVELENGTH 1550e-9      /* Where a fibre's figures are quoted. */
#define NONLINEAR_INDEX 2.6e-20 /* Of silica, in m^2/W. */
#define CORE_RADIUS 4.2e-6

/* The sums over a channel's neighbours depend on the fibre only through
 * |beta2| / alpha, and rise slowly with it.  It is rounded up to one of this
 * many steps for each factor of e, so that similar fibres share a table.  That
 * overstates nonlinear noise by less than 0.005 dB. */
#define WALK_OFF_STEPS 1024
#define N_TABLES 512

/* Roughly, the nanoseconds that these take. */
#define WORK_CHANNEL 3
#define WORK_STEP 10
#define WORK_LOGARITHMS 50

/* Where in its band a carrier is examined among other modes.  In the C band
 * these are 194.5 and 195.2 THz, around the peak of nonlinear noise, and the
 * top, where amplifiers are noisiest. */
static const double examined_shares[] = {3.15 / 4.75, 3.85 / 4.75, 1};

static void
describe_fibre(struct noise_step *step, const struct stage *stage)
{
    const struct fibre_type *fibre = &stage->fibre;
    double alpha = fibre->loss_db_per_km * (M_LN10 / 10) / 1e3;
    double effective_length = -expm1(-alpha * stage->km * 1e3) / alpha;
    double beta2 = fabs(fibre->dispersion_ps_nm_km) * 1e-6 * WAVELENGTH
                   * WAVELENGTH / (2 * M_PI * LIGHT_SPEED);

    step->after *= from_db(-fibre->loss_db_per_km * stage->km);
    step->inverse_area = 1e12 / fibre->effective_area_um2;
    step->nonlinearity =
        effective_length * effective_length / (4 * M_PI * beta2 / alpha);
    step->walk_off = (int64_t) ceil(log(beta2 / alpha) * WALK_OFF_STEPS);
}

static void
describe_amplifier(struct noise_step *step, const struct stage *stage)
{
    step->type = stage->amplifier;
    step->gain = from_db(stage->gain_db);
    step->max_output_w = from_db(step->type->max_output_dbm) / 1e3;
    step->noise_factor =
        amplifier_depends_on_input(step->type)
            ? -1
            : amplifier_noise_factor(step->type, stage->gain_db, 0);
}

bool
noise_line_init(struct noise_line *line, const struct designed_line *designed,
                struct arena *arena)
{
    *line = (struct noise_line){
        .steps =
            arena_alloc(arena, (designed->n_stages + 1) * sizeof *line->steps),
        .launch = designed->launch,
        .range = designed->range,
    };
    if (!line->steps) {
        return false;
    }

    double loss_db = 0; /* Since the last step. */
    for (size_t i = 0; i < designed->n_stages; i++) {
        const struct stage *stage = &designed->stages[i];
        loss_db += stage->loss_in_db;
        if (stage->kind == ELEMENT_SPLICE) {
            continue;
        }

        struct noise_step *step = &line->steps[line->n_steps++];
        *step = (struct noise_step){.before = from_db(-loss_db),
                                    .after = from_db(-stage->loss_out_db)};
        loss_db = 0;
        if (stage->kind == ELEMENT_FIBRE) {
            describe_fibre(step, stage);
        } else {
            describe_amplifier(step, stage);
        }
    }
    return true;
}

static bool
same_step(const struct noise_step *a, const struct noise_step *b)
{
    return a->before == b->before && a->after == b->after && a->type == b->type
           && a->gain == b->gain && a->inverse_area == b->inverse_area
           && a->nonlinearity == b->nonlinearity && a->walk_off == b->walk_off;
}

static bool
same_number(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

bool
noise_line_equal(const struct noise_line *a, const struct noise_line *b)
{
    bool same = a->n_steps == b->n_steps
                && same_number(a->launch.dbm, b->launch.dbm)
                && same_number(a->launch.mw_per_gbaud, b->launch.mw_per_gbaud)
                && same_number(a->launch.mw_per_ghz, b->launch.mw_per_ghz);
    for (size_t i = 0; same && i < a->n_steps; i++) {
        same = same_step(&a->steps[i], &b->steps[i]);
    }
    return same;
}

/* A place in the band where the carrier is examined. */
struct channel {
    double photon_j;
    double gamma_by_area, gamma_rest; /* gamma = by_area / area + rest. */
    size_t n_below, n_above;          /* Its neighbours. */
    double signal_share; /* What nonlinear noise has left of its signal. */
};

/* The GN model's sums for one value of 'walk_off'. */
struct interference {
    int64_t walk_off;
    size_t n_neighbours;
    double self;   /* From the channel itself. */
    double side[]; /* side[n]: from the nearest n neighbours on one side. */
};

struct load {
    struct load_spec spec;
    struct interference *tables[N_TABLES]; /* By walk_off modulo N_TABLES. */

    /* For the last line's range. */
    struct range line_range;
    struct channel *channels;
    size_t n_channels, n_neighbours;
    double mean_photon_j;

    /* The neighbours that load an amplifier.  A mix of modes can fill the band
     * to its edges where one mode cannot, so this need not be whole. */
    double n_amplified;
};

struct load *
load_create(const struct load_spec *spec)
{
    struct load *load = calloc(1, sizeof *load);
    if (load) {
        load->spec = *spec;
    }
    return load;
}

void
load_destroy(struct load *load)
{
    if (load) {
        for (size_t i = 0; i < N_TABLES; i++) {
            free(load->tables[i]);
        }
        free(load->channels);
        free(load);
    }
}

static void
add_channel(struct load *load, int64_t centre_mhz, int64_t n_below)
{
    double hz = (double) centre_mhz * 1e6;
    double gamma_by_area = 2 * M_PI * NONLINEAR_INDEX * hz / LIGHT_SPEED;

    /* The mode field narrows as the frequency rises. */
    load->channels[load->n_channels++] = (struct channel){
        .photon_j = PLANCK * hz,
        .gamma_by_area = gamma_by_area,
        .gamma_rest = gamma_by_area * log(hz * WAVELENGTH / LIGHT_SPEED)
                      / (M_PI * CORE_RADIUS * CORE_RADIUS),
        .n_below = (size_t) n_below,
        .n_above = load->n_neighbours - (size_t) n_below,
    };
}

/* The centres lie one width apart, from one width above the start of 'tuned' to
 * its end.  Those whose slots the line does not pass are left out. */
static void
place_evenly(struct load *load, struct range tuned)
{
    int64_t width = load->spec.carrier.width_mhz;
    int64_t first = 0, n = 0;
    for (int64_t centre = tuned.from_mhz + width; centre <= tuned.to_mhz;
         centre += width) {
        struct range slot = {centre - width / 2, centre + width / 2};
        if (range_covers(load->line_range, slot)) {
            first = n ? first : centre;
            n++;
        }
    }

    load->n_neighbours = n ? (size_t) n - 1 : 0;
    load->n_amplified = (double) load->n_neighbours;
    load->mean_photon_j =
        PLANCK * 1e6 * (double) (2 * first + (n - 1) * width) / 2;
    for (int64_t i = 0; i < n; i++) {
        add_channel(load, first + i * width, i);
    }
}

static void
place_among_others(struct load *load, struct range tuned, struct range packed)
{
    int64_t width = load->spec.carrier.width_mhz;
    int64_t pitch = load->spec.neighbour.width_mhz;
    int64_t room = tuned.to_mhz - tuned.from_mhz;
    if (room < width) {
        return;
    }

    load->n_amplified =
        (double) (packed.to_mhz - packed.from_mhz - width) / (double) pitch;
    load->n_neighbours = (size_t) load->n_amplified;
    load->mean_photon_j =
        PLANCK * 1e6 * (double) (packed.from_mhz + packed.to_mhz) / 2;
    for (size_t i = 0; i < ARRAY_SIZE(examined_shares); i++) {
        int64_t centre =
            tuned.from_mhz + llround(examined_shares[i] * (double) room);
        int64_t highest = tuned.to_mhz - width / 2;
        centre = centre < highest ? centre : highest;
        add_channel(load, centre,
                    (centre - width / 2 - packed.from_mhz) / pitch);
    }
}

/* Returns 'range', or if that is unbounded, what bounds it on this line. */
static struct range
bounded(const struct load *load, struct range range)
{
    range = range.to_mhz == INT64_MAX ? load->line_range : range;
    return range.to_mhz == INT64_MAX ? load->spec.usual_range : range;
}

static bool
place_channels(struct load *load, struct range line_range, uint64_t *work)
{
    if (load->channels && load->line_range.from_mhz == line_range.from_mhz
        && load->line_range.to_mhz == line_range.to_mhz) {
        return true;
    }
    load->line_range = line_range;

    struct range tuned = bounded(load, load->spec.carrier.range);
    size_t most = ARRAY_SIZE(examined_shares);
    if (load->spec.even && tuned.to_mhz > tuned.from_mhz) {
        most += (size_t) ((tuned.to_mhz - tuned.from_mhz)
                          / load->spec.carrier.width_mhz);
    }
    free(load->channels);
    load->channels = malloc(most * sizeof *load->channels);
    load->n_channels = 0;
    *work += most * WORK_LOGARITHMS;
    if (!load->channels) {
        return false;
    }

    if (load->spec.even) {
        place_evenly(load, tuned);
    } else {
        struct range packed =
            range_common(bounded(load, load->spec.range), line_range);
        place_among_others(load, range_common(tuned, packed), packed);
    }
    return true;
}

/* Returns the table for a fibre, or NULL if memory runs out. */
static const struct interference *
find_table(struct load *load, int64_t walk_off, uint64_t *work)
{
    struct interference **slot = &load->tables[(uint64_t) walk_off % N_TABLES];
    struct interference *table = *slot;
    size_t n = load->n_neighbours;
    if (table && table->walk_off == walk_off && table->n_neighbours >= n) {
        return table;
    }

    free(table);
    *slot = table = malloc(sizeof *table + (n + 1) * sizeof *table->side);
    *work += n * WORK_LOGARITHMS;
    if (!table) {
        return NULL;
    }

    const struct carrier *own = &load->spec.carrier;
    const struct carrier *other = &load->spec.neighbour;
    double own_baud = own->gbaud * 1e9;
    double other_baud = other->gbaud * 1e9;
    double k = M_PI * M_PI * exp((double) walk_off / WALK_OFF_STEPS) * own_baud;
    double distance = (double) (own->width_mhz + other->width_mhz) * 1e6 / 2;

    table->walk_off = walk_off;
    table->n_neighbours = n;
    table->self =
        16.0 / 27 * 2 * asinh(k * own_baud / 2) / (own_baud * own_baud);
    table->side[0] = 0;
    for (size_t i = 0; i < n; i++) {
        double overlap = asinh(k * (distance + other_baud / 2))
                         - asinh(k * (distance - other_baud / 2));
        table->side[i + 1] =
            table->side[i] + 32.0 / 27 * overlap / (other_baud * other_baud);
        distance += (double) other->width_mhz * 1e6;
    }
    return table;
}

/* The light at one point of a line. */
struct light {
    double own_w, other_w; /* At launch: the carrier, and each neighbour. */
    double gain;           /* Since launch. */
    double emission; /* Amplifiers' noise, in photons per second and Hz. */
    bool limited;    /* Amplifiers obey their limit on output. */
    bool saturated;  /* One has reached it. */
};

static void
scale(struct light *light, double ratio)
{
    light->gain *= ratio;
    light->emission *= ratio;
}

static void
amplify(const struct load *load, const struct noise_step *step,
        struct light *light, uint64_t *work)
{
    const struct carrier *own = &load->spec.carrier;
    const struct carrier *other = &load->spec.neighbour;
    double n = load->n_amplified;
    double input_w = light->gain * (light->own_w + n * light->other_w)
                     + light->emission * load->mean_photon_j
                           * (own->gbaud + n * other->gbaud) * 1e9;

    double gain = step->gain;
    double noise_factor = step->noise_factor;
    if (light->limited && gain * input_w > step->max_output_w) {
        light->saturated = true;
        gain = step->max_output_w / input_w;
    }
    if (gain < step->gain || noise_factor < 0) {
        double width_ghz =
            ((double) own->width_mhz + n * (double) other->width_mhz) / 1e3;
        noise_factor = amplifier_noise_factor(
            step->type, to_db(gain), to_db(input_w * 1e3 * 50 / width_ghz));
        *work += WORK_LOGARITHMS;
    }
    light->emission += noise_factor;
    scale(light, gain);
}

/* A neighbour's power is taken at the examined channel's own frequency. */
static void
interfere(struct load *load, const struct noise_step *step,
          const struct interference *table, const struct light *light)
{
    double own_signal = light->gain * light->own_w;
    double other_signal = light->gain * light->other_w;
    double own_photons = light->emission * load->spec.carrier.gbaud * 1e9;
    double other_photons = light->emission * load->spec.neighbour.gbaud * 1e9;

    for (size_t i = 0; i < load->n_channels; i++) {
        struct channel *c = &load->channels[i];
        double own = own_signal + own_photons * c->photon_j;
        double other = other_signal + other_photons * c->photon_j;
        double gamma = c->gamma_by_area * step->inverse_area + c->gamma_rest;
        double sides = table->side[c->n_below] + table->side[c->n_above];
        double lost = gamma * gamma * step->nonlinearity
                      * (table->self * own * own + sides * other * other);
        c->signal_share *= lost < 1 ? 1 - lost : 0;
    }
}

/* Takes 'light' along 'line', and raises '*noise' to that of the worst channel.
 * Returns false if memory runs out. */
static bool
propagate(struct load *load, const struct noise_line *line, struct light *light,
          double *noise, uint64_t *work)
{
    for (size_t i = 0; i < load->n_channels; i++) {
        load->channels[i].signal_share = 1;
    }
    for (size_t i = 0; i < line->n_steps; i++) {
        const struct noise_step *step = &line->steps[i];
        scale(light, step->before);
        if (step->type) {
            amplify(load, step, light, work);
        } else {
            const struct interference *table =
                find_table(load, step->walk_off, work);
            if (!table) {
                return false;
            }
            interfere(load, step, table, light);
            *work += load->n_channels * WORK_CHANNEL;
        }
        scale(light, step->after);
    }
    *work += line->n_steps * WORK_STEP + load->n_channels * WORK_CHANNEL
             + WORK_LOGARITHMS;

    double photons = light->emission * load->spec.carrier.gbaud * 1e9
                     / (light->gain * light->own_w);
    double worst = 1; /* Total power over signal power. */
    for (size_t i = 0; i < load->n_channels; i++) {
        const struct channel *c = &load->channels[i];
        double ratio = (1 + photons * c->photon_j) / c->signal_share;
        worst = ratio > worst ? ratio : worst;
    }

    /* Losses past the range of a double leave no number at all. */
    *noise = isfinite(photons) ? fmax(*noise, log(worst)) : INFINITY;
    return true;
}

static double
launch_w(const struct noise_line *line, const struct carrier *carrier)
{
    double dbm = power_target_dbm(&line->launch, carrier->gbaud,
                                  (double) carrier->width_mhz / 1e3);
    return from_db(dbm + carrier->power_offset_db) / 1e3;
}

bool
load_noise(struct load *load, const struct noise_line *line, double *noise,
           uint64_t *work)
{
    if (!place_channels(load, line->range, work)) {
        return false;
    }
    *noise = load->n_channels ? 0 : INFINITY;
    if (!load->n_channels) {
        return true;
    }

    struct light unlimited = {
        .own_w = launch_w(line, &load->spec.carrier),
        .other_w = launch_w(line, &load->spec.neighbour),
        .gain = 1,
    };
    struct light light = unlimited;
    light.limited = true;
    if (!propagate(load, line, &light, noise, work)) {
        return false;
    }
    return !light.saturated || !load->spec.any_fill
           || propagate(load, line, &unlimited, noise, work);
}
