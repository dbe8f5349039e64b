/* A reader for each format of demands.  Each adds to the list, and may change
 * the text that it is given. */
#ifndef PROTO_IMPORT_DEMANDS_READERS_H
#define PROTO_IMPORT_DEMANDS_READERS_H

#include "proto/import/demands/list.h"
#include "proto/import/table/table.h"

typedef struct error *demand_reader(struct demand_list *, struct buffer *text);

demand_reader read_sndlib_demands MUST_CHECK;
demand_reader read_sndlib_xml_demands MUST_CHECK;
demand_reader read_gnpy_services MUST_CHECK;

struct error *read_demand_table(struct demand_list *, const struct table *)
    MUST_CHECK;

/* GNPy's Service sheet, or its CSV. */
bool is_service_sheet(const struct table *);
struct error *read_service_sheet(struct demand_list *, const struct table *)
    MUST_CHECK;

#endif
