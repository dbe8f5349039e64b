#include "solver/exact/coverage.h"

#define FOR_EACH_BIT(bit, word)                                                \
    for (uint64_t rest_ = (word), bit;                                         \
         rest_ && (bit = (uint64_t) __builtin_ctzll(rest_), true);             \
         rest_ &= rest_ - 1)

/* The state of coverage_measure(). */
struct charging {
    struct coverage *coverage;
    size_t n_words;
    const struct listed_route *picks;
    unsigned n;

    /* By pick, the colours not yet charged; and by i, the colours that are
     * charged more than i times. */
    uint64_t uncharged[PATHS_MAX][COLOURS_MAX_WORDS];
    uint64_t more_than[PATHS_MAX][COLOURS_MAX_WORDS];
};

void
coverage_init(struct coverage *coverage, struct search *search,
              const uint8_t *max_uses)
{
    coverage->search = search;
    memset(coverage->at_most, 0, sizeof coverage->at_most);
    for (size_t colour = 0; max_uses && colour < search->graph->n_colours;
         colour++) {
        for (unsigned i = 0; i < PATHS_MAX; i++) {
            if (max_uses[colour] <= i + 1) {
                colours_add(coverage->at_most[i], colour);
            }
        }
    }
    search->work += search->graph->n_colours;
}

static void
count_charges(struct charging *c, const uint64_t *colours)
{
    for (size_t word = 0; word < c->n_words; word++) {
        for (unsigned i = c->n - 1; i; i--) {
            c->more_than[i][word] |= colours[word] & c->more_than[i - 1][word];
        }
        c->more_than[0][word] |= colours[word];
    }
}

/* Charges 'colours' to 'resource', for all the picks that use it. */
static void
charge(struct charging *c, uint64_t resource, const uint64_t *colours)
{
    struct coverage *coverage = c->coverage;
    uint64_t *charged = coverage->charged[resource];

    if (!(coverage->resources_charged >> resource & 1)) {
        coverage->resources_charged |= UINT64_C(1) << resource;
        memset(charged, 0, c->n_words * sizeof *charged);
    }
    colours_or(charged, charged, colours, c->n_words);
    count_charges(c, colours);
    for (unsigned i = 0; i < c->n; i++) {
        if (c->picks[i].tracked >> resource & 1) {
            colours_minus(c->uncharged[i], c->uncharged[i], charged,
                          c->n_words);
        }
    }
}

/* Stores the uncharged colours that several picks have on 'resource'.  Returns
 * how many charges are saved by charging them there. */
static unsigned
contested(const struct charging *c, uint64_t resource, uint64_t *colours)
{
    unsigned saved = 0;

    for (size_t word = 0; word < c->n_words; word++) {
        uint64_t seen = 0;
        colours[word] = 0;
        for (unsigned i = 0; i < c->n; i++) {
            if (c->picks[i].tracked >> resource & 1) {
                uint64_t again = seen & c->uncharged[i][word];
                saved += again ? colours_count(&again, 1) : 0;
                colours[word] |= again;
                seen |= c->uncharged[i][word];
            }
        }
    }
    c->coverage->search->work += 1 + c->n * c->n_words / 4;
    return saved;
}

static void
charge_contested(struct charging *c)
{
    uint64_t used = 0, shared = 0;
    uint64_t colours[COLOURS_MAX_WORDS];

    for (unsigned i = 0; i < c->n; i++) {
        shared |= used & c->picks[i].tracked;
        used |= c->picks[i].tracked;
    }
    while (shared) {
        uint64_t best = 0;
        unsigned most_saved = 0;
        FOR_EACH_BIT (resource, shared) {
            unsigned saved = contested(c, resource, colours);
            if (saved > most_saved) {
                most_saved = saved;
                best = resource;
            } else if (!saved) {
                shared &= ~(UINT64_C(1) << resource);
            }
        }
        if (most_saved) {
            contested(c, best, colours);
            charge(c, best, colours);
        }
    }
}

/* Charges what is left of pick 'i' to the resource on which the likely routes
 * have most of those colours. */
static void
charge_rest(struct charging *c, unsigned i,
            const struct listed_route *const *likely, unsigned n_likely)
{
    uint64_t tracked = c->picks[i].tracked;
    uint64_t colours[COLOURS_MAX_WORDS];
    unsigned scores[TRACKED_MAX] = {0};

    colours_copy(colours, c->uncharged[i], c->n_words);
    if (!tracked) {
        count_charges(c, colours);
        return;
    }
    for (unsigned j = 0; j < n_likely; j++) {
        unsigned common = colours_count_common(
            colours, likely[j]->route->colours, c->n_words);
        FOR_EACH_BIT (resource, common ? tracked & likely[j]->tracked : 0) {
            scores[resource] += common;
        }
    }
    uint64_t best = (uint64_t) __builtin_ctzll(tracked);
    FOR_EACH_BIT (resource, tracked) {
        best = scores[resource] > scores[best] ? resource : best;
    }
    charge(c, best, colours);
    c->coverage->search->work += 4 + n_likely * c->n_words / 2;
}

unsigned
coverage_measure(struct coverage *coverage, const struct listed_route *picks,
                 unsigned n, const struct listed_route *const *likely,
                 unsigned n_likely)
{
    size_t n_words = coverage->search->graph->n_words;
    struct charging c;
    unsigned total = 0;

    c.coverage = coverage;
    c.n_words = n_words;
    c.picks = picks;
    c.n = n;
    coverage->resources_charged = 0;
    for (unsigned i = 0; i < n; i++) {
        colours_copy(c.uncharged[i], picks[i].route->colours, n_words);
        memset(c.more_than[i], 0, n_words * sizeof(uint64_t));
    }

    charge_contested(&c);
    for (unsigned i = 0; i < n; i++) {
        if (colours_any(c.uncharged[i], n_words)) {
            charge_rest(&c, i, likely, n_likely);
        }
    }

    /* A colour counts no more often than paths can take it. */
    memset(coverage->used_up, 0, n_words * sizeof(uint64_t));
    for (unsigned i = 0; i < n; i++) {
        for (size_t word = 0; word < n_words; word++) {
            uint64_t counted = c.more_than[i][word] & ~coverage->used_up[word];
            total += colours_count(&counted, 1);
            coverage->used_up[word] |= counted & coverage->at_most[i][word];
        }
    }
    return total;
}

unsigned
coverage_gain(const struct coverage *coverage,
              const struct listed_route *listed)
{
    unsigned gain = 0;

    for (size_t word = 0; word < coverage->search->graph->n_words; word++) {
        uint64_t added =
            listed->route->colours[word] & ~coverage->used_up[word];
        FOR_EACH_BIT (resource, listed->tracked & coverage->resources_charged) {
            added &= ~coverage->charged[resource][word];
        }
        gain += colours_count(&added, 1);
    }
    return gain;
}

void
coverage_overlaps(const struct coverage *coverage,
                  const struct listed_route *picks, unsigned n,
                  path_set *overlapping)
{
    size_t n_words = coverage->search->graph->n_words;
    uint64_t common[COLOURS_MAX_WORDS];

    for (unsigned i = 0; i < n; i++) {
        overlapping[i] = 0;
        for (unsigned j = 0; j < i; j++) {
            colours_and(common, picks[i].route->colours,
                        picks[j].route->colours, n_words);
            if (picks[i].tracked & picks[j].tracked
                || colours_subset(common, coverage->at_most[0], n_words)) {
                overlapping[i] |= 1U << j;
                overlapping[j] |= 1U << i;
            }
        }
    }
    coverage->search->work += n * n / 2;
}
