#include "solver/algorithm.h"

#include <string.h>

#include "solver/compiler.h"
#include "solver/exact/exact.h"

const struct algorithm algorithms[] = {
    {
        .name = "exact",
        .summary = "the best answer to any request, with proof",
        .exact = true,
        .solve = exact_solve,
    },
};
const size_t n_algorithms = ARRAY_SIZE(algorithms);

const struct algorithm *
algorithm_find(const char *name)
{
    for (size_t i = 0; i < n_algorithms; i++) {
        if (!strcmp(algorithms[i].name, name)) {
            return &algorithms[i];
        }
    }
    return NULL;
}

const char *
algorithm_refuses(const struct algorithm *algorithm UNUSED,
                  const struct problem *problem UNUSED)
{
    return NULL;
}
