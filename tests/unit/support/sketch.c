#include "tests/unit/support/sketch.h"

#include <stdio.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"
#include "solver/graph_builder.h"

#define N_COLOURS 8

struct sketch
sketch_of_graph(struct graph *graph)
{
    return (struct sketch){
        .graph = xcheck(graph),
        .occupancy = xcheck(occupancy_create(graph)),
        .solver = xcheck(solver_create()),
    };
}

struct sketch
sketch_create(uint32_t n_nodes, const char *arcs)
{
    struct graph_builder *builder =
        xcheck(graph_builder_create(n_nodes, N_COLOURS));

    while (*arcs) {
        char *at;
        uint64_t colours = 0;
        struct link_spec link = {
            .from = (uint32_t) (arcs[0] - 'a'),
            .to = (uint32_t) (arcs[1] - 'a'),
            .directed = true,
            .forward = {.weight = strtol(arcs + 2, &at, 10) * WEIGHT_SCALE,
                        .colours = &colours},
        };
        link.forward.length_m = link.forward.weight;
        for (at++; *at && *at != ' '; at++) {
            colours_add(&colours, (size_t) (*at - '1'));
        }
        graph_builder_add(builder, &link);
        arcs = at + (*at == ' ');
    }
    return sketch_of_graph(graph_builder_finish(builder));
}

void
sketch_clear(struct sketch *sketch)
{
    solver_destroy(sketch->solver);
    occupancy_destroy(sketch->occupancy);
    graph_destroy(sketch->graph);
}

struct problem
sketch_problem(unsigned colours, unsigned paths, unsigned disjoint)
{
    return (struct problem){
        .source = 0,
        .target = 1,
        .colours = colours,
        .min_paths = paths,
        .max_paths = paths,
        .disjoint = disjoint,
    };
}

static const char *
show_paths(struct sketch *sketch)
{
    FILE *text = xcheck(fmemopen(sketch->text, sizeof sketch->text, "w"));

    for (unsigned i = 0; i < sketch->answer.n_paths; i++) {
        const struct path *path = &sketch->answer.paths[i];
        fprintf(text, "%s%c", i ? " " : "",
                'a' + sketch->graph->tail[path->arcs[0]]);
        for (uint32_t j = 0; j < path->n_arcs; j++) {
            fputc((int) ('a' + sketch->graph->head[path->arcs[j]]), text);
        }
        fputc(':', text);
        COLOURS_FOR_EACH (colour, path->colours, 1) {
            fputc('1' + colour, text);
        }
    }
    fclose(text);
    return sketch->text;
}

const char *
sketch_solve(struct sketch *sketch, const char *algorithm,
             struct problem problem)
{
    struct answer *answer = &sketch->answer;

    solver_solve(sketch->solver, algorithm_find(algorithm), sketch->occupancy,
                 &problem, &sketch->limits, answer);
    switch (answer->outcome) {
    case OUTCOME_FOUND:
        return show_paths(sketch);
    case OUTCOME_BLOCKED:
        return answer->proved ? "infeasible" : "blocked";
    case OUTCOME_LIMIT:
        return "limit";
    default:
        return answer->failure;
    }
}
