/* Finds a length for each link: the file's, else the great circle, else the
 * median of the others.  No hop is free unless the file gives it a weight of 0.
 */
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/import/great_circle.h"
#include "proto/import/number.h"
#include "proto/import/rules.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define EARTH_CIRCUMFERENCE_KM 40000

/* A network keeps lengths to the metre, so any below this is 0. */
#define LEAST_KM 0.0005

/* Lengths that are this many times the great circle are in metres. */
#define METRES_RATIO_MIN 500
#define METRES_RATIO_MAX 5000

/* NaN unless both ends are placed. */
static double
direct_km(const struct draft *draft, const struct draft_link *link)
{
    const struct draft_node *a = &draft->nodes[link->from];
    const struct draft_node *b = &draft->nodes[link->to];
    return great_circle_km(a->x, a->y, b->x, b->y);
}

static double
length_of(const struct draft *draft UNUSED, const struct draft_link *link)
{
    return link->forward.km < LEAST_KM ? 0 : link->forward.km;
}

static double
weight_of(const struct draft *draft UNUSED, const struct draft_link *link)
{
    return link->forward.weight;
}

static double
ratio_to_great_circle(const struct draft *draft, const struct draft_link *link)
{
    double direct = direct_km(draft, link);
    return direct > 0 ? link->forward.km / direct : NAN;
}

/* The median of the positive values of 'measure', or 0 if there are none. */
static double
median(const struct draft *draft,
       double (*measure)(const struct draft *, const struct draft_link *))
{
    double *values = xcalloc(draft->n_links, sizeof *values);
    size_t n = 0;
    FOR_EACH_LINK (link, draft) {
        values[n] = measure(draft, link);
        n += values[n] > 0;
    }
    double middle = number_median(values, n);
    free(values);
    return middle;
}

/* What one direction of a link lacks, it takes from the other. */
static void
copy_if_missing(double *a, double *b)
{
    *a = isnan(*a) ? *b : *a;
    *b = isnan(*b) ? *a : *b;
}

static void
adopt_weight(struct draft *draft, struct draft_arc *arc)
{
    bool has_unit = !isnan(arc->weight_km);
    if (arc->weight > 0) {
        double unit = has_unit ? arc->weight_km / arc->weight : 1;
        if (draft->km_per_unit < 0) {
            draft->km_per_unit = unit;
        } else if (fabs(unit / draft->km_per_unit - 1) > 1e-9) {
            draft->km_per_unit = 0;
        }
    }
    draft->unit_stated |= has_unit;
    arc->km = has_unit ? arc->weight_km : arc->weight;
    arc->weight = NAN;
}

static bool
is_hop_count(const struct draft_arc *arc)
{
    return isnan(arc->weight) || arc->weight == 1;
}

/* In a file without lengths, "weight" is the length, unless it is always 1. */
static struct error *
adopt_weights(struct draft *draft)
{
    bool all_one = true;
    FOR_EACH_LINK (link, draft) {
        all_one &= is_hop_count(&link->forward) && is_hop_count(&link->reverse);
    }
    if (all_one) {
        FOR_EACH_LINK (link, draft) {
            link->forward.weight = link->reverse.weight = NAN;
        }
        free(draft->weight_field);
        draft->weight_field = NULL;
        return NULL;
    }
    if (draft->weight_unit_error) {
        return error_clone(draft->weight_unit_error);
    }

    draft->km_per_unit = -1; /* None seen yet. */
    FOR_EACH_LINK (link, draft) {
        adopt_weight(draft, &link->forward);
        adopt_weight(draft, &link->reverse);
    }
    draft->length_field = draft->weight_field;
    draft->weight_field = NULL;
    return NULL;
}

static void
check_length_unit(struct draft *draft)
{
    const char *field = TEXT_BRIEF(draft->length_field);
    double ratio =
        draft->unit_stated ? 0 : median(draft, ratio_to_great_circle);

    if (draft->unit_stated) {
        const char *unit = field_names_unit_name(draft->km_per_unit);
        draft_note(draft, "lengths are from \"%s\", in %s%s", field,
                   unit ? unit : "several units",
                   draft->unit_overridden
                       ? " (--length-unit overrides the file's unit)"
                       : "");
    } else if (ratio > METRES_RATIO_MIN && ratio < METRES_RATIO_MAX) {
        draft_warn(
            draft,
            "lengths are from \"%s\", taken as metres since they are "
            "%.0f times the great circle in km (--length-unit overrides)",
            field, ratio);
        FOR_EACH_LINK (link, draft) {
            link->forward.km /= 1000;
            link->reverse.km /= 1000;
        }
    } else if (median(draft, length_of) > EARTH_CIRCUMFERENCE_KM) {
        draft_warn(draft,
                   "lengths are from \"%s\", taken as km although most would "
                   "circle the Earth; for metres, give --length-unit m",
                   field);
    } else if (strpbrk(field, "([")) {
        draft_warn(draft,
                   "lengths are from \"%s\", taken as km since that names "
                   "none of km, m, mi, nmi and ft (--length-unit overrides)",
                   field);
    } else {
        draft_note(draft,
                   "lengths are from \"%s\", taken as km (--length-unit "
                   "overrides)",
                   field);
    }
}

/* Returns how many links still lack a length. */
static size_t
use_great_circles(struct draft *draft)
{
    size_t n_unknown = 0;
    size_t n = 0;
    FOR_EACH_LINK (link, draft) {
        if (isnan(link->forward.km)) {
            link->forward.km = link->reverse.km = direct_km(draft, link);
            n += !isnan(link->forward.km);
        }
        n_unknown += isnan(link->forward.km);
    }
    if (n) {
        /* It is suspect only if other links do have lengths. */
        char *text = xasprintf(
            "%zu link%s with no length in the file: used the great circle", n,
            plural(n));
        if (draft->length_field) {
            draft_warn(draft, "%s", text);
        } else {
            draft_note(draft, "%s", text);
        }
        free(text);
    }
    return n_unknown;
}

/* Gives 'value' to the links that lack a length, or else a weight.  'what' says
 * in the warning where it comes from. */
static void
fill_gaps(struct draft *draft, bool weights, double value, const char *what)
{
    size_t n = 0;
    size_t line = 0;
    FOR_EACH_LINK (link, draft) {
        double *forward = weights ? &link->forward.weight : &link->forward.km;
        double *reverse = weights ? &link->reverse.weight : &link->reverse.km;
        if (isnan(*forward)) {
            *forward = *reverse = value;
            if (!n++) {
                line = link->line;
            }
        }
    }
    if (n) {
        draft_warn(
            draft,
            "%zu link%s with %s, the first on line %zu: assumed %.6g%s, %s", n,
            plural(n), weights ? "no weight" : "neither length nor coordinates",
            line, value, weights ? "" : " km", what);
    }
}

/* An arc of 0 km would be free, and a path could wander among such arcs.  It
 * weighs as 1 km does, but never more than an arc that has a length. */
static void
weigh_zero_lengths(struct draft *draft)
{
    double weight = 1;
    FOR_EACH_LINK (link, draft) {
        const double km[] = {link->forward.km, link->reverse.km};
        for (size_t i = 0; i < ARRAY_SIZE(km); i++) {
            weight = km[i] >= LEAST_KM && km[i] < weight ? km[i] : weight;
        }
    }

    size_t n = 0;
    size_t line = 0;
    FOR_EACH_LINK (link, draft) {
        bool forward = link->forward.km < LEAST_KM;
        bool reverse = link->reverse.km < LEAST_KM;
        link->forward.weight = forward ? weight : link->forward.weight;
        link->reverse.weight = reverse ? weight : link->reverse.weight;
        if (forward || reverse) {
            if (!n++) {
                line = link->line;
            }
        }
    }
    if (n) {
        draft_warn(
            draft,
            "%zu link%s of 0 km, as between nodes at one position, the "
            "first on line %zu: each weighs %.3g, so that no hop is free",
            n, plural(n), line, weight);
    }
}

/* True if most lengths are under 1 km and have fractions of a metre.  Such
 * numbers are rather in degrees, or costs. */
static bool
rounding_distorts(const struct draft *draft)
{
    size_t n = 0;
    size_t n_distorted = 0;
    FOR_EACH_LINK (link, draft) {
        double metres = link->forward.km * 1000;
        n++;
        if (metres < 1000 && fabs(metres - round(metres)) > 1e-9 * metres) {
            n_distorted++;
        }
    }
    return 2 * n_distorted > n;
}

static void
weigh_by_exact_length(struct draft *draft)
{
    double least = INFINITY;
    FOR_EACH_LINK (link, draft) {
        least = link->forward.km > 0 ? fmin(least, link->forward.km) : least;
    }
    FOR_EACH_LINK (link, draft) {
        link->forward.weight = link->forward.km > 0 ? link->forward.km : least;
        link->reverse.weight = link->reverse.km > 0 ? link->reverse.km : least;
    }
    draft_warn(draft, "most lengths are under 1 km, and are rounded to the "
                      "metre; the weights keep their precision (is "
                      "--length-unit needed?)");
}

static void
fill_weights(struct draft *draft)
{
    draft_note(draft, "weights are from \"%s\"",
               TEXT_BRIEF(draft->weight_field));
    double weight = median(draft, weight_of);
    if (weight > 0) {
        fill_gaps(draft, true, weight, "the median of those above 0");
    } else {
        fill_gaps(draft, true, 1, "as no weight is above 0");
    }
}

struct error *
rules_fill_lengths(struct draft *draft)
{
    const char *chosen = draft->options->length_field;
    if (chosen && !draft->length_field && strcasecmp(chosen, "none") != 0) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s: --length-field: no link has a value for \"%s\"",
                         draft->path, TEXT_BRIEF(chosen));
    }

    FOR_EACH_LINK (link, draft) {
        copy_if_missing(&link->forward.km, &link->reverse.km);
        if (isnan(link->forward.weight) || isnan(link->reverse.weight)) {
            copy_if_missing(&link->forward.weight, &link->reverse.weight);
            copy_if_missing(&link->forward.weight_km, &link->reverse.weight_km);
        }
    }
    if (!chosen && !draft->length_field && draft->weight_field
        && !draft->weight_is_cost) {
        struct error *error = adopt_weights(draft);
        if (error) {
            return error;
        }
    }
    if (draft->length_field) {
        check_length_unit(draft);
    }

    size_t n_unknown = use_great_circles(draft);
    double km = median(draft, length_of);
    if (km > 0) {
        fill_gaps(draft, false, km, "the median of those above 0");
    } else if (n_unknown && !draft->weight_field) {
        draft_warn(draft,
                   "%zu link%s with neither length nor coordinates, and no "
                   "length above 0 to go by: each weighs 1 and has no km",
                   n_unknown, plural(n_unknown));
    }
    if (draft->weight_field) {
        fill_weights(draft);
    } else if (draft->length_field && rounding_distorts(draft)) {
        weigh_by_exact_length(draft);
    } else {
        weigh_zero_lengths(draft);
    }
    return NULL;
}
