/* The readers of demands.  JSON is written with single quotes here. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "proto/util/xalloc.h"
#include "tests/fuzz/demand_fields.h"

#define SERVICE_HEADER                                                         \
    "route id,Source,Destination,TRX type,Mode,System: spacing,"               \
    "routing: disjoint from,routing: path,routing: is loose?,path bandwidth\n"

static char *
with_double_quotes(const char *text)
{
    char *copy = xstrdup(text);
    for (char *p = copy; (p = strchr(p, '\'')); p++) {
        *p = '"';
    }
    return copy;
}

static struct error *
parse(const char *text, struct buffer *report, struct demand_file *file)
{
    char *bytes = with_double_quotes(text);
    struct error *error = parse_demands(bytes, strlen(bytes), report, file);
    free(bytes);
    return error;
}

/* Checks the requests, the line of the last, and some words of the report. */
static void
check(const char *text, const char *requests, size_t line, const char *words)
{
    struct buffer report = {0};
    struct demand_file file;
    struct error *error = parse(text, &report, &file);
    assert_string_equal(error ? error->message : "", "");

    json_t *list = json_array();
    for (size_t i = 0; i < file.n; i++) {
        json_array_append(list, file.items[i].request);
    }
    char *got = json_dumps(list, JSON_COMPACT | JSON_SORT_KEYS
                                     | JSON_REAL_PRECISION(15));
    char *expected = with_double_quotes(requests);
    assert_string_equal(got, expected);
    assert_int_equal(file.items[file.n - 1].line, line);
    assert_non_null(strstr(report.data, words));

    free(got);
    free(expected);
    json_decref(list);
    buffer_free(&report);
    demands_clear(&file);
}

static void
refuses(const char *text, const char *place, const char *words)
{
    struct buffer report = {0};
    struct demand_file file;
    struct error *error = parse(text, &report, &file);
    assert_non_null(error);
    if (!strstr(error->message, place) || !strstr(error->message, words)) {
        fail_msg("%s", error->message);
    }
    assert_int_equal(file.n, 0);
    error_destroy(error);
    buffer_free(&report);
}

static void
test_tables(void **state UNUSED)
{
    check("Traffic\n\nID;Von;Nach;Gb/s;Max km;Protect;Via;Avoid nodes;"
          "allowed_colours;protet\n"
          "7;a;c;12,5;1.000,0;ja;b | d;x, y;1-4,9;yes\n"
          "8;c;a;;n/a\n"
          ";Total;;12,5\n",
          "[{'allowed_colours':['1-4',9],'avoid':{'nodes':['x','y']},"
          "'gbps':12.5,'max_km':1000,'name':'7','protect':true,'source':'a',"
          "'target':'c','via':['b','d']},"
          "{'name':'8','source':'c','target':'a'}]",
          5, "not fields of a request: \"protet\"");
    check("a b 2\nb c\n",
          "[{'colours':2,'source':'a','target':'b'},"
          "{'source':'b','target':'c'}]",
          2, "no header");
    check("source\ttarget\tmode\tvia\na\tb\tX/1, fast\t['b, c']\n",
          "[{'mode':'X/1, fast','source':'a','target':'b','via':['b, c']}]", 2,
          "has 1 demand\n");

    check("source,target,gbps\nNew\u00a0York,b,100G\na,b,2.5 Gb/s\na,b,n/a\n",
          "[{'gbps':100,'source':'New York','target':'b'},"
          "{'gbps':2.5,'source':'a','target':'b'},{'source':'a','target':'b'}]",
          4, "the first on line 4");

    refuses("source,target,gbps\na,b,100 Mb/s\n", ":2:", "a number");
    refuses("source,target,colours\na,b,1\na,b,1.5\n", ":3:", "whole number");
    refuses("source,target,protect\na,b,maybe\n", ":2:", "true or false");
    refuses("source,target\n#REF!,b\n", ":2:", "#REF!");
    refuses("source,target,via\na,b,c,d\n", ":2:", "quotes");
    refuses("source,target,gbps,GBPS\n", ":1:", "two columns");
    refuses("source,target\n", ":1:", "no demands");
    refuses("what,where\na,b\n", ":1:", "header");
}

static void
test_json(void **state UNUSED)
{
    const char *requests = "[{'source':'a'},{'colours':2}]";
    check("[{'source':'a'},\n{'colours':2}]", requests, 2, "2 demands");
    check("{'optimal':true,'requests':[{'source':'a'},\n\n{'colours':2}]}",
          requests, 3, "2 demands");
    refuses("[{'source':'a'},\n7]", ":2:", "object");
    refuses("{'links':[]}", ":1:", "list of requests");
    refuses("graph [ ]", ":1:", "GML");
}

static void
test_sndlib(void **state UNUSED)
{
    const char *requests =
        "[{'gbps':2.5,'name':'D1','source':'a','target':'b'},"
        "{'gbps':0.001,'max_hops':3,'name':'D3','source':'b','target':'c'}]";
    check("?SNDlib\nMETA (\n unit = MBITPERSEC\n)\nDEMANDS (\n"
          " D1 ( a b ) 1 2500.00 UNLIMITED\n D2 ( a c ) 1 0.00 UNLIMITED\n"
          " D3 ( b c ) 1 0.20 3\n)\n",
          requests, 8, "skipped 1 demand of value 0");
    check("<network><networkStructure/><demands><demand id='D1'>"
          "<source>a</source><target>b</target><demandValue> 2.5 </demandValue>"
          "</demand>\n<demand id='D3'><source>b</source><target>c</target>"
          "<demandValue>0.001</demandValue><maxPathLength>3</maxPathLength>"
          "</demand></demands></network>",
          requests, 2, "states no unit");
    refuses("?SNDlib\nDEMANDS (\n D1 ( a b ) 1 much 3\n)\n", ":3:", "much");
}

static void
test_gnpy_file(void **state UNUSED)
{
    check("{'gnpy-api:api':{'gnpy-network-topology:topology':{},"
          "'gnpy-path-computation:services':{'synchronization':[{'svec':"
          "{'disjointness':'node link','request-id-number':[2,'1']}}],\n"
          "'path-request':[{'request-id':'1','source':'trx a','destination':"
          "'trx d','bidirectional':true,'path-constraints':{'te-bandwidth':"
          "{'trx_type':'X','trx_mode':null,'spacing':5e10,'path_bandwidth':"
          "'2e11','effective-freq-slot':[{'N':-272,'M':4}]}}},\n"
          "{'request-id':2,'source':'a','destination':'d','path-constraints':"
          "{'te-bandwidth':{'trx_type':'X','trx_mode':'wide'}},"
          "'explicit-route-objects':{'route-object-include-exclude':["
          "{'index':2,'num-unnum-hop':{'node-id':'roadm b'}},"
          "{'index':1,'num-unnum-hop':{'node-id':'roadm c'}},"
          "{'index':0,'num-unnum-hop':{'node-id':'roadm a'}},"
          "{'index':3,'num-unnum-hop':{'node-id':'edfa 7'}},"
          "{'explicit-route-usage':'route-exclude-ero','num-unnum-hop':"
          "{'node-id':'roadm e'}}]}}]}}}",
          "[{'allowed_colours':['2-2'],'bidirectional':true,'gbps':200,"
          "'mode':['X/narrow'],'name':'1','source':'a','target':'d',"
          "'width_ghz':50},"
          "{'avoid':{'nodes':['e']},'diverse_from':['1'],'mode':'X/wide',"
          "'name':'2','source':'a','target':'d','via':['c','b']}]",
          3, "left out 1 loose hop");
    refuses("{'path-request':[\n{'request-id':'1'}]}", ":2:", "source");
}

static void
test_gnpy_sheet(void **state UNUSED)
{
    check(",,,,,optional\n" SERVICE_HEADER
          "one,a,d,X,,75,two,a | b | d,no,100\n"
          "two,a,d,X,narrow,50,one\n",
          "[{'gbps':100,'mode':['X/narrow','X/wide'],'name':'one','source':'a',"
          "'target':'d','via':['b'],'width_ghz':75},"
          "{'diverse_from':['one'],'mode':'X/narrow','name':'two','source':'a',"
          "'target':'d','width_ghz':50}]",
          4, "share no link");
    refuses(SERVICE_HEADER "1,a,d,Y,,50\n", ":2:", "transceiver \"Y\"");
    refuses(SERVICE_HEADER "1,a,d,X,,50,,hut,no\n", ":2:", "\"hut\"");
    refuses(SERVICE_HEADER "1,a,d,X,,50,9\n", ":2:", "no service \"9\"");
    refuses(SERVICE_HEADER "1,a,d,X\n1,a,b,X\n", ":3:", "duplicate");
}

static void
test_a_spacing_that_fits_no_mode(void **state UNUSED)
{
    struct buffer report = {0};
    struct demand_file file;
    assert_null(
        parse(SERVICE_HEADER "1,a,d,X,,25\n2,a,d,X,,50\n", &report, &file));
    assert_non_null(strstr(file.items[0].obstacle, "spacing"));
    assert_null(file.items[1].obstacle);
    buffer_free(&report);
    demands_clear(&file);
}

static void
test_limit(void **state UNUSED)
{
    struct buffer text = {0};
    buffer_puts(&text, "source,target\n");
    for (size_t i = 0; i <= DEMANDS_MAX; i++) {
        buffer_puts(&text, "a,b\n");
    }
    refuses(text.data, ":200002:", "limit of 200000");
    buffer_free(&text);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_tables),
        cmocka_unit_test(test_json),
        cmocka_unit_test(test_sndlib),
        cmocka_unit_test(test_gnpy_file),
        cmocka_unit_test(test_gnpy_sheet),
        cmocka_unit_test(test_a_spacing_that_fits_no_mode),
        cmocka_unit_test(test_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
