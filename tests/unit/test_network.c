/* The network model: look-ups, derived names and colour lists.  The files
 * themselves are tested through the programs, in tests/system. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "proto/network/colour_list.h"
#include "proto/network/reader.h"
#include "proto/util/xalloc.h"

/* 'text' has single quotes for double ones. */
static struct network *
parse_after(const struct network *previous, const char *text)
{
    char *json = xstrdup(text);
    for (char *p = json; (p = strchr(p, '\'')); p++) {
        *p = '"';
    }

    struct network *network;
    struct error *error =
        network_read(json, strlen(json), "test",
                     &(struct network_reading){.previous = previous}, &network);
    assert_string_equal(error ? error->message : "", "");
    free(json);
    return network;
}

static struct network *
parse(const char *text)
{
    return parse_after(NULL, text);
}

static void
assert_error(struct error *error, const char *part)
{
    const char *message = error ? error->message : "no error";
    if (!strstr(message, part)) {
        fail_msg("\"%s\" lacks \"%s\"", message, part);
    }
    error_destroy(error);
}

static void
assert_matches(const struct network *network, const char *name, uint32_t wanted)
{
    uint32_t node;
    assert_null(network_match_node(network, name, &node));
    assert_int_equal(node, wanted);
    assert_int_equal(network_resolve_node(network, name), wanted);
}

static void
assert_no_match(const struct network *network, const char *name,
                const char *part)
{
    uint32_t node;
    assert_error(network_match_node(network, name, &node), part);
    assert_int_equal(network_resolve_node(network, name), NO_ID);
}

static void
assert_link_names(const struct network *network, const char *wanted)
{
    struct buffer names = {0};
    for (uint32_t i = 0; i < network->graph->n_links; i++) {
        buffer_printf(&names, "%s%s", i ? " " : "", network->links[i].name);
    }
    assert_string_equal(names.data, wanted);
    buffer_free(&names);
}

static void
nodes_match_exactly_then_loosely(void **state UNUSED)
{
    struct network *network =
        parse("{'links':[],'nodes':[{'name':'Lyon','aliases':['LYS']},"
              "{'name':'ab'},{'name':'AB'},{'name':'Z\u00fcrich'},"
              "{'name':'Frankfurt am Main'},{'name':'Erfurt'}]}");

    assert_matches(network, "LYS", 0);
    assert_matches(network, " lyon\t", 0);
    assert_matches(network, "lys", 0);
    assert_matches(network, "ab", 1);
    assert_matches(network, "AB", 2);
    assert_matches(network, "Zu\u0308rich", 3);
    assert_int_equal(network_find_node(network, "Lyon"), 0);
    assert_int_equal(network_find_node(network, "LYS"), NO_ID);

    assert_no_match(network, "Ab", "ambiguous");
    assert_no_match(network, "Lyn", "mean \"Lyon\"");
    assert_no_match(network, "Lyno", "mean \"Lyon\"");
    assert_no_match(network, "Zuerich", "mean \"Z\u00fcrich\"");
    assert_no_match(network, "Frankfurt", "mean \"Frankfurt am Main\"");
    assert_no_match(network, "", "unknown node");
    network_unref(network);
}

static void
suggestions_are_by_ends_or_near(void **state UNUSED)
{
    static const char *const links[][2] = {
        {"Paris-Lyon", "; did you mean \"Lyon-Paris\"?"},
        {"paris - lyon", "; did you mean \"Lyon-Paris\"?"},
        {"Paris-BOD", "; did you mean \"west\"?"},
        {"Lyon--St-Malo", "; did you mean \"St-Malo--Lyon\"?"},
        {"St-Malo-Lyon", "; did you mean \"St-Malo--Lyon\"?"},
        {"Lyon-London", "; no link joins those nodes"},
        {"Lyon-Pariss", "; did you mean \"Lyon-Paris\"?"},
        {"Oslo-Bergen", ""},
        {"-", ""},
    };
    struct network *network =
        parse("{'links':[{'from':'Dublin','to':'London'},"
              "{'from':'Lyon','to':'Paris'},{'from':'St-Malo','to':'Lyon'},"
              "{'from':'BOD','to':'Paris','name':'west','directed':true},"
              "{'from':'A','to':'Paris'}]}");
    uint32_t id;
    for (size_t i = 0; i < ARRAY_SIZE(links); i++) {
        struct error *error = network_match_link(network, links[i][0], &id);
        assert_string_equal(error ? strchr(strchr(error->message, '"') + 1, '"')
                                        + 1
                                  : "no error",
                            links[i][1]);
        assert_int_equal(id, NO_ID);
        error_destroy(error);
    }

    static const char *const unknown_names[] = {"Foo", "Z", "", "Madrid"};
    for (size_t i = 0; i < ARRAY_SIZE(unknown_names); i++) {
        struct error *error =
            network_match_node(network, unknown_names[i], &id);
        assert_true(error && !strstr(error->message, "mean"));
        error_destroy(error);
    }
    network_unref(network);
}

static void
a_misspelling_is_found_among_many_nodes(void **state UNUSED)
{
    struct buffer text = {0};
    buffer_puts(&text, "{'links':[],'nodes':[");
    for (int i = 0; i < 10000; i++) {
        buffer_printf(&text, "{'name':'n%d'},", i);
    }
    buffer_puts(&text, "{'name':'Ljubljana'}]}");
    struct network *network = parse(text.data);

    assert_matches(network, "N9999", 9999);
    assert_no_match(network, "Lubljana", "mean \"Ljubljana\"");
    assert_no_match(network, "Ljulbjana", "mean \"Ljubljana\"");

    uint32_t node;
    struct error *error = network_match_node(network, text.data, &node);
    assert_in_range(error ? strlen(error->message) : 0, 1, 200);
    error_destroy(error);
    network_unref(network);
    buffer_free(&text);
}

static void
derived_names_do_not_depend_on_other_links(void **state UNUSED)
{
    struct network *a = parse("{'links':[{'from':'a-b','to':'c'},"
                              "{'from':'a','to':'b-c'},{'from':'a','to':'c'},"
                              "{'from':'a','to':'c'},{'from':'c','to':'a'}]}");
    struct network *b = parse("{'links':[{'from':'c','to':'a'},"
                              "{'from':'a','to':'b-c'},{'from':'a','to':'c'},"
                              "{'from':'a','to':'c'},{'from':'a-b','to':'c'},"
                              "{'from':'c','to':'d','name':'a-c#2'}]}");
    assert_link_names(a, "a-b--c a--b-c a-c a-c#2 c-a");
    assert_link_names(b, "c-a a--b-c a-c a-c#3 a-b--c a-c#2");
    network_unref(a);
    network_unref(b);
}

/* Links from a to b, one for each of the ';'-separated 'fields'. */
static struct network *
parallel_after(const struct network *previous, const char *fields)
{
    struct buffer text = {0};
    buffer_puts(&text, "{'links':[");
    for (int n; *fields; fields += n + (fields[n] == ';')) {
        n = (int) strcspn(fields, ";");
        buffer_puts(&text, text.data[text.length - 1] == '}' ? "," : "");
        buffer_printf(&text, "{'from':'a','to':'b',%.*s}", n, fields);
    }
    buffer_puts(&text, "]}");
    struct network *network = parse_after(previous, text.data);
    buffer_free(&text);
    return network;
}

static void
parallel_links_keep_their_names_on_reload(void **state UNUSED)
{
    static const char *const cases[][2] = {
        {"'km':2;'km':1", "a-b#2 a-b"},
        {"'km':2", "a-b#2"},
        {"'km':2,'srlgs':['s']", "a-b#3"},
        {"'km':2,'colours':[1];'km':7", "a-b#2 a-b"},
        {"'km':9;'km':2,'srlgs':['s'];'km':1;'km':2", "a-b#4 a-b#3 a-b a-b#2"},
    };
    struct network *old =
        parallel_after(NULL, "'km':1;'km':2;'km':2,'srlgs':['s']");

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        struct network *network = parallel_after(old, cases[i][0]);
        assert_link_names(network, cases[i][1]);
        network_unref(network);
    }
    network_unref(old);
}

static void
an_unchanged_file_keeps_every_name(void **state UNUSED)
{
    struct buffer text = {0};
    buffer_puts(&text, "{'links':[");
    for (int i = 0; i < 200; i++) {
        buffer_puts(&text, "{'from':'a','to':'b'},");
    }
    buffer_puts(&text, "{'from':'a','to':'b#7'}]}");

    struct network *old = parse(text.data);
    struct network *network = parse_after(old, text.data);
    for (uint32_t i = 0; i <= 200; i++) {
        assert_string_equal(network->links[i].name, old->links[i].name);
    }
    network_unref(network);
    network_unref(old);
    buffer_free(&text);
}

static void
links_are_listed_in_byte_order(void **state UNUSED)
{
    struct network *network =
        parallel_after(NULL, "'name':'m';'name':'Z';'name':'c'");
    assert_int_equal(network_next_link(network, NULL), 1);
    assert_int_equal(network_next_link(network, "Z"), 2);
    assert_int_equal(network_next_link(network, "d"), 0);
    assert_int_equal(network_next_link(network, "m"), NO_ID);
    network_unref(network);
}

static void
weights_follow_km_unless_given(void **state UNUSED)
{
    static const int64_t wanted[][2] = {
        {1000, 1000}, {4000, 5000}, {2001, 2001}, {4000, 0}};
    struct network *network =
        parallel_after(NULL, "'km':null;'km':4,'reverse':{'km':5};"
                             "'km':4,'weight':2.0006,'reverse':{'km':5};"
                             "'km':4,'reverse':{'weight':0}");
    const struct graph *graph = network->graph;

    for (size_t i = 0; i < ARRAY_SIZE(wanted); i++) {
        uint32_t arc = graph->forward[i];
        assert_int_equal(graph->weight[arc], wanted[i][0]);
        assert_int_equal(graph->weight[graph->reverse[arc]], wanted[i][1]);
    }
    assert_non_null(network->warning);
    network_unref(network);
}

static void
colour_lists_come_back_the_same(void **state UNUSED)
{
    for (uint64_t seed = 0; seed < 300; seed++) {
        uint64_t bits = seed * UINT64_C(0x9e3779b97f4a7c15);
        unsigned n = seed % 3 ? 1 + (unsigned) (bits % COLOURS_MAX) : 128;
        uint64_t set[COLOURS_MAX_WORDS] = {0};
        uint64_t back[COLOURS_MAX_WORDS] = {0};
        for (unsigned c = 0; c < n; c++) {
            if (bits >> (c / (1 + seed % 40) % 64) & 1) {
                colours_add(set, c);
            }
        }

        struct buffer text = {0};
        colour_list_write(&(struct json_writer){.out = &text}, NULL, set,
                          colours_words(n));
        json_t *list = json_loads(text.data, 0, NULL);
        assert_null(colour_list_parse(list, n, back));
        assert_memory_equal(set, back, sizeof set);
        json_decref(list);
        buffer_free(&text);
    }
}

static void
bad_colour_lists_are_explained(void **state UNUSED)
{
    static const char *const cases[][2] = {
        {"[0]", "1 to 8"},          {"[\"2-9\"]", "1 to 8"},
        {"[4294967297]", "1 to 8"}, {"[\"5-2\"]", "backwards"},
        {"[1.5]", "neither"},       {"[\"1-\"]", "neither"},
        {"[[1]]", "neither"},       {"{}", "a list"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        uint64_t set;
        json_t *list = json_loads(cases[i][0], 0, NULL);
        assert_error(colour_list_parse(list, 8, &set), cases[i][1]);
        json_decref(list);
    }
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nodes_match_exactly_then_loosely),
        cmocka_unit_test(suggestions_are_by_ends_or_near),
        cmocka_unit_test(a_misspelling_is_found_among_many_nodes),
        cmocka_unit_test(derived_names_do_not_depend_on_other_links),
        cmocka_unit_test(parallel_links_keep_their_names_on_reload),
        cmocka_unit_test(an_unchanged_file_keeps_every_name),
        cmocka_unit_test(links_are_listed_in_byte_order),
        cmocka_unit_test(weights_follow_km_unless_given),
        cmocka_unit_test(colour_lists_come_back_the_same),
        cmocka_unit_test(bad_colour_lists_are_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
