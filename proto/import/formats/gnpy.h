/* Turns GNPy's graph of equipment into a draft's nodes and links, whether it
 * comes from GNPy's JSON or from its workbook.
 *
 * Add each element before its connections, and then finish.  Errors name the
 * draft's present file and the line that is given. */
#ifndef PROTO_IMPORT_FORMATS_GNPY_H
#define PROTO_IMPORT_FORMATS_GNPY_H

#include "proto/import/draft.h"

struct gnpy_topology;

struct gnpy_topology *gnpy_topology_create(struct draft *);

/* Also gives the draft the warnings that were gathered. */
void gnpy_topology_destroy(struct gnpy_topology *);

/* 'object' is as an entry of "elements", and is only borrowed. */
struct error *gnpy_topology_add(struct gnpy_topology *, json_t *object,
                                size_t line) MUST_CHECK;

/* Joins two elements by their uids.  The error for an unknown one has no place,
 * but the field "from_node" or "to_node", for json_scan_locate(). */
struct error *gnpy_topology_connect(struct gnpy_topology *, const char *from,
                                    const char *to, size_t line) MUST_CHECK;

struct error *gnpy_topology_finish(struct gnpy_topology *) MUST_CHECK;

#endif
