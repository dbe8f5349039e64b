/* The speed of the exact search beside its baselines, on the same instances.
 *
 * Usage: bench_solver
 * [boost|thesis|cbc|large|two|hard|via|modes|alternatives]...  The exit status
 * is 1 if two methods disagree on an answer; a missed target is only printed.
 */
#include <stdio.h>
#include <string.h>

#include "solver/compiler.h"
#include "tests/bench/solver/bench.h"

static const struct {
    const char *name;
    void (*run)(void);
} parts[] = {
    {"boost", bench_boost},
    {"thesis", bench_thesis},
    {"cbc", bench_cbc},
    {"large", bench_large},
    {"two", bench_two_paths},
    {"hard", bench_hard},
    {"via", bench_via},
    {"modes", bench_modes},
    {"alternatives", bench_alternatives},
};

int
main(int argc, char **argv)
{
    unsigned chosen = argc > 1 ? 0 : ~0U;

    for (int i = 1; i < argc; i++) {
        size_t part = 0;
        while (part < ARRAY_SIZE(parts)
               && strcmp(argv[i], parts[part].name) != 0) {
            part++;
        }
        if (part == ARRAY_SIZE(parts)) {
            fprintf(
                stderr,
                "usage: %s "
                "[boost|thesis|cbc|large|two|hard|via|modes|alternatives]...\n",
                argv[0]);
            return 2;
        }
        chosen |= 1U << part;
    }

    setvbuf(stdout, NULL, _IOLBF, 0);
    for (size_t part = 0; part < ARRAY_SIZE(parts); part++) {
        if (chosen >> part & 1) {
            parts[part].run();
            putchar('\n');
        }
    }
    return 0;
}
