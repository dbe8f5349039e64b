#include "proto/util/name_index.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "proto/util/text.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

/* A suggestion is made on the event loop for whoever asks, so it compares only
 * this many names, and this many bytes of each. */
#define SAMPLE_SIZE 4096
#define COMPARED_BYTES 64

/* Normalising takes quadratic time in a run of marks; no name is this long. */
#define NORMALISED_BYTES 2048

void
name_index_free(struct name_index *index)
{
    name_table_free(&index->exact);
    name_table_free(&index->loose);
    for (size_t i = 0; i < index->normalised.n_slots; i++) {
        free((void *) index->normalised.slots[i].name);
    }
    name_table_free(&index->normalised);
    free(index->sample);
}

/* Adds 'name' to a loose table, where a name of two things has the id NO_ID.
 * Returns true if the table now points to 'name'. */
static bool
add_loosely(struct name_table *table, const char *name, uint32_t id)
{
    table->loose = true;
    struct name_slot *slot = name_table_add(table, name, id);
    if (slot->id != id) {
        slot->id = NO_ID;
    }
    return slot->name == name;
}

uint32_t
name_index_add(struct name_index *index, const char *name, uint32_t id)
{
    uint32_t owner = name_table_add(&index->exact, name, id)->id;
    if (owner != id) {
        return owner;
    }

    add_loosely(&index->loose, name, id);
    char *normal = utf8_normalise(name);
    if (normal && !add_loosely(&index->normalised, normal, id)) {
        free(normal);
    }
    if (index->n_sample < SAMPLE_SIZE) {
        index->sample = xgrow(index->sample, index->n_sample, &index->allocated,
                              sizeof *index->sample);
        index->sample[index->n_sample++] = name;
    }
    return id;
}

/* The Levenshtein distance to 'name' from a word of 'length' bytes, in which
 * bit i of where[c] says that byte i is c (Myers, JACM 46(3), 1999). */
static int
edit_distance(const uint64_t *where, size_t length, const char *name)
{
    uint64_t up = UINT64_MAX;
    uint64_t down = 0;
    int score = (int) length;
    for (size_t i = 0; name[i] && i < COMPARED_BYTES; i++) {
        uint64_t same = where[(unsigned char) name[i]] | down;
        uint64_t level = (((same & up) + up) ^ up) | same;
        uint64_t rise = down | ~(level | up);
        uint64_t fall = up & level;
        score += (int) (rise >> (length - 1) & 1);
        score -= (int) (fall >> (length - 1) & 1);
        rise = rise << 1 | 1;
        up = fall << 1 | ~(level | rise);
        down = rise & level;
    }
    return score;
}

/* True if most of the longer of a word of 'length' bytes and 'name' survives
 * that many edits.  Past that, any likeness is chance. */
static bool
is_near(size_t length, const char *name, int edits)
{
    size_t changed = 2 * (size_t) edits;
    return changed < length || changed < strnlen(name, COMPARED_BYTES);
}

static const char *
nearest_in_sample(const struct name_index *index, const char *word)
{
    size_t length = strlen(word);
    uint64_t where[UCHAR_MAX + 1] = {0};
    for (size_t i = 0; i < length; i++) {
        where[tolower((unsigned char) word[i])] |= UINT64_C(1) << i;
        where[toupper((unsigned char) word[i])] |= UINT64_C(1) << i;
    }

    const char *best = NULL;
    int least = INT_MAX;
    for (size_t i = 0; length && i < index->n_sample; i++) {
        /* A name cut short is as near as one and a half edits. */
        const char *name = index->sample[i];
        int edits = edit_distance(where, length, name);
        int score = 2 * edits;
        if (score > 3 && length >= 3 && !strncasecmp(name, word, length)) {
            score = 3;
        } else if (score < least && !is_near(length, name, edits)) {
            continue;
        }
        if (score < least) {
            least = score;
            best = name;
        }
    }
    return best;
}

/* Looks up 'word' with its 'cut' bytes at 'at' replaced by 'paste'. */
static const struct name_slot *
find_edited(const struct name_index *index, const char *word, size_t at,
            size_t cut, const char *paste)
{
    char edited[COMPARED_BYTES + 2];
    char *end = stpcpy(mempcpy(edited, word, at), paste);
    memcpy(end, word + at + cut, strlen(word + at + cut) + 1);
    return name_table_slot(&index->loose, edited);
}

/* Finds a name one edit from 'word', however many names there are. */
static const char *
one_edit_away(const struct name_index *index, const char *word)
{
    static const char keys[] = "abcdefghijklmnopqrstuvwxyz0123456789 -_";
    const struct name_slot *slot = name_table_slot(&index->loose, word);
    size_t length = strlen(word);

    for (size_t i = 0; !slot && i + 1 < length; i++) {
        slot = find_edited(index, word, i, 2,
                           (char[]){word[i + 1], word[i], '\0'});
    }
    for (size_t i = 0; !slot && i < length; i++) {
        slot = find_edited(index, word, i, 1, "");
    }

    /* A key left out is likelier than a wrong one, and a late edit than an
     * early one. */
    for (size_t cut = 0; cut <= 1; cut++) {
        for (size_t i = length + 1 - cut; !slot && i--;) {
            for (const char *key = keys; !slot && *key; key++) {
                slot = find_edited(index, word, i, cut, (char[]){*key, '\0'});
            }
        }
    }
    return slot ? slot->name : NULL;
}

struct error *
name_index_unknown(const struct name_index *index, const char *kind,
                   const char *name)
{
    char word[COMPARED_BYTES + 1];
    (void) snprintf(word, sizeof word, "%s", name + strspn(name, " \t"));

    const char *nearest = one_edit_away(index, word);
    if (!nearest || !is_near(strlen(word), nearest, 1)) {
        nearest = nearest_in_sample(index, word);
    }
    return nearest ? error_new(REASON_INVALID_PARAMS,
                               "unknown %s \"%s\"; did you mean \"%s\"?", kind,
                               TEXT_BRIEF(name), nearest)
                   : error_new(REASON_INVALID_PARAMS, "unknown %s \"%s\"", kind,
                               TEXT_BRIEF(name));
}

static const struct name_slot *
find_slot(const struct name_index *index, const char *name)
{
    const struct name_slot *slot = name_table_slot(&index->exact, name);
    if (slot) {
        return slot;
    }

    /* As the network would spell it, which tells apart two of its names that
     * have one normal form. */
    char *spelt = xstrdup(name);
    utf8_compose_latin(spelt);
    slot = name_table_slot(&index->loose, spelt);
    free(spelt);
    if (slot || strnlen(name, NORMALISED_BYTES) == NORMALISED_BYTES) {
        return slot;
    }

    char *normal = utf8_normalise(name);
    slot = normal ? name_table_slot(&index->loose, normal) : NULL;
    if (!slot) {
        slot = name_table_slot(&index->normalised, normal ? normal : name);
    }
    free(normal);
    return slot;
}

uint32_t
name_index_resolve(const struct name_index *index, const char *name)
{
    const struct name_slot *slot = find_slot(index, name);
    return slot ? slot->id : NO_ID;
}

struct error *
name_index_match(const struct name_index *index, const char *kind,
                 const char *name, uint32_t *id)
{
    const struct name_slot *slot = find_slot(index, name);
    *id = slot ? slot->id : NO_ID;
    if (!slot) {
        return name_index_unknown(index, kind, name);
    }
    if (slot->id == NO_ID) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s \"%s\" is ambiguous: several names differ from it "
                         "only in case or spaces; did you mean \"%s\"?",
                         kind, TEXT_BRIEF(name), slot->name);
    }
    return NULL;
}
