#include "tools/sim/traffic.h"

#include <math.h>
#include <stdlib.h>

#include "proto/rpc/request.h"
#include "proto/util/xalloc.h"

/* Section 7.2 of the thesis: k colours with a chance in proportion to 1/k. */
#define DEFAULT_SIZES "1:60,2:30,3:20,4:15,5:12"

#define MAX_SHARE 1e9
#define MAX_GBPS 1e9

/* 'mbps_per_colour' is 0 if 'text' counts colours. */
static struct error *
read_size(const char *flag, const char *text, int64_t mbps_per_colour,
          unsigned *colours, int64_t *mbps)
{
    double k;
    struct error *error =
        mbps_per_colour
            ? values_parse_number(flag, text, 0.001, MAX_GBPS, &k)
            : values_parse_number(flag, text, 1, REQUEST_MAX_COLOURS, &k);
    if (error) {
        return error;
    }

    if (mbps_per_colour) {
        *mbps = llround(k * 1000);
        k = ceil((double) *mbps / (double) mbps_per_colour);
    }
    if (k != floor(k) || k > REQUEST_MAX_COLOURS) {
        return error_field(flag,
                           "--%s: %s is not a whole number of colours up to %d",
                           flag, text, (int) REQUEST_MAX_COLOURS);
    }
    *colours = (unsigned) k;
    return NULL;
}

static struct error *
add_size(struct traffic *traffic, const char *flag, char *item,
         int64_t mbps_per_colour)
{
    if (traffic->n_sizes == TRAFFIC_MAX_SIZES) {
        return error_field(flag, "--%s takes at most %d sizes", flag,
                           TRAFFIC_MAX_SIZES);
    }

    size_t i = traffic->n_sizes++;
    const char *size = strsep(&item, ":");
    struct error *error = read_size(flag, size, mbps_per_colour,
                                    &traffic->colours[i], &traffic->mbps[i]);
    return error ? error
                 : values_parse_number(flag, item ? item : "1", 1 / MAX_SHARE,
                                       MAX_SHARE, &traffic->shares[i]);
}

struct error *
traffic_read_mix(struct traffic *traffic, const struct options *options,
                 int64_t mbps_per_colour)
{
    bool rates = options_has(options, "gbps");
    if (rates && options_has(options, "sizes")) {
        return error_field("gbps", "give --sizes or --gbps, not both");
    }

    const char *flag = rates ? "gbps" : "sizes";
    struct words items = {0};
    struct error *error = values_words(options, flag, DEFAULT_SIZES, &items);
    for (size_t i = 0; !error && i < items.n; i++) {
        error = add_size(traffic, flag, items.items[i],
                         rates ? mbps_per_colour : 0);
    }
    words_clear(&items);

    double sum = 0;
    for (size_t i = 0; i < traffic->n_sizes; i++) {
        sum += traffic->shares[i];
    }
    for (size_t i = 0; i < traffic->n_sizes; i++) {
        traffic->shares[i] /= sum;
    }
    return error;
}

struct error *
traffic_set_ends(struct traffic *traffic, uint32_t n_nodes, const bool *spared)
{
    traffic->ends = xreallocarray(traffic->ends, n_nodes + 1, sizeof(uint32_t));
    traffic->n_ends = 0;
    for (uint32_t node = 0; node < n_nodes; node++) {
        if (node != traffic->source && node != traffic->target
            && !(spared && spared[node])) {
            traffic->ends[traffic->n_ends++] = node;
        }
    }

    unsigned needed = (traffic->source == NO_ID) + (traffic->target == NO_ID);
    return traffic->n_ends < needed
               ? error_new(REASON_INVALID_PARAMS,
                           "there are no two nodes to be the ends of a request")
               : NULL;
}

void
traffic_clear(struct traffic *traffic)
{
    free(traffic->ends);
    traffic->ends = NULL;
}

static double
draw_exponential(struct random *random)
{
    return -log(1 - random_unit(random));
}

struct arrival
traffic_draw(const struct traffic *traffic, struct random *random)
{
    struct arrival arrival = {.source = traffic->source,
                              .target = traffic->target};

    arrival.gap = draw_exponential(random);
    arrival.hold = draw_exponential(random);
    arrival.seed = random_next(random);

    double rest = random_unit(random);
    while (arrival.size + 1 < traffic->n_sizes
           && rest >= traffic->shares[arrival.size]) {
        rest -= traffic->shares[arrival.size++];
    }

    uint32_t n = traffic->n_ends, taken = n;
    if (arrival.source == NO_ID) {
        taken = random_below(random, n--);
        arrival.source = traffic->ends[taken];
    }
    if (arrival.target == NO_ID) {
        uint32_t i = random_below(random, n);
        arrival.target = traffic->ends[i >= taken ? i + 1 : i];
    }
    return arrival;
}
