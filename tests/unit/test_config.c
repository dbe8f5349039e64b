/* The configuration file and addresses, and that its documents are true. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "proto/config/config.h"
#include "proto/util/address.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

static struct config *
parse(const char *text)
{
    struct config *config;
    struct error *error = config_parse(text, "/site/x.conf", &config);
    if (error) {
        fail_msg("%s", error->message);
    }
    return config;
}

static void
assert_holds(const char *text, const char *part)
{
    if (!strstr(text, part)) {
        fail_msg("no \"%s\" in \"%.200s\"", part, text);
    }
}

static void
an_empty_file_gives_the_defaults(void **state UNUSED)
{
    struct config *config = parse("");
    assert_string_equal(config->listen, "127.0.0.1:7437");
    assert_string_equal(config->https, "127.0.0.1:7438");
    assert_string_equal(config->key, "/site/pki/server.key");
    assert_null(config->advertise);
    assert_int_equal(config->memory_bytes, 256 << 20);
    assert_int_equal(config->limits.history, 10000);
    assert_int_equal(config->n_etcd_endpoints, 0);
    assert_int_equal(config_role(config, "admin"), ROLE_NONE);
    config_destroy(config);
}

static void
lines_are_read_as_people_type_them(void **state UNUSED)
{
    struct config *config =
        parse("[Daemon]  # here\n"
              "  listen=[::]:1\n"
              "\thttps = OFF\t; indented, but no continuation\n"
              "State = \"/var/a b#c\"\n"
              "[clients]\n"
              "Zoë Smith = controller\n"
              "[solver]\n"
              "memory_bytes\u00a0=\u00a02gib\u00a0\n"
              "max_time_limit_ms = 50\n"
              "[etcd]\n"
              "endpoints = http://a:1/,https://[::1]:2  http://c:3\n"
              "[daemon]\n"
              "network = ../n.json");
    assert_string_equal(config->listen, "[::]:1");
    assert_null(config->https);
    assert_string_equal(config->state, "/var/a b#c");
    assert_string_equal(config->network, "/site/../n.json");
    assert_int_equal(config_role(config, "Zoë Smith"), ROLE_CONTROLLER);
    assert_int_equal(config->memory_bytes, INT64_C(2) << 30);
    assert_int_equal(config->time_limit_ms, 50);
    assert_int_equal(config->n_etcd_endpoints, 3);
    assert_string_equal(config->etcd_endpoints[0], "http://a:1");
    assert_string_equal(config->etcd_endpoints[2], "http://c:3");
    config_destroy(config);
}

/* inih's own buffer holds 200 bytes. */
static void
a_line_of_any_length_is_whole(void **state UNUSED)
{
    for (int length = 170; length < 420; length++) {
        char *path = xasprintf("/%0*d", length, 7);
        char *text =
            xasprintf("[daemon]\n#%s\nstate = %s\nhttps = off\n", path, path);
        struct config *config = parse(text);
        assert_string_equal(config->state, path);
        assert_null(config->https);
        config_destroy(config);
        free(text);
        free(path);
    }
}

static void
an_error_names_the_line_and_the_cause(void **state UNUSED)
{
    static const char *const cases[][2] = {
        {"\n[deamon]\n", "x.conf:2: unknown section [deamon]"},
        {"[daemon\n", ":1: expected [SECTION]"},
        {"[daemon] listen = a:1\n", ":1: expected [SECTION]"},
        {"listen = a:1", ":1: listen belongs under [daemon]"},
        {"x = 1", ":1: unknown key \"x\" before any"},
        {"[tls]\ncert = a", ":2: unknown key \"cert\"; [tls] has ca, cert"},
        {"[tls]\nca = a\n  b\n", ":3: expected KEY = VALUE"},
        {"[tls]\nca = a\n[tls]\nCA = b", ":4: CA was already set on line 2"},
        {"[tls]\nca = # none", ":2: ca has no value"},
        {"[tls]\nca = a\033b", ":2: the line has a control character"},
        {"[daemon]\nlisten = 7437", ":2: listen: \"7437\" is not HOST:PORT"},
        {"[daemon]\nlisten = off", ":2: listen: \"off\" is not"},
        {"[daemon]\nlisten = a:1\nhttps = A:01", ":3: listen (a:1) and https"},
        {"[daemon]\nlisten = 127.0.0.1:7438\n\n",
         ":2: listen (127.0.0.1:7438)"},
        {"[daemon]\nlisten = 0.0.0.0:7438", "cannot share a port"},
        {"[daemon]\nhttps = [::]:7437", "cannot share a port"},
        {"[daemon]\nhttps = localhost:7437", "cannot share a port"},
        {"[daemon]\nlisten = [::1]:1\nhttps = [0::1]:1", "cannot share a port"},
        {"[limits]\nbatch = 0", ":2: batch: \"0\" is not a whole number"},
        {"[limits]\nbatch = 1.5", ":2: batch:"},
        {"[limits]\nbatch = 1 KiB", ":2: batch:"},
        {"[solver]\nworkers = -1", ":2: workers:"},
        {"[solver]\nmemory_bytes = 99999999999999999999 GiB", ":2: memory"},
        {"[solver]\nmemory_bytes = 256", ":2: memory_bytes:"},
        {"[solver]\nobjective = km", ":2: objective: \"km\" is not weight"},
        {"[solver]\ntime_limit_ms = 200000\n\n", ":2: time_limit_ms is above"},
        {"[clients]\na = root", ":2: a: \"root\" is not observer"},
        {"[clients]\na = admin\na = admin", ":3: client a is listed twice"},
        {"[clients]\n= admin", ":2: a client's name has 1 to 64 bytes"},
        {"[etcd]\nendpoints = a:1", ":2: endpoints: \"a:1\" must begin with"},
        {"[etcd]\nendpoints = ,", ":2: endpoints: the list is empty"},
        {"[etcd]\nkey = k\n\n", ":2: [etcd] needs both"},
        {"[ctl]\ndaemons = a:1, b", ":2: daemons: \"b\" is not"},
    };
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        struct config *config;
        struct error *error = config_parse(cases[i][0], "x.conf", &config);
        assert_null(config);
        assert_holds(error ? error->message : cases[i][0], cases[i][1]);
        error_destroy(error);
    }
}

static void
addresses_that_can_both_be_bound_are_taken(void **state UNUSED)
{
    config_destroy(parse("[daemon]\nlisten = a:0\nhttps = a:0"));
    config_destroy(parse("[daemon]\nlisten = 127.0.0.2:7438"));
    config_destroy(parse("[daemon]\nlisten = 0.0.0.0:1\nhttps = [::1]:1"));
    config_destroy(parse("[daemon]\nlisten = 127.0.0.1:7438\nhttps = off"));
}

static void
addresses_are_checked(void **state UNUSED)
{
    static const char *const good[] = {"a:0", "pce-1.example.net:65535",
                                       "10.0.0.1:1", "[::1]:7437",
                                       "[fe80::1%eth0]:1"};
    static const char *const bad[] = {
        "",    "a",     "a:",    ":1",    "a:65536",     "a:-1",  "a:1x",
        "::1", "[::1]", "::1:2", "[a]:1", "1.2.3.256:1", "a b:1", "http://a:1"};

    struct address address;
    for (size_t i = 0; i < ARRAY_SIZE(good); i++) {
        assert_null(address_parse(good[i], &address));
        assert_false(address_is_wildcard(&address));
        char *text = address_format(&address);
        assert_string_equal(text, good[i]);
        free(text);
    }
    for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
        struct error *error = address_parse(bad[i], &address);
        assert_non_null(error);
        error_destroy(error);
    }
    assert_null(address_parse("[0::0]:1", &address));
    assert_true(address_is_wildcard(&address));
}

/* Checks that under each 'heading' of the file, each key has an 'entry' and no
 * other does.  Entries hold 'mark'; 'entry' returns text to free. */
static void
check_document(const char *name, const char *heading, const char *mark,
               char *(*entry)(const struct config_key *) )
{
    const char *top = getenv("srcdir");
    char *path = xasprintf("%s/%s", top ? top : ".", name);
    struct buffer text = {0};
    assert_null(text_load(path, NULL, CONFIG_MAX_BYTES, &text));

    /* A heading that is commented out counts too. */
    for (char *s = text.data; (s = strstr(s, "\n#["));) {
        *++s = '\n';
    }

    for (size_t i = 0; i < n_config_keys; i++) {
        char *title = xasprintf("%s%s]\n", heading, config_keys[i].section);
        assert_holds(text.data, title);
        const char *start = strstr(text.data, title) + 1;
        const char *end = strstr(start, heading);
        char *section =
            xstrndup(start, end ? (size_t) (end - start) : SIZE_MAX);

        char *wanted = entry(&config_keys[i]);
        assert_holds(section, wanted);
        size_t n_entries = 0, n_keys = 0;
        for (const char *s = section; (s = strstr(s, mark)); s++) {
            n_entries++;
        }
        for (size_t j = 0; j < n_config_keys; j++) {
            n_keys += !strcmp(config_keys[j].section, config_keys[i].section);
        }
        assert_int_equal(n_entries, n_keys);
        free(wanted);
        free(section);
        free(title);
    }
    buffer_free(&text);
    free(path);
}

static char *
template_entry(const struct config_key *key)
{
    return key->fallback ? xasprintf("%s = %s\n", key->name, key->fallback)
                         : xasprintf("\n#%s = ", key->name);
}

static char *
manual_entry(const struct config_key *key)
{
    return key->fallback
               ? xasprintf(".It Ic %s No = Li %s\n", key->name, key->fallback)
               : xasprintf(".It Ic %s No = Ar ", key->name);
}

static void
the_template_and_the_manual_have_every_key(void **state UNUSED)
{
    check_document("etc/lightpathd.conf", "\n[", " = ", template_entry);
    check_document("docs/man/lightpathd.conf.5", "\n.Ss [", "\n.It Ic ",
                   manual_entry);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_file_gives_the_defaults),
        cmocka_unit_test(lines_are_read_as_people_type_them),
        cmocka_unit_test(a_line_of_any_length_is_whole),
        cmocka_unit_test(an_error_names_the_line_and_the_cause),
        cmocka_unit_test(addresses_that_can_both_be_bound_are_taken),
        cmocka_unit_test(addresses_are_checked),
        cmocka_unit_test(the_template_and_the_manual_have_every_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
