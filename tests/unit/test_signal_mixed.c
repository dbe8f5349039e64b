/* The promise of "neighbours": "mixed": whatever is lit beside a channel, its
 * noise is no more than the table says.
 *
 * Seeded lines are filled with seeded mixes of modes, wholly or in part.  The
 * noise of every channel is then worked out from the model's formulas, pair by
 * pair, with none of the shortcuts of solver/signal/noise.c. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "proto/network/equipment.h"
#include "proto/network/network.h"
#include "solver/random.h"
#include "solver/signal/amplifier.h"
#include "solver/signal/design.h"

#define TOLERANCE_DB 0.01
#define MAX_CHANNELS 128
#define LOW_HZ 191.35e12
#define HIGH_HZ 196.1e12
#define PLANCK 6.62607015e-34
#define LIGHT_SPEED 299792458.0

struct channel {
    unsigned mode;
    double hz, baud, watts, noise;
};

struct spectrum {
    struct channel channels[MAX_CHANNELS];
    size_t n;
};

static double
between(struct random *random, double low, double high)
{
    return low + (high - low) * random_unit(random);
}

static void
add_line(struct random *random, struct buffer *text)
{
    static const double dispersions[] = {16.7, 4.5, 21};
    for (unsigned n = 1 + random_below(random, 4); n > 0; n--) {
        buffer_printf(
            text,
            "{\"kind\":\"fibre\",\"km\":%.1f,\"loss_db_per_km\":%.3f,"
            "\"dispersion_ps_nm_km\":%g}%s%s",
            between(random, 10, 140), between(random, 0.17, 0.25),
            dispersions[random_below(random, 3)], n > 1 ? "," : "",
            n > 1 && !random_below(random, 5) ? "{\"kind\":\"splice\"}," : "");
    }
}

static struct network *
make_network(uint64_t seed, const char *neighbours)
{
    static const double carriers[][2] = {{32, 37.5}, {32, 50},    {44, 62.5},
                                         {66, 75},   {96, 112.5}, {128, 150}};
    static const char *const targets[] = {"\"power_dbm\":-20",
                                          "\"power_mw_per_gbaud\":0.0003",
                                          "\"power_mw_per_ghz\":0.0002"};
    struct random random = {seed};
    struct buffer text = {0};
    struct network *network;

    buffer_puts(&text, "{\"modes\":[");
    for (unsigned i = 0, n = 2 + random_below(&random, 3); i < n; i++) {
        const double *carrier = carriers[random_below(&random, 6)];
        buffer_printf(&text,
                      "%s{\"name\":\"%u\",\"gbps\":1,\"gbaud\":%g,"
                      "\"width_ghz\":%g,\"required_osnr_db\":1,"
                      "\"power_offset_db\":%u,\"band_thz\":[191.35,196.1]}",
                      i ? "," : "", i, carrier[0], carrier[1],
                      random_below(&random, 4) / 3);
    }
    buffer_printf(&text,
                  "],\"optics\":{\"neighbours\":\"%s\",\"roadm\":{%s},"
                  "\"design\":{\"channels\":%u,\"power_dbm\":%.1f}},"
                  "\"links\":[{\"from\":\"a\",\"to\":\"b\",\"line\":[",
                  neighbours, targets[seed % 3], 40 + random_below(&random, 57),
                  between(&random, -2, 3));
    add_line(&random, &text);
    buffer_puts(&text, "]}]}");

    assert_null(network_parse(text.data, text.length, "test", &network));
    buffer_free(&text);
    return network;
}

static void
add_channel(struct spectrum *spectrum, const struct equipment *equipment,
            unsigned id, double hz)
{
    const struct mode_spec *mode = &equipment->modes[id];
    double dbm = power_target_dbm(&equipment->optics.roadm.power, mode->gbaud,
                                  mode->width_ghz);
    assert_true(spectrum->n < MAX_CHANNELS);
    spectrum->channels[spectrum->n++] =
        (struct channel){id, hz, mode->gbaud * 1e9,
                         from_db(dbm + mode->power_offset_db) / 1e3, 0};
}

/* Most channels are of one mode.  The band is full, or has gaps, or is lit only
 * from some frequency up. */
static void
fill(struct spectrum *spectrum, const struct equipment *equipment,
     struct random *random)
{
    unsigned usual = random_below(random, equipment->n_modes);
    double odd_share = pow(random_unit(random), 2);
    double gap_share = random_below(random, 3) ? 0 : random_unit(random);
    double edge =
        random_below(random, 2) ? LOW_HZ : between(random, LOW_HZ, HIGH_HZ);

    for (spectrum->n = 0;;) {
        unsigned id = random_unit(random) < odd_share
                          ? random_below(random, equipment->n_modes)
                          : usual;
        double width = equipment->modes[id].width_ghz * 1e9;
        if (edge + width > HIGH_HZ) {
            return;
        }
        if (random_unit(random) >= gap_share) {
            add_channel(spectrum, equipment, id, edge + width / 2);
        }
        edge += width;
    }
}

static void
lose(struct spectrum *spectrum, double db)
{
    for (size_t i = 0; i < spectrum->n; i++) {
        spectrum->channels[i].watts *= from_db(-db);
    }
}

static void
amplify(struct spectrum *spectrum, const struct stage *stage)
{
    double watts = 0;
    for (size_t i = 0; i < spectrum->n; i++) {
        watts += spectrum->channels[i].watts;
    }

    double gain_db = fmin(stage->gain_db, stage->amplifier->max_output_dbm
                                              - to_db(watts * 1e3));
    double factor = amplifier_noise_factor(stage->amplifier, gain_db, 0);
    for (size_t i = 0; i < spectrum->n; i++) {
        struct channel *c = &spectrum->channels[i];
        double emission = PLANCK * c->hz * c->baud * factor;
        c->noise += log1p(emission / c->watts);
        c->watts = (c->watts + emission) * from_db(gain_db);
    }
}

static void
cross_fibre(struct spectrum *spectrum, const struct stage *stage)
{
    double alpha = stage->fibre.loss_db_per_km / 4342.944819;
    double effective = (1 - exp(-alpha * stage->km * 1e3)) / alpha;
    double beta = stage->fibre.dispersion_ps_nm_km * 1e-6 * pow(1550e-9, 2)
                  / (2 * M_PI * LIGHT_SPEED);

    for (size_t i = 0; i < spectrum->n; i++) {
        struct channel *c = &spectrum->channels[i];
        double gamma =
            2 * M_PI * 2.6e-20 * c->hz / LIGHT_SPEED
            * (1e12 / stage->fibre.effective_area_um2
               + log(c->hz * 1550e-9 / LIGHT_SPEED) / (M_PI * pow(4.2e-6, 2)));
        double k = M_PI * M_PI * beta * c->baud / alpha;
        double sum = 0;
        for (size_t j = 0; j < spectrum->n; j++) {
            const struct channel *other = &spectrum->channels[j];
            double d = other->hz - c->hz;
            sum += (i == j ? 16.0 : 32.0) / 27
                   * pow(other->watts / other->baud, 2)
                   * (asinh(k * (d + other->baud / 2))
                      - asinh(k * (d - other->baud / 2)));
        }
        c->noise -=
            log1p(-sum * pow(gamma * effective, 2) * alpha / (4 * M_PI * beta));
    }
    lose(spectrum, stage->fibre.loss_db_per_km * stage->km);
}

/* Returns by how many dB the worst channel is noisier than the table says. */
static double
excess_db(const struct network *network, struct spectrum *spectrum)
{
    const struct optics *optics = &network->equipment->optics;
    struct roadm_spec roadm = optics_roadm(optics, NULL);
    struct designed_line line;
    struct arena arena = {0};

    assert_int_equal(design_line(optics, network->links->optics->line, &roadm,
                                 &roadm, &arena, &line),
                     DESIGN_OK);
    for (size_t i = 0; i < line.n_stages; i++) {
        lose(spectrum, line.stages[i].loss_in_db);
        if (line.stages[i].kind == ELEMENT_AMPLIFIER) {
            amplify(spectrum, &line.stages[i]);
        } else if (line.stages[i].kind == ELEMENT_FIBRE) {
            cross_fibre(spectrum, &line.stages[i]);
        }
        lose(spectrum, line.stages[i].loss_out_db);
    }
    arena_trim(&arena, 0);

    double worst = -INFINITY;
    for (size_t i = 0; i < spectrum->n; i++) {
        const struct channel *c = &spectrum->channels[i];
        const struct mode *mode = &network->graph->modes->modes[c->mode];
        double promised =
            (double) mode->noise[network->graph->forward[0]] / NOISE_SCALE;
        if (promised < 1) { /* Otherwise no receiver could use the line. */
            assert_false(isnan(c->noise));
            worst = fmax(worst, to_db(c->noise / promised));
        }
    }
    return worst;
}

static void
no_mix_is_worse_than_promised(void **state UNUSED)
{
    unsigned n_lines = getenv("LIGHTPATH_LONG") ? 2000 : 60;
    unsigned n_loads = 0, n_worse_than_same = 0;
    double worst = -INFINITY;

    for (uint64_t seed = 0; seed < n_lines; seed++) {
        struct network *mixed = make_network(seed, "mixed");
        struct network *same = make_network(seed, "same");
        struct random random = {~seed};
        for (int i = 0; i < 10; i++, n_loads++) {
            struct spectrum spectrum, copy;
            fill(&spectrum, mixed->equipment, &random);
            copy = spectrum;
            double db = excess_db(mixed, &spectrum);
            if (db > TOLERANCE_DB) {
                print_message("seed %u, load %d: %.3f dB\n", (unsigned) seed, i,
                              db);
            }
            worst = fmax(worst, db);
            n_worse_than_same += excess_db(same, &copy) > TOLERANCE_DB ? 1 : 0;
        }
        network_unref(mixed);
        network_unref(same);
    }
    print_message("%u loads: at worst %+.4f dB; %u break \"same\"\n", n_loads,
                  worst, n_worse_than_same);
    assert_true(worst <= TOLERANCE_DB);
    assert_true(worst > -0.1); /* The promise is not idle. */
    assert_true(n_worse_than_same > n_loads / 10);
}

static void
same_is_the_band_full_of_one_mode(void **state UNUSED)
{
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct network *network = make_network(seed, "same");
        double width = network->equipment->modes->width_ghz * 1e9;
        struct spectrum spectrum = {0};
        for (int i = 1; LOW_HZ + (i + 0.5) * width <= 196.125e12; i++) {
            if (LOW_HZ + i * width <= HIGH_HZ) {
                add_channel(&spectrum, network->equipment, 0,
                            LOW_HZ + i * width);
            }
        }
        double db = excess_db(network, &spectrum);
        assert_true(db == -INFINITY || fabs(db) <= TOLERANCE_DB);
        network_unref(network);
    }
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_mix_is_worse_than_promised),
        cmocka_unit_test(same_is_the_band_full_of_one_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
