/* The summary that tells the user what an import read. */
#ifndef PROTO_IMPORT_SUMMARY_H
#define PROTO_IMPORT_SUMMARY_H

#include "proto/import/draft.h"
#include "proto/network/detect.h"

/* Adds to 'report' a line of counts, the draft's notes and warnings, and those
 * that only the finished network shows, such as that it is disconnected. */
void summary_write(struct draft *, enum format, const struct network *,
                   struct buffer *report);

#endif
