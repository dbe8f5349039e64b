/* Collects the values of the node or link that a reader has begun, and turns
 * them into a draft_node or a draft_link when the reader ends it. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/import/draft.h"
#include "proto/import/draft_internal.h"
#include "proto/import/number.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define MAX_CACHED_NAMES 256

struct draft_value {
    struct buffer text;
    struct buffer field;          /* Its name in the file, for errors. */
    struct field_meaning meaning; /* COLUMN_NONE until a value is given. */
    size_t line;
};

struct draft_entry {
    bool link; /* Else a node. */
    size_t line;
    struct draft_value values[N_COLUMN_KINDS];
    bool repaired_label; /* In this entry or an earlier one. */

    /* Every entry repeats the same few attribute names, so their meanings are
     * cached: in known[0] for nodes, and in known[1] for links. */
    struct name_table known[2];
    struct field_meaning meanings[MAX_CACHED_NAMES];
    char *names[MAX_CACHED_NAMES];
    uint32_t n_known;
};

struct draft_entry *
draft_entry_create(void)
{
    return xcalloc(1, sizeof(struct draft_entry));
}

void
draft_entry_destroy(struct draft_entry *entry)
{
    for (size_t i = 0; i < N_COLUMN_KINDS; i++) {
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
draft_begin(struct draft *draft, bool link, size_t line)
{
    draft->entry->link = link;
    draft->entry->line = line;
    for (size_t i = 0; i < N_COLUMN_KINDS; i++) {
        draft->entry->values[i].meaning.kind = COLUMN_NONE;
    }
}

void
draft_put_field(struct draft *draft, const char *name,
                const struct field_meaning *meaning, const char *text,
                size_t line)
{
    struct draft_value *value = &draft->entry->values[meaning->kind];
    if (!meaning->kind || !text[strspn(text, " \t\n")]
        || (value->meaning.kind && value->meaning.rank < meaning->rank)) {
        return;
    }
    value->meaning = *meaning;
    value->line = line;
    value->field.length = 0;
    buffer_puts(&value->field, name);
    draft_normalise(draft, text, &value->text);
}

void
draft_put(struct draft *draft, enum column_kind kind, const char *value,
          size_t line)
{
    draft_put_field(draft, kind == COLUMN_LENGTH ? "length" : "coordinate",
                    &(struct field_meaning){.kind = kind}, value, line);
}

struct field_meaning
draft_meaning(const struct draft *draft, bool link, const char *name)
{
    const char *chosen = draft->options->length_field;
    if (!link) {
        return field_names_node(name);
    }
    if (chosen && !strcasecmp(name, chosen)) {
        return (struct field_meaning){.kind = COLUMN_LENGTH,
                                      .km_per_unit = field_names_unit_in(name)};
    }
    struct field_meaning meaning = field_names_link(name);
    return chosen && meaning.kind == COLUMN_LENGTH ? (struct field_meaning){0}
                                                   : meaning;
}

void
draft_attribute(struct draft *draft, const char *name, const char *value,
                size_t line)
{
    struct draft_entry *entry = draft->entry;
    struct name_table *known = &entry->known[entry->link];
    uint32_t i = name_table_find(known, name);
    struct field_meaning meaning =
        i != NO_ID ? entry->meanings[i]
                   : draft_meaning(draft, entry->link, name);
    if (i == NO_ID && entry->n_known < MAX_CACHED_NAMES) {
        i = entry->n_known++;
        entry->meanings[i] = meaning;
        entry->names[i] = xstrdup(name);
        name_table_add(known, entry->names[i], i);
    }

    if (!meaning.weak && meaning.kind != COLUMN_ID
        && meaning.kind != COLUMN_FROM && meaning.kind != COLUMN_TO) {
        draft_put_field(draft, name, &meaning, value, line);
    }
}

void
draft_put_km(struct draft *draft, const char *name, double km, size_t line)
{
    char text[40];
    (void) snprintf(text, sizeof text, "%.15g km", km);
    draft_attribute(draft, name, text, line);
}

/* Returns the entry's text for 'kind', or NULL. */
static const char *
get_text(const struct draft *draft, enum column_kind kind)
{
    const struct draft_value *value = &draft->entry->values[kind];
    return value->meaning.kind && value->text.length ? value->text.data : NULL;
}

static char *
copy_text(const struct draft *draft, enum column_kind kind)
{
    return get_text(draft, kind) ? xstrdup(get_text(draft, kind)) : NULL;
}

static struct error *
bad_value(const struct draft *draft, enum column_kind kind, const char *fault)
{
    const struct draft_value *value = &draft->entry->values[kind];
    if (!draft->entry->link) {
        const char *label = get_text(draft, COLUMN_LABEL);
        return draft_error(
            draft, value->line, "node \"%s\": %s \"%s\" %s",
            TEXT_BRIEF(label ? label : get_text(draft, COLUMN_ID)),
            TEXT_BRIEF(value->field.data), TEXT_BRIEF(value->text.data), fault);
    }
    return draft_error(
        draft, value->line, "link from \"%s\" to \"%s\": %s \"%s\" %s",
        TEXT_BRIEF(get_text(draft, COLUMN_FROM)),
        TEXT_BRIEF(get_text(draft, COLUMN_TO)), TEXT_BRIEF(value->field.data),
        TEXT_BRIEF(value->text.data), fault);
}

static struct error *
get_number(const struct draft *draft, enum column_kind kind, double *number,
           double *km_per_unit)
{
    const char *text = get_text(draft, kind);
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
        return bad_value(draft, kind,
                         number_is_valid(text) && draft->entry->link
                             ? "has the other decimal mark; see --decimal"
                             : "is not a number");
    }
    return draft->entry->link && *number < 0
               ? bad_value(draft, kind, "is negative")
               : NULL;
}

static struct error *
read_position(struct draft *draft, struct draft_node *node)
{
    bool degrees = get_text(draft, COLUMN_LAT) && get_text(draft, COLUMN_LON);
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
        get_number(draft, degrees ? COLUMN_LON : COLUMN_X, &node->x, NULL);
    if (!error) {
        error =
            get_number(draft, degrees ? COLUMN_LAT : COLUMN_Y, &node->y, NULL);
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
repair_label(struct draft *draft, const struct draft_node *node)
{
    bool first = false;
    for (char *p = node->label; p && (p = strchr(p, '\xc2')); p++) {
        if ((unsigned char) p[1] < 0xa0) {
            p[1] = '\xbf'; /* An inverted question mark. */
            first |= !draft->entry->repaired_label;
            draft->entry->repaired_label = true;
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
    const char *id = get_text(draft, COLUMN_ID);
    if (!id && !(id = get_text(draft, COLUMN_LABEL))) {
        return draft_error(draft, line, "a node has neither an id nor a name");
    }

    uint32_t i;
    struct error *error = draft_find_or_add(draft, id, line, &i);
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
    node->label = copy_text(draft, COLUMN_LABEL);
    repair_label(draft, node);
    if (node->label && draft->by_label) {
        struct name_slot *slot = name_table_add(&draft->labels, node->label, i);
        slot->id = slot->id == i ? i : NO_ID;
    }
    return read_position(draft, node);
}

static struct error *
read_end(struct draft *draft, enum column_kind kind, uint32_t *node)
{
    const char *id = get_text(draft, kind);
    if (!id) {
        const char *other =
            get_text(draft, kind == COLUMN_TO ? COLUMN_FROM : COLUMN_TO);
        return draft_error(draft, draft->entry->line, "a link%s%s%s has no %s",
                           other ? " at \"" : "",
                           other ? TEXT_BRIEF(other) : "", other ? "\"" : "",
                           kind == COLUMN_TO ? "target" : "source");
    }

    /* Links may use the labels of a node table, or of nodes without ids. */
    *node = name_table_find(&draft->labels, id);
    if (*node != NO_ID && !name_table_slot(&draft->ids.exact, id)) {
        return NULL;
    }
    return draft_find_or_add(draft, id, draft->entry->values[kind].line, node);
}

/* Sets '*unit', which is the number's own or 0, to the first that is stated. */
static struct error *
choose_unit(struct draft *draft, double *unit)
{
    const char *beside = get_text(draft, COLUMN_UNIT);
    double flagged = draft->options->km_per_unit;
    double named = draft->entry->values[COLUMN_LENGTH].meaning.km_per_unit;

    if (*unit == 0 && beside) {
        *unit = field_names_unit(beside);
    }
    if (*unit == 0) {
        *unit = flagged > 0 ? flagged : named;
        draft->unit_overridden |= named > 0 && *unit != named;
    }
    if (*unit == 0 && beside && !number_is_missing(beside)) {
        return bad_value(draft, COLUMN_UNIT,
                         "is not km, m, mi, nmi or ft; if it is not the "
                         "length's unit, give --length-unit");
    }
    return NULL;
}

static struct error *
read_length(struct draft *draft, double *km)
{
    double unit = 0;
    struct error *error = get_number(draft, COLUMN_LENGTH, km, &unit);
    if (error || isnan(*km) || (error = choose_unit(draft, &unit))) {
        return error;
    }

    draft->unit_stated |= unit > 0;
    unit = unit > 0 ? unit : 1;
    *km *= unit;
    if (!draft->length_field) {
        draft->length_field =
            xstrdup(draft->entry->values[COLUMN_LENGTH].field.data);
        draft->km_per_unit = unit;
    } else if (unit != draft->km_per_unit) {
        draft->km_per_unit = 0;
    }
    return NULL;
}

static struct error *
read_weight(struct draft *draft, struct draft_arc *arc)
{
    enum column_kind kind =
        get_text(draft, COLUMN_WEIGHT) ? COLUMN_WEIGHT : COLUMN_COST;
    arc->weight_km = NAN;
    struct error *error = get_number(draft, kind, &arc->weight, NULL);
    if (error || isnan(arc->weight)) {
        return error;
    }
    if (!draft->weight_field) {
        draft->weight_field = xstrdup(draft->entry->values[kind].field.data);
        draft->weight_is_cost = kind == COLUMN_COST;
    }

    /* Only the whole file tells whether its weights are its lengths. */
    double unit = 0;
    if (!draft->weight_unit_error && !draft->length_field) {
        draft->weight_unit_error = choose_unit(draft, &unit);
    }
    if (unit > 0) {
        arc->weight_km = arc->weight * unit;
    }
    return NULL;
}

static struct error *
read_direction(const struct draft *draft, enum choice *directed)
{
    const char *text = get_text(draft, COLUMN_DIRECTED);
    if (text && field_names_is(text, FIELD_NAMES_TRUE)) {
        *directed = CHOICE_YES;
    } else if (text && field_names_is(text, FIELD_NAMES_FALSE)) {
        *directed = CHOICE_NO;
    } else if (text) {
        return bad_value(draft, COLUMN_DIRECTED, "is neither true nor false");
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

    struct error *error = read_end(draft, COLUMN_FROM, &link.from);
    if (error || (error = read_end(draft, COLUMN_TO, &link.to))
        || (error = read_length(draft, &link.forward.km))
        || (error = read_weight(draft, &link.forward))
        || (error = read_direction(draft, &link.directed))) {
        return error;
    }

    link.reverse = link.forward;
    link.name = copy_text(draft, COLUMN_NAME);
    link.srlgs = copy_text(draft, COLUMN_SRLGS);
    draft->links = xgrow(draft->links, draft->n_links, &draft->links_allocated,
                         sizeof *draft->links);
    draft->links[draft->n_links++] = link;
    return NULL;
}

struct error *
draft_end(struct draft *draft)
{
    return draft->entry->link ? end_link(draft) : end_node(draft);
}
