/* Splits SNDlib's native format into the lines of its sections:
 *
 *     NODES (
 *       id [( longitude latitude )]
 *     )
 */
#ifndef PROTO_IMPORT_FORMATS_SNDLIB_H
#define PROTO_IMPORT_FORMATS_SNDLIB_H

#include "proto/import/draft.h"

#define SNDLIB_MAX_WORDS 8

enum sndlib_section {
    SNDLIB_OUTSIDE,
    SNDLIB_META,
    SNDLIB_NODES,
    SNDLIB_LINKS,
    SNDLIB_DEMANDS,
    SNDLIB_OTHER
};

struct sndlib_line {
    enum sndlib_section section;
    size_t number;

    /* Its first words, with each bracket as a word; "" past the last. */
    const char *words[SNDLIB_MAX_WORDS];
    size_t n_words;
    long opened; /* Opening brackets less closing ones, in the whole line. */
};

/* Calls 'visit' for each line within a section, until it returns an error. */
typedef struct error *sndlib_visitor(void *context, const struct sndlib_line *);
struct error *sndlib_walk(struct draft *, const struct buffer *text,
                          sndlib_visitor *visit, void *context) MUST_CHECK;

#endif
