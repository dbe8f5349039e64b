#include "proto/import/draft.h"

#include <math.h>
#include <stdlib.h>

#include "proto/import/draft_internal.h"
#include "proto/import/formats/entities.h"
#include "proto/network/equipment.h"
#include "proto/util/text.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

struct draft *
draft_create(const char *path, const struct import_options *options)
{
    struct draft *draft = xmalloc(sizeof *draft);
    *draft = (struct draft){
        .options = options,
        .path = path,
        .decimal = options->decimal_comma == CHOICE_YES ? ',' : '.',
        .entry = draft_entry_create(),
    };
    return draft;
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
    for (size_t i = 0; i < draft->n_slot_sets; i++) {
        free(draft->slot_sets[i]);
    }
    free(draft->slot_sets);
    equipment_destroy(draft->equipment);
    arena_trim(&draft->arena, 0);
    error_destroy(draft->weight_unit_error);
    draft_entry_destroy(draft->entry);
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
draft_normalise(const struct draft *draft, const char *text, struct buffer *out)
{
    out->length = 0;
    buffer_puts(out, text);
    if (draft->hand_typed) {
        out->length = entities_decode(out->data, false);
    }

    const char *p = out->data;
    size_t length = text_trim(&p, out->length);
    char *to = out->data;
    for (const char *end = p + length; p < end; p++) {
        bool no_break = !strncmp(p, "\u00a0", 2);
        if (!no_break
            && !strchr(draft->hand_typed ? " \t\n\r" : "\t\n\r", *p)) {
            *to++ = *p;
        } else if (to == out->data || to[-1] != ' ') {
            *to++ = ' ';
        }
        p += no_break;
    }
    *to = '\0';
    utf8_compose_latin(out->data);
    out->length = strlen(out->data);
}

uint32_t
draft_find(const struct draft *draft, const char *id)
{
    struct buffer text = {0};
    draft_normalise(draft, id, &text);
    uint32_t node = name_table_find(&draft->ids.exact, text.data);
    buffer_free(&text);
    return node;
}

void
draft_add_alias(struct draft *draft, uint32_t id, const char *alias)
{
    struct draft_node *node = &draft->nodes[id];
    struct buffer text = {0};
    draft_normalise(draft, alias, &text);
    node->aliases = xreallocarray(node->aliases, node->n_aliases + 1,
                                  sizeof *node->aliases);
    node->aliases[node->n_aliases++] = buffer_steal(&text);
}

struct error *
draft_find_or_add(struct draft *draft, const char *id, size_t line,
                  uint32_t *node)
{
    *node = name_table_find(&draft->ids.exact, id);
    if (*node != NO_ID) {
        return NULL;
    }
    if (draft->n_nodes == NETWORK_MAX_NODES) {
        return draft_error(draft, line, "more nodes than the limit of %d",
                           NETWORK_MAX_NODES);
    }

    draft->nodes = xgrow(draft->nodes, draft->n_nodes, &draft->nodes_allocated,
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

uint64_t *
draft_new_slots(struct draft *draft)
{
    uint64_t *set = xcalloc(colours_words(draft->grid.n_colours), sizeof *set);
    draft->slot_sets = xgrow(draft->slot_sets, draft->n_slot_sets,
                             &draft->slot_sets_allocated, sizeof set);
    draft->slot_sets[draft->n_slot_sets++] = set;
    return set;
}
