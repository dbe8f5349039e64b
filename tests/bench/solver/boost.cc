/* Boost gets the processor's own popcount, as the exact search does. */
#ifdef __x86_64__
#pragma GCC target("popcnt")
#endif

#include "tests/bench/solver/boost.h"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <boost/graph/r_c_shortest_paths.hpp>
#include <ctime>

namespace
{

struct Arc {
    uint32_t index;
    int64_t weight;
    uint64_t colours[2];
};

using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS,
                                    boost::no_property, Arc>;
using Edge = Graph::edge_descriptor;

struct Resources {
    int64_t cost; /* So far, plus the distance that is left to the target. */
    uint64_t colours[2];

    bool operator<(const Resources &other) const
    {
        return cost < other.cost;
    }
};

/* Adding the change in the distance to the target turns Boost's search into A*.
 * Labels at one node have the same distance, so dominance is as before. */
struct Extend {
    unsigned k;
    const int64_t *distance; /* To the target, by node. */

    bool operator()(const Graph &graph, Resources &to, const Resources &from,
                    Edge edge) const
    {
        const Arc &arc = graph[edge];
        int64_t left = distance[boost::target(edge, graph)];
        if (left == INT64_MAX) {
            return false;
        }
        to.cost = from.cost + arc.weight + left
                  - distance[boost::source(edge, graph)];
        to.colours[0] = from.colours[0] & arc.colours[0];
        to.colours[1] = from.colours[1] & arc.colours[1];
        return unsigned(__builtin_popcountll(to.colours[0])
                        + __builtin_popcountll(to.colours[1]))
               >= k;
    }
};

struct Dominates {
    bool operator()(const Resources &a, const Resources &b) const
    {
        return a.cost <= b.cost && !(b.colours[0] & ~a.colours[0])
               && !(b.colours[1] & ~a.colours[1]);
    }
};

int64_t
cpu_ms_now()
{
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return int64_t(now.tv_sec) * 1000 + now.tv_nsec / 1000000;
}

/* Notes the first label to reach the target, and watches the clock, which it
 * leaves alone during the first few labels. */
struct Watcher : boost::default_r_c_shortest_paths_visitor {
    uint32_t target = 0;
    int cpu_ms = 0;
    int64_t *cost = nullptr;
    int64_t deadline_ms = 0;
    uint64_t n_labels = 0;

    template <class Label>
    void on_label_popped(const Label &label, const Graph &)
    {
        if (label.resident_vertex == target && *cost == BOOST_NO_PATH) {
            *cost = label.cumulated_resource_consumption.cost;
        }
    }

    template <class Queue> bool on_enter_loop(const Queue &, const Graph &)
    {
        if (++n_labels == 1024) {
            deadline_ms = cpu_ms_now() + cpu_ms;
        } else if (n_labels % 1024 == 0 && cpu_ms_now() > deadline_ms) {
            *cost = BOOST_CUT_OFF;
        }
        return *cost == BOOST_NO_PATH;
    }
};

} // namespace

struct boost_graph {
    Graph graph;
    std::vector<std::vector<int64_t>> distances; /* By target, then by node. */
};

struct boost_graph *
boost_graph_create(uint32_t n_nodes, uint32_t n_arcs, const uint32_t *tail,
                   const uint32_t *head, const int64_t *weight,
                   const uint64_t *colours)
{
    auto *result = new boost_graph{Graph(n_nodes), {}};
    Graph reversed(n_nodes);

    for (uint32_t i = 0; i < n_arcs; i++, colours += 2) {
        add_edge(tail[i], head[i], Arc{i, weight[i], {colours[0], colours[1]}},
                 result->graph);
        add_edge(head[i], tail[i], Arc{i, weight[i], {}}, reversed);
    }
    for (uint32_t target = 0; target < n_nodes; target++) {
        result->distances.emplace_back(n_nodes);
        boost::dijkstra_shortest_paths(
            reversed, target,
            boost::weight_map(get(&Arc::weight, reversed))
                .distance_map(result->distances.back().data()));
    }
    return result;
}

void
boost_graph_destroy(struct boost_graph *graph)
{
    delete graph;
}

int64_t
boost_solve(const struct boost_graph *wrapper, uint32_t source, uint32_t target,
            unsigned k, int cpu_ms)
{
    const Graph &graph = wrapper->graph;
    const int64_t *distance = wrapper->distances[target].data();
    int64_t cost = BOOST_NO_PATH;
    std::vector<Edge> path;
    Resources found{};
    Watcher watcher;

    watcher.target = target;
    watcher.cpu_ms = cpu_ms;
    watcher.cost = &cost;
    boost::r_c_shortest_paths(
        graph, get(boost::vertex_index, graph), get(&Arc::index, graph), source,
        target, path, found,
        Resources{distance[source], {UINT64_MAX, UINT64_MAX}},
        Extend{k, distance}, Dominates{},
        boost::default_r_c_shortest_paths_allocator(), watcher);
    return cost;
}
