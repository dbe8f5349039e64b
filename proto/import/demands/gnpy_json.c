/* GNPy's service file: "path-request" lists the services, and "synchronization"
 * the groups that must be disjoint. */
#include <math.h>
#include <stdlib.h>

#include "proto/import/demands/gnpy_service.h"
#include "proto/import/demands/readers.h"
#include "proto/import/formats/json_text.h"
#include "proto/import/number.h"
#include "proto/network/detect.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* A slot is M x 12.5 GHz wide, around 193.1 THz + N x 6.25 GHz (G.694.1). */
#define ANCHOR_THZ 193.1
#define STEP_THZ 0.00625

#define MAX_HOPS 1000

struct reader {
    struct gnpy_services services;
    struct buffer scratch;
    size_t n_partial_slots;
};

struct hop {
    double index;
    size_t place; /* In the file. */
    json_t *object;
};

/* Returns a new JSON string, also for a value that is a number. */
static json_t *
as_string(struct reader *r, const json_t *value)
{
    const char *text = json_text(value, &r->scratch);
    size_t length = text_trim(&text, strlen(text));
    return xcheck(json_stringn(text, length));
}

/* The text lasts as long as 'owner', a list. */
static const char *
get_text(struct reader *r, json_t *object, const char *key, json_t *owner)
{
    json_t *string = as_string(r, json_member(object, key));
    json_array_append_new(owner, string);
    return json_string_value(string);
}

static struct error *
get_number(struct reader *r, json_t *object, const char *key, size_t line,
           double *number)
{
    const char *text = json_text(json_member(object, key), &r->scratch);
    *number = NAN;
    if (*text && !number_parse(text, '.', number, NULL)) {
        return draft_error(r->services.list->draft, line,
                           "\"%s\" must be a number, not \"%s\"", key,
                           TEXT_BRIEF(text));
    }
    return NULL;
}

static int
compare_hops(const void *a_, const void *b_)
{
    const struct hop *a = a_;
    const struct hop *b = b_;
    if (a->index != b->index) {
        return a->index < b->index ? -1 : 1;
    }
    return (a->place > b->place) - (a->place < b->place);
}

static struct error *
read_hops(struct reader *r, json_t *object, struct gnpy_service *s,
          json_t *owner)
{
    json_t *list = json_member(json_member(object, "explicit-route-objects"),
                               "route-object-include-exclude");
    struct hop hops[MAX_HOPS];
    size_t n = json_array_size(list);
    if (n > MAX_HOPS) {
        return draft_error(r->services.list->draft, s->line,
                           "more hops than the limit of %d", MAX_HOPS);
    }
    for (size_t i = 0; i < n; i++) {
        json_t *hop = json_array_get(list, i);
        hops[i] =
            (struct hop){json_number_value(json_member(hop, "index")), i, hop};
    }
    qsort(hops, n, sizeof *hops, compare_hops);

    json_t *include = json_array();
    json_t *strict = json_array();
    json_t *exclude = json_array();
    json_array_append_new(owner, json_pack("[ooo]", include, strict, exclude));
    for (size_t i = 0; i < n; i++) {
        json_t *hop = json_member(hops[i].object, "num-unnum-hop");
        const char *usage =
            get_text(r, hops[i].object, "explicit-route-usage", owner);
        if (!hop) {
            continue; /* A label, or the like. */
        }
        json_t *name = as_string(r, json_member(hop, "node-id"));
        if (strcasestr(usage, "exclude")) {
            json_array_append_new(exclude, name);
            continue;
        }
        json_array_append_new(include, name);
        if (strcasestr(get_text(r, hop, "hop-type", owner), "strict")) {
            json_array_append(strict, name);
        }
    }
    s->include = include;
    s->strict = strict;
    s->exclude = exclude;
    return NULL;
}

static struct error *
read_slot(struct reader *r, json_t *bandwidth, struct gnpy_service *s)
{
    json_t *slots = json_member(bandwidth, "effective-freq-slot");
    json_t *slot = json_is_array(slots) ? json_array_get(slots, 0) : slots;
    double n;
    double m;
    struct error *error = get_number(r, slot, "N", s->line, &n);
    if (error || (error = get_number(r, slot, "M", s->line, &m))) {
        return error;
    }

    s->low_thz = s->high_thz = NAN;
    if (json_array_size(slots) > 1 || isnan(n) != isnan(m)) {
        r->n_partial_slots++;
    } else {
        s->low_thz = ANCHOR_THZ + (n - m) * STEP_THZ;
        s->high_thz = ANCHOR_THZ + (n + m) * STEP_THZ;
    }
    return NULL;
}

static struct error *
read_service(void *context, json_t *object, const struct json_span *span)
{
    struct reader *r = context;
    json_t *owner = xcheck(json_array());
    json_t *bandwidth =
        json_member(json_member(object, "path-constraints"), "te-bandwidth");
    struct gnpy_service s = {
        .line = span->line,
        .id = get_text(r, object, "request-id", owner),
        .source = get_text(r, object, "source", owner),
        .target = get_text(r, object, "destination", owner),
        .type = get_text(r, bandwidth, "trx_type", owner),
        .mode = get_text(r, bandwidth, "trx_mode", owner),
        .bidirectional = field_names_is(
            get_text(r, object, "bidirectional", owner), FIELD_NAMES_TRUE),
        .sets_power = *get_text(r, bandwidth, "output-power", owner)
                      || *get_text(r, bandwidth, "max-nb-of-channel", owner),
    };

    struct error *error =
        get_number(r, bandwidth, "spacing", s.line, &s.spacing_ghz);
    if (!error
        && !(error =
                 get_number(r, bandwidth, "path_bandwidth", s.line, &s.gbps))
        && !(error = read_slot(r, bandwidth, &s))
        && !(error = read_hops(r, object, &s, owner))) {
        s.spacing_ghz /= 1e9;
        s.gbps /= 1e9;
        error = gnpy_services_add(&r->services, &s);
    }
    json_decref(owner);
    return error;
}

static struct error *
read_group(void *context, json_t *object, const struct json_span *span)
{
    struct reader *r = context;
    json_t *group = json_member(object, "svec");
    json_t *listed = json_member(group, "request-id-number");
    if (!json_is_array(listed)) {
        return draft_error(r->services.list->draft, span->line,
                           "a synchronization needs the list "
                           "svec.request-id-number");
    }

    json_t *ids = xcheck(json_array());
    for (size_t i = 0; i < json_array_size(listed); i++) {
        json_array_append_new(ids, as_string(r, json_array_get(listed, i)));
    }
    struct error *error = gnpy_services_separate(
        &r->services, ids,
        json_text(json_member(group, "disjointness"), &r->scratch), span->line);
    json_decref(ids);
    return error;
}

struct error *
read_gnpy_services(struct demand_list *list, struct buffer *text)
{
    static const char *const keys[] = {"path-request", "synchronization", NULL};
    json_object_visitor *const visitors[] = {read_service, read_group};
    struct json_span values[ARRAY_SIZE(keys)];
    struct json_span root;
    struct reader r = {.services.list = list};

    struct error *error =
        json_scan_root(text->data, text->length, list->draft->path, &root);
    if (!error) {
        root = format_unwrap_gnpy(&root, FORMAT_GNPY_SERVICES);
        error = json_scan_members(&root, keys, false, values);
    }
    for (size_t i = 0; !error && keys[i]; i++) {
        if (values[i].start) {
            error =
                json_scan_objects(&values[i], keys[i], true, visitors[i], &r);
        }
    }
    if (r.n_partial_slots) {
        draft_warn(list->draft,
                   "ignored the effective-freq-slot of %zu service%s, since it "
                   "is not one slot with both N and M",
                   r.n_partial_slots, plural(r.n_partial_slots));
    }
    gnpy_services_finish(&r.services);
    buffer_free(&r.scratch);
    return error;
}
