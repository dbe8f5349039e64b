/* proto/openrpc.json must describe the optical fields of the network file as
 * their tables do.  A failure prints the properties that it should have. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "proto/network/optics_fields.h"
#include "proto/util/xalloc.h"

static json_t *describe_object(const struct schema_field *);

static json_t *
number(double least, double most)
{
    return json_pack("{ss sf sf}", "type", "number", "minimum", least,
                     "maximum", most);
}

static json_t *
list_of(json_t *item, int least, int most)
{
    return json_pack("{ss so si si}", "type", "array", "items", item,
                     "minItems", least, "maxItems", most);
}

static json_t *
describe_field(const struct schema_field *field)
{
    json_t *schema;
    switch (field->type) {
    case SCHEMA_NUMBER:
        schema = number(field->least, field->most);
        if (!isnan(field->usual)) {
            json_object_set_new(schema, "default", json_real(field->usual));
        }
        return schema;
    case SCHEMA_BOOLEAN:
        return json_pack("{ss}", "type", "boolean");
    case SCHEMA_CHOICE:
        schema = json_array();
        for (size_t i = 0; field->choices[i]; i++) {
            json_array_append_new(schema, json_string(field->choices[i]));
        }
        return json_pack("{so}", "enum", schema);
    case SCHEMA_NAME:
        return json_pack("{ss}", "type", "string");
    case SCHEMA_NAMES:
        return list_of(json_pack("{ss}", "type", "string"), 0,
                       SCHEMA_MAX_NAMES);
    case SCHEMA_BAND:
        return list_of(number(field->least, field->most), 2, 2);
    case SCHEMA_CUBIC:
        return list_of(json_pack("{ss}", "type", "number"), N_COEFFICIENTS,
                       N_COEFFICIENTS);
    case SCHEMA_CURVE:
        return list_of(list_of(json_pack("{ss}", "type", "number"), 2, 2), 0,
                       SCHEMA_MAX_POINTS);
    case SCHEMA_OBJECT:
        return field->fields == roadm_fields
                   ? json_pack("{ss}", "$ref", "#/components/schemas/Roadm")
                   : describe_object(field->fields);
    default:
        return json_pack("{ss s{ss}}", "type", "array", "items", "$ref",
                         strcmp(field->name, "fibres") != 0
                             ? "#/components/schemas/AmplifierType"
                             : "#/components/schemas/FibreType");
    }
}

static json_t *
describe_object(const struct schema_field *field)
{
    json_t *properties = json_object();
    json_t *schema = json_pack("{ss}", "type", "object");

    for (; field->name; field++) {
        json_object_set_new(properties, field->name, describe_field(field));
        if (field->required && !json_object_get(schema, "required")) {
            json_object_set_new(schema, "required", json_array());
        }
        if (field->required) {
            json_array_append_new(json_object_get(schema, "required"),
                                  json_string(field->name));
        }
    }
    json_object_set_new(properties, "comment",
                        json_pack("{ss}", "description", "Ignored."));
    json_object_set_new(schema, "properties", properties);
    json_object_set_new(schema, "additionalProperties", json_false());
    return schema;
}

/* Compares by text, in which 1.0 and 1 are made the same. */
static char *
normal_text(const json_t *schema)
{
    char *text = json_dumps(schema, JSON_REAL_PRECISION(15));
    json_t *reals = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
    free(text);
    json_object_del(reals, "description");
    text = json_dumps(reals, JSON_REAL_PRECISION(15));
    json_decref(reals);
    return text;
}

static void
the_schemas_follow_the_tables(void **state UNUSED)
{
    const struct {
        const char *name;
        const struct schema_field *fields;
    } tables[] = {
        {"NetworkMode", mode_fields},
        {"Optics", optics_fields},
        {"FibreType", fibre_type_fields},
        {"AmplifierType", amplifier_type_fields},
        {"Roadm", roadm_fields},
        {"LineFibre", element_fields[ELEMENT_FIBRE]},
        {"LineAmplifier", element_fields[ELEMENT_AMPLIFIER]},
        {"LineSplice", element_fields[ELEMENT_SPLICE]},
        {"LineLaunch", element_fields[ELEMENT_LAUNCH]},
    };
    const char *top = getenv("srcdir");
    char *path = xasprintf("%s/proto/openrpc.json", top ? top : ".");
    json_t *document = json_load_file(path, 0, NULL);
    const json_t *schemas =
        json_object_get(json_object_get(document, "components"), "schemas");
    size_t n_wrong = 0;

    assert_non_null(schemas);
    for (size_t i = 0; i < ARRAY_SIZE(tables); i++) {
        const json_t *stated = json_object_get(schemas, tables[i].name);
        json_t *made = describe_object(tables[i].fields);
        char *wanted = normal_text(made);
        char *found = stated ? normal_text(stated) : NULL;
        if (!found || strcmp(found, wanted) != 0) {
            printf("\"%s\": %s\n", tables[i].name, wanted);
            n_wrong++;
        }
        json_decref(made);
        free(wanted);
        free(found);
    }
    json_decref(document);
    free(path);
    assert_int_equal(n_wrong, 0);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_schemas_follow_the_tables),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
