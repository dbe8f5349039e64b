#include "solver/explain.h"

#include "solver/dijkstra.h"

static bool
is_open(const void *occupancy_, uint32_t arc)
{
    const struct occupancy *occupancy = occupancy_;
    return !occupancy->closed[occupancy->graph->link[arc]];
}

void
explain_refusal(struct search *search)
{
    const struct problem *problem = search->problem;
    struct dijkstra d = {.usable = is_open, .context = search->occupancy};
    bool cut_off = dijkstra_run(&d, search, problem->source, problem->target)
                   && d.distance[problem->target] == UNREACHED;

    search->answer->cause = cut_off ? CAUSE_UNREACHABLE : CAUSE_NO_COLOURS;
}
