/* Foreign JSON has numbers where others have strings, and the other way round,
 * so its readers take both as text. */
#ifndef PROTO_IMPORT_FORMATS_JSON_TEXT_H
#define PROTO_IMPORT_FORMATS_JSON_TEXT_H

#include "proto/import/draft.h"
#include "proto/json/scanner.h"
#include "proto/json/writer.h"

/* Returns 'value' as text, "" if it is null or NULL.  The text lasts as long as
 * 'value', and until 'scratch' is used again. */
static inline const char *
json_text(const json_t *value, struct buffer *scratch)
{
    if (!value || json_is_null(value) || json_is_string(value)) {
        return json_is_string(value) ? json_string_value(value) : "";
    }
    scratch->length = 0;
    if (json_is_real(value)) {
        buffer_printf(scratch, "%.15g", json_real_value(value));
    } else {
        json_add_tree(scratch, value);
    }
    return scratch->data;
}

/* Returns the member 'name' of 'object', in any case, or NULL. */
static inline json_t *
json_member(json_t *object, const char *name)
{
    const char *const keys[] = {name, NULL};
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value) {
        if (!json_key_index(keys, key)) {
            return value;
        }
    }
    return NULL;
}

/* Gives the draft's entry each member of 'object' as a free-form attribute. */
static inline void
json_put_attributes(struct draft *draft, json_t *object, size_t line,
                    struct buffer *scratch)
{
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value) {
        if (!json_is_object(value)) {
            draft_attribute(draft, key, json_text(value, scratch), line);
        }
    }
}

#endif
