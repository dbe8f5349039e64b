/* lightpathctl nodes */
#include "proto/util/xalloc.h"
#include "tools/ctl/run_method.h"

static struct error *
run_nodes(const struct invocation *invocation)
{
    return run_method_list(invocation, METHOD_NODE_LIST, &node_listing,
                           xcheck(json_object()), NULL);
}

const struct command nodes_command = {
    .name = "nodes",
    .operands = "",
    .summary = "list the nodes and their free regenerators",
    .examples = "nodes\n"
                "nodes --json",
    .groups = FLAGS_CALL,
    .run = run_nodes,
};
