/* Reads the network in a workbook. */
#ifndef PROTO_IMPORT_WORKBOOK_READER_H
#define PROTO_IMPORT_WORKBOOK_READER_H

#include "proto/import/workbook/workbook.h"

/* The draft then points into the workbook, which has to outlive its use. */
struct error *read_workbook(struct draft *, struct workbook *) MUST_CHECK;

/* Reads only its nodes, for --node-table. */
struct error *read_workbook_nodes(struct draft *, struct workbook *) MUST_CHECK;

#endif
