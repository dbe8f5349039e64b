/* The demands of SNDlib's files, native and XML.  A demand's value becomes its
 * rate, and its longest path its bound on hops. */
#include <math.h>
#include <strings.h>

#include "proto/import/demands/readers.h"
#include "proto/import/formats/sndlib.h"
#include "proto/import/formats/xml.h"
#include "proto/import/number.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

struct reader {
    struct demand_list *list;
    double gbps_per_unit; /* 0 if the file states no unit. */
    size_t n_empty;

    /* The demand that is being read. */
    json_t *request;
    size_t line;
    double gbps;
};

static void
set_unit(struct reader *r, const char *unit)
{
    static const struct {
        const char *name;
        double gbps;
    } units[] = {{"BITPERSEC", 1e-9},
                 {"KBITPERSEC", 1e-6},
                 {"MBITPERSEC", 1e-3},
                 {"GBITPERSEC", 1},
                 {"TBITPERSEC", 1e3}};
    for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
        if (!strcasecmp(unit + strspn(unit, " \t\n"), units[i].name)) {
            r->gbps_per_unit = units[i].gbps;
        }
    }
}

static void
set_name(struct reader *r, const char *field, const char *name)
{
    size_t length = text_trim(&name, strlen(name));
    if (length) {
        json_object_set_new(r->request, field, json_stringn(name, length));
    }
}

static void
begin_demand(struct reader *r, const char *name, size_t line)
{
    json_decref(r->request);
    r->request = xcheck(json_object());
    r->line = line;
    r->gbps = NAN;
    set_name(r, "name", name);
}

static struct error *
set_value(struct reader *r, const char *text, size_t line)
{
    if (!number_parse(text, '.', &r->gbps, NULL) || r->gbps < 0
        || r->gbps > 1e15) {
        return draft_error(r->list->draft, line,
                           "a demand's value must be a number, at least 0, not "
                           "\"%s\"",
                           TEXT_BRIEF(text));
    }
    r->gbps *= r->gbps_per_unit > 0 ? r->gbps_per_unit : 1;
    return NULL;
}

static struct error *
set_max_hops(struct reader *r, const char *text, size_t line)
{
    double hops;
    if (!*text || field_names_is(text, "unlimited")) {
        return NULL;
    }
    if (!number_parse(text, '.', &hops, NULL)) {
        return draft_error(r->list->draft, line,
                           "a demand's longest path must be a number or "
                           "UNLIMITED, not \"%s\"",
                           TEXT_BRIEF(text));
    }
    json_object_set_new(r->request, "max_hops", demand_number(hops));
    return NULL;
}

static struct error *
end_demand(struct reader *r)
{
    if (isnan(r->gbps)) {
        return draft_error(r->list->draft, r->line, "a demand has no value");
    }
    if (r->gbps == 0) {
        r->n_empty++;
        return NULL;
    }

    /* A rate is kept to 1 Mb/s, and the least still needs a colour. */
    double mbps = fmax(1, ceil(r->gbps * 1e3 - 1e-6));
    json_t *request = r->request;
    r->request = NULL;
    json_object_set_new(request, "gbps", demand_number(mbps / 1e3));
    return demand_list_add(r->list, request, r->line);
}

static struct error *
finish(struct reader *r, struct error *error)
{
    struct draft *draft = r->list->draft;
    json_decref(r->request);
    draft_note(draft, "each demand is one-way, and its value is its gbps%s",
               r->gbps_per_unit > 0 ? ", converted from the file's unit"
                                    : ", since the file states no unit");
    if (r->n_empty) {
        draft_note(draft, "skipped %zu demand%s of value 0", r->n_empty,
                   plural(r->n_empty));
    }
    return error;
}

/* A demand is "ID ( SOURCE TARGET ) ROUTING_UNIT VALUE MAX_PATH_LENGTH". */
static struct error *
on_line(void *context, const struct sndlib_line *line)
{
    struct reader *r = context;
    const char *const *words = line->words;
    if (line->section == SNDLIB_META && !strcasecmp(words[0], "unit")) {
        set_unit(r, words[2]);
    }
    if (line->section != SNDLIB_DEMANDS) {
        return NULL;
    }

    if (line->opened || *words[1] != '(' || *words[4] != ')' || !*words[6]) {
        return draft_error(r->list->draft, line->number,
                           "demand \"%s\": expected ID ( SOURCE TARGET ) UNIT "
                           "VALUE MAX_PATH_LENGTH",
                           TEXT_BRIEF(words[0]));
    }
    begin_demand(r, words[0], line->number);
    set_name(r, "source", words[2]);
    set_name(r, "target", words[3]);
    struct error *error = set_value(r, words[6], line->number);
    if (error || (error = set_max_hops(r, words[7], line->number))) {
        return error;
    }
    return end_demand(r);
}

struct error *
read_sndlib_demands(struct demand_list *list, struct buffer *text)
{
    struct reader r = {.list = list};
    return finish(&r, sndlib_walk(list->draft, text, on_line, &r));
}

static struct error *
on_start(void *context, const struct xml_element *e)
{
    if (xml_is(e, "demands", "demand")) {
        begin_demand(context, xml_attribute(e, "id"), e->line);
    }
    return NULL;
}

static struct error *
on_end(void *context, const struct xml_element *e)
{
    struct reader *r = context;
    if (xml_is(e, "meta", "unit")) {
        set_unit(r, e->text);
    } else if (!r->request) {
        return NULL;
    } else if (xml_is(e, "demand", "source")) {
        set_name(r, "source", e->text);
    } else if (xml_is(e, "demand", "target")) {
        set_name(r, "target", e->text);
    } else if (xml_is(e, "demand", "demandValue")) {
        return set_value(r, e->text, e->line);
    } else if (xml_is(e, "demand", "maxPathLength")) {
        return set_max_hops(r, e->text, e->line);
    } else if (xml_is(e, "demands", "demand")) {
        return end_demand(r);
    }
    return NULL;
}

struct error *
read_sndlib_xml_demands(struct demand_list *list, struct buffer *text)
{
    struct reader r = {.list = list};
    return finish(&r, xml_read(list->draft, text, on_start, on_end, &r));
}
