#include "proto/network/detect.h"

#include <ctype.h>
#include <strings.h>

#define BLANKS " \t\n"

/* What a call of GNPy's API is wrapped in.  TransportPCE sends a request. */
static const char *const api_keys[] = {"gnpy-api:api", "gnpy-api:request",
                                       "request", NULL};

static const struct {
    const char *title;
    const char *advice; /* NULL for a network. */
} formats[N_FORMATS] = {
    [FORMAT_NATIVE] = {"a lightpathd network file", NULL},
    [FORMAT_GNPY] = {"a GNPy network", NULL},
    [FORMAT_NODE_LINK] = {"NetworkX node-link JSON", NULL},
    [FORMAT_GML] = {"a GML file", NULL},
    [FORMAT_GRAPHML] = {"a GraphML file", NULL},
    [FORMAT_SNDLIB_XML] = {"an SNDlib XML file", NULL},
    [FORMAT_SNDLIB] = {"an SNDlib native file", NULL},
    [FORMAT_OPENROADM] = {"an OpenROADM topology", NULL},
    [FORMAT_NET2PLAN] = {"a Net2Plan design", NULL},
    [FORMAT_OFDS] = {"an OFDS file", NULL},
    [FORMAT_FLEX_NET_SIM] = {"a flex-net-sim network", NULL},
    [FORMAT_WORKBOOK] = {"a workbook", NULL},
    [FORMAT_TABLE] = {"a table or an edge list", NULL},
    [FORMAT_EQUIPMENT] = {"an equipment library",
                          "give it to --equipment, along with a network"},
    [FORMAT_BIT_RATES] = {"a flex-net-sim bit-rate file",
                          "give it to --equipment, along with a network"},
    [FORMAT_GNPY_SERVICES] = {"a GNPy service file",
                              "give it to lightpathctl plan"},
    [FORMAT_REQUESTS] = {"a list of requests",
                         "give it to lightpathctl plan or reserve-all"},
    [FORMAT_RESULTS] = {"GNPy's answer to a service file",
                        "give the network file that it was computed on"},
    [FORMAT_ROUTES] = {"a flex-net-sim route file",
                       "give the network file that goes with it"},
    [FORMAT_UNKNOWN_JSON] =
        {"JSON of an unknown format",
         "a network file is an object with \"links\", each with \"from\" and "
         "\"to\"; formats.md lists the other formats that can be read"},
};

enum marker_kind {
    PLAIN,
    WRAPPER,    /* Its value is what a file without YANG would be. */
    API_WRAPPER /* The same, but so common a word counts only in a call. */
};

/* Members of the outermost object that tell its format.  The first one wins. */
static const struct {
    const char *key;
    enum format format;
    enum marker_kind kind;
} markers[] = {
    {"elements", FORMAT_GNPY, PLAIN},
    {"gnpy-network-topology:topology", FORMAT_GNPY, WRAPPER},
    {"gnpy-api:topology", FORMAT_GNPY, WRAPPER},
    {"topology", FORMAT_GNPY, API_WRAPPER},
    {"edges", FORMAT_NODE_LINK, PLAIN},
    {"multigraph", FORMAT_NODE_LINK, PLAIN},
    {"spans", FORMAT_OFDS, PLAIN},
    {"links", FORMAT_NATIVE, PLAIN},
    {"networks", FORMAT_OFDS, PLAIN},
    {"ietf-network:networks", FORMAT_OPENROADM, PLAIN},
    {"ietf-network:network", FORMAT_OPENROADM, PLAIN},
    {"network", FORMAT_OPENROADM, PLAIN},
    {"network-id", FORMAT_OPENROADM, PLAIN},
    {"path-request", FORMAT_GNPY_SERVICES, PLAIN},
    {"gnpy-path-computation:services", FORMAT_GNPY_SERVICES, WRAPPER},
    {"gnpy-api:service", FORMAT_GNPY_SERVICES, WRAPPER},
    {"service", FORMAT_GNPY_SERVICES, API_WRAPPER},
    {"Edfa", FORMAT_EQUIPMENT, PLAIN},
    {"Transceiver", FORMAT_EQUIPMENT, PLAIN},
    {"gnpy-eqpt-config:equipment", FORMAT_EQUIPMENT, WRAPPER},
    {"gnpy-api:equipment", FORMAT_EQUIPMENT, WRAPPER},
    {"modes", FORMAT_EQUIPMENT, PLAIN},
    {"optics", FORMAT_EQUIPMENT, PLAIN},
    {"requests", FORMAT_REQUESTS, PLAIN},
    {"response", FORMAT_RESULTS, PLAIN},
    {"gnpy-path-computation:responses", FORMAT_RESULTS, WRAPPER},
    {"routes", FORMAT_ROUTES, PLAIN},
    {"data", FORMAT_OPENROADM, PLAIN},
    {"ietf-restconf:data", FORMAT_OPENROADM, PLAIN},
};

const char *
format_title(enum format format)
{
    return formats[format].title;
}

bool
format_is_network(enum format format)
{
    return !formats[format].advice;
}

struct error *
format_refusal(enum format format, const char *path)
{
    return error_new(REASON_INVALID_PARAMS,
                     "%s:1: this is not a network but %s; %s", path,
                     formats[format].title, formats[format].advice);
}

/* Returns the member 'key' of 'object'.  Its start is NULL if there is none. */
static struct json_span
member(const struct json_span *object, const char *key)
{
    struct json_span value = {0};
    if (object->start) {
        error_destroy(json_scan_members(object, (const char *[]){key, NULL},
                                        false, &value));
    }
    return value;
}

static struct json_span
unwrap_api(const struct json_span *root)
{
    for (const char *const *key = api_keys; *key; key++) {
        struct json_span api = member(root, *key);
        if (api.start && *api.start == '{') {
            return api;
        }
    }
    return *root;
}

struct json_span
format_unwrap_gnpy(const struct json_span *root, enum format format)
{
    struct json_span outer = unwrap_api(root);
    bool in_api = outer.start != root->start;
    for (size_t i = 0; i < ARRAY_SIZE(markers); i++) {
        enum marker_kind kind = markers[i].kind;
        if (markers[i].format == format
            && (kind == WRAPPER || (kind == API_WRAPPER && in_api))) {
            struct json_span inner = member(&outer, markers[i].key);
            if (inner.start) {
                return inner;
            }
        }
    }
    return outer;
}

bool
format_has_gnpy_services(const struct buffer *text)
{
    const char *start = text->data + strspn(text->data, BLANKS);
    const struct json_span root = {"", start, text->data + text->length, 1};
    struct json_span services = format_unwrap_gnpy(&root, FORMAT_GNPY_SERVICES);
    return member(&services, "path-request").start;
}

/* True if 'list' begins with an object that has the member 'key'. */
static bool
first_item_has(const struct json_span *list, const char *key)
{
    struct json_span first = *list;
    if (*first.start != '[') {
        return false;
    }
    first.start += 1 + strspn(first.start + 1, BLANKS);
    return member(&first, key).start;
}

static enum format
detect_by_links(const struct json_span *links)
{
    if (first_item_has(links, "from")) {
        return FORMAT_NATIVE;
    }
    if (first_item_has(links, "source")) {
        return FORMAT_NODE_LINK;
    }
    if (first_item_has(links, "src")) {
        return FORMAT_FLEX_NET_SIM;
    }

    /* A faulty network file is still one, for the sake of the error. */
    const char *first = links->start + strspn(links->start, "[" BLANKS);
    bool faulty = *links->start != '[' || *first != '{'
                  || first[1 + strspn(first + 1, BLANKS)] == '}'
                  || first_item_has(links, "to") || first_item_has(links, "km")
                  || first_item_has(links, "name")
                  || first_item_has(links, "comment");
    return faulty ? FORMAT_NATIVE : FORMAT_UNKNOWN_JSON;
}

/* What the members of the outermost object show. */
struct survey {
    size_t marker; /* The first that is there, or the number of markers. */
    struct json_span value; /* Its value. */
    struct json_span api;
    bool in_api; /* It is the members of 'api' that are being visited. */
    size_t n_members, n_native, n_numeric;
    bool misspelt_links;
};

static struct error *
survey_member(void *context, const char *key, const struct json_span *value)
{
    static const char *const native_keys[] = {
        "nodes",   "colours", "grid", "gbps_per_colour",
        "version", "comment", NULL};
    struct survey *survey = context;

    for (size_t i = 0; i < survey->marker && *value->start != 'n'; i++) {
        if ((markers[i].kind != API_WRAPPER || survey->in_api)
            && !json_key_index((const char *[]){markers[i].key, NULL}, key)) {
            survey->marker = i;
            survey->value = *value;
        }
    }
    if (api_keys[json_key_index(api_keys, key)] && *value->start == '{') {
        survey->api = *value;
    }
    survey->n_members++;
    if (native_keys[json_key_index(native_keys, key)]) {
        survey->n_native++;
    } else if (*key && !key[strspn(key, "0123456789.")]) {
        survey->n_numeric++;
    } else if (first_item_has(value, "from")) {
        survey->misspelt_links = true;
    }
    return NULL;
}

/* Many formats could have "networks" or "data" at the top. */
static enum format
confirm(const struct json_span *root)
{
    if (strstr(root->start, "network-id\"")) {
        return FORMAT_OPENROADM;
    }
    bool ofds = strstr(root->start, "\"spans\"")
                || strstr(root->start, "network-schema.json");
    return ofds ? FORMAT_OFDS : FORMAT_UNKNOWN_JSON;
}

static enum format
detect_json(const struct json_span *root)
{
    struct survey survey = {.marker = ARRAY_SIZE(markers)};
    struct error *error = json_walk(root, survey_member, &survey);
    if (survey.api.start) {
        struct json_span api = survey.api;
        survey.in_api = true;
        error_destroy(json_walk(&api, survey_member, &survey));
    }
    bool broken = error;
    error_destroy(error);

    enum format format = FORMAT_UNKNOWN_JSON;
    if (survey.marker < ARRAY_SIZE(markers)) {
        format = markers[survey.marker].format;
    } else if (survey.n_native == survey.n_members) {
        return FORMAT_NATIVE;
    } else if (survey.n_numeric == survey.n_members) {
        format = FORMAT_BIT_RATES;
    }

    if (format == FORMAT_NATIVE) {
        format = detect_by_links(&survey.value);
    } else if (format == FORMAT_OFDS || format == FORMAT_OPENROADM) {
        format = confirm(root);
    }
    if (!format_is_network(format) && (broken || survey.misspelt_links)) {
        return FORMAT_NATIVE;
    }
    return format;
}

static enum format
detect_list(const struct json_span *list)
{
    return first_item_has(list, "source") ? FORMAT_REQUESTS
                                          : FORMAT_UNKNOWN_JSON;
}

/* XML of no known format goes to the reader of GraphML, for its error. */
static enum format
detect_xml(const char *text)
{
    if (strstr(text, "<graphml")) {
        return FORMAT_GRAPHML;
    }
    if (strstr(text, "networkStructure")) {
        return FORMAT_SNDLIB_XML;
    }
    if (strstr(text, "network-id>")) {
        return FORMAT_OPENROADM;
    }
    bool net2plan = strstr(text, "<network")
                    && (strstr(text, "xCoord") || strstr(text, "<layer")
                        || strstr(text, "ingressNodeId"));
    return net2plan ? FORMAT_NET2PLAN : FORMAT_GRAPHML;
}

/* True if 'p' is at 'word', and then at 'bracket' after any white space. */
static bool
opens(const char *p, const char *word, char bracket)
{
    size_t n = strlen(word);
    return !strncasecmp(p, word, n) && p[n + strspn(p + n, BLANKS)] == bracket;
}

static enum format
detect_lines(const char *p)
{
    while (*(p += strspn(p, BLANKS))) {
        const char *end = strchrnul(p, '\n');
        if (!strncasecmp(p, "?SNDlib", 7)
            || (opens(p, "NODES", '(')
                && p[strspn(p + 5, " \t(") + 5] == '\n')) {
            return FORMAT_SNDLIB;
        }
        for (const char *q = p; *p != '#' && q < end; q++) {
            if ((*q == 'g' || *q == 'G') && (q == p || isblank(q[-1] & 0xff))
                && opens(q, "graph", '[')) {
                return FORMAT_GML;
            }
        }
        p = end;
    }
    return FORMAT_TABLE;
}

enum format
format_detect(const char *text, size_t length)
{
    /* JSON with a comment on top is still JSON, for the sake of the error. */
    const char *p = text + strspn(text, BLANKS);
    while (*p == '#' || !strncmp(p, "//", 2)) {
        p = strchrnul(p, '\n');
        p += strspn(p, BLANKS);
    }

    const struct json_span json = {"", p, text + length, 1};
    if (*p == '{') {
        return detect_json(&json);
    }
    if (*p == '[' && strchr("[]{\"-0123456789", p[1 + strspn(p + 1, BLANKS)])) {
        return detect_list(&json);
    }
    if (!strncmp(p, "/*", 2)) {
        return FORMAT_NATIVE;
    }
    if (*p == '<') {
        return detect_xml(p);
    }
    return detect_lines(text);
}
