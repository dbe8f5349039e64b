/* SNDlib's XML.  Demands have a <source> and a <target> too, and are skipped.
 */
#include "proto/import/formats/readers.h"
#include "proto/import/formats/xml.h"

struct reader {
    struct draft *draft;
    bool degrees;
};

static struct error *
on_start(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    bool link = xml_is(e, "links", "link");

    if (xml_is(e, "networkStructure", "nodes")) {
        const char *type = xml_attribute(e, "coordinatesType");
        r->degrees = field_names_is(type, "geographical");
        if (!*type) {
            r->draft->positions = POSITIONS_UNSTATED;
        }
    } else if (link || xml_is(e, "nodes", "node")) {
        draft_begin(r->draft, link, e->line);
        draft_put(r->draft, link ? COLUMN_NAME : COLUMN_ID,
                  xml_attribute(e, "id"), e->line);
    }
    return NULL;
}

static struct error *
on_end(void *context, const struct xml_element *e)
{
    struct reader *r = context;

    if (xml_is(e, "coordinates", "x")) {
        draft_put(r->draft, r->degrees ? COLUMN_LON : COLUMN_X, e->text,
                  e->line);
    } else if (xml_is(e, "coordinates", "y")) {
        draft_put(r->draft, r->degrees ? COLUMN_LAT : COLUMN_Y, e->text,
                  e->line);
    } else if (xml_is(e, "link", "source")) {
        draft_put(r->draft, COLUMN_FROM, e->text, e->line);
    } else if (xml_is(e, "link", "target")) {
        draft_put(r->draft, COLUMN_TO, e->text, e->line);
    } else if (xml_is(e, "links", "link") || xml_is(e, "nodes", "node")) {
        return draft_end(r->draft);
    } else if (xml_is(e, "link", e->name) && r->draft->options->length_field) {
        draft_attribute(r->draft, e->name, e->text, e->line);
    }
    return NULL;
}

struct error *
read_sndlib_xml(struct draft *draft, struct buffer *text)
{
    draft->nodes_listed = true;
    return xml_read(draft, text, on_start, on_end,
                    &(struct reader){.draft = draft});
}
