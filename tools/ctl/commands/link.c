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

/* Sets "link" or "links" from the first 'n' operands. */
static struct error *
set_links(json_t *params, const char *const *operands, size_t n)
{
    if (n <= 1) {
        return rpc_set_text(params, "link", n ? operands[0] : NULL);
    }

    json_t *links = xcheck(json_array());
    json_object_set_new(params, "links", links);
    for (size_t i = 0; i < n; i++) {
        if (json_array_append_new(links, json_string(operands[i]))) {
            return misuse("a link's name is not UTF-8");
        }
    }
    return NULL;
}

static struct error *
run_link_set(const struct invocation *invocation)
{
    const char *const *operands = invocation->options.operands;
    size_t n_links = invocation->options.n_operands - 1;
    const char *node = invocation_value(invocation, "node");
    const char *srlg = invocation_value(invocation, "srlg");
    if (!n_links && !node && !srlg) {
        return misuse("link set needs LINK STATE, or --node or --srlg and "
                      "STATE; see \"lightpathctl link set --help\"");
    }

    json_t *params = xcheck(json_object());
    if (invocation_has(invocation, "dry-run")) {
        json_object_set_new(params, "dry_run", json_true());
    }
    struct error *error = set_links(params, operands, n_links);
    error = error ? error : rpc_set_text(params, "node", node);
    error = error ? error : rpc_set_text(params, "srlg", srlg);
    error = error ? error : rpc_set_text(params, "state", operands[n_links]);
    return run_method(invocation, METHOD_LINK_SET, params, error);
}

const struct command link_set_command = {
    .name = "link set",
    .operands = "[LINK...] STATE",
    .summary = "set links up, down or draining",
    .examples = "link set Lyon-Paris down --dry-run\n"
                "link set Lyon-Paris Lyon-Zurich draining\n"
                "link set --node Lyon down",
    .flags =
        (const struct flag[]){
            {"node", "NODE", "every link at this node", 0},
            {"srlg", "SRLG", "every link of this shared-risk group", 0},
            {"dry-run", NULL, "only say what would break or be restored", 'n'},
            {0},
        },
    .groups = FLAGS_CALL,
    .run = run_link_set,
};
