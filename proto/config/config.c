/* inih splits the lines into sections, keys and values, and config_keys says
 * what each key takes.
 *
 * We hand inih its lines ourselves, because left alone it would take an
 * indented key for more of the value above, cut a line at 200 bytes, pass over
 * an empty section with a wrong name, and not tell us the line number. */
#include "proto/config/config.h"

#include <arpa/inet.h>
#include <ini.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/util/address.h"
#include "proto/util/text.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

#define MAX_CLIENTS 10000
#define MIB (INT64_C(1) << 20)
#define HOUR_MS 3600000

#define AT(member) .offset = offsetof(struct config, member)
#define NUMBER(member, min_, max_)                                             \
    CONFIG_INTEGER, AT(member), .min = (min_), .max = (max_)
#define LIST(member) AT(member), .n_offset = offsetof(struct config, n_##member)
#define TAPI_LIST(member)                                                      \
    AT(tapi.member), .n_offset = offsetof(struct config, tapi.n_##member)

const struct config_key config_keys[] = {
    {"daemon", "listen", "127.0.0.1:7437", CONFIG_ADDRESS, AT(listen)},
    {"daemon", "https", "127.0.0.1:7438", CONFIG_ADDRESS_OR_OFF, AT(https)},
    {"daemon", "advertise", NULL, CONFIG_ADDRESS, AT(advertise)},
    {"daemon", "network", "network.json", CONFIG_PATH, AT(network)},
    {"daemon", "state", "state", CONFIG_PATH, AT(state)},

    {"tls", "ca", "pki/ca.crt", CONFIG_PATH, AT(ca)},
    {"tls", "certificate", "pki/server.crt", CONFIG_PATH, AT(certificate)},
    {"tls", "key", "pki/server.key", CONFIG_PATH, AT(key)},

    {"solver", "objective", "weight", CONFIG_OBJECTIVE, AT(objective)},
    {"solver", "time_limit_ms", "1000", NUMBER(time_limit_ms, 1, HOUR_MS)},
    {"solver", "max_time_limit_ms", "120000",
     NUMBER(max_time_limit_ms, 1, HOUR_MS)},
    {"solver", "memory_bytes", "256 MiB", CONFIG_BYTES, AT(memory_bytes),
     .min = MIB, .max = 65536 * MIB},
    {"solver", "workers", "0", NUMBER(workers, 0, 256)},

    {"limits", "connections", "1000", NUMBER(limits.connections, 1, 1000000)},
    {"limits", "connections_per_client", "128",
     NUMBER(limits.connections_per_client, 1, 1000000)},
    {"limits", "handshake_ms", "10000",
     NUMBER(limits.handshake_ms, 1, HOUR_MS)},
    {"limits", "message_ms", "30000", NUMBER(limits.message_ms, 1, HOUR_MS)},
    {"limits", "output_bytes", "4 MiB", CONFIG_BYTES, AT(limits.output_bytes),
     .min = 1024, .max = 1024 * MIB},
    {"limits", "batch", "1000", NUMBER(limits.batch, 1, 100000)},
    {"limits", "solves_per_client", "16",
     NUMBER(limits.solves_per_client, 1, 10000)},
    {"limits", "lightpaths_per_owner", "1000000",
     NUMBER(limits.lightpaths_per_owner, 1, 100000000)},
    {"limits", "history", "10000", NUMBER(limits.history, 1, 10000000)},

    {"etcd", "endpoints", NULL, CONFIG_URLS, LIST(etcd_endpoints)},
    {"etcd", "prefix", "/lightpathd", CONFIG_TEXT, AT(etcd_prefix)},
    {"etcd", "ca", NULL, CONFIG_PATH, AT(etcd_ca)},
    {"etcd", "certificate", NULL, CONFIG_PATH, AT(etcd_certificate)},
    {"etcd", "key", NULL, CONFIG_PATH, AT(etcd_key)},
    {"etcd", "lease_s", "3", NUMBER(etcd_lease_s, 1, 3600)},

    {"ctl", "daemons", NULL, CONFIG_ADDRESSES, LIST(daemons)},

    {"tapi", "listen", "127.0.0.1:7439", CONFIG_ADDRESS, AT(tapi.listen)},
    {"tapi", "ports_per_node", "4", NUMBER(tapi.ports_per_node, 1, 1000)},
    {"tapi", "max_regenerators", "4", NUMBER(tapi.max_regenerators, 0, 16)},
    {"tapi", "onos", NULL, CONFIG_NAMES, TAPI_LIST(onos)},
    {"tapi", "teraflowsdn", NULL, CONFIG_NAMES, TAPI_LIST(teraflowsdn)},
};
const size_t n_config_keys = ARRAY_SIZE(config_keys);

struct parser {
    struct config *config;
    size_t allocated_clients;
    struct error *error;

    const char *rest; /* Of the text. */
    int line_number;
    char *line;    /* Whole, without indent or comment. */
    bool line_cut; /* inih had room for only its beginning. */
    int set_on_line[ARRAY_SIZE(config_keys)];
};

#define refuse(...) error_new(REASON_INVALID_PARAMS, __VA_ARGS__)

/* NULL for 'section' or 'name' matches any. */
static const struct config_key *
find_key(const char *section, const char *name)
{
    for (size_t i = 0; i < n_config_keys; i++) {
        const struct config_key *key = &config_keys[i];
        if ((!section || strcasecmp(section, key->section) == 0)
            && (!name || strcasecmp(name, key->name) == 0)) {
            return key;
        }
    }
    return NULL;
}

static struct error *
check_heading(const char *line)
{
    size_t length = strcspn(line, "]");
    if (!line[length] || line[length + 1]) {
        return refuse("expected [SECTION] alone on the line");
    }

    char *section = xstrndup(line + 1, length - 1);
    bool known = strcasecmp(section, "clients") == 0 || find_key(section, NULL);
    free(section);
    return known ? NULL
                 : refuse(
                     "unknown section %s; there are [daemon], [tls], "
                     "[clients], [solver], [limits], [etcd], [ctl] and [tapi]",
                     line);
}

/* Returns the length of the space, tab or no-break space at 's', or 0. */
static size_t
space_at(const char *s)
{
    return *s == ' ' || *s == '\t' ? 1 : strncmp(s, "\u00a0", 2) == 0 ? 2 : 0;
}

/* Returns a copy of the line at 'text' with plain spaces, none at its ends, and
 * without its comment, which begins at a # or ; that comes first or follows a
 * space. */
static char *
strip_line(const char *text)
{
    char *line = xmalloc(strcspn(text, "\n") + 1);
    size_t length = 0, end = 0; /* With and without the spaces that trail. */
    while (*text && *text != '\n') {
        if (space_at(text)) {
            text += space_at(text);
            line[length] = ' ';
            length += length > 0;
        } else if (strchr("#;", *text) && (!length || length > end)) {
            break;
        } else {
            line[length++] = *text++;
            end = length;
        }
    }
    line[end] = '\0';
    return line;
}

static char *
read_line(char *out, int size, void *parser_)
{
    struct parser *parser = parser_;
    if (parser->error || !*parser->rest) {
        return NULL;
    }

    free(parser->line);
    const char *line = parser->line = strip_line(parser->rest);
    parser->line_number++;
    parser->rest += strcspn(parser->rest, "\n");
    parser->rest += *parser->rest == '\n';

    if (!utf8_is_plain(line)) {
        parser->error = refuse("the line has a control character");
    } else if (*line == '[') {
        parser->error = check_heading(line);
    } else if (*line && !strchr(line, '=')) {
        parser->error = refuse("expected KEY = VALUE, not \"%.80s\"", line);
    }
    parser->line_cut = snprintf(out, (size_t) size, "%s\n", line) >= size;
    return parser->error ? NULL : out;
}

static struct error *
add_client(struct parser *parser, const char *name, const char *value)
{
    struct config *config = parser->config;
    enum role role = role_from_name(value);

    if (!*name || strlen(name) > CONFIG_MAX_NAME_BYTES) {
        return refuse("a client's name has 1 to %d bytes, unlike \"%s\"",
                      CONFIG_MAX_NAME_BYTES, name);
    }
    if (role == ROLE_NONE) {
        return refuse("%s: \"%s\" is not observer, controller or admin", name,
                      value);
    }
    if (config_role(config, name) != ROLE_NONE) {
        return refuse("client %s is listed twice", name);
    }
    if (config->n_clients == MAX_CLIENTS) {
        return refuse("there are more than %d clients", MAX_CLIENTS);
    }

    config->clients =
        xgrow(config->clients, config->n_clients, &parser->allocated_clients,
              sizeof *config->clients);
    config->clients[config->n_clients++] =
        (struct config_client){xstrdup(name), role};
    return NULL;
}

static struct error *
unknown_key(const char *section, const char *name)
{
    const struct config_key *elsewhere = find_key(NULL, name);
    if (elsewhere) {
        return refuse("%s belongs under [%s]", name, elsewhere->section);
    }
    if (!*section) {
        return refuse("unknown key \"%s\" before any [section]", name);
    }

    struct buffer known = {0};
    for (size_t i = 0; i < n_config_keys; i++) {
        if (strcasecmp(section, config_keys[i].section) == 0) {
            buffer_printf(&known, "%s%s", known.length ? ", " : "",
                          config_keys[i].name);
        }
    }
    struct error *error =
        refuse("unknown key \"%s\"; [%s] has %s", name, section, known.data);
    buffer_free(&known);
    return error;
}

static struct error *
set_key(struct parser *parser, const char *section, const char *name,
        const char *value)
{
    const struct config_key *key = find_key(section, name);
    if (!key) {
        return unknown_key(section, name);
    }

    int *line = &parser->set_on_line[key - config_keys];
    if (*line) {
        return refuse("%s was already set on line %d", name, *line);
    }
    *line = parser->line_number;

    if (!*value) {
        return refuse("%s has no value", name);
    }
    return error_wrap(
        config_value_set(parser->config, key, value, parser->config->path),
        "%s", name);
}

static int
handle_pair(void *parser_, const char *section, const char *name,
            const char *value)
{
    struct parser *parser = parser_;
    if (parser->line_cut) {
        value = strpbrk(parser->line, "=:") + 1;
        value += strspn(value, " ");
    }

    size_t length = strlen(value);
    bool quoted = length >= 2 && value[0] == '"' && value[length - 1] == '"';
    char *bare = quoted ? xstrndup(value + 1, length - 2) : xstrdup(value);

    parser->error = strcasecmp(section, "clients") == 0
                        ? add_client(parser, name, bare)
                        : set_key(parser, section, name, bare);
    free(bare);
    return !parser->error;
}

static int
line_of(const struct parser *parser, const char *section, const char *name)
{
    return parser->set_on_line[find_key(section, name) - config_keys];
}

/* Reads a numeric host or "localhost", with IPv4 mapped into IPv6. */
static bool
host_number(const char *host, struct in6_addr *number)
{
    *number = (struct in6_addr){.s6_addr = {[10] = 0xff, [11] = 0xff}};
    host = strcasecmp(host, "localhost") ? host : "127.0.0.1";
    return inet_pton(AF_INET, host, &number->s6_addr[12]) == 1
           || inet_pton(AF_INET6, host, number) == 1;
}

bool
config_address_covers(const struct address *own, const struct address *other)
{
    if (strcmp(own->port, other->port) != 0 || !strcmp(own->port, "0")) {
        return false;
    }

    struct in6_addr a, b;
    if (!host_number(own->host, &a)) {
        return strcasecmp(own->host, other->host) == 0;
    }
    if (IN6_IS_ADDR_UNSPECIFIED(&a)) {
        return true; /* [::] takes IPv4 too. */
    }
    return host_number(other->host, &b)
           && (address_is_wildcard(own) ? IN6_IS_ADDR_V4MAPPED(&b)
                                        : !memcmp(&a, &b, sizeof a));
}

struct error *
config_check_ports(const struct config *config)
{
    if (!config->https) {
        return NULL;
    }
    struct address listen, https;
    struct error *error = address_parse(config->listen, &listen);
    error = error ? error : address_parse(config->https, &https);
    if (!error
        && (config_address_covers(&listen, &https)
            || config_address_covers(&https, &listen))) {
        error = refuse("listen (%s) and https (%s) cannot share a port",
                       config->listen, config->https);
    }
    return error;
}

/* Gives the other keys their defaults, and checks those that go together.  On
 * failure 'line_number' is the line at fault. */
static struct error *
finish(struct parser *parser)
{
    struct config *config = parser->config;
    for (size_t i = 0; i < n_config_keys; i++) {
        const struct config_key *key = &config_keys[i];
        if (!parser->set_on_line[i] && key->fallback
            && config_value_set(config, key, key->fallback, config->path)) {
            abort();
        }
    }

    if (config->time_limit_ms > config->max_time_limit_ms) {
        parser->line_number = line_of(parser, "solver", "time_limit_ms");
        if (parser->line_number) {
            return refuse("time_limit_ms is above max_time_limit_ms, %" PRId64,
                          config->max_time_limit_ms);
        }
        config->time_limit_ms = config->max_time_limit_ms;
    }
    if (!config->etcd_certificate != !config->etcd_key) {
        parser->line_number =
            line_of(parser, "etcd", config->etcd_key ? "key" : "certificate");
        return refuse("[etcd] needs both certificate and key, or neither");
    }

    int line = line_of(parser, "daemon", "https");
    parser->line_number = line ? line : line_of(parser, "daemon", "listen");
    return config_check_ports(config);
}

struct error *
config_parse(const char *text, const char *path, struct config **configp)
{
    struct config *config = xcalloc(1, sizeof *config);
    config->path = xstrdup(path);

    struct parser parser = {.config = config, .rest = text};
    int bad_line = ini_parse_stream(read_line, &parser, handle_pair, &parser);
    free(parser.line);
    if (!parser.error && bad_line) {
        parser.line_number = bad_line;
        parser.error = refuse("expected KEY = VALUE");
    }

    struct error *error = parser.error ? parser.error : finish(&parser);
    if (error) {
        config_destroy(config);
        config = NULL;
    }
    *configp = config;
    return error_wrap(error, "%s:%d", path, parser.line_number);
}

struct error *
config_load(const char *path, struct config **config)
{
    *config = NULL;
    struct buffer text = {0};
    struct error *error = text_load(path, NULL, CONFIG_MAX_BYTES, &text);
    if (!error) {
        error = config_parse(text.data ? text.data : "", path, config);
    }
    buffer_free(&text);
    return error;
}

void
config_destroy(struct config *config)
{
    if (!config) {
        return;
    }
    for (size_t i = 0; i < n_config_keys; i++) {
        config_value_free(config, &config_keys[i]);
    }
    for (size_t i = 0; i < config->n_clients; i++) {
        free(config->clients[i].name);
    }
    free(config->clients);
    free(config->path);
    free(config);
}

enum role
config_role(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->n_clients; i++) {
        if (strcmp(name, config->clients[i].name) == 0) {
            return config->clients[i].role;
        }
    }
    return ROLE_NONE;
}
