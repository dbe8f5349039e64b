#include "tests/unit/support/two_way.h"

#include <ctype.h>

#include "proto/util/xalloc.h"
#include "solver/graph_builder.h"

struct sketch
two_way_sketch(uint32_t n_nodes, const char *links, const char *srlgs)
{
    struct sketch one_way = sketch_create(n_nodes, links);
    const struct graph *g = one_way.graph;
    struct graph_builder *builder =
        xcheck(graph_builder_create(n_nodes, g->n_colours));

    for (uint32_t link = 0; link < g->n_links; link++) {
        uint32_t arc = g->forward[link];
        struct arc_spec spec = {g->weight[arc], g->length_m[arc],
                                graph_usable(g, arc)};
        int mark = srlgs ? srlgs[link] : '-';
        uint32_t srlg = (uint32_t) (mark - '0');

        graph_builder_add(builder, &(struct link_spec){
                                       .from = g->tail[arc],
                                       .to = g->head[arc],
                                       .directed = mark == '>',
                                       .forward = spec,
                                       .reverse = spec,
                                       .srlgs = &srlg,
                                       .n_srlgs = isdigit(mark) != 0,
                                   });
    }
    sketch_clear(&one_way);
    return sketch_of_graph(graph_builder_finish(builder));
}
