#include "proto/rpc/labels.h"

#include "proto/json/writer.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

struct error *
labels_check(const char *field, const json_t *labels)
{
    if (!labels) {
        return NULL;
    }
    if (!json_is_object(labels)) {
        return error_field(field, "%s must be an object of strings", field);
    }

    const char *key;
    json_t *value;
    json_object_foreach ((json_t *) labels, key, value) {
        if (!json_is_string(value)) {
            return error_field(field,
                               "in %s, the value of \"%s\" must be a string",
                               field, TEXT_BRIEF(key));
        }
    }

    struct buffer text = {0};
    json_add_tree(&text, labels);
    size_t length = text.length;
    buffer_free(&text);
    if (length > LABELS_MAX_BYTES) {
        return error_field(field,
                           "%s takes %zu bytes as JSON, and the limit is %d",
                           field, length, LABELS_MAX_BYTES);
    }
    return NULL;
}

bool
labels_include(const json_t *labels, const json_t *wanted)
{
    const char *key;
    json_t *value;

    json_object_foreach ((json_t *) wanted, key, value) {
        if (!json_equal(json_object_get(labels, key), value)) {
            return false;
        }
    }
    return true;
}

json_t *
labels_from_text(const char *text)
{
    if (text[0] == '{') {
        return json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    }

    json_t *labels = xcheck(json_object());
    for (const char *end = text; *end; text = end + 1) {
        end = strchrnul(text, ',');
        const char *equals = memchr(text, '=', (size_t) (end - text));
        if (!equals
            || json_object_setn_new(
                labels, text, (size_t) (equals - text),
                json_stringn(equals + 1, (size_t) (end - equals - 1)))) {
            json_decref(labels);
            return NULL;
        }
    }
    return labels;
}
