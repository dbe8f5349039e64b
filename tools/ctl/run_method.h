/* The body of most commands: call one method of the daemon, and print its
 * result on stdout. */
#ifndef TOOLS_CTL_RUN_METHOD_H
#define TOOLS_CTL_RUN_METHOD_H

#include "tools/client/client.h"
#include "tools/ctl/invocation.h"
#include "tools/ctl/print/listing.h"

/* Calls 'method' and prints the result: as JSON with --json, and otherwise
 * with the method's printer.  With --json it also prints a refusal.  Takes
 * 'params'. */
struct error *run_method_on(struct client *, const struct invocation *,
                            enum method_id method, json_t *params) MUST_CHECK;

/* The same with a client of its own, unless building 'params' gave an 'error',
 * which is then returned. */
struct error *run_method(const struct invocation *, enum method_id,
                         json_t *params, struct error *error) MUST_CHECK;

/* As run_method(), for all the pages of a listing. */
struct error *run_method_list(const struct invocation *, enum method_id,
                              const struct listing *, json_t *params,
                              struct error *error) MUST_CHECK;

/* Prints {"error":...} if the daemon refused the last call. */
void run_method_print_refusal(const struct client *);

#endif
