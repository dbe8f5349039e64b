#include "solver/graph.h"

#include <stdlib.h>

void
graph_destroy(struct graph *graph)
{
    if (graph) {
        free(graph->first_out);
        free(graph->first_in);
        free(graph->in_arcs);
        free(graph->tail);
        free(graph->head);
        free(graph->link);
        free(graph->reverse);
        free(graph->weight);
        free(graph->length_m);
        free(graph->usable);
        free(graph->forward);
        free(graph->first_srlg);
        free(graph->srlgs);
        free(graph->first_member);
        free(graph->members);
        free(graph->least_weight);
        free(graph->least_hops);
        free(graph);
    }
}
