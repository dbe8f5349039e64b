#include "solver/exact/tuning.h"

struct exact_tuning exact_tuning = {
    .first_bounds = 300,
    .improve_after = 600,
    .dijkstra_per_arc = 5,
    .colour_bound_per_slot = 2,
    .colour_bound_words = 1 << 20,
    .dense_degree = 16,
    .refuting_work = 20000,
    .from_source_work = 1500,
    .first_turn = 120,
    .dominance_work = 3000,
    .slow_after = 40000,
    .turn_ratio = 16,
    .vector_bits = 512,
};
