#include "solver/problem.h"

struct ids
problem_stops(const struct problem *problem)
{
    struct ids stops = problem->via;

    if (stops.n && stops.ids[0] == problem->source) {
        stops = (struct ids){stops.ids + 1, stops.n - 1};
    }
    if (stops.n && stops.ids[stops.n - 1] == problem->target) {
        stops.n--;
    }
    return stops;
}

bool
problem_avoids(const struct problem *p)
{
    return p->avoid_nodes.n || p->avoid_links.n || p->avoid_srlgs.n
           || p->avoid_arcs.n;
}

const struct mode_choice *
problem_choice_of(const struct problem *problem, const struct path *path)
{
    for (unsigned i = 0; i < problem->n_choices; i++) {
        const struct mode_choice *choice = &problem->choices[i];
        if (choice->mode == path->mode && choice->carriers == path->carriers) {
            return choice;
        }
    }
    return NULL;
}

void
problem_clear_avoids(struct problem *p)
{
    p->avoid_nodes.n = p->avoid_links.n = p->avoid_srlgs.n = 0;
    p->avoid_arcs.n = 0;
}
