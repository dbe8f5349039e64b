#include "tools/ctl/print/print.h"

#include "proto/util/clock.h"
#include "tools/client/rpc.h"
#include "tools/common/terminal.h"

/* Prints a line for each of 'keys' that is a list with something in it, and
 * returns how many that is. */
static size_t
print_lists(const json_t *result, const char *const *keys)
{
    size_t n = 0;
    for (; *keys; keys++) {
        const json_t *list = json_object_get(result, *keys);
        if (!json_array_size(list)) {
            continue;
        }

        struct buffer line = {0};
        buffer_printf(&line, "  %s (%zu): ", *keys, json_array_size(list));
        for (char *p = line.data; (p = strchr(p, '_'));) {
            *p = ' ';
        }
        print_add_joined(&line, list, ", ");
        terminal_say("%s", line.data);
        buffer_free(&line);
        n++;
    }
    return n;
}

static const char *const outcomes[] = {"moved", "restored", "degraded",
                                       "failed", NULL};

static void
print_release(const json_t *params, const json_t *result)
{
    terminal_say(json_is_true(json_object_get(result, "released"))
                     ? "Released %s."
                     : "There is no lightpath %s; nothing to release.",
                 rpc_string(params, "name"));
}

/* Adds the subject of a sentence about the links that a link.set selects. */
static void
add_selected_links(struct buffer *out, const json_t *params)
{
    if (json_object_get(params, "node")) {
        buffer_printf(out, "each link at %s", rpc_string(params, "node"));
    } else if (json_object_get(params, "srlg")) {
        buffer_printf(out, "each link of %s", rpc_string(params, "srlg"));
    } else if (json_object_get(params, "links")) {
        buffer_puts(out, "each of ");
        print_add_joined(out, json_object_get(params, "links"), ", ");
    } else {
        buffer_puts(out, rpc_string(params, "link"));
    }
}

static void
print_link_set(const json_t *params, const json_t *result)
{
    bool dry_run = json_is_true(json_object_get(params, "dry_run"));
    struct buffer links = {0};

    add_selected_links(&links, params);
    if (!dry_run && !json_object_get(params, "link") && links.length) {
        links.data[0] = 'E'; /* "Each" begins the sentence. */
    }
    terminal_say(dry_run ? "Dry run. If %s were %s:" : "%s is %s.", links.data,
                 rpc_string(params, "state"));
    buffer_free(&links);
    if (!print_lists(result, outcomes)) {
        terminal_say("  no lightpath is affected");
    }
}

static void
print_reload(const json_t *params, const json_t *result)
{
    static const char *const changes[] = {"nodes_added",     "nodes_removed",
                                          "links_added",     "links_removed",
                                          "links_changed",   "clients_added",
                                          "clients_removed", "clients_changed",
                                          "needs_restart",   NULL};

    terminal_say(json_is_true(json_object_get(params, "dry_run"))
                     ? "Dry run. The files are good; the network %s."
                     : "Reloaded; the network %s.",
                 json_is_true(json_object_get(result, "network_changed"))
                     ? "differs"
                     : "is the same");
    print_lists(result, changes);
    print_lists(result, outcomes);

    const json_t *warnings = json_object_get(result, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        terminal_say("  warning: %s",
                     json_string_value(json_array_get(warnings, i)));
    }
}

static void
print_status(const json_t *params UNUSED, const json_t *status)
{
    struct buffer text = {0};
    buffer_printf(&text, "lightpathd %s, up ", rpc_string(status, "version"));
    print_add_duration(&text, (int64_t) rpc_number(status, "uptime_s"));
    print_text_field("daemon", &text);

    const char *role = rpc_string(status, "role");
    const char *leader = rpc_string(status, "leader");
    if (strcmp(role, "leader") == 0) {
        print_field("role", "%s", role);
    } else {
        print_field("role", "%s; the leader is %s", role,
                    *leader ? leader : "not known");
    }
    print_field("store", "%s", rpc_string(status, "store"));
    print_field("revision", "%.0f", rpc_number(status, "revision"));
    print_field("network", "%.0f nodes, %.0f links, %.0f colours",
                rpc_number(status, "nodes"), rpc_number(status, "links"),
                rpc_number(status, "colours"));

    const json_t *states = json_object_get(status, "states");
    print_field("lightpaths", "%.0f (%.0f up, %.0f degraded, %.0f failed)",
                rpc_number(status, "lightpaths"), rpc_number(states, "up"),
                rpc_number(states, "degraded"), rpc_number(states, "failed"));
    print_field("utilisation", "%.2f%%",
                100 * rpc_number(status, "utilisation"));

    const json_t *warnings = json_object_get(status, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *warning = json_string_value(json_array_get(warnings, i));
        print_field("warning", "%s", warning ? warning : "");
    }
}

static void
print_restore(const json_t *params UNUSED, const json_t *result)
{
    double n = rpc_number(result, "lightpaths");
    terminal_say("Restored %.0f lightpath%s; the revision is %.0f.", n,
                 n == 1 ? "" : "s", rpc_number(result, "revision"));
}

static void (*const printers[N_METHODS])(const json_t *, const json_t *) = {
    [METHOD_PATH_COMPUTE] = print_lightpath,
    [METHOD_LIGHTPATH_RESERVE] = print_lightpath,
    [METHOD_LIGHTPATH_RELEASE] = print_release,
    [METHOD_LIGHTPATH_GET] = print_lightpath,
    [METHOD_LIGHTPATH_RESERVE_ALL] = print_lightpaths,
    [METHOD_LIGHTPATH_MODIFY] = print_lightpath,
    [METHOD_LIGHTPATH_RENEW] = print_lightpath,
    [METHOD_LINK_GET] = print_link,
    [METHOD_LINK_SET] = print_link_set,
    [METHOD_DAEMON_RELOAD] = print_reload,
    [METHOD_DAEMON_STATUS] = print_status,
    [METHOD_DAEMON_RESTORE] = print_restore,
};

void
print_result(enum method_id method, const json_t *params, const json_t *result)
{
    if (printers[method]) {
        printers[method](params, result);
    } else {
        terminal_json(result);
    }
}

static void
warn_of_list(const json_t *data, const char *key, const char *label)
{
    struct buffer names = {0};
    print_add_joined(&names, json_object_get(data, key), ", ");
    if (names.length) {
        terminal_warn("  %s: %s", label, names.data);
    }
    buffer_free(&names);
}

void
print_error(const struct error *error)
{
    const json_t *data = error->data;
    if (error->reason == REASON_BLOCKED) {
        terminal_warn(
            "blocked (%s%s): %s", rpc_string(data, "cause"),
            json_is_true(json_object_get(data, "proved")) ? "" : ", not proved",
            error->message);
    } else {
        terminal_warn("%s", error->message);
    }

    /* More colours are no cure for these two. */
    const char *cause = rpc_string(data, "cause");
    if (json_object_get(data, "max_colours") && strcmp(cause, "no_signal") != 0
        && strcmp(cause, "no_regenerator") != 0) {
        terminal_warn("  colours that would fit: %.0f",
                      rpc_number(data, "max_colours"));
    }
    if (json_object_get(data, "shortfall_db")) {
        terminal_warn("  margin lacking: %.2f dB",
                      rpc_number(data, "shortfall_db"));
    }
    if (json_object_get(data, "shortfall_km")) {
        terminal_warn("  reach lacking: %.15g km",
                      rpc_number(data, "shortfall_km"));
    }
    if (*rpc_string(data, "best_mode")) {
        terminal_warn("  fastest mode that would fit: %s",
                      rpc_string(data, "best_mode"));
    }
    if (json_object_get(data, "regenerators_needed")) {
        terminal_warn("  regenerators needed: %.0f",
                      rpc_number(data, "regenerators_needed"));
    }
    warn_of_list(data, "bottlenecks", "links in the way");
    warn_of_list(data, "lightpaths", "lightpaths");
}

void
print_event(const json_t *event, bool live)
{
    const json_t *lightpath = json_object_get(event, "lightpath");
    struct buffer line = {0};
    if (live) {
        print_add_time(&line, clock_unix_ms());
    } else {
        buffer_printf(&line, "%-19s", "(earlier)");
    }
    buffer_printf(&line, "  %.0f  %s", rpc_number(event, "revision"),
                  rpc_string(event, "type"));

    if (*rpc_string(event, "link")) {
        buffer_printf(&line, "  %s  %s", rpc_string(event, "link"),
                      rpc_string(event, "state"));
    } else if (*rpc_string(event, "name")) {
        buffer_printf(&line, "  %s", rpc_string(event, "name"));
    }
    if (lightpath) {
        buffer_printf(&line, "  %s", rpc_string(lightpath, "state"));
    }

    print_add_paths(&line, json_object_get(lightpath, "paths"));
    if (*rpc_string(event, "by")) {
        buffer_printf(&line, "  by %s", rpc_string(event, "by"));
    }
    terminal_say("%s", line.data);
    buffer_free(&line);
}
