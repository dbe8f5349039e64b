/* Keeps the precision of weights, which a network holds in thousandths. */
#include <math.h>

#include "proto/import/rules.h"

/* From here up, a thousandth is at most the sixth significant digit. */
#define PRECISE_WEIGHT 100

/* Rounding may change a weight by this part, where no scale does better. */
#define TOLERANCE 0.005

#define LARGEST_WEIGHT ((double) WEIGHT_MAX / WEIGHT_SCALE)

/* The part of 'weight' by which rounding changes it. */
static double
rounding_error(double weight)
{
    double units = weight * WEIGHT_SCALE;
    return weight > 0 ? fabs(units - round(units)) / units : 0;
}

static double
worst_rounding_error(const struct draft *draft, double scale)
{
    double worst = 0;
    FOR_EACH_LINK (link, draft) {
        worst = fmax(worst, rounding_error(link->forward.weight * scale));
        worst = fmax(worst, rounding_error(link->reverse.weight * scale));
    }
    return worst;
}

static bool
is_exact(const struct draft *draft, double scale)
{
    return worst_rounding_error(draft, scale) < 1e-12;
}

struct error *
rules_scale_weights(struct draft *draft)
{
    double least = INFINITY;
    double most = 0;
    size_t least_line = 0;
    FOR_EACH_LINK (link, draft) {
        const double weights[] = {link->forward.weight, link->reverse.weight};
        for (size_t i = 0; i < ARRAY_SIZE(weights); i++) {
            if (isnan(weights[i])) {
                return NULL; /* The links weigh their lengths. */
            }
            if (weights[i] > 0 && weights[i] < least) {
                least = weights[i];
                least_line = link->line;
            }
            most = fmax(most, weights[i]);
        }
    }

    double scale = 1;
    while (least * scale < PRECISE_WEIGHT && most * scale * 10 <= LARGEST_WEIGHT
           && !is_exact(draft, scale)) {
        scale *= 10;
    }
    if (worst_rounding_error(draft, scale) > TOLERANCE) {
        return draft_error(draft, least_line,
                           "the weights run from %g to %g, which no one scale "
                           "fits between 0.001 and %.0f",
                           least, most, LARGEST_WEIGHT);
    }

    if (scale > 1) {
        draft_note(draft,
                   "weights are multiplied by %.15g, since they are kept to "
                   "0.001",
                   scale);
    }
    if (!is_exact(draft, scale)) {
        draft_note(draft, "weights are rounded to 0.001");
    }
    FOR_EACH_LINK (link, draft) {
        link->forward.weight *= scale;
        link->reverse.weight *= scale;
    }
    return NULL;
}
