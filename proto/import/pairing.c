/* Joins the opposite arcs of a directed file into links.
 *
 * Arcs that the file itself calls opposites are joined first.  For the others,
 * sorting brings together the arcs between two nodes, each direction by length.
 * Arcs of equal length pair first, and the rest with the nearest in length. */
#include <math.h>
#include <stdlib.h>

#include "proto/import/rules.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

struct arc {
    uint64_t ends; /* The lower node, the higher, and 1 if it runs downward. */
    double size;
    struct draft_link *link;
};

/* The arcs that run one way between two nodes. */
struct side {
    struct arc *arcs;
    size_t n;
};

static int
compare_arcs(const void *a_, const void *b_)
{
    const struct arc *a = a_;
    const struct arc *b = b_;
    if (a->ends != b->ends) {
        return a->ends < b->ends ? -1 : 1;
    }
    if (a->size != b->size) {
        return a->size < b->size ? -1 : 1;
    }
    return (a->link > b->link) - (a->link < b->link);
}

static struct side
sorted_arcs(const struct draft *draft)
{
    struct side all = {xcalloc(draft->n_links, sizeof *all.arcs), 0};
    for (size_t i = 0; i < draft->n_links; i++) {
        struct draft_link *link = &draft->links[i];
        if (link->dropped || link->directed == CHOICE_NO) {
            continue;
        }
        bool down = link->from > link->to;
        uint64_t low = down ? link->to : link->from;
        uint64_t high = down ? link->from : link->to;
        double size =
            isnan(link->forward.km) ? link->forward.weight : link->forward.km;
        all.arcs[all.n++] = (struct arc){low << 32 | high << 1 | down,
                                         isnan(size) ? -1 : size, link};
    }
    qsort(all.arcs, all.n, sizeof *all.arcs, compare_arcs);
    return all;
}

/* Takes from the front of 'rest' the arcs between the next two nodes. */
static void
next_sides(struct side *rest, struct side sides[2])
{
    uint64_t ends = rest->arcs->ends & ~UINT64_C(1);
    for (unsigned down = 0; down < 2; down++) {
        sides[down] = (struct side){rest->arcs, 0};
        for (; rest->n && rest->arcs->ends == (ends | down); rest->n--) {
            rest->arcs++;
            sides[down].n++;
        }
    }
}

static size_t
count_opposed(struct side rest)
{
    size_t n = 0;
    while (rest.n) {
        struct side sides[2];
        next_sides(&rest, sides);
        n += 2 * (sides[0].n < sides[1].n ? sides[0].n : sides[1].n);
    }
    return n;
}

/* The arc that comes first in the file becomes the link. */
static void
join(const struct arc *a, const struct arc *b)
{
    struct draft_link *first = a->link < b->link ? a->link : b->link;
    struct draft_link *second = a->link < b->link ? b->link : a->link;

    first->directed = CHOICE_NO;
    first->reverse = second->forward;
    second->dropped = true;
    if (second->srlgs) {
        char *own = first->srlgs;
        first->srlgs = xasprintf("%s;%s", own ? own : "", second->srlgs);
        free(own);
    }
}

/* Leaves in each side the arcs that found no equal. */
static void
join_equals(struct side *a, struct side *b)
{
    struct side left[2] = {{a->arcs, 0}, {b->arcs, 0}};
    for (size_t i = 0, j = 0; i < a->n || j < b->n;) {
        if (j == b->n || (i < a->n && a->arcs[i].size < b->arcs[j].size)) {
            left[0].arcs[left[0].n++] = a->arcs[i++];
        } else if (i == a->n || b->arcs[j].size < a->arcs[i].size) {
            left[1].arcs[left[1].n++] = b->arcs[j++];
        } else {
            join(&a->arcs[i++], &b->arcs[j++]);
        }
    }
    *a = left[0];
    *b = left[1];
}

static void
join_nearest(const struct side *few, const struct side *many)
{
    for (size_t i = 0, j = 0; i < few->n; i++, j++) {
        double size = few->arcs[i].size;
        while (many->n - j > few->n - i
               && (many->arcs[j + 1].size <= size
                   || fabs(many->arcs[j + 1].size - size)
                          < fabs(many->arcs[j].size - size))) {
            j++;
        }
        join(&few->arcs[i], &many->arcs[j]);
    }
}

/* Joins the arcs that the file itself calls opposites, and takes them out of
 * 'all'. */
static void
join_stated(struct draft *draft, struct side *all)
{
    for (size_t i = 0; i < all->n; i++) {
        struct draft_link *link = all->arcs[i].link;
        if (!link->opposite || link->dropped || link->directed != CHOICE_YES) {
            continue;
        }
        struct draft_link *other = &draft->links[link->opposite - 1];
        if (!other->dropped && other->directed == CHOICE_YES
            && other->from == link->to && other->to == link->from) {
            join(&all->arcs[i], &(struct arc){.link = other});
        }
    }

    size_t n = 0;
    for (size_t i = 0; i < all->n; i++) {
        const struct draft_link *link = all->arcs[i].link;
        if (!link->dropped && link->directed == CHOICE_YES) {
            all->arcs[n++] = all->arcs[i];
        }
    }
    all->n = n;
}

static bool
guess_directed(struct draft *draft, struct side all)
{
    size_t n = count_opposed(all);
    if (2 * n > all.n) {
        draft_note(draft,
                   "%zu of %zu edges are listed in both directions, so each is "
                   "read as one arc (--undirected overrides)",
                   n, all.n);
        return true;
    }
    draft_note(draft,
               "each edge is read as a link in both directions%s (--directed "
               "overrides)",
               n ? ", and the few listed both ways as parallel links" : "");
    return false;
}

static void
report(struct draft *draft, size_t n_arcs)
{
    const struct draft_link *lone = NULL;
    size_t n_lone = 0;
    for (size_t i = 0; i < draft->n_links; i++) {
        const struct draft_link *link = &draft->links[i];
        if (!link->dropped && link->directed == CHOICE_YES && !n_lone++) {
            lone = link;
        }
    }

    size_t n_pairs = (n_arcs - n_lone) / 2;
    if (n_pairs) {
        draft_note(draft, "%zu opposite arcs are paired into %zu link%s",
                   2 * n_pairs, n_pairs, plural(n_pairs));
    }
    if (lone) {
        draft_warn(draft,
                   "%zu one-way link%s, for want of an opposite arc; the first "
                   "is from \"%s\" to \"%s\" on line %zu",
                   n_lone, plural(n_lone),
                   TEXT_BRIEF(draft->nodes[lone->from].id),
                   TEXT_BRIEF(draft->nodes[lone->to].id), lone->line);
    }
}

void
rules_pair_arcs(struct draft *draft)
{
    enum choice forced = draft->options->directed;
    bool open = false;
    for (size_t i = 0; i < draft->n_links; i++) {
        struct draft_link *link = &draft->links[i];
        if (forced || !link->directed) {
            link->directed = forced ? forced : draft->directed;
        }
        open |= !link->directed;
    }

    struct side all = sorted_arcs(draft);
    if (open) {
        enum choice guess = guess_directed(draft, all) ? CHOICE_YES : CHOICE_NO;
        size_t n = 0;
        for (size_t i = 0; i < all.n; i++) {
            struct draft_link *link = all.arcs[i].link;
            link->directed = link->directed ? link->directed : guess;
            if (link->directed == CHOICE_YES) {
                all.arcs[n++] = all.arcs[i];
            }
        }
        all.n = n;
    }

    size_t n_arcs = all.n;
    join_stated(draft, &all);
    for (struct side rest = all; rest.n;) {
        struct side sides[2];
        next_sides(&rest, sides);
        join_equals(&sides[0], &sides[1]);
        if (sides[0].n <= sides[1].n) {
            join_nearest(&sides[0], &sides[1]);
        } else {
            join_nearest(&sides[1], &sides[0]);
        }
    }
    report(draft, n_arcs);
    free(all.arcs);
}
