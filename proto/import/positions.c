/* Tells degrees from the pixels of a drawing. */
#include <math.h>

#include "proto/import/rules.h"
#include "proto/util/text.h"

/* So many nodes that all lie on whole degrees were drawn, whatever the file
 * calls their coordinates. */
#define MANY_NODES 20

/* No network has a node at 0, 0, in the Gulf of Guinea, and none this near. */
#define NEAR_ZERO_DEGREES 3

struct survey {
    size_t n_placed, n_zero, n_outside;
    const struct draft_node *outside; /* The first that is off the globe. */
    bool fractions, negatives, near_zero;
    double extent;
};

static bool
is_outside(const struct draft_node *node)
{
    return fabs(node->y) > 90 || fabs(node->x) > 180;
}

static struct survey
take_survey(const struct draft *draft)
{
    struct survey s = {0};
    for (size_t i = 0; i < draft->n_nodes; i++) {
        const struct draft_node *node = &draft->nodes[i];
        if (isnan(node->x)) {
            continue;
        }
        double reach = fmax(fabs(node->x), fabs(node->y));
        s.n_placed++;
        s.n_zero += reach == 0;
        s.near_zero |= reach > 0 && reach < NEAR_ZERO_DEGREES;
        s.fractions |= node->x != floor(node->x) || node->y != floor(node->y);
        s.negatives |= node->x < 0 || node->y < 0;
        s.extent = fmax(s.extent, reach);
        if (is_outside(node) && !s.n_outside++) {
            s.outside = node;
        }
    }
    return s;
}

/* Returns why the positions are not degrees, or NULL if they are. */
static const char *
why_pixels(const struct draft *draft, const struct survey *s)
{
    bool stated = draft->positions == POSITIONS_DEGREES;
    if (draft->positions == POSITIONS_PIXELS) {
        return "the file gives them as x and y";
    }
    if (s->n_outside > (stated && s->fractions ? s->n_placed / 4 : 0)) {
        return "some are out of range";
    }
    if (s->n_zero == s->n_placed) {
        return "all are zero";
    }
    if (!s->fractions
        && (!stated || (s->n_placed >= MANY_NODES && !s->negatives))) {
        return "all are whole numbers";
    }
    return !stated && s->extent <= 1 ? "all lie between -1 and 1" : NULL;
}

static const char *
name_of(const struct draft_node *node)
{
    return node->label ? node->label : node->id;
}

struct error *
rules_check_positions(struct draft *draft)
{
    struct survey s = take_survey(draft);
    enum choice degrees = draft->options->degrees;
    if (degrees == CHOICE_YES && s.outside) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s:%zu: node \"%s\": latitude %g and longitude %g "
                         "are not degrees, as --coordinates says",
                         s.outside->path, s.outside->line,
                         TEXT_BRIEF(name_of(s.outside)), s.outside->y,
                         s.outside->x);
    }

    const char *why = s.n_placed && !degrees ? why_pixels(draft, &s) : NULL;
    bool pixels = why || degrees == CHOICE_NO;
    bool blank_zeros = s.n_zero && s.fractions && !s.near_zero;
    if (why) {
        draft_note(draft, "positions are ignored as a drawing's, since %s%s",
                   why, s.outside ? "" : " (--coordinates degrees overrides)");
    } else if (!pixels && !degrees && s.n_placed
               && draft->positions == POSITIONS_UNSTATED) {
        draft_note(draft, "positions are taken as longitude and latitude "
                          "(--coordinates pixels overrides)");
    }
    if (!pixels && s.outside) {
        draft_warn(draft,
                   "ignored %zu position%s off the globe, the first that of "
                   "\"%s\" on line %zu",
                   s.n_outside, plural(s.n_outside),
                   TEXT_BRIEF(name_of(s.outside)), s.outside->line);
    }
    if (!pixels && blank_zeros) {
        draft_warn(draft, "ignored the position 0, 0 of %zu node%s", s.n_zero,
                   plural(s.n_zero));
    }

    for (size_t i = 0; i < draft->n_nodes; i++) {
        struct draft_node *node = &draft->nodes[i];
        if (pixels || is_outside(node)
            || (blank_zeros && node->x == 0 && node->y == 0)) {
            node->x = node->y = NAN;
        }
    }
    return NULL;
}
