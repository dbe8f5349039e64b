/* A step: the search for one lightpath's paths, new or in place of old ones.
 *
 * It is set up and cleared on the event loop, and solved on any thread; see
 * step_solve.h.  Its owner then confirms the answer against the live ledger,
 * and books it. */
#ifndef DAEMON_COMPUTE_STEP_H
#define DAEMON_COMPUTE_STEP_H

#include "daemon/state/ledger.h"
#include "daemon/state/stored_request.h"
#include "proto/json/writer.h"
#include "solver/alternatives.h"
#include "solver/diversity.h"
#include "solver/joint/joint.h"

/* Another lightpath to stay clear of: one in the request's diverse_from, or one
 * whose own diverse_from names the lightpath that the step replaces. */
struct diversity_ref {
    struct lightpath *lightpath; /* NULL if it is not booked yet. */

    /* The step of the same plan that places it, or NULL.  Once that has paths,
     * they count in place of the lightpath's. */
    const struct step *step;

    unsigned disjoint; /* What may not be shared. */
    bool is_dependent; /* It is the other lightpath that asks for this. */
    bool optional;     /* It is waived if the step does not fit otherwise. */
};

/* What an answer gave up in order to fit.  All zero is nothing. */
struct concessions {
    /* A bit for each optional ref that was waived.  The last bit stands for all
     * from there on. */
    uint64_t waived;

    bool stays_on_draining; /* It keeps colours on a draining link. */
    bool moves_kept;        /* It replaces the kept paths too. */

    /* Paths that it goes without, and the colours that those would have. */
    unsigned n_missing_paths, n_missing_colours;
};

/* The moves that make room for a step, in the order to carry them out. */
struct moves {
    struct move {
        struct lightpath *lightpath; /* The plan has the reference. */
        struct holding to;
        struct path paths[PATHS_MAX];
        void *block;
    } items[JOINT_MAX_MOVES];
    unsigned n;
    struct buffer json; /* The list, as an answer shows it. */
};

struct shared_colours;

struct step {
    struct request request;
    struct stored_request stored; /* To book, unless that of 'old' stands. */
    struct lightpath *old; /* The one to replace, whose colours it may use. */
    struct diversity_ref *refs;
    size_t n_refs;
    size_t index; /* Its owner's to use. */

    /* Paths that stay; the search is for the rest. */
    struct path kept[PATHS_MAX];
    unsigned n_kept;

    /* The concessions that it may make, beside waiving optional refs. */
    bool may_move_kept, may_stay_on_draining;

    /* It restores the paths of 'old' in the mask 'broken', and any that are
     * missing.  So it may make do with fewer, and all its refs are optional. */
    bool restores;
    unsigned broken;

    /* It moves 'old' while that is lit, so it may use none of its colours, and
     * waives nothing. */
    bool make_before_break;

    /* It failed before and nothing has been freed since, so it can only gain by
     * an exchange with another step. */
    bool tried_before;

    struct answer answer; /* The kept paths come first, unless they moved. */
    struct concessions concessions;
    struct alternatives alternatives; /* If the request asks for any. */
    struct moves *moves; /* That the answer needs first, or NULL. */
    bool moves_failed; /* It is blocked, and the search for moves found none. */

    /* Its refusal holds after the steps before it, but perhaps not if those
     * were placed otherwise. */
    bool refused_only_in_order;

    int64_t elapsed_ns;

    /* Only daemon/compute/ uses the rest. */
    uint32_t *draining; /* The links of 'old' on which it may stay. */
    size_t n_draining;

    /* Colours of off-grid paths of 'old' that another lightpath holds too. */
    struct shared_colours *shared;
    size_t n_shared;

    unsigned old_released;      /* Paths of 'old' that the occupancy lacks. */
    struct buffer *shared_json; /* For step_book(); only with allow_shared. */
    void *kept_block, *answer_block, *refusal_block;
};

/* Takes the contents of 'request' and a new reference to 'old', or NULL. */
void step_init(struct step *, struct request *request, struct lightpath *old);
void step_clear(struct step *);

static inline bool
step_is_found(const struct step *step)
{
    return step->answer.outcome == OUTCOME_FOUND;
}

/* Keeps a copy of 'paths', which must leave at least one path and one colour to
 * be found. */
void step_keep(struct step *, const struct graph *, const struct path *paths,
               unsigned n_paths);

/* Keeps the paths of 'old' but for those in the mask 'leaving', if they still
 * go with the request. */
void step_keep_others(struct step *, const struct graph *, unsigned leaving);

/* Decodes the request of 'lp' for 'network', to place it again. */
struct error *step_decode_again(const struct lightpath *lp,
                                const struct network *, struct request_rules,
                                struct request *) MUST_CHECK;

/* Looks up what the step depends on in 'ledger': its refs, and the draining
 * links under 'old'.  A name in diverse_from may also be that of one of the
 * 'n_earlier' steps before this one.  Returns a name that it did not find, or
 * NULL. */
const char *step_survey(struct step *, const struct ledger *, size_t n_earlier);

/* Sets up 'whole' as the problem for all the paths, with the refs avoided. */
void step_problem(const struct step *, const struct graph *,
                  struct diversity *whole);

/* With allow_shared, writes what 'paths' share with each other and with the
 * lightpaths in diverse_from, waived or not.  Otherwise writes nothing. */
void step_write_shared(const struct step *, const struct network *,
                       const struct path *paths, unsigned n_paths,
                       struct json_writer *, const char *key);

/* Sets up 'rest' as the problem that the kept paths and the concessions leave.
 * The caller clears either. */
void step_rest_problem(const struct step *, const struct graph *,
                       struct diversity *rest);

/* Returns how many of the answer's paths are the kept ones. */
unsigned step_n_kept(const struct step *);

/* Makes the answer the kept paths and copies of the 'rest'. */
void step_set_paths(struct step *, size_t n_words, const struct path *rest,
                    unsigned n_rest);

/* Makes 'occupancy' what it would be with the step's paths booked. */
void step_occupy(const struct step *, struct occupancy *);

/* Takes what the answer holds, or gives it back. */
void step_hold_answer(const struct step *, struct occupancy *);
void step_release_answer(const struct step *, struct occupancy *);

/* Takes what the old lightpath holds, or gives it back.  There may be none. */
void step_hold_old(const struct step *, struct occupancy *);
void step_release_old(const struct step *, struct occupancy *);

/* Make the moved lightpaths give up their old paths, and take their new ones;
 * or if 'done' is false, undo that.  All three accept NULL. */
void step_moves_vacate(const struct moves *, struct occupancy *, bool done);
void step_moves_occupy(const struct moves *, struct occupancy *, bool done);
void step_moves_destroy(struct moves *);

/* Returns true if 'old' still stands in 'ledger' with the same request and
 * paths, and makes it the one that does: its lease may have been renewed. */
bool step_follow_old(struct step *, const struct ledger *) MUST_CHECK;

/* Sets what the request and the answer say in 'data', which borrows it. */
void step_book(const struct step *, const struct network *,
               struct lightpath_data *data);

#endif
