/* The model of signal quality against GNPy's own figures, on four networks.
 * The files are in ../shared/signal; without them the tests are skipped. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "proto/import/import.h"
#include "proto/util/xalloc.h"

#define TOLERANCE_DB 0.05
#define MAX_HOPS 100

struct errors {
    double least_db, most_db; /* Our GSNR less GNPy's. */
    unsigned n_cases, n_verdicts;
};

static char *
shared_path(const char *folder, const char *name)
{
    const char *top = getenv("srcdir");
    return xasprintf("%s/../shared/signal/%s/%s", top ? top : ".", folder,
                     name);
}

static const char *
text_of(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static double
number_of(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : -INFINITY;
}

/* The reference loads some modes at more than their least spacing. */
static char *
mode_name(const json_t *mode)
{
    return xasprintf("%s/%s at %g", text_of(mode, "trx"), text_of(mode, "mode"),
                     number_of(mode, "spacing_ghz"));
}

/* Returns the network's file with just the modes of the reference. */
static char *
with_reference_modes(const struct network *network, const json_t *reference)
{
    const json_t *wanted = json_object_get(
        json_array_get(json_object_get(reference, "routes"), 0), "modes");
    struct buffer text = {0};
    network_format(network, false, &text);
    json_t *file = json_loads(text.data, 0, NULL);
    json_t *modes = json_array();

    for (size_t i = 0; i < json_array_size(wanted); i++) {
        const json_t *mode = json_array_get(wanted, i);
        char *name = mode_name(mode);
        char *imported = xstrndup(name, (size_t) (strstr(name, " at ") - name));
        json_t *copy = json_deep_copy(
            json_array_get(json_object_get(file, "modes"),
                           network_find_mode(network, imported)));
        assert_non_null(copy);
        json_object_set_new(copy, "name", json_string(name));
        json_object_set(copy, "width_ghz",
                        json_object_get(mode, "spacing_ghz"));
        json_array_append_new(modes, copy);
        free(imported);
        free(name);
    }
    json_object_set_new(file, "modes", modes);

    char *result = json_dumps(file, 0);
    json_decref(file);
    buffer_free(&text);
    return result;
}

/* Imports the network, and reads it back as the daemon would. */
static struct network *
load(const json_t *reference, const char *key, const char *neighbours)
{
    struct import_options *options = import_options_create();
    char *path = shared_path("inputs", text_of(reference, key));
    char *equipment = shared_path("inputs", text_of(reference, "equipment"));
    struct buffer report = {0};
    struct network *imported, *network;

    assert_null(import_options_set(options, "equipment", equipment));
    assert_null(import_options_set(options, "neighbours", neighbours));
    assert_null(import_file(path, options, &report, &imported));
    assert_null(strstr(report.data, "warning"));
    char *text = with_reference_modes(imported, reference);
    assert_null(network_parse(text, strlen(text), path, &network));

    network_unref(imported);
    import_options_destroy(options);
    buffer_free(&report);
    free(text);
    free(equipment);
    free(path);
    return network;
}

static struct signal_quality
judge(const struct network *network, const json_t *route, const json_t *mode)
{
    const struct graph *graph = network->graph;
    const json_t *nodes = json_object_get(route, "nodes");
    uint32_t n_arcs = (uint32_t) json_array_size(nodes) - 1;
    uint32_t arcs[MAX_HOPS];

    assert_in_range(n_arcs, 1, MAX_HOPS);
    for (uint32_t i = 0; i < n_arcs; i++) {
        uint32_t tail = network_resolve_node(
            network, json_string_value(json_array_get(nodes, i)));
        uint32_t head = network_resolve_node(
            network, json_string_value(json_array_get(nodes, i + 1)));
        for (arcs[i] = graph->first_out[tail]; graph->head[arcs[i]] != head;) {
            assert_true(++arcs[i] < graph->first_out[tail + 1]);
        }
    }

    char *name = mode_name(mode);
    uint32_t id = network_find_mode(network, name);
    free(name);
    assert_int_not_equal(id, NO_ID);
    return mode_signal_quality(graph, &graph->modes->modes[id], arcs, n_arcs,
                               false, 0);
}

static void
compare(struct signal_quality ours, const json_t *route, const json_t *mode,
        struct errors *errors)
{
    double error_db = ours.gsnr_db - number_of(mode, "gsnr_01nm_min");
    double margin_db = number_of(mode, "margin_db");

    assert_float_equal(error_db, 0, TOLERANCE_DB);
    assert_true(margin_db == ours.margin_db
                || fabs(margin_db - ours.margin_db) <= TOLERANCE_DB);
    assert_float_equal(ours.cd_ps_nm, number_of(route, "cd_ps_nm"), 0.2);
    assert_float_equal(ours.pmd_ps, number_of(route, "pmd_ps"), 0.002);
    assert_float_equal(ours.pdl_db, number_of(route, "pdl_db"), 0.002);
    assert_false(ours.estimated);

    errors->least_db = fmin(errors->least_db, error_db);
    errors->most_db = fmax(errors->most_db, error_db);
    errors->n_cases++;
    if ((ours.margin_db >= 0)
        == json_is_true(json_object_get(mode, "feasible"))) {
        errors->n_verdicts++;
    }
}

static void
check_network(const json_t *reference, const char *key)
{
    struct network *same = load(reference, key, "same");
    struct network *mixed = load(reference, key, "mixed");
    const json_t *routes = json_object_get(reference, "routes");
    struct errors errors = {0};
    double most_cost_db = 0;

    for (size_t i = 0; i < json_array_size(routes); i++) {
        const json_t *route = json_array_get(routes, i);
        const json_t *modes = json_object_get(route, "modes");
        for (size_t j = 0; j < json_array_size(modes); j++) {
            const json_t *mode = json_array_get(modes, j);
            struct signal_quality ours = judge(same, route, mode);
            double cost_db = ours.gsnr_db - judge(mixed, route, mode).gsnr_db;
            compare(ours, route, mode, &errors);
            assert_true(cost_db >= 0);
            most_cost_db = fmax(most_cost_db, cost_db);
        }
    }

    print_message("%s: %u cases, %+.3f to %+.3f dB, %u the same verdict; "
                  "mixed costs up to %.2f dB\n",
                  text_of(reference, key), errors.n_cases, errors.least_db,
                  errors.most_db, errors.n_verdicts, most_cost_db);
    assert_true(errors.n_cases > 0);
    network_unref(same);
    network_unref(mixed);
}

static void
agrees_with_gnpy(void **state)
{
    char *path = shared_path("reference", *state);
    json_t *reference = json_load_file(path, 0, NULL);
    free(path);
    if (!reference) {
        print_message("../shared/signal is not there\n");
        skip();
    }
    check_network(reference, "network");
    check_network(reference, "designed_network");
    json_decref(reference);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(agrees_with_gnpy, "conus.ref.json"),
        cmocka_unit_test_prestate(agrees_with_gnpy, "mesh.ref.json"),
        cmocka_unit_test_prestate(agrees_with_gnpy, "sweden4.ref.json"),
        cmocka_unit_test_prestate(agrees_with_gnpy, "sweden5.ref.json"),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
