/* The model of signal quality, on cases that can be worked out by hand. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "proto/network/equipment.h"
#include "proto/network/network.h"
#include "proto/util/xalloc.h"
#include "solver/signal/amplifier.h"
#include "solver/signal/design.h"

/* The tests' JSON has ' for ". */
#define MODE                                                                   \
    "{'name':'m','gbps':100,'width_ghz':50,'gbaud':32,'required_osnr_db':12,"
#define C_BAND MODE "'tx_osnr_db':40,'band_thz':[191.35,196.1]}"

/* One channel, at 193.4 THz, where h f x 12.5 GHz is -57.954 dBm. */
#define ONE_CHANNEL MODE "'band_thz':[193.35,193.4]}"
#define QUIET_ROADM "'roadm':{'add_drop_osnr_db':1000}"

#define FIXED_5_DB                                                             \
    "{'name':'f','model':'fixed_gain','min_gain_db':0,'max_gain_db':40,"       \
    "'max_output_dbm':30,'noise_figure_db':5,'for_design':true}"

static struct network *network;

static void PRINTF_FORMAT(1, 2) load(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = xvasprintf(format, arguments);
    va_end(arguments);

    for (char *quote; (quote = strchr(text, '\''));) {
        *quote = '"';
    }
    network_unref(network);
    struct error *error = network_parse(text, strlen(text), "test", &network);
    if (error) {
        fail_msg("%s", error->message);
    }
    free(text);
}

static int
unload(void **state UNUSED)
{
    network_unref(network);
    network = NULL;
    return 0;
}

/* The first mode's signal along the first 'n_links' links. */
static struct signal_quality
judge(uint32_t n_links, bool bidirectional)
{
    const struct graph *graph = network->graph;
    return mode_signal_quality(graph, graph->modes->modes, graph->forward,
                               n_links, bidirectional, 0);
}

static double
gsnr_of_line(const char *optics, const char *line)
{
    load("{'modes':[" ONE_CHANNEL "],'optics':{" QUIET_ROADM ",%s},"
         "'links':[{'from':'a','to':'b','line':[%s]}]}",
         optics, line);
    return judge(1, false).gsnr_db;
}

static void
an_amplifier_gives_input_less_noise_figure_plus_58(void **state UNUSED)
{
    const char *optics = "'amplifiers':[" FIXED_5_DB "]";
    const char *one = "{'kind':'amplifier','gain_db':10}";
    assert_float_equal(gsnr_of_line(optics, one), -20 - 5 + 57.954, 0.001);

    /* A second one with the same input doubles the noise. */
    assert_float_equal(
        gsnr_of_line(optics, "{'kind':'amplifier','gain_db':10},"
                             "{'kind':'splice','loss_db':7},"
                             "{'kind':'amplifier','attenuator_in_db':3}"),
        32.954 - 3.010, 0.001);
    assert_float_equal(
        gsnr_of_line(optics,
                     "{'kind':'launch','power_dbm':-17},{'kind':'amplifier'}"),
        35.954, 0.001);

    /* 0.001 mW/GBd x 32 GBd is -14.949 dBm, and x 50 GHz is -13.010 dBm. */
    assert_float_equal(
        gsnr_of_line(optics, "{'kind':'launch','power_mw_per_gbaud':0.001},"
                             "{'kind':'amplifier'}"),
        -14.949 - 5 + 57.954, 0.001);
    assert_float_equal(
        gsnr_of_line(optics, "{'kind':'launch','power_mw_per_ghz':0.001},"
                             "{'kind':'amplifier'}"),
        -13.010 - 5 + 57.954, 0.001);
}

static void
a_saturated_amplifier_starves_the_next(void **state UNUSED)
{
    /* The design is for one channel of 0 dBm, but the mode's is 6 dB stronger.
     * So the first amplifier, limited to 2 dBm, gives 16 dB and not 20, and the
     * second gets -28 dBm.  1 / (1 / 10^3.8954 + 1 / 10^2.4954) is 24.784 dB.
     */
    load("{'modes':[" MODE "'band_thz':[193.35,193.4],'power_offset_db':6}],"
         "'optics':{" QUIET_ROADM
         ",'neighbours':'same','design':{'channels':1},"
         "'amplifiers':[{'name':'f','model':'fixed_gain','min_gain_db':0,"
         "'max_gain_db':40,'max_output_dbm':2,'noise_figure_db':5,"
         "'for_design':true}]},'links':[{'from':'a','to':'b','line':["
         "{'kind':'amplifier','gain_db':20},{'kind':'splice','loss_db':30},"
         "{'kind':'amplifier'}]}]}");
    assert_float_equal(judge(1, false).gsnr_db, 24.784, 0.003);
}

static void
one_channel_interferes_with_itself(void **state UNUSED)
{
    /* 100 km at 0.2 dB/km: La = 21,715 m and Leff = 21,498 m.  beta2
     * = 2.1300e-26 and gamma = 1.26966e-3.  asinh(pi^2 La beta2 B^2 / 2)
     * = 1.58516, so eta = 16/27 gamma^2 Leff^2 x 1.58516 / (2 pi beta2 La B^2)
     * = 235.16 / W^2.  At 10 mW, 2.3516% of the signal is lost: 16.183 dB,
     * or 20.265 in 0.1 nm. */
    load("{'modes':[" ONE_CHANNEL "],'optics':{'neighbours':'same'},"
         "'nodes':[{'name':'a','roadm':false},{'name':'b','roadm':false}],"
         "'links':[{'from':'a','to':'b','line':[{'kind':'launch',"
         "'power_dbm':10},{'kind':'fibre','km':100}]}]}");
    assert_float_equal(judge(1, false).gsnr_db, 20.265, 0.005);
}

static void
too_much_power_lets_nothing_through(void **state UNUSED)
{
    load("{'modes':[" C_BAND "],'nodes':[{'name':'a','roadm':false},"
         "{'name':'b'}],'links':[{'from':'a','to':'b','line':["
         "{'kind':'launch','power_dbm':25},{'kind':'fibre','km':100}]}]}");
    assert_int_equal(
        network->graph->modes->modes->noise[network->graph->forward[0]],
        NOISE_IMPASSABLE);
    assert_true(judge(1, false).margin_db < 0);
}

static double
noise_figure_db(const char *type, double gain_db, double input_dbm)
{
    load("{'optics':{'amplifiers':[{'name':'a',%s},"
         "{'name':'v','min_gain_db':15,'max_gain_db':26,'max_output_dbm':23,"
         "'noise_figure_db':6,'worst_noise_figure_db':10},"
         "{'name':'r','model':'fixed_gain','min_gain_db':10,'max_gain_db':10,"
         "'max_output_dbm':23,'noise_figure_db':0}]},'links':[]}",
         type);
    return to_db(amplifier_noise_factor(network->equipment->optics.amplifiers,
                                        gain_db, input_dbm));
}

static void
every_noise_model_has_its_figure(void **state UNUSED)
{
#define RANGE "'min_gain_db':15,'max_gain_db':26,'max_output_dbm':23,"
#define VARIABLE RANGE "'noise_figure_db':6,'worst_noise_figure_db':10"
    static const struct {
        const char *type;
        double gain_db, input_dbm, figure_db;
    } cases[] = {
        {VARIABLE, 26, 0, 6},
        {VARIABLE, 15, 0, 10},
        {VARIABLE, 13, 0, 12},    /* 2 dB of padding. */
        {VARIABLE, 19, 0, 6.904}, /* 3.94285 + 0.038218 x 10^1.4 */
        {RANGE "'model':'fixed_gain','noise_figure_db':5.5", 14, 0, 6.5},
        {RANGE "'model':'polynomial','coefficients':[0.01,0.1,0.1,5]", 24, 0,
         -0.08 + 0.4 - 0.2 + 5},
        {RANGE "'model':'polynomial','coefficients':[1,1,1,5]", 28, 0, 5},
        {RANGE "'model':'openroadm','coefficients':[0,0,0.5,40]", 20, -20, 8},
        {RANGE "'model':'openroadm_preamplifier'", 20, -25, 8},
        {RANGE "'model':'openroadm_preamplifier'", 20, -5, 20},
        /* 1 + 10 / 10 */
        {"'model':'dual_stage','min_gain_db':25,'stages':['r','v']", 25, 0,
         3.010},
    };
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        assert_float_equal(noise_figure_db(cases[i].type, cases[i].gain_db,
                                           cases[i].input_dbm),
                           cases[i].figure_db, 0.001);
    }
    assert_true(noise_figure_db(RANGE "'model':'openroadm_booster'", 20, 0)
                == -INFINITY);
}

/* Checks the design of a line: "TYPE:GAIN" for an amplifier, "KM" for a fibre,
 * with "+PADDING" if it has loss at its input, and "splice". */
static void
check_design(const char *optics, const char *line, const char *expected)
{
    load("{'optics':{%s},'links':[{'from':'a','to':'b','line':[%s]}]}", optics,
         line);
    const struct optics *library = &network->equipment->optics;
    struct roadm_spec roadm = optics_roadm(library, NULL);
    struct designed_line designed;
    struct arena arena = {0};
    struct buffer text = {0};

    assert_int_equal(design_line(library, network->links->optics->line, &roadm,
                                 &roadm, &arena, &designed),
                     DESIGN_OK);
    for (size_t i = 0; i < designed.n_stages; i++) {
        const struct stage *stage = &designed.stages[i];
        if (stage->kind == ELEMENT_AMPLIFIER) {
            buffer_printf(&text, " %s:%g", stage->amplifier->name,
                          round(stage->gain_db * 100) / 100);
        } else if (stage->kind == ELEMENT_SPLICE) {
            buffer_puts(&text, " splice");
        } else if (stage->loss_in_db > 0) {
            buffer_printf(&text, " %g+%g", stage->km, stage->loss_in_db);
        } else {
            buffer_printf(&text, " %g", stage->km);
        }
    }
    assert_string_equal(text.data + 1, expected);
    buffer_free(&text);
    arena_trim(&arena, 0);
}

#define FIBRE(km) "{'kind':'fibre','km':" #km "}"
#define ANY "'amplifiers':[" FIXED_5_DB "]"
#define TYPE(name, least, most, output, figure)                                \
    "{'name':'" name "','model':'fixed_gain','min_gain_db':" #least            \
    ",'max_gain_db':" #most ",'max_output_dbm':" #output                       \
    ",'noise_figure_db':" #figure

static void
lines_are_split_padded_and_powered(void **state UNUSED)
{
    /* A span of 20 dB is launched at 0 dBm, and each dB more adds 0.3. */
    check_design(ANY, FIBRE(100), "f:20 100 f:20");
    check_design(ANY, FIBRE(149), "f:23 149 f:26.8");
    check_design(ANY, FIBRE(150), "f:18.5 75 f:15 75 f:16.5");
    check_design(ANY, FIBRE(200), "f:20 100 f:20 100 f:20");
    check_design(ANY ",'design':{'max_span_km':95}", FIBRE(210),
                 "f:18 70 f:14 70 f:14 70 f:16");
    check_design(ANY, FIBRE(20), "f:18 20+6 f:12");

    /* Ties in the offset go to the even step: 0.75 to 1, and 0.25 to 0. */
    check_design(ANY, FIBRE(112.5), "f:21 112.5 f:21.5");
    check_design(ANY ",'design':{'offset_slope':0.25}", FIBRE(105),
                 "f:20 105 f:21");

    /* A splice keeps out an amplifier, and the allowance for ageing. */
    check_design(ANY ",'design':{'ageing_db':2,'connector_out_db':0.5}",
                 FIBRE(40) ",{'kind':'splice'}," FIBRE(40),
                 "f:20 40 splice 40 f:20");
    check_design(ANY, "{'kind':'splice','loss_db':0}," FIBRE(10),
                 "splice 10 f:22");

    check_design(ANY,
                 "{'kind':'amplifier','attenuator_out_db':2}," FIBRE(
                     100) ",{'kind':'amplifier','power_offset_db':-1}",
                 "f:22 100 f:19");
    check_design(ANY, "{'kind':'amplifier','gain_db':17}," FIBRE(100),
                 "f:17 100 f:23");
}

static void
the_quietest_amplifier_that_can_is_chosen(void **state UNUSED)
{
#define DESIGNED ",'for_design':true}"
#define TEN "'design':{'channels':10},'amplifiers':["
    /* 17 dB and the extra 2.5 are too little; so is 9 dBm for ten channels. */
    check_design(
        TEN TYPE("short", 0, 17, 30, 3) DESIGNED "," TYPE("weak", 0, 30, 9, 3)
            DESIGNED "," TYPE("high", 23, 30, 30, 1) DESIGNED
        "," TYPE("barred", 0, 30, 30, 3) "}"
                                         "," TYPE("noisy", 0, 30, 30, 6)
                                             DESIGNED
        "," TYPE("good", 0, 30, 30, 5) DESIGNED "," TYPE("tie", 0, 30, 30, 5)
            DESIGNED "]",
        FIBRE(100), "good:20 100 good:20");

    /* If none can, the gain gives way, and the next amplifier sees that. */
    check_design(TEN TYPE("best", 0, 30, 8.2, 6) DESIGNED
                 "," TYPE("near", 0, 30, 8, 5) DESIGNED
                 "," TYPE("far", 0, 30, 7, 4) DESIGNED "]",
                 FIBRE(100), "near:18 100 near:20");

    /* Raman gain needs a fibre before it, and one of low loss. */
#define RAMAN                                                                  \
    TEN FIXED_5_DB "," TYPE("raman", 15, 30, 30, 0) ",'raman':true" DESIGNED "]"
    check_design(RAMAN, FIBRE(100), "f:20 100 raman:20");
    check_design(RAMAN, "{'kind':'fibre','km':80,'loss_db_per_km':0.25}",
                 "f:20 80 f:20");

    check_design(TEN FIXED_5_DB "," TYPE("b", 0, 30, 30, 9) "}," TYPE(
                     "p", 0, 30, 30,
                     9) "}],"
                        "'roadm':{'boosters':['b'],'preamplifiers':['p']}",
                 FIBRE(200), "b:20 100 f:20 100 p:20");
}

static void
a_link_with_km_alone_is_estimated(void **state UNUSED)
{
    /* GNPy gives 24.126 dB for this fibre of the CORONET network. */
    load("{'modes':[" C_BAND "],'optics':{'neighbours':'same','margin_db':2,"
         "'design':{'channels':76}},"
         "'links':[{'from':'a','to':'b','km':336.951}]}");
    struct signal_quality quality = judge(1, false);
    assert_float_equal(quality.gsnr_db, 24.126, 0.005);
    assert_float_equal(quality.margin_db, 24.126 - 12 - 2, 0.005);
    assert_float_equal(quality.cd_ps_nm, 16.7 * 336.951, 0.01);
    assert_float_equal(quality.pmd_ps, 0.04 * sqrt(336.951), 0.0001);
    assert_true(quality.estimated);
}

static void
measured_arcs_and_roadms_add_up(void **state UNUSED)
{
    /* With 12.5 GBd, (1 + 0.01)^2 - 1 = 0.0201 is the noise of the two arcs.
     * The transmitter adds 0.001, adding 0.005 and dropping 0.0001. */
    load("{'modes':[{'name':'m','gbps':1,'width_ghz':25,'gbaud':12.5,"
         "'required_osnr_db':10,'tx_osnr_db':30,'penalties':{"
         "'cd_ps_nm':[[6680,1]],'pdl_db':[[0,0],[2,0],[4,1]]}}],"
         "'optics':{'margin_db':1,'roadm':{'add_drop_osnr_db':20,'pdl_db':2}},"
         "'nodes':[{'name':'a'},{'name':'b'},"
         "{'name':'c','roadm':{'drop':{'osnr_db':40,'pdl_db':1}}}],"
         "'links':[{'from':'a','to':'b','km':100,'gsnr_db':20},"
         "{'from':'b','to':'c','km':100,'gsnr_db':20,'reverse':{'gsnr_db':10}},"
         "{'from':'c','to':'a','km':201,'gsnr_db':30}]}");
    struct signal_quality quality = judge(2, false);
    assert_float_equal(quality.gsnr_db, -to_db(0.0262), 0.0001);
    assert_float_equal(quality.pdl_db, 3, 0.0001);
    assert_float_equal(quality.margin_db, quality.gsnr_db - 0.5 - 0.5 - 11,
                       0.0001);
    assert_false(quality.estimated);

    /* Backward: 1.1 x 1.01 - 1 + 0.001 + 0.005 + 0.005. */
    assert_float_equal(judge(2, true).gsnr_db, -to_db(0.122), 0.0001);

    /* 401 km is past the end of the curve for dispersion. */
    assert_true(judge(3, false).margin_db == -INFINITY);
}

static void
the_budget_is_the_most_noise_that_lights(void **state UNUSED)
{
    load("{'modes':[" C_BAND "],'links':[{'from':'a','to':'b','km':1}]}");
    const struct mode_table *table = network->graph->modes;
    int64_t *noise = &table->modes->noise[network->graph->forward[0]];

    *noise = mode_noise_budget(table, table->modes, 0, 1, 0);
    assert_true(judge(1, false).margin_db >= 0);
    *noise += 2;
    assert_true(judge(1, false).margin_db < 0);
    assert_true(mode_noise_budget(table, table->modes, 0, 1, 30) < 0);
    assert_true(mode_noise_budget(table, table->modes, 0, 1, INFINITY) < 0);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_amplifier_gives_input_less_noise_figure_plus_58),
        cmocka_unit_test(a_saturated_amplifier_starves_the_next),
        cmocka_unit_test(one_channel_interferes_with_itself),
        cmocka_unit_test(too_much_power_lets_nothing_through),
        cmocka_unit_test(every_noise_model_has_its_figure),
        cmocka_unit_test(lines_are_split_padded_and_powered),
        cmocka_unit_test(the_quietest_amplifier_that_can_is_chosen),
        cmocka_unit_test(a_link_with_km_alone_is_estimated),
        cmocka_unit_test(measured_arcs_and_roadms_add_up),
        cmocka_unit_test(the_budget_is_the_most_noise_that_lights),
    };
    return cmocka_run_group_tests(tests, NULL, unload);
}
