#include "tools/ctl/plan/matrix.h"

#include <stdio.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "tools/common/errors.h"

static enum demand_type
field_type(const char *name)
{
    const struct request_field *field = request_field_find(name);
    if (!field) {
        return DEMAND_NO_FIELD;
    }

    if (strcmp(name, "mode") == 0) {
        return DEMAND_STRING; /* Its names hold commas; see split_modes(). */
    }
    switch (field->type) {
    case FIELD_BOOLEAN:
        return DEMAND_BOOLEAN;
    case FIELD_INTEGER:
        return DEMAND_INTEGER;
    case FIELD_NUMBER:
        return DEMAND_NUMBER;
    case FIELD_STRING:
        return DEMAND_STRING;
    case FIELD_STRINGS:
        return DEMAND_STRINGS;
    case FIELD_COLOURS:
        return DEMAND_COLOURS;
    case FIELD_AVOID:
        return DEMAND_LISTS;
    default:
        return DEMAND_JSON;
    }
}

struct error *
matrix_read(const char *path, const struct network *network,
            const struct import_options *options, struct demand_file *file)
{
    struct demand_reading reading = {network, options, field_type};
    struct buffer report = {0};

    path = strcmp(path, "-") == 0 ? "/dev/stdin" : path;
    struct error *error = demands_read(path, &reading, &report, file);
    if (report.length) {
        fputs(report.data, stderr);
    }
    buffer_free(&report);
    return error;
}

static const char *
name_of(const struct demand_entry *demand)
{
    return json_string_value(json_object_get(demand->request, "name"));
}

static struct error *
at_line(struct error *error, const struct demand_file *file, size_t i)
{
    return error_wrap(error, "%s:%zu", file->origin, file->items[i].line);
}

static struct error *
index_given_names(const struct demand_file *file,
                  const struct live_state *state, struct name_table *names)
{
    for (uint32_t i = 0; i < file->n; i++) {
        const char *name = name_of(&file->items[i]);
        if (!name) {
            continue;
        }

        uint32_t first = name_table_add(names, name, i)->id;
        if (first != i) {
            return at_line(misuse("the name %.128s is on line %zu too", name,
                                  file->items[first].line),
                           file, i);
        }
        if (name_table_find(&state->names, name) != NO_ID) {
            return at_line(
                misuse("the daemon has a lightpath %s already", name), file, i);
        }
    }
    return NULL;
}

/* Calls the others d1, d2... by their place in the file, and goes on from there
 * where such a name is taken. */
static void
add_missing_names(struct demand_file *file, const struct live_state *state,
                  struct name_table *names)
{
    size_t number = 0;

    for (uint32_t i = 0; i < file->n; i++) {
        struct demand_entry *demand = &file->items[i];
        char name[32];
        if (json_object_get(demand->request, "name")) {
            continue;
        }

        number = number > i ? number : i;
        do {
            snprintf(name, sizeof name, "d%zu", ++number);
        } while (name_table_find(names, name) != NO_ID
                 || name_table_find(&state->names, name) != NO_ID);
        json_object_set_new(demand->request, "name", xcheck(json_string(name)));
        name_table_add(names, name_of(demand), i);
    }
}

/* A demand's own field also overrides a default that says the same in another
 * way, as gbps and colours do. */
static void
add_defaults(json_t *request, json_t *defaults)
{
    const char *key;
    json_t *value;

    json_object_foreach (defaults, key, value) {
        const char *other = request_field_find(key)->replaces;
        if (!json_object_get(request, key)
            && !(other && json_object_get(request, other))) {
            json_object_set(request, key, value);
        }
    }
}

/* Turns a mode of "a|b" into a list. */
static void
split_modes(json_t *request, const struct network *network)
{
    const char *text = json_string_value(json_object_get(request, "mode"));
    if (!text || !strchr(text, '|')
        || network_find_mode(network, text) != NO_ID) {
        return;
    }

    json_t *list = xcheck(json_array());
    char *copy = xstrdup(text);
    for (char *rest = copy, *name; (name = strsep(&rest, "|"));) {
        json_array_append_new(list, json_string(name));
    }
    free(copy);
    json_object_set_new(request, "mode", list);
}

static struct error *
find_references(struct matrix *m, uint32_t i, const struct name_table *names,
                const struct live_state *state)
{
    const json_t *list = m->requests[i].diverse_from;
    size_t n = json_array_size(list);
    if (!n) {
        return NULL;
    }

    uint32_t *ids = xcalloc(n, sizeof *ids);
    m->demands[i].diverse_from = (struct ids){ids, n};
    for (size_t j = 0; j < n; j++) {
        const char *name = json_string_value(json_array_get(list, j));
        uint32_t live = name_table_find(&state->names, name);

        ids[j] = name_table_find(names, name);
        if (live != NO_ID) {
            ids[j] = (uint32_t) (m->file->n + live);
            m->n_demands = m->file->n + state->n_lightpaths;
        } else if (ids[j] >= i) {
            return misuse(
                "diverse_from: %.128s is neither an earlier demand nor "
                "a lightpath",
                name);
        }
    }
    return NULL;
}

static struct error *
decode_next(struct matrix *m, json_t *params, const struct name_table *names,
            const struct live_state *state)
{
    const struct request_rules rules = {
        .reserve = true,
        .objective = state->objective,
        .time_limit_ms = 1,
        .max_time_limit_ms = INT32_MAX,
    };
    uint32_t i = (uint32_t) m->n;
    struct request *request = &m->requests[i];

    /* So an earlier plan can be planned again. */
    json_object_del(params, "placement");
    struct error *error =
        request_decode(params, state->network, &rules, request);
    if (error) {
        return error;
    }

    m->n++;
    m->demands[i] = (struct joint_demand){
        .role = JOINT_PLACE,
        .problem = &request->problem,
        .algorithm = request->algorithm,
        .diversity = request->diversity,
        .priority = request->priority,
        .is_impossible = m->file->items[i].obstacle != NULL,
    };
    return find_references(m, i, names, state);
}

struct error *
matrix_decode(struct matrix *m, struct demand_file *file, json_t *defaults,
              const struct live_state *state)
{
    struct name_table names = {0};
    struct error *error = index_given_names(file, state, &names);

    if (!error) {
        add_missing_names(file, state, &names);
    }
    m->requests = xcalloc(file->n, sizeof *m->requests);
    m->demands = xcalloc(file->n + state->n_lightpaths, sizeof *m->demands);
    m->n_demands = file->n;
    m->file = file;
    for (size_t i = 0; !error && i < file->n; i++) {
        json_t *params = file->items[i].request;
        split_modes(params, state->network);
        add_defaults(params, defaults);
        error = at_line(decode_next(m, params, &names, state), file, i);
    }
    for (size_t i = file->n; i < m->n_demands; i++) {
        m->demands[i] = (struct joint_demand){
            .role = JOINT_FIXED,
            .present = state->lightpaths[i - file->n].holding,
        };
    }
    name_table_free(&names);
    return error;
}

void
matrix_clear(struct matrix *m)
{
    for (size_t i = 0; i < m->n; i++) {
        request_clear(&m->requests[i]);
        free((void *) m->demands[i].diverse_from.ids);
    }
    free(m->requests);
    free(m->demands);
}
