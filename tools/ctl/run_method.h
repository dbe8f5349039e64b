/* What most commands come down to: one call, and its result on stdout. */
#ifndef TOOLS_CTL_RUN_METHOD_H
#define TOOLS_CTL_RUN_METHOD_H

#include "tools/client/client.h"
#include "tools/ctl/print/listing.h"

/* Calls 'method' and prints the result: as JSON with --json, as also a refusal,
 * else with the method's printer.  Takes 'params'. */
struct error *ask_client(struct client *, const struct invocation *,
                         enum method_id method, json_t *params) MUST_CHECK;

/* The same with a client of its own, unless building 'params' gave an 'error',
 * which is then returned. */
struct error *ask(const struct invocation *, enum method_id, json_t *params,
                  struct error *error) MUST_CHECK;

/* As ask(), for all the pages of a listing. */
struct error *ask_list(const struct invocation *, enum method_id,
                       const struct listing *, json_t *params,
                       struct error *error) MUST_CHECK;

/* Prints {"error":...} if the daemon refused the last call. */
void ask_print_refusal(const struct client *);

#endif
