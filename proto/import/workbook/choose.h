/* Finds the sheet of a workbook that holds its links, its nodes or its demands.
 *
 * Each sheet gets a score from its header and from its name.  A sheet that
 * --sheet names beats any other, and a tie is an error that asks for that flag.
 */
#ifndef PROTO_IMPORT_WORKBOOK_CHOOSE_H
#define PROTO_IMPORT_WORKBOOK_CHOOSE_H

#include "proto/import/workbook/workbook.h"

/* Chooses the links, which must be there, and the nodes.  Notes the choice. */
struct error *choose_network_sheets(struct draft *, struct workbook *,
                                    size_t *links, size_t *nodes) MUST_CHECK;

/* Each of these chooses one sheet, which must be there, and notes the choice.
 */
struct error *choose_node_sheet(struct draft *, struct workbook *,
                                size_t *nodes) MUST_CHECK;
struct error *choose_demand_sheet(struct draft *, struct workbook *,
                                  size_t *demands) MUST_CHECK;

#endif
