/* Seeded random problems, small enough for the brute force. */
#ifndef TESTS_UNIT_SUPPORT_CASES_H
#define TESTS_UNIT_SUPPORT_CASES_H

#include "solver/occupancy.h"
#include "solver/problem.h"

#define CASE_MAX_NODES 9
#define CASE_MAX_LINKS 16
#define CASE_MAX_COLOURS 6 /* That any arc can carry. */

/* The fields that a case may set.  Whatever these are, its network may have
 * zero weights, parallel, one-way and closed links, colours in use and a node
 * without transit; and its colours may lie anywhere in a set of one word or
 * many. */
enum case_field {
    CASE_PATHS = 1 << 0,
    CASE_MAX_PATHS = 1 << 1,
    CASE_DISJOINT_ARC = 1 << 2,
    CASE_DISJOINT_MORE = 1 << 3, /* Link, node and SRLG. */
    CASE_PROTECT = 1 << 4,
    CASE_CONTIGUOUS = 1 << 5,
    CASE_BIDIRECTIONAL = 1 << 6,
    CASE_OBJECTIVE = 1 << 7, /* Weight, hops or spectrum. */
    CASE_LIMITS = 1 << 8,    /* Length and hops. */
    CASE_AVOID = 1 << 9,
    CASE_ALLOWED_COLOURS = 1 << 10,
    CASE_VIA = 1 << 11,
    CASE_ROUTE = 1 << 12,
    CASE_ANY = (1 << 13) - 1,
};

struct test_case {
    uint64_t seed;
    struct graph *graph;
    struct occupancy *occupancy;
    struct problem problem;

    /* What the problem points to. */
    uint32_t avoided[4], via[3], route[CASE_MAX_NODES];
    uint64_t allowed[COLOURS_MAX_WORDS];
};

/* 'fields' has enum case_field bits.  Aborts if memory runs out. */
struct test_case *case_create(uint64_t seed, unsigned fields);
void case_destroy(struct test_case *);

/* Describes the case on stderr. */
void case_print(const struct test_case *);

/* Returns 'n', or many times that if LIGHTPATH_LONG is set. */
unsigned case_count(unsigned n);

#endif
