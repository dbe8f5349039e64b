/* The zip archive that an .xlsx is, through libzip.  Its parts are XML, which
 * is parsed as it is unpacked and never held whole. */
#ifndef PROTO_IMPORT_WORKBOOK_ARCHIVE_H
#define PROTO_IMPORT_WORKBOOK_ARCHIVE_H

#include "proto/import/formats/xml.h"

#define ARCHIVE_MAX_PARTS 10000

struct archive;

/* Borrows 'bytes' and 'path'.  Refuses an archive that is encrypted, or whose
 * XML would unpack past WORKBOOK_MAX_UNPACKED. */
struct error *archive_open(const struct buffer *bytes, const char *path,
                           struct archive **) MUST_CHECK;
void archive_close(struct archive *);

bool archive_has(const struct archive *, const char *part);

/* Calls the handlers for the elements of 'part'.  Errors in its XML begin with
 * 'origin'. */
struct error *archive_read_xml(struct archive *, const char *part,
                               const char *origin, xml_handler *start,
                               xml_handler *end, void *context) MUST_CHECK;

#endif
