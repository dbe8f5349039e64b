/* GNPy's sheets as tables: Nodes, Links, Eqpt and Roadms, with a form feed
 * between them.  They are read with the built-in library, so lines are kept. */
#include "proto/import/formats/gnpy_sheets.h"
#include "proto/import/formats/gnpy_sites.h"
#include "proto/import/rules.h"
#include "proto/import/table/tokenizer.h"
#include "proto/network/equipment.h"
#include "tests/fuzz/network_check.h"

/* Returns false if a sheet is no table, or lacks its header. */
static bool
read_tables(struct draft *draft, char *text, struct gnpy_sheet *sheets)
{
    for (enum gnpy_sheet_kind i = 0; text && i < N_GNPY_SHEETS; i++) {
        struct buffer part = {.data = strsep(&text, "\f")};
        part.length = strlen(part.data);
        if (!part.length) {
            continue;
        }
        struct error *error =
            table_tokenize(draft, &part, i != SHEET_NODES, &sheets[i].table);
        sheets[i].path = gnpy_sheet_names[i];
        bool good = !error && gnpy_find_columns(&sheets[i], i);
        error_destroy(error);
        if (!good) {
            return false;
        }
    }
    return sheets[SHEET_LINKS].path;
}

static void
check_network(struct draft *draft, const struct gnpy_sheet *sheets)
{
    struct network *network = NULL;
    struct site_map map = {0};
    struct error *error = read_gnpy_sheets(draft, sheets);

    for (size_t i = 0; i < draft->n_links; i++) {
        draft->links[i].dropped = draft->links[i].from == draft->links[i].to;
    }
    if (!error && draft->n_links) {
        rules_pair_arcs(draft);
        error = rules_check_positions(draft);
        error = error ? error : rules_build(draft, &network);
    }
    if (network) {
        check_fixed_point(network);
        error = site_map_read(&map, draft, sheets);
        json_decref(site_map_links(&map, network));
    }
    site_map_clear(&map);
    network_unref(network);
    error_destroy(error);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct import_options *options = import_options_create();
    struct draft *draft = draft_create("input", options);
    struct gnpy_sheet sheets[N_GNPY_SHEETS] = {0};
    struct buffer text = {0};

    draft->equipment = equipment_create();
    draft->equipment->has_optics = true;
    error_destroy(equipment_finish(draft->equipment));
    if (decode(data, size, &text) && read_tables(draft, text.data, sheets)) {
        check_network(draft, sheets);
    }

    draft_destroy(draft);
    for (size_t i = 0; i < N_GNPY_SHEETS; i++) {
        table_free(&sheets[i].table);
    }
    buffer_free(&text);
    import_options_destroy(options);
    return 0;
}
