#include "proto/import/demands/list.h"

#include <math.h>

#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* The parser has bounded the depth. */
static size_t
count_values(json_t *value)
{
    size_t n = 1;
    const char *key;
    json_t *member;
    json_object_foreach (value, key, member) {
        n += count_values(member);
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        n += count_values(json_array_get(value, i));
    }
    return n;
}

struct error *
demand_list_count(struct demand_list *list, size_t n, size_t line)
{
    list->n_values += n;
    if (list->n_values > DEMANDS_MAX_VALUES) {
        return draft_error(list->draft, line,
                           "the demands hold more values than the limit of %d",
                           DEMANDS_MAX_VALUES);
    }
    return NULL;
}

struct error *
demand_list_add(struct demand_list *list, json_t *request, size_t line)
{
    struct demand_file *demands = list->demands;
    if (demands->n == DEMANDS_MAX) {
        json_decref(request);
        return draft_error(list->draft, line,
                           "more demands than the limit of %d", DEMANDS_MAX);
    }
    demands->items = xgrow(demands->items, demands->n, &list->allocated,
                           sizeof *demands->items);
    demands->items[demands->n++] =
        (struct demand_entry){.request = request, .line = line};
    return demand_list_count(list, count_values(request), line);
}

json_t *
demand_number(double value)
{
    if (value == floor(value) && fabs(value) < 1e15) {
        return json_integer((json_int_t) value);
    }
    return json_real(value);
}

json_t *
demand_split(const char *text, const char *separators)
{
    json_t *list = xcheck(json_array());
    while (*text) {
        size_t n = strcspn(text, separators);
        const char *item = text;
        size_t length = text_trim(&item, n);
        if (length) {
            json_array_append_new(list, json_stringn(item, length));
        }
        text += text[n] ? n + 1 : n;
    }
    return list;
}
