/* The commands that show links and set their state. */
#include "proto/util/xalloc.h"
#include "tools/client/rpc.h"
#include "tools/ctl/run_method.h"

static struct error *
run_links(const struct invocation *invocation)
{
    const char *link = invocation->options.operands[0];
    const char *node = invocation_value(invocation, "node");
    if (link && node) {
        return misuse("links takes LINK or --node, not both");
    }

    json_t *params = xcheck(json_object());
    if (link) {
        return run_method(invocation, METHOD_LINK_GET, params,
                          rpc_set_text(params, "link", link));
    }
    return run_method_list(invocation, METHOD_LINK_LIST, &link_listing, params,
                           rpc_set_text(params, "node", node));
}

const struct command links_command = {
    .name = "links",
    .operands = "[LINK]",
    .summary = "show each link's spectrum, or one link in full",
    .examples = "links --node Lyon\n"
                "links Lyon-Paris",
    .flags =
        (const struct flag[]){
            {"node", "NODE", "only the links at this node", 0},
            {0},
        },
    .groups = FLAGS_CALL,
    .run = run_links,
};

static struct error *
run_link_set(const struct invocation *invocation)
{
    json_t *params = xcheck(json_object());
    if (invocation_has(invocation, "dry-run")) {
        json_object_set_new(params, "dry_run", json_true());
    }
    struct error *error =
        rpc_set_text(params, "link", invocation->options.operands[0]);
    if (!error) {
        error = rpc_set_text(params, "state", invocation->options.operands[1]);
    }
    return run_method(invocation, METHOD_LINK_SET, params, error);
}

const struct command link_set_command = {
    .name = "link set",
    .operands = "LINK STATE",
    .summary = "set a link up, down or draining",
    .examples = "link set Lyon-Paris down --dry-run\n"
                "link set Lyon-Paris draining",
    .flags =
        (const struct flag[]){
            {"dry-run", NULL, "only say what would break or be restored", 'n'},
            {0},
        },
    .groups = FLAGS_CALL,
    .run = run_link_set,
};
