/* lightpathctl convert. */
#include "tools/ctl/invocation.h"

static struct error *
run_convert(const struct invocation *invocation)
{
    struct network *network;
    struct error *error = invocation_import(
        invocation, invocation->options.operands[0], &network);
    if (error) {
        return error;
    }

    struct buffer text = {0};
    network_format(network, true, &text);
    fputs(text.data, stdout);
    buffer_free(&text);
    network_unref(network);
    return NULL;
}

const struct command convert_command = {
    .name = "convert",
    .operands = "FILE",
    .summary = "print a network in any known format as a network file",
    .examples = "convert Geant2012.graphml --colours 80 > network.json",
    .groups = FLAGS_IMPORT,
    .run = run_convert,
};
