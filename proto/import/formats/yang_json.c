#include "proto/import/formats/yang_json.h"

#include "proto/import/formats/json_text.h"

/* The object or list whose members are being visited.  The scanner has bounded
 * the depth. */
struct level {
    xml_handler *start, *end;
    void *context;
    struct buffer *scratch;
    const char *name, *parent;
};

static struct error *
read_leaf(const struct level *level, struct xml_element *element,
          const struct json_span *value)
{
    /* Python's NaN and Infinity are missing values. */
    if (!strncmp(value->start, "NaN", 3)
        || !strncmp(value->start, "Infinity", 8)) {
        return level->end(level->context, element);
    }

    json_t *leaf;
    struct error *error = json_scan_parse(value, &leaf);
    if (!error) {
        element->text = json_text(leaf, level->scratch);
        error = level->end(level->context, element);
        json_decref(leaf);
    }
    return error;
}

static struct error *
visit(void *context, const char *key, const struct json_span *value)
{
    const struct level *outer = context;
    struct level level = *outer;
    if (key) {
        const char *colon = strrchr(key, ':');
        level.name = colon ? colon + 1 : key;
        level.parent = outer->name;
    }
    if (*value->start == '[') {
        return json_walk(value, visit, &level);
    }

    struct xml_element element = {level.name, level.parent, value->line, NULL,
                                  ""};
    struct error *error = level.start(level.context, &element);
    if (error) {
        return error;
    }
    if (*value->start != '{') {
        return read_leaf(&level, &element, value);
    }
    error = json_walk(value, visit, &level);
    return error ? error : level.end(level.context, &element);
}

struct error *
yang_json_read(struct draft *draft, struct buffer *text, xml_handler *start,
               xml_handler *end, void *context)
{
    struct buffer scratch = {0};
    struct level top = {start, end, context, &scratch, "", ""};
    struct json_span root;

    struct error *error =
        json_scan_root(text->data, text->length, draft->path, &root);
    if (!error) {
        error = visit(&top, NULL, &root);
    }
    buffer_free(&scratch);
    return error;
}
