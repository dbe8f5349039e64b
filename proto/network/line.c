#include "proto/network/line.h"

#include "proto/network/fields.h"

struct line *
line_create(size_t n_elements, struct arena *arena)
{
    return schema_alloc(arena, sizeof(struct line)
                                   + n_elements * sizeof(struct line_element));
}

void
line_element_init(struct line_element *element, enum element_kind kind)
{
    schema_init(element_fields[kind], element);
    element->kind = kind;
}

/* Returns the member "kind", in any case, or NULL. */
static json_t *
find_kind(json_t *object)
{
    static const char *const keys[] = {"kind", NULL};
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value) {
        if (!json_key_index(keys, key)) {
            return value;
        }
    }
    return NULL;
}

static struct error *
read_element(json_t *object, const struct equipment *equipment,
             struct arena *arena, struct line_element *element)
{
    if (!json_is_object(object)) {
        return error_new(REASON_INVALID_PARAMS, "it must be an object");
    }
    json_t *kind = find_kind(object);
    if (!kind) {
        return field_wrong("kind", NULL, NULL);
    }
    struct error *error =
        schema_set(element_fields[0], "kind", kind, element, arena);
    if (error) {
        return error_wrap(error, "\"kind\"");
    }

    line_element_init(element, element->kind);
    error = schema_read(element_fields[element->kind], object, element, arena);
    return error ? error : equipment_check_element(equipment, element);
}

struct error *
line_read(json_t *list, const struct equipment *equipment, struct arena *arena,
          const struct line **result)
{
    size_t n = json_array_size(list);
    if (!json_is_array(list)) {
        return field_wrong("line", list,
                           "a list of fibres, amplifiers and splices");
    }
    if (n > LINE_MAX_ELEMENTS) {
        return error_field("line",
                           "\"line\" has more elements than the limit of %d",
                           LINE_MAX_ELEMENTS);
    }

    struct line *line = line_create(n, arena);
    for (size_t i = 0; i < n; i++) {
        struct line_element *element = &line->elements[line->n_elements++];
        struct error *error =
            read_element(json_array_get(list, i), equipment, arena, element);
        if (!error && i && element->kind == ELEMENT_LAUNCH) {
            error = error_new(REASON_INVALID_PARAMS,
                              "a \"launch\" may only come first");
        }
        if (error) {
            return field_locate("line",
                                error_wrap(error, "element %zu", i + 1));
        }
    }
    *result = line;
    return NULL;
}

static void
write_elements(struct json_writer *w, const char *key, const struct line *line)
{
    json_write_array(w, key);
    for (size_t i = 0; i < line->n_elements; i++) {
        const struct line_element *element = &line->elements[i];
        if (line->n_elements > 1) {
            json_write_newline(w);
        }
        json_write_object(w, NULL);
        schema_write(element_fields[element->kind], element, w);
        json_write_end(w);
    }
    json_write_end(w);
}

void
line_write(struct json_writer *w, const struct line *line)
{
    write_elements(w, "line", line);
}

bool
line_equal(const struct line *a, const struct line *b)
{
    if (a == b || !a || !b || a->n_elements != b->n_elements) {
        return a == b;
    }

    struct buffer x = {0}, y = {0};
    write_elements(&(struct json_writer){.out = &x}, NULL, a);
    write_elements(&(struct json_writer){.out = &y}, NULL, b);
    bool equal = !strcmp(x.data, y.data);
    buffer_free(&x);
    buffer_free(&y);
    return equal;
}

struct error *
roadm_read(json_t *value, const struct equipment *equipment,
           struct arena *arena, const struct roadm_spec **result)
{
    struct roadm_spec *roadm = schema_alloc(arena, sizeof *roadm);
    schema_init(roadm_fields, roadm);
    roadm->absent = json_is_false(value);
    *result = roadm;
    if (roadm->absent) {
        return NULL;
    }
    if (!json_is_object(value)) {
        return field_wrong("roadm", value, "an object, or false");
    }

    struct error *error = schema_read(roadm_fields, value, roadm, arena);
    return field_locate(
        "roadm", error ? error : equipment_check_roadm(equipment, roadm));
}

void
roadm_write(struct json_writer *w, const struct roadm_spec *roadm)
{
    if (roadm->absent) {
        json_write_boolean(w, "roadm", false);
    } else {
        json_write_object(w, "roadm");
        schema_write(roadm_fields, roadm, w);
        json_write_end(w);
    }
}
