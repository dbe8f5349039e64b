/* The commands that compute, reserve, change and show lightpaths. */
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/ctl/run_method.h"

static struct error *
run_request(const struct invocation *invocation, enum method_id method)
{
    json_t *params = xcheck(json_object());
    return run_method(invocation, method, params,
                      invocation_path_request(invocation, params));
}

static struct error *
run_reserve(const struct invocation *invocation)
{
    return run_request(invocation, METHOD_LIGHTPATH_RESERVE);
}

const struct command reserve_command = {
    .name = "reserve",
    .operands = "SOURCE TARGET",
    .summary = "find paths and reserve their colours",
    .examples = "reserve Lyon Prague --colours 3 --name svc-1\n"
                "reserve Madrid Berlin --gbps 400 --protect --disjoint node\n"
                "reserve Paris Rome --contiguous --colours 4 --ttl-s 60",
    .groups = FLAGS_CALL | FLAGS_REQUEST | FLAGS_RESERVE,
    .run = run_reserve,
};

static struct error *
run_compute(const struct invocation *invocation)
{
    return run_request(invocation, METHOD_PATH_COMPUTE);
}

const struct command compute_command = {
    .name = "compute",
    .operands = "SOURCE TARGET",
    .summary = "find paths without reserving them",
    .examples = "compute Lyon Prague --colours 8 --paths 2 --disjoint link\n"
                "compute Lyon Prague --colours 90 --explain\n"
                "compute Lyon Prague --alternatives 5\n"
                "compute Lyon Prague --avoid-nodes Zurich --algorithm bnb",
    .groups = FLAGS_CALL | FLAGS_REQUEST | FLAGS_COMPUTE,
    .run = run_compute,
};

static struct error *
unset_field(json_t *params, const char *text)
{
    char *name = xstrdup(text);
    for (char *p = name; (p = strchr(p, '-'));) {
        *p = '_';
    }
    size_t i = 0;
    while (i < n_request_fields && strcmp(name, request_fields[i].name) != 0) {
        i++;
    }

    struct error *error = NULL;
    if (i == n_request_fields) {
        error = misuse("--unset: a request has no field \"%s\"", text);
    } else if (json_object_get(params, name)) {
        error = misuse("%s is given twice", name);
    } else {
        json_object_set_new(params, name, json_null());
    }
    free(name);
    return error;
}

static struct error *
run_modify(const struct invocation *invocation)
{
    json_t *params = xcheck(json_object());
    struct error *error = invocation_has(invocation, "name")
                              ? misuse("a lightpath cannot be renamed")
                              : invocation_request(invocation, params);
    if (invocation_has(invocation, "reroute")) {
        json_object_set_new(params, "reroute", json_true());
    }
    if (!error) {
        error = rpc_set_text(params, "name", invocation->options.operands[0]);
    }
    for (size_t i = 0; i < invocation->options.n_given && !error; i++) {
        if (strcmp(invocation->options.given[i].name, "unset") == 0) {
            error = unset_field(params, invocation->options.given[i].value);
        }
    }
    if (!error && json_object_size(params) == 1) {
        error = misuse("say what to change, as in --colours 4 or --reroute");
    }
    return run_method(invocation, METHOD_LIGHTPATH_MODIFY, params, error);
}

const struct command modify_command = {
    .name = "modify",
    .operands = "LIGHTPATH",
    .summary = "grow, shrink or re-route a lightpath",
    .examples = "modify svc-1 --colours 6\n"
                "modify svc-1 --reroute --avoid-links Lyon-Zurich\n"
                "modify svc-1 --unset avoid --restore=false",
    .flags =
        (const struct flag[]){
            {"reroute", NULL, "take the best route, even if this one serves",
             0},
            {"unset", "FIELD", "return a field to its default", 0},
            {0},
        },
    .groups = FLAGS_CALL | FLAGS_REQUEST | FLAGS_RESERVE,
    .run = run_modify,
};

static struct error *
run_renew(const struct invocation *invocation)
{
    if (invocation_has(invocation, "ttl-s")
        == invocation_has(invocation, "forever")) {
        return misuse("renew needs either --ttl-s SECONDS or --forever");
    }
    json_t *params = xcheck(json_pack("{sn}", "ttl_s"));
    struct error *error = invocation_request(invocation, params);
    if (!error) {
        error = rpc_set_text(params, "name", invocation->options.operands[0]);
    }
    return run_method(invocation, METHOD_LIGHTPATH_RENEW, params, error);
}

const struct command renew_command = {
    .name = "renew",
    .operands = "LIGHTPATH",
    .summary = "extend a lease, or confirm it for good",
    .examples = "renew svc-1 --ttl-s 300\n"
                "renew svc-1 --forever",
    .flags =
        (const struct flag[]){
            {"ttl-s", "X", "end the lease this many seconds from now", 0},
            {"forever", NULL, "keep the lightpath until it is released", 0},
            {0},
        },
    .groups = FLAGS_CALL,
    .run = run_renew,
};

static struct error *
run_method_on_each(const struct invocation *invocation, enum method_id method)
{
    struct client *client;
    struct error *error = client_create(&invocation->options, &client);
    for (size_t i = 0; i < invocation->options.n_operands && !error; i++) {
        if (i && method == METHOD_LIGHTPATH_GET
            && !invocation_has(invocation, "json")) {
            putchar('\n');
        }
        json_t *params = xcheck(json_object());
        error = rpc_set_text(params, "name", invocation->options.operands[i]);
        if (!error) {
            error =
                run_method_on(client, invocation, method, json_incref(params));
        }
        json_decref(params);
    }
    client_destroy(client);
    return error;
}

static struct error *
run_release(const struct invocation *invocation)
{
    return run_method_on_each(invocation, METHOD_LIGHTPATH_RELEASE);
}

const struct command release_command = {
    .name = "release",
    .operands = "LIGHTPATH...",
    .summary = "tear lightpaths down and free their colours",
    .examples = "release svc-1 svc-2",
    .groups = FLAGS_CALL,
    .run = run_release,
};

static struct error *
run_show(const struct invocation *invocation)
{
    return run_method_on_each(invocation, METHOD_LIGHTPATH_GET);
}

const struct command show_command = {
    .name = "show",
    .operands = "LIGHTPATH...",
    .summary = "show lightpaths in full",
    .examples = "show svc-1\n"
                "show svc-1 --json",
    .groups = FLAGS_CALL,
    .run = run_show,
};

static const struct flag list_filters[] = {
    {"owner", "NAME", "only this client's", 0},
    {"link", "LINK", "only those that cross this link", 0},
    {"state", "STATE", "only those that are up, degraded or failed", 0},
    {"labels", "KEY=VALUE", "only those that have these labels", 0},
    {0},
};

static struct error *
run_list(const struct invocation *invocation)
{
    json_t *params = xcheck(json_object());
    struct error *error = NULL;
    for (const struct flag *flag = list_filters; flag->name && !error; flag++) {
        if (!options_request_flag(flag->name)) {
            error = rpc_set_text(params, flag->name,
                                 invocation_value(invocation, flag->name));
        }
    }
    error = error ? error : invocation_request(invocation, params);
    return run_method_list(invocation, METHOD_LIGHTPATH_LIST,
                           &lightpath_listing, params, error);
}

const struct command list_command = {
    .name = "list",
    .operands = "",
    .summary = "list the lightpaths",
    .examples = "list\n"
                "list --link Lyon-Paris --state failed",
    .flags = list_filters,
    .groups = FLAGS_CALL,
    .run = run_list,
};
