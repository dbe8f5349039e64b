/* A network's "modes" and "optics": its transceiver modes, and its library of
 * fibres, amplifiers and design rules.  docs/signal.md has the fields.
 *
 * They come from the network file, or from the file that --equipment names.  A
 * reader adds modes and types one at a time, and equipment_finish() checks the
 * library as a whole. */
#ifndef PROTO_NETWORK_EQUIPMENT_H
#define PROTO_NETWORK_EQUIPMENT_H

#include "proto/json/scanner.h"
#include "proto/network/optics_fields.h"
#include "proto/util/name_index.h"

#define EQUIPMENT_MAX_TYPES 256 /* Of fibre, and of amplifier. */

struct equipment {
    struct mode_spec *modes;
    unsigned n_modes;
    struct name_index mode_names;

    struct optics optics;
    bool has_optics; /* Otherwise 'optics' is the built-in library. */

    struct arena arena;     /* Holds the names and lists. */
    struct equipment *base; /* See equipment_inherit(). */
};

struct equipment *equipment_create(void);
void equipment_destroy(struct equipment *);

/* Each checks its argument, which began as schema_init() leaves it and whose
 * names are in the arena, and copies it in.  Errors do not say where. */
struct error *equipment_add_mode(struct equipment *, const struct mode_spec *)
    MUST_CHECK;
struct error *equipment_add_fibre(struct equipment *, const struct fibre_type *)
    MUST_CHECK;
struct error *equipment_add_amplifier(struct equipment *,
                                      const struct amplifier_type *) MUST_CHECK;

/* Gives the library the built-in fibre and amplifiers if it has none, and
 * checks that what it names exists. */
struct error *equipment_finish(struct equipment *) MUST_CHECK;

/* Reads and finishes the two members of a file; either may be absent.  Sets
 * '*equipment', which the caller owns, on success only. */
struct error *equipment_read(const struct json_span *modes,
                             const struct json_span *optics,
                             struct equipment **equipment) MUST_CHECK;

/* Takes from 'base' the modes, if 'equipment' has none, and likewise the
 * optics. 'equipment' then owns 'base'. */
void equipment_inherit(struct equipment *equipment, struct equipment *base);

/* Whether the network file has anything to say about it. */
bool equipment_is_stated(const struct equipment *);

/* Whether it has a library of its own, or a mode that needs one. */
bool equipment_uses_optics(const struct equipment *);

/* Writes "modes" and "optics" into the object that is open. */
void equipment_write(const struct equipment *, struct json_writer *);

/* These check one part of a network against the library.  The error for a type
 * that it lacks suggests the nearest. */
struct error *equipment_check_element(const struct equipment *,
                                      const struct line_element *) MUST_CHECK;
struct error *equipment_check_roadm(const struct equipment *,
                                    const struct roadm_spec *) MUST_CHECK;

#endif
