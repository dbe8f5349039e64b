/* A workbook's sheets of links and nodes, read as those tables are. */
#include "proto/import/workbook/reader.h"

#include "proto/import/table/reader.h"
#include "proto/import/workbook/choose.h"

static struct error *
read_sheet(struct draft *draft, struct workbook *workbook, size_t sheet,
           bool links)
{
    struct table table;
    struct error *error =
        workbook_read_sheet(draft, workbook, sheet, links, &table);
    if (!error) {
        error = links ? table_read_links(draft, &table)
                      : table_read_nodes(draft, &table);
    }
    table_free(&table);
    return error;
}

struct error *
read_workbook(struct draft *draft, struct workbook *workbook)
{
    size_t links;
    size_t nodes;
    struct error *error =
        choose_network_sheets(draft, workbook, &links, &nodes);
    if (!error && nodes != NO_SHEET) {
        error = read_sheet(draft, workbook, nodes, false);
    }
    return error ? error : read_sheet(draft, workbook, links, true);
}

struct error *
read_workbook_nodes(struct draft *draft, struct workbook *workbook)
{
    size_t nodes;
    struct error *error = choose_node_sheet(draft, workbook, &nodes);
    return error ? error : read_sheet(draft, workbook, nodes, false);
}
