/* proto/openrpc.json against the tables that the daemon runs from. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "daemon/rpc/methods/handlers.h"
#include "proto/rpc/method.h"
#include "proto/rpc/request.h"
#include "proto/util/xalloc.h"

static json_t *document;

static json_t *
component(const char *kind, const char *name)
{
    json_t *all = json_object_get(document, "components");
    json_t *found = json_object_get(json_object_get(all, kind), name);
    if (!found) {
        fail_msg("the document's %s lack %s", kind, name);
    }
    return found;
}

static const char *
text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* Finds the item called 'name' in a list of methods or params. */
static json_t *
named(const json_t *list, const char *name)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *item = json_array_get(list, i);
        if (text(item, "$ref")) {
            item = component("contentDescriptors",
                             strrchr(text(item, "$ref"), '/') + 1);
        }
        if (!strcmp(text(item, "name"), name)) {
            return item;
        }
    }
    fail_msg("the document lacks %s", name);
    return NULL;
}

static json_t *
params_of(enum method_id id)
{
    json_t *list = json_object_get(document, "methods");
    return json_object_get(named(list, methods[id].name), "params");
}

static void
test_methods(void **state UNUSED)
{
    json_t *list = json_object_get(document, "methods");

    assert_int_equal(json_array_size(list), N_METHODS);
    for (enum method_id id = 0; id < N_METHODS; id++) {
        assert_string_equal(text(named(list, methods[id].name), "x-role"),
                            role_name(methods[id].role));

        const char *const *fields = handlers[id].fields;
        size_t n = 0;
        for (; fields && fields[n]; n++) {
            named(params_of(id), fields[n]);
        }
        assert_true(!fields || n == json_array_size(params_of(id)));
    }
}

static void
test_request_fields(void **state UNUSED)
{
    json_t *compute = params_of(METHOD_PATH_COMPUTE);
    json_t *reserve = params_of(METHOD_LIGHTPATH_RESERVE);
    json_t *modify = params_of(METHOD_LIGHTPATH_MODIFY);
    json_t *request =
        json_object_get(component("schemas", "Request"), "properties");
    size_t n_compute = 0, n_reserve = 0;

    for (size_t i = 0; i < n_request_fields; i++) {
        const char *name = request_fields[i].name;
        if (!(request_fields[i].flags & FIELD_COMPUTE_ONLY)) {
            named(reserve, name);
            named(modify, name);
            assert_non_null(json_object_get(request, name));
            n_reserve++;
        }
        if (!(request_fields[i].flags & FIELD_RESERVE_ONLY)) {
            named(compute, name);
            n_compute++;
        }
    }
    assert_int_equal(json_array_size(compute), n_compute);
    assert_int_equal(json_array_size(reserve), n_reserve);
    assert_int_equal(json_object_size(request), n_reserve);
    named(modify, "reroute");
    assert_int_equal(json_array_size(modify), n_reserve + 1);
}

static void
test_algorithms(void **state UNUSED)
{
    json_t *names = json_object_get(component("schemas", "Algorithm"), "enum");

    assert_int_equal(json_array_size(names), n_algorithms);
    for (size_t i = 0; i < n_algorithms; i++) {
        assert_string_equal(json_string_value(json_array_get(names, i)),
                            algorithms[i].name);
    }
}

static void
test_errors(void **state UNUSED)
{
    for (enum reason reason = 0; reason < N_REASONS; reason++) {
        json_t *error = component("errors", reason_name(reason));
        assert_int_equal(json_integer_value(json_object_get(error, "code")),
                         reason_code(reason));
    }
}

static void
test_version(void **state UNUSED)
{
    assert_string_equal(text(json_object_get(document, "info"), "version"),
                        PACKAGE_VERSION);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_methods),
        cmocka_unit_test(test_request_fields),
        cmocka_unit_test(test_algorithms),
        cmocka_unit_test(test_errors),
        cmocka_unit_test(test_version),
    };
    const char *srcdir = getenv("srcdir");
    char *path = xasprintf("%s/proto/openrpc.json", srcdir ? srcdir : ".");

    document = json_load_file(path, JSON_REJECT_DUPLICATES, NULL);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    json_decref(document);
    free(path);
    return failed;
}
