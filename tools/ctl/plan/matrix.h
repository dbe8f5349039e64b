/* A demand matrix: the demands of a file, named and decoded for the solver. */
#ifndef TOOLS_CTL_PLAN_MATRIX_H
#define TOOLS_CTL_PLAN_MATRIX_H

#include "proto/import/demands.h"
#include "proto/rpc/request.h"
#include "solver/joint/joint.h"
#include "tools/ctl/live_state.h"

/* Start from {0}. */
struct matrix {
    struct request *requests; /* In the order of the file.  Each has a name. */
    size_t n;
    const struct demand_file *file;

    /* One for each request, and then one for each of the daemon's lightpaths,
     * if any request is to be diverse from those. */
    struct joint_demand *demands;
    size_t n_demands;
};

/* Reads a file of demands for 'network', and says on stderr what was read. */
struct error *matrix_read(const char *path, const struct network *,
                          const struct import_options *, struct demand_file *)
    MUST_CHECK;

/* Decodes 'file', whose requests it changes: each gets a name if it has none,
 * and the fields of 'defaults' that it lacks.  An error gives the line.  The
 * matrix borrows from 'file' and 'state'; clear it on failure too. */
struct error *matrix_decode(struct matrix *, struct demand_file *file,
                            json_t *defaults, const struct live_state *state)
    MUST_CHECK;

void matrix_clear(struct matrix *);

#endif
