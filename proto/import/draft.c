#include "proto/import/draft.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/import/formats/entities.h"
#include "proto/import/number.h"
#include "proto/util/accents.h"
#include "proto/util/text.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

#define MAX_REMEMBERED 256

struct draft_value {
    struct buffer text, field;
    struct meaning meaning; /* Its role is none until it is given. */
    size_t line;
};

/* The node or link that is being read. */
struct draft_entry {
    bool link;
    size_t line;
    struct draft_value values[N_ROLES];
    bool mended; /* The label of this or an earlier one was. */

    /* Every entry repeats the same few names, so their meanings are kept. */
    struct name_table known[2];
    struct meaning meanings[MAX_REMEMBERED];
    char *names[MAX_REMEMBERED];
    uint32_t n_known;
};

struct draft *
draft_create(const char *path, const struct import_options *options)
{
    struct draft *draft = xmalloc(sizeof *draft);
    *draft = (struct draft){
        .options = options,
        .path = path,
        .decimal = options->decimal_comma == CHOICE_YES ? ',' : '.',
        .entry = xcalloc(1, sizeof *draft->entry),
    };
    return draft;
}

static void
destroy_entry(struct draft_entry *entry)
{
    for (size_t i = 0; i < N_ROLES; i++) {
        buffer_free(&entry->values[i].text);
        buffer_free(&entry->values[i].field);
    }
    for (size_t i = 0; i < entry->n_known; i++) {
        free(entry->names[i]);
    }
    name_table_free(&entry->known[0]);
    name_table_free(&entry->known[1]);
    free(entry);
}

void
draft_destroy(struct draft *draft)
{
    if (!draft) {
        return;
    }
    for (size_t i = 0; i < draft->n_nodes; i++) {
        struct draft_node *node = &draft->nodes[i];
        for (size_t j = 0; j < node->n_aliases; j++) {
            free(node->aliases[j]);
        }
        free(node->aliases);
        free(node->id);
        free(node->label);
    }
    for (size_t i = 0; i < draft->n_links; i++) {
        free(draft->links[i].name);
        free(draft->links[i].srlgs);
    }
    destroy_entry(draft->entry);
    name_index_free(&draft->ids);
    name_table_free(&draft->labels);
    buffer_free(&draft->notes);
    free(draft->nodes);
    free(draft->links);
    free(draft->length_field);
    free(draft->weight_field);
    free(draft);
}

static void PRINTF_FORMAT(3, 0) add_line(struct draft *draft, const char *kind,
                                         const char *format, va_list args)
{
    char *text = xvasprintf(format, args);
    buffer_puts(&draft->notes, kind);
    utf8_add_printable(&draft->notes, text);
    buffer_puts(&draft->notes, "\n");
    free(text);
}

void
draft_note(struct draft *draft, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    add_line(draft, "note: ", format, args);
    va_end(args);
}

void
draft_warn(struct draft *draft, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    add_line(draft, "warning: ", format, args);
    va_end(args);
}

struct error *
draft_error(const struct draft *draft, size_t line, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = xvasprintf(format, args);
    va_end(args);
    struct error *error =
        error_new(REASON_INVALID_PARAMS, "%s:%zu: %s", draft->path, line, text);
    free(text);
    return error;
}

void
draft_begin(struct draft *draft, bool link, size_t line)
{
    draft->entry->link = link;
    draft->entry->line = line;
    for (size_t i = 0; i < N_ROLES; i++) {
        draft->entry->values[i].meaning.role = ROLE_NONE;
    }
}

/* Sets 'out' to 'text' on one line, without outer blanks. */
static void
tidy(const struct draft *draft, const char *text, struct buffer *out)
{
    out->length = 0;
    buffer_puts(out, text);
    out->length =
        draft->typed ? entities_decode(out->data, false) : out->length;

    const char *p = out->data;
    size_t length = text_trim(&p, out->length);
    char *to = out->data;
    for (const char *end = p + length; p < end; p++) {
        bool no_break = !strncmp(p, "\u00a0", 2);
        if (!no_break && !strchr(draft->typed ? " \t\n\r" : "\t\n\r", *p)) {
            *to++ = *p;
        } else if (to == out->data || to[-1] != ' ') {
            *to++ = ' ';
        }
        p += no_break;
    }
    *to = '\0';
    accents_compose(out->data);
    out->length = strlen(out->data);
}

void
draft_put_field(struct draft *draft, const char *name,
                const struct meaning *meaning, const char *text, size_t line)
{
    struct draft_value *value = &draft->entry->values[meaning->role];
    if (!meaning->role || !text[strspn(text, " \t\n")]
        || (value->meaning.role && value->meaning.rank < meaning->rank)) {
        return;
    }
    value->meaning = *meaning;
    value->line = line;
    value->field.length = 0;
    buffer_puts(&value->field, name);
    tidy(draft, text, &value->text);
}

void
draft_put(struct draft *draft, enum role role, const char *value, size_t line)
{
    draft_put_field(draft, role == ROLE_LENGTH ? "length" : "coordinate",
                    &(struct meaning){.role = role}, value, line);
}

struct meaning
draft_meaning(const struct draft *draft, bool link, const char *name)
{
    const char *chosen = draft->options->length_field;
    if (!link) {
        return field_names_node(name);
    }
    if (chosen && !strcasecmp(name, chosen)) {
        return (struct meaning){.role = ROLE_LENGTH,
                                .km_per_unit = field_names_unit_in(name)};
    }
    struct meaning meaning = field_names_link(name);
    return chosen && meaning.role == ROLE_LENGTH ? (struct meaning){0}
                                                 : meaning;
}

void
draft_attribute(struct draft *draft, const char *name, const char *value,
                size_t line)
{
    struct draft_entry *entry = draft->entry;
    struct name_table *known = &entry->known[entry->link];
    uint32_t i = name_table_find(known, name);
    struct meaning meaning = i != NO_ID
                                 ? entry->meanings[i]
                                 : draft_meaning(draft, entry->link, name);
    if (i == NO_ID && entry->n_known < MAX_REMEMBERED) {
        i = entry->n_known++;
        entry->meanings[i] = meaning;
        entry->names[i] = xstrdup(name);
        name_table_add(known, entry->names[i], i);
    }

    if (!meaning.weak && meaning.role != ROLE_ID && meaning.role != ROLE_FROM
        && meaning.role != ROLE_TO) {
        draft_put_field(draft, name, &meaning, value, line);
    }
}

/* Returns the entry's text for 'role', or NULL. */
static const char *
get_text(const struct draft *draft, enum role role)
{
    const struct draft_value *value = &draft->entry->values[role];
    return value->meaning.role && value->text.length ? value->text.data : NULL;
}

static char *
copy_text(const struct draft *draft, enum role role)
{
    return get_text(draft, role) ? xstrdup(get_text(draft, role)) : NULL;
}

static struct error *
bad_value(const struct draft *draft, enum role role, const char *fault)
{
    const struct draft_value *value = &draft->entry->values[role];
    if (!draft->entry->link) {
        const char *label = get_text(draft, ROLE_LABEL);
        return draft_error(draft, value->line, "node \"%s\": %s \"%s\" %s",
                           TEXT_BRIEF(label ? label : get_text(draft, ROLE_ID)),
                           TEXT_BRIEF(value->field.data),
                           TEXT_BRIEF(value->text.data), fault);
    }
    return draft_error(
        draft, value->line, "link from \"%s\" to \"%s\": %s \"%s\" %s",
        TEXT_BRIEF(get_text(draft, ROLE_FROM)),
        TEXT_BRIEF(get_text(draft, ROLE_TO)), TEXT_BRIEF(value->field.data),
        TEXT_BRIEF(value->text.data), fault);
}

static struct error *
get_number(const struct draft *draft, enum role role, double *number,
           double *km_per_unit)
{
    const char *text = get_text(draft, role);
    *number = NAN;
    if (!text || number_is_missing(text)) {
        return NULL;
    }

    /* A coordinate has no thousands, so either mark is the decimal one. */
    char decimal = draft->decimal;
    if (!draft->entry->link) {
        decimal = strchr(text, '.') ? '.' : ',';
    }
    if (!number_parse(text, decimal, number, km_per_unit)) {
        return bad_value(draft, role,
                         number_is_valid(text) && draft->entry->link
                             ? "has the other decimal mark; see --decimal"
                             : "is not a number");
    }
    return draft->entry->link && *number < 0
               ? bad_value(draft, role, "is negative")
               : NULL;
}

uint32_t
draft_find(const struct draft *draft, const char *id)
{
    struct buffer text = {0};
    tidy(draft, id, &text);
    uint32_t node = name_table_find(&draft->ids.exact, text.data);
    buffer_free(&text);
    return node;
}

void
draft_add_alias(struct draft *draft, uint32_t id, const char *alias)
{
    struct draft_node *node = &draft->nodes[id];
    struct buffer text = {0};
    tidy(draft, alias, &text);
    node->aliases = xreallocarray(node->aliases, node->n_aliases + 1,
                                  sizeof *node->aliases);
    node->aliases[node->n_aliases++] = buffer_steal(&text);
}

/* Finds the node 'id', adding it if it is new. */
static struct error *
mention(struct draft *draft, const char *id, size_t line, uint32_t *node)
{
    *node = name_table_find(&draft->ids.exact, id);
    if (*node != NO_ID) {
        return NULL;
    }
    if (draft->n_nodes == NETWORK_MAX_NODES) {
        return draft_error(draft, line, "more nodes than the limit of %d",
                           NETWORK_MAX_NODES);
    }

    draft->nodes = xgrow(draft->nodes, draft->n_nodes, &draft->nodes_room,
                         sizeof *draft->nodes);
    *node = (uint32_t) draft->n_nodes++;
    draft->nodes[*node] = (struct draft_node){.id = xstrdup(id),
                                              .x = NAN,
                                              .y = NAN,
                                              .path = draft->path,
                                              .line = line};
    name_index_add(&draft->ids, draft->nodes[*node].id, *node);
    return NULL;
}

static struct error *
read_position(struct draft *draft, struct draft_node *node)
{
    bool degrees = get_text(draft, ROLE_LAT) && get_text(draft, ROLE_LON);
    if (!degrees && draft->positions == POSITIONS_DEGREES) {
        return NULL;
    }
    if (degrees && draft->positions != POSITIONS_DEGREES) {
        /* Degrees displace the x and y of a drawing. */
        draft->positions = POSITIONS_DEGREES;
        for (size_t i = 0; i < draft->n_nodes; i++) {
            draft->nodes[i].x = draft->nodes[i].y = NAN;
        }
    }

    struct error *error =
        get_number(draft, degrees ? ROLE_LON : ROLE_X, &node->x, NULL);
    if (!error) {
        error = get_number(draft, degrees ? ROLE_LAT : ROLE_Y, &node->y, NULL);
    }
    if (isnan(node->x) || isnan(node->y)) {
        node->x = node->y = NAN;
    } else if (!draft->positions) {
        draft->positions = POSITIONS_PIXELS;
    }
    return error;
}

/* Text that was once decoded from the wrong code page has C1 control characters
 * in it.  That is no reason to refuse a published network. */
static void
mend_label(struct draft *draft, const struct draft_node *node)
{
    bool first = false;
    for (char *p = node->label; p && (p = strchr(p, '\xc2')); p++) {
        if ((unsigned char) p[1] < 0xa0) {
            p[1] = '\xbf'; /* An inverted question mark. */
            first |= !draft->entry->mended;
            draft->entry->mended = true;
        }
    }
    if (first) {
        draft_warn(draft,
                   "replaced garbled characters in labels, first in \"%s\" on "
                   "line %zu",
                   TEXT_BRIEF(node->label), node->line);
    }
}

static struct error *
end_node(struct draft *draft)
{
    size_t line = draft->entry->line;
    const char *id = get_text(draft, ROLE_ID);
    if (!id && !(id = get_text(draft, ROLE_LABEL))) {
        return draft_error(draft, line, "a node has neither an id nor a name");
    }

    uint32_t i;
    struct error *error = mention(draft, id, line, &i);
    if (error) {
        return error;
    }
    struct draft_node *node = &draft->nodes[i];
    if (node->listed) {
        return draft_error(draft, line,
                           "duplicate node \"%s\"; the first is on line %zu",
                           TEXT_BRIEF(id), node->line);
    }

    node->listed = true;
    node->line = line;
    node->label = copy_text(draft, ROLE_LABEL);
    mend_label(draft, node);
    if (node->label && (draft->by_label || draft->options->node_table)) {
        struct name_slot *slot = name_table_add(&draft->labels, node->label, i);
        slot->id = slot->id == i ? i : NO_ID;
    }
    return read_position(draft, node);
}

static struct error *
read_end(struct draft *draft, enum role role, uint32_t *node)
{
    const char *id = get_text(draft, role);
    if (!id) {
        const char *other =
            get_text(draft, role == ROLE_TO ? ROLE_FROM : ROLE_TO);
        return draft_error(draft, draft->entry->line, "a link%s%s%s has no %s",
                           other ? " at \"" : "",
                           other ? TEXT_BRIEF(other) : "", other ? "\"" : "",
                           role == ROLE_TO ? "target" : "source");
    }

    /* Links may use the labels of a node table, or of nodes without ids. */
    *node = name_table_find(&draft->labels, id);
    return *node != NO_ID && !name_table_slot(&draft->ids.exact, id)
               ? NULL
               : mention(draft, id, draft->entry->values[role].line, node);
}

/* Sets '*unit', which is the number's own or 0, to the first that is stated. */
static struct error *
choose_unit(struct draft *draft, double *unit)
{
    const char *beside = get_text(draft, ROLE_UNIT);
    double flagged = draft->options->km_per_unit;
    double named = draft->entry->values[ROLE_LENGTH].meaning.km_per_unit;

    if (*unit == 0 && beside) {
        *unit = field_names_unit(beside);
    }
    if (*unit == 0) {
        *unit = flagged > 0 ? flagged : named;
        draft->unit_overridden |= named > 0 && *unit != named;
    }
    return *unit == 0 && beside && !number_is_missing(beside)
               ? bad_value(draft, ROLE_UNIT,
                           "is not km, m, mi, nmi or ft; if it is not the "
                           "length's unit, give --length-unit")
               : NULL;
}

static struct error *
read_length(struct draft *draft, double *km)
{
    double unit = 0;
    struct error *error = get_number(draft, ROLE_LENGTH, km, &unit);
    if (error || isnan(*km) || (error = choose_unit(draft, &unit))) {
        return error;
    }

    draft->unit_stated |= unit > 0;
    unit = unit > 0 ? unit : 1;
    *km *= unit;
    if (!draft->length_field) {
        draft->length_field =
            xstrdup(draft->entry->values[ROLE_LENGTH].field.data);
        draft->km_per_unit = unit;
    } else if (unit != draft->km_per_unit) {
        draft->km_per_unit = 0;
    }
    return NULL;
}

static struct error *
read_weight(struct draft *draft, double *weight)
{
    enum role role = get_text(draft, ROLE_WEIGHT) ? ROLE_WEIGHT : ROLE_COST;
    struct error *error = get_number(draft, role, weight, NULL);
    if (!error && !isnan(*weight) && !draft->weight_field) {
        draft->weight_field = xstrdup(draft->entry->values[role].field.data);
        draft->weight_is_cost = role == ROLE_COST;
    }
    return error;
}

static struct error *
read_direction(const struct draft *draft, enum choice *directed)
{
    const char *text = get_text(draft, ROLE_DIRECTED);
    if (text && field_names_is(text, "true yes y 1")) {
        *directed = CHOICE_YES;
    } else if (text && field_names_is(text, "false no n 0")) {
        *directed = CHOICE_NO;
    } else if (text) {
        return bad_value(draft, ROLE_DIRECTED, "is neither true nor false");
    }
    return NULL;
}

static struct error *
end_link(struct draft *draft)
{
    struct draft_link link = {.line = draft->entry->line};
    if (draft->n_links == DRAFT_MAX_EDGES) {
        return draft_error(draft, link.line, "more links than the limit of %d",
                           NETWORK_MAX_LINKS);
    }

    struct error *error = read_end(draft, ROLE_FROM, &link.from);
    if (error || (error = read_end(draft, ROLE_TO, &link.to))
        || (error = read_length(draft, &link.forward.km))
        || (error = read_weight(draft, &link.forward.weight))
        || (error = read_direction(draft, &link.directed))) {
        return error;
    }

    link.reverse = link.forward;
    link.name = copy_text(draft, ROLE_NAME);
    link.srlgs = copy_text(draft, ROLE_SRLGS);
    draft->links = xgrow(draft->links, draft->n_links, &draft->links_room,
                         sizeof *draft->links);
    draft->links[draft->n_links++] = link;
    return NULL;
}

struct error *
draft_end(struct draft *draft)
{
    return draft->entry->link ? end_link(draft) : end_node(draft);
}
