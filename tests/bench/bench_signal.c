/* What the tables of signal quality add to loading a network, as the daemon
 * loads it: from the text of its file.  The same network without modes, optics
 * and lines is the baseline.  Each time is the least CPU time of many runs. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "proto/import/import.h"

#define TARGET_RATIO 20
#define N_RUNS 30
#define INPUTS "../shared/signal/inputs/"

static void
check(struct error *error)
{
    if (error) {
        (void) fprintf(stderr, "bench_signal: %s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static double
cpu_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double) now.tv_sec * 1e3 + (double) now.tv_nsec / 1e6;
}

/* 'equipment' may be NULL. */
static double
load_ms(const char *path, const char *equipment, const char *neighbours)
{
    struct import_options *options = import_options_create();
    struct buffer report = {0}, text = {0};
    struct network *network;
    double least = INFINITY;

    if (equipment) {
        check(import_options_set(options, "equipment", equipment));
        check(import_options_set(options, "neighbours", neighbours));
    }
    check(import_file(path, options, &report, &network));
    network_format(network, false, &text);
    network_unref(network);

    for (int run = 0; run < N_RUNS; run++) {
        double start = cpu_ms();
        check(network_parse(text.data, text.length, path, &network));
        least = fmin(least, cpu_ms() - start);
        network_unref(network);
    }
    import_options_destroy(options);
    buffer_free(&report);
    buffer_free(&text);
    return least;
}

int
main(void)
{
    static const struct {
        const char *name, *network, *equipment;
    } cases[] = {
        {"CONUS, GNPy's library", INPUTS "CORONET_CONUS_Topology.json",
         INPUTS "eqpt_config.json"},
        {"CONUS, generic.json", INPUTS "CORONET_CONUS_Topology.json",
         "etc/equipment/generic.json"},
        {"Europe, generic.json", "etc/networks/europe.json",
         "etc/equipment/generic.json"},
    };

    printf("Loading a network with its tables of signal quality.  The target, "
           "on CONUS, is at most %d times the load without.\n\n",
           TARGET_RATIO);
    printf("%-22s %10s %8s %6s %9s %6s\n", "", "without ms", "same ms", "ratio",
           "mixed ms", "ratio");
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        if (access(cases[i].network, R_OK)) {
            printf("%-22s skipped: there is no %s\n", cases[i].name,
                   cases[i].network);
            continue;
        }
        double plain = load_ms(cases[i].network, NULL, NULL);
        double same = load_ms(cases[i].network, cases[i].equipment, "same");
        double mixed = load_ms(cases[i].network, cases[i].equipment, "mixed");
        printf("%-22s %10.2f %8.2f %6.1f %9.2f %6.1f\n", cases[i].name, plain,
               same, same / plain, mixed, mixed / plain);
    }
    return EXIT_SUCCESS;
}
