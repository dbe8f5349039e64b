/* Runs COIN-OR's cbc as a child process, from any thread.
 *
 * The model and the solution are anonymous files in memory, so nothing is left
 * behind however this process ends.  The child is found on the PATH and gets no
 * environment, no other descriptor and the search's memory limit.  It is killed
 * when the search must stop, and by the kernel if this process dies. */
#ifndef SOLVER_THESIS_ILP_CBC_H
#define SOLVER_THESIS_ILP_CBC_H

#include <stdio.h>

#include "solver/search.h"

enum cbc_result {
    CBC_OPTIMAL,
    CBC_FEASIBLE, /* The best solution that it had at the time limit. */
    CBC_INFEASIBLE,
    CBC_NO_ANSWER, /* The search has been stopped or marked as failed. */
};

struct cbc_model {
    /* Writes the model in LP format.  Returns false if it stopped the
     * search. */
    bool (*write)(FILE *, void *aux);

    /* Is told the name of each variable that is 1 in the solution. */
    void (*chosen)(const char *name, void *aux);

    void *aux;
};

/* Solves a model whose variables are all binary. */
enum cbc_result cbc_solve(struct search *, const struct cbc_model *);

/* Returns the CPU time used so far by this thread's runs of cbc. */
int64_t cbc_cpu_ns(void);

#endif
