/* A file to import, in memory: text, or a workbook. */
#ifndef PROTO_IMPORT_INPUT_H
#define PROTO_IMPORT_INPUT_H

#include "proto/import/workbook/workbook.h"

/* Start from {0}, and clear it after a failure too.  A draft points into a
 * workbook that it has read, so clear the input after the draft's last use. */
struct input {
    struct buffer text;        /* As text_load() leaves it, or... */
    struct workbook *workbook; /* ...the bytes of this, if it is not NULL. */
};

/* Loads the file at the draft's path, unless the caller has put its bytes in
 * 'text'.  Refuses one that is empty. */
struct error *input_load(struct draft *, struct input *) MUST_CHECK;

void input_clear(struct input *);

#endif
