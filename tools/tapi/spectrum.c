#include "tools/tapi/spectrum.h"

#include <inttypes.h>

struct grid
spectrum_grid(const struct network *network)
{
    static const struct {
        int64_t mhz;
        const char *name;
    } steps[] = {
        {100000, "G_100GHZ"}, {50000, "G_50GHZ"},  {25000, "G_25GHZ"},
        {12500, "G_12_5GHZ"}, {6250, "G_6_25GHZ"}, {3125, "G_3_125GHZ"},
    };

    int64_t spacing = network->spacing_mhz;
    for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
        if (spacing % steps[i].mhz == 0) {
            bool fixed = spacing == steps[i].mhz && spacing >= 25000;
            return (struct grid){network, fixed ? "DWDM" : "FLEX",
                                 steps[i].name, 0};
        }
    }
    return (struct grid){network, "GRIDLESS", "UNCONSTRAINED", 0};
}

struct grid
spectrum_grid_for_onos(const struct network *network)
{
    if (network->spacing_mhz == 25000) {
        return (struct grid){network, "DWDM", "G_25GHZ", 25000};
    }
    return (struct grid){network, "DWDM", "G_50GHZ", 50000};
}

int64_t
spectrum_edge_mhz(const struct network *network, uint32_t colour)
{
    return network->first_mhz - network->spacing_mhz / 2
           + colour * network->spacing_mhz;
}

void
spectrum_write_uint64(struct json_writer *w, const char *key, int64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, value);
    json_write_string(w, key, text);
}

/* The colours from 'first' up to, but without, 'end'. */
struct run {
    uint32_t first, end;
};

/* Moves 'run', which starts as {0}, to the next one that is at least 'min_mhz'
 * wide.  Returns false if there is none. */
static bool
next_run(const struct network *network, const uint64_t *colours,
         int64_t min_mhz, struct run *run)
{
    const struct graph *graph = network->graph;
    do {
        int first = colours_next(colours, graph->n_words, run->end);
        if (first < 0) {
            return false;
        }
        run->first = run->end = (uint32_t) first;
        while (run->end < graph->n_colours && colours_has(colours, run->end)) {
            run->end++;
        }
    } while ((run->end - run->first) * network->spacing_mhz < min_mhz);
    return true;
}

static void
write_run(struct json_writer *w, const char *key, const struct grid *grid,
          struct run run)
{
    json_write_object(w, key);
    spectrum_write_uint64(w, "lower-frequency",
                          spectrum_edge_mhz(grid->network, run.first));
    spectrum_write_uint64(w, "upper-frequency",
                          spectrum_edge_mhz(grid->network, run.end));
    json_write_object(w, "frequency-constraint");
    json_write_string(w, "grid-type", grid->type);
    json_write_string(w, "adjustment-granularity", grid->granularity);
    json_write_end(w);
    json_write_end(w);
}

void
spectrum_write_band(struct json_writer *w, const char *key,
                    const struct grid *grid, const uint64_t *colours)
{
    struct run run = {0};
    if (next_run(grid->network, colours, 0, &run)) {
        write_run(w, key, grid, run);
    }
}

/* Returns false, having written nothing, if there is no such band. */
static bool
write_bands(struct json_writer *w, const char *key, const struct grid *grid,
            const uint64_t *colours, int64_t min_mhz)
{
    struct run run = {0};
    if (!next_run(grid->network, colours, min_mhz, &run)) {
        return false;
    }
    json_write_array(w, key);
    do {
        write_run(w, NULL, grid, run);
    } while (next_run(grid->network, colours, min_mhz, &run));
    json_write_end(w);
    return true;
}

void
spectrum_write_pool(struct json_writer *w, const struct grid *grid,
                    const uint64_t *usable, const uint64_t *held)
{
    const struct graph *graph = grid->network->graph;
    uint64_t all[COLOURS_MAX_WORDS] = {0}, available[COLOURS_MAX_WORDS] = {0};
    colours_fill(all, graph->n_colours);
    usable = usable ? usable : all;
    colours_minus(available, usable, held, graph->n_words);

    json_write_object(w, "mc-pool");
    write_bands(w, "supportable-spectrum", grid, usable, 0);
    if (!write_bands(w, "available-spectrum", grid, available,
                     grid->min_available_mhz)
        && grid->min_available_mhz) {
        write_bands(w, "available-spectrum", grid, usable, 0);
    }
    write_bands(w, "occupied-spectrum", grid, held, 0);
    json_write_end(w);
}
