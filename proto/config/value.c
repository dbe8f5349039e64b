#include "proto/config/value.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/rpc/request.h"
#include "proto/util/address.h"
#include "proto/util/xalloc.h"

#define MAX_LIST_ITEMS 32

#define refuse(...) error_new(REASON_INVALID_PARAMS, __VA_ARGS__)

static void *
member(struct config *config, size_t offset)
{
    return (char *) config + offset;
}

/* Returns the bytes in one 'unit', or 0 if there is no such unit. */
static int64_t
unit_bytes(const char *unit)
{
    static const char *const units[] = {"", "KiB", "MiB", "GiB"};
    for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
        if (strcasecmp(unit, units[i]) == 0) {
            return INT64_C(1) << (10 * i);
        }
    }
    return 0;
}

static struct error *
set_number(const struct config_key *key, const char *text, int64_t *value)
{
    char *end;
    int64_t number = strtoll(text, &end, 10);
    bool sized = key->type == CONFIG_BYTES;
    int64_t unit = sized ? unit_bytes(end + strspn(end, " \t")) : !*end;

    if (!isdigit((unsigned char) *text) || !unit || number > key->max / unit
        || number * unit < key->min) {
        return refuse(
            "\"%s\" is not a whole number from %" PRId64 " to %" PRId64 "%s",
            text, key->min, key->max,
            sized ? " (of bytes; KiB, MiB or GiB may follow it)" : "");
    }
    *value = number * unit;
    return NULL;
}

static struct error *
check_address(const char *text)
{
    struct address address;
    return address_parse(text, &address);
}

static struct error *
check_url(const char *text)
{
    const char *host = strncmp(text, "http://", 7) == 0    ? text + 7
                       : strncmp(text, "https://", 8) == 0 ? text + 8
                                                           : NULL;
    if (!host) {
        return refuse("\"%s\" must begin with http:// or https://", text);
    }
    return check_address(host);
}

static struct error *
set_list(const struct config_key *key, const char *text, char ***items,
         size_t *n)
{
    static const char separators[] = ", \t";
    *items = xcalloc(MAX_LIST_ITEMS, sizeof **items);

    while (*(text += strspn(text, separators))) {
        if (*n == MAX_LIST_ITEMS) {
            return refuse("there are more than %d", MAX_LIST_ITEMS);
        }
        size_t length = strcspn(text, separators);
        bool is_url = key->type == CONFIG_URLS;
        char *item =
            xstrndup(text, length - (is_url && text[length - 1] == '/'));
        (*items)[(*n)++] = item;
        text += length;

        if (key->type == CONFIG_NAMES) {
            continue;
        }
        struct error *error = is_url ? check_url(item) : check_address(item);
        if (error) {
            return error;
        }
    }
    return *n ? NULL : refuse("the list is empty");
}

static char *
resolve_path(const char *config_path, const char *path)
{
    const char *slash = strrchr(config_path, '/');
    int length = slash && *path != '/' ? (int) (slash + 1 - config_path) : 0;
    return xasprintf("%.*s%s", length, config_path, path);
}

struct error *
config_value_set(struct config *config, const struct config_key *key,
                 const char *text, const char *origin)
{
    void *value = member(config, key->offset);
    char **string = value;

    switch (key->type) {
    case CONFIG_ADDRESS_OR_OFF:
    case CONFIG_ADDRESS:
        if (key->type == CONFIG_ADDRESS_OR_OFF
            && strcasecmp(text, "off") == 0) {
            return NULL;
        }
        *string = xstrdup(text);
        return check_address(text);
    case CONFIG_ADDRESSES:
    case CONFIG_NAMES:
    case CONFIG_URLS:
        return set_list(key, text, value, member(config, key->n_offset));
    case CONFIG_BYTES:
    case CONFIG_INTEGER:
        return set_number(key, text, value);
    case CONFIG_OBJECTIVE:
        return objective_from_name(text, value)
                   ? NULL
                   : refuse("\"%s\" is not weight, hops, spectrum or capacity",
                            text);
    case CONFIG_PATH:
        *string = resolve_path(origin, text);
        return NULL;
    case CONFIG_TEXT:
        *string = xstrdup(text);
        return NULL;
    }
    abort();
}

void
config_value_free(struct config *config, const struct config_key *key)
{
    void *value = member(config, key->offset);

    switch (key->type) {
    case CONFIG_ADDRESSES:
    case CONFIG_NAMES:
    case CONFIG_URLS: {
        char **items = *(char ***) value;
        const size_t *n = member(config, key->n_offset);
        for (size_t i = 0; i < *n; i++) {
            free(items[i]);
        }
        free(items);
        break;
    }
    case CONFIG_ADDRESS:
    case CONFIG_ADDRESS_OR_OFF:
    case CONFIG_PATH:
    case CONFIG_TEXT:
        free(*(char **) value);
        break;
    case CONFIG_BYTES:
    case CONFIG_INTEGER:
    case CONFIG_OBJECTIVE:
        break;
    }
}
