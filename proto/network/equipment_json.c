/* Reads and writes "modes" and "optics". */
#include <stdlib.h>

#include "proto/network/equipment.h"
#include "proto/network/fields.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* Puts before 'error' which item of a list it is about, and where that is. */
static struct error *
locate(const char *kind, const char *name, const struct json_span *span,
       struct error *error)
{
    return json_scan_locate(
        span, name ? error_wrap(error, "%s \"%s\"", kind, TEXT_BRIEF(name))
                   : error_wrap(error, "one %s", kind));
}

static const char *
name_of(const json_t *object)
{
    return json_string_value(json_object_get(object, "name"));
}

static struct error *
read_mode(void *context, json_t *object, const struct json_span *span)
{
    struct equipment *e = context;
    struct mode_spec mode = {0};

    schema_init(mode_fields, &mode);
    struct error *error = schema_read(mode_fields, object, &mode, &e->arena);
    return locate("mode", name_of(object), span,
                  error ? error : equipment_add_mode(e, &mode));
}

static struct error *
read_fibre(void *context, json_t *object, const struct json_span *span)
{
    struct equipment *e = context;
    struct fibre_type type = {0};

    schema_init(fibre_type_fields, &type);
    struct error *error =
        schema_read(fibre_type_fields, object, &type, &e->arena);
    return locate("fibre type", name_of(object), span,
                  error ? error : equipment_add_fibre(e, &type));
}

static struct error *
read_amplifier(void *context, json_t *object, const struct json_span *span)
{
    struct equipment *e = context;
    struct amplifier_type type = {0};

    schema_init(amplifier_type_fields, &type);
    struct error *error =
        schema_read(amplifier_type_fields, object, &type, &e->arena);
    return locate("amplifier type", name_of(object), span,
                  error ? error : equipment_add_amplifier(e, &type));
}

static struct error *
read_optics(struct equipment *e, const struct json_span *span)
{
    static const char *const keys[] = {"fibres", "amplifiers", NULL};
    struct json_span lists[2];
    json_t *object;

    struct error *error = json_scan_parse(span, &object);
    if (error) {
        return error;
    }
    error = json_is_object(object) ? error_wrap(
                schema_read(optics_fields, object, &e->optics, &e->arena),
                "\"optics\"")
                                   : field_wrong("optics", object, "an object");
    json_decref(object);
    if (error) {
        return json_scan_locate(span, error);
    }

    e->has_optics = true;
    error = json_scan_members(span, keys, false, lists);
    if (!error && lists[0].start) {
        error = json_scan_objects(&lists[0], keys[0], false, read_fibre, e);
    }
    if (!error && lists[1].start) {
        error = json_scan_objects(&lists[1], keys[1], false, read_amplifier, e);
    }
    return error;
}

struct error *
equipment_read(const struct json_span *modes, const struct json_span *optics,
               struct equipment **equipment)
{
    struct equipment *e = equipment_create();
    struct error *error = NULL;

    if (modes->start) {
        error = json_scan_objects(modes, "modes", false, read_mode, e);
    }
    if (!error && optics->start) {
        error = read_optics(e, optics);
    }
    if (!error) {
        /* The built-in library has no faults, so there is a place to name. */
        error = json_scan_locate(optics,
                                 error_wrap(equipment_finish(e), "\"optics\""));
    }
    if (error) {
        equipment_destroy(e);
        return error;
    }
    *equipment = e;
    return NULL;
}

/* Writes the 'n' structs of 'size' bytes at 'items', a line each. */
static void
write_list(struct json_writer *w, const char *key,
           const struct schema_field *fields, const void *items, size_t n,
           size_t size)
{
    json_write_newline(w);
    json_write_array(w, key);
    for (size_t i = 0; i < n; i++) {
        json_write_newline(w);
        json_write_object(w, NULL);
        schema_write(fields, (const char *) items + i * size, w);
        json_write_end(w);
    }
    json_write_newline(w);
    json_write_end(w);
}

static void
write_optics(const struct optics *optics, struct json_writer *w)
{
    json_write_newline(w);
    json_write_object(w, "optics");
    for (const struct schema_field *field = optics_fields; field->name;
         field++) {
        if (field->type != SCHEMA_OTHER) {
            json_write_newline(w);
            schema_write((struct schema_field[]){*field, {0}}, optics, w);
        }
    }
    write_list(w, "fibres", fibre_type_fields, optics->fibres, optics->n_fibres,
               sizeof *optics->fibres);

    /* A dual-stage type's limits are not stated, but follow from its stages. */
    struct amplifier_type *types =
        xmemdup(optics->amplifiers, optics->n_amplifiers * sizeof *types);
    for (unsigned i = 0; i < optics->n_amplifiers; i++) {
        if (types[i].model == NOISE_DUAL_STAGE) {
            types[i].max_gain_db = types[i].max_output_dbm = NAN;
        }
    }
    write_list(w, "amplifiers", amplifier_type_fields, types,
               optics->n_amplifiers, sizeof *types);
    free(types);
    json_write_newline(w);
    json_write_end(w);
}

void
equipment_write(const struct equipment *equipment, struct json_writer *w)
{
    if (equipment->n_modes) {
        write_list(w, "modes", mode_fields, equipment->modes,
                   equipment->n_modes, sizeof *equipment->modes);
    }
    /* The built-in library is written out too, for its user to see and edit. */
    if (equipment_uses_optics(equipment)) {
        write_optics(&equipment->optics, w);
    }
}
