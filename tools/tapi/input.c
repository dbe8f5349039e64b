#include "tools/tapi/input.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "tools/tapi/capacity.h"
#include "tools/tapi/member.h"
#include "tools/tapi/reading.h"
#include "tools/tapi/service.h"
#include "tools/tapi/spectrum.h"

/* What a service gets that asks for no capacity, as ONOS's do. */
#define DEFAULT_WIDTH_MHZ 50000
#define MAX_LOCAL_ID_BYTES 256

struct error *
input_parse(const char *text, size_t length, json_t **body)
{
    json_error_t details;
    *body = NULL;
    if (length && memchr(text, '\0', length)) {
        return error_new(REASON_PARSE_ERROR, "the body has a NUL byte");
    }
    *body = json_loadb(length ? text : "", length, JSON_REJECT_DUPLICATES,
                       &details);
    if (!*body) {
        return error_new(REASON_PARSE_ERROR,
                         "the body is not JSON: line %d: %s", details.line,
                         details.text);
    }
    if (!json_is_object(*body)) {
        json_decref(*body);
        *body = NULL;
        return error_new(REASON_PARSE_ERROR, "the body must be a JSON object");
    }
    return NULL;
}

static void
refuse_members(struct reading *r, const json_t *object,
               const char *const *names)
{
    for (; *names; names++) {
        if (member_any(object, *names)) {
            member_refuse(&r->error, "%s is not supported", *names);
        }
    }
}

/* Refuses the member 'name' if it is set to anything but 'only'. */
static void
require_word(struct reading *r, const json_t *object, const char *name,
             const char *only)
{
    const char *word = member_text(object, name, &r->error);
    if (word && strcmp(word, only) != 0) {
        member_refuse(&r->error, "%s %s is not supported, only %s", name,
                      TEXT_BRIEF(word), only);
    }
}

static void
refuse_unsupported(struct reading *r)
{
    static const char *const of_service[] = {
        "schedule",
        "coroute-inclusion",
        "connection-inclusion",
        "connection-exclusion",
        "cost-characteristic",
        "latency-characteristic",
        "risk-diversity-characteristic",
        "max-allowed-cost",
        "max-allowed-delay",
        "avoid-topology",
        "include-path",
        "exclude-path",
        NULL,
    };
    static const char *const of_end[] = {
        "otsi-connectivity-service-end-point-spec",
        "otsia-connectivity-service-end-point-spec",
        "mca-connectivity-service-end-point-spec",
        "server-connectivity-service-end-point",
        "protecting-connectivity-service-end-point",
        NULL,
    };

    refuse_members(r, r->service, of_service);
    require_word(r, r->service, "service-layer", "PHOTONIC_MEDIA");
    require_word(r, r->service, "service-type", "POINT_TO_POINT_CONNECTIVITY");
    require_word(r, r->service, "administrative-state", "UNLOCKED");
    require_word(r, r->service, "reversion-mode", "NON-REVERTIVE");
    for (size_t i = 0; i < 2; i++) {
        refuse_members(r, r->ends[i], of_end);
        require_word(r, r->ends[i], "layer-protocol-name", "PHOTONIC_MEDIA");
    }

    const json_t *list = member_list(r->service, "include-topology", &r->error);
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!text_equal(json_string_value(json_array_get(list, i)),
                        r->ids->topology.text)) {
            member_refuse(&r->error, "include-topology: no such topology");
        }
    }
}

static void
read_end(struct reading *r, size_t i)
{
    static const char *const node_keys[] = {"source", "target"};
    static const char *const port_keys[] = {"source_port", "target_port"};
    static const char *const label_keys[] = {LABEL_SOURCE_ID, LABEL_TARGET_ID};

    const char *uuid = member_text(
        member_object(r->ends[i], "service-interface-point", &r->error),
        "service-interface-point-uuid", &r->error);
    uint32_t sip = uuid ? name_table_find(&r->ids->sip_numbers, uuid) : NO_ID;
    if (!uuid) {
        member_refuse(&r->error, "an end-point needs a service-interface-point "
                                 "with a service-interface-point-uuid");
    } else if (sip == NO_ID) {
        member_refuse(&r->error, "there is no service-interface-point %s",
                      TEXT_BRIEF(uuid));
    } else {
        r->nodes[i] = uuids_edge_node(r->ids, sip);
        reading_set(r, node_keys[i],
                    json_string(r->ids->network->nodes[r->nodes[i]].name));
        reading_set(r, port_keys[i],
                    json_string(uuids_port_name(r->ids, sip).text));
    }

    const char *local_id = member_text(r->ends[i], "local-id", &r->error);
    if (local_id && strlen(local_id) > MAX_LOCAL_ID_BYTES) {
        member_refuse(&r->error, "a local-id has at most %d bytes",
                      MAX_LOCAL_ID_BYTES);
    } else if (local_id) {
        json_object_set_new(r->labels, label_keys[i], json_string(local_id));
    }
}

static void
read_ends(struct reading *r)
{
    const json_t *ends = member_list(r->service, "end-point", &r->error);
    if (json_array_size(ends) != 2) {
        member_refuse(&r->error, "end-point must be a list of two");
        return;
    }

    /* The source comes first, unless that one says that light leaves there. */
    bool reversed = text_equal(
        member_text(json_array_get(ends, 0), "direction", &r->error), "OUTPUT");
    r->ends[0] = json_array_get(ends, reversed ? 1 : 0);
    r->ends[1] = json_array_get(ends, reversed ? 0 : 1);
    read_end(r, 0);
    read_end(r, 1);
    if (!r->error && r->nodes[0] == r->nodes[1]) {
        member_refuse(&r->error, "both end-points are at the node %s",
                      r->ids->network->nodes[r->nodes[0]].name);
    }
    if (json_equal(json_object_get(r->labels, LABEL_SOURCE_ID),
                   json_object_get(r->labels, LABEL_TARGET_ID))) {
        member_refuse(&r->error, "both end-points have the same local-id");
    }

    const char *direction =
        member_text(r->service, "connectivity-direction", &r->error);
    reading_set(r, "bidirectional",
                json_boolean(!text_equal(direction, "UNIDIRECTIONAL")));
}

/* Returns false if the end point asks for no band. */
static bool
read_band(struct reading *r, const json_t *end, double band_mhz[2])
{
    const json_t *spec = member_object(
        end, "media-channel-connectivity-service-end-point-spec", &r->error);
    const json_t *spectrum = member_object(
        member_object(spec, "mc-config", &r->error), "spectrum", &r->error);
    bool lower =
        member_number(spectrum, "lower-frequency", &band_mhz[0], &r->error);
    bool upper =
        member_number(spectrum, "upper-frequency", &band_mhz[1], &r->error);
    if (lower != upper || (lower && band_mhz[0] >= band_mhz[1])) {
        member_refuse(&r->error, "a spectrum needs a lower-frequency that is "
                                 "below its upper-frequency");
    }
    return lower && upper;
}

/* Asks for the colours that cover the band of an end point.  Returns false if
 * neither has one. */
static bool
read_fixed_band(struct reading *r)
{
    double bands[2][2];
    bool first = read_band(r, r->ends[0], bands[0]);
    bool second = read_band(r, r->ends[1], bands[1]);
    if (r->error || (!first && !second)) {
        return false;
    }
    if (first && second
        && (bands[0][0] != bands[1][0] || bands[0][1] != bands[1][1])) {
        member_refuse(&r->error, "the end-points differ in their spectrum");
    }

    const double *band = first ? bands[0] : bands[1];
    const struct network *network = r->ids->network;
    int64_t bottom = spectrum_edge_mhz(network, 0);
    int64_t top = spectrum_edge_mhz(network, network->graph->n_colours);
    if (band[0] < (double) bottom || band[1] > (double) top) {
        member_refuse(&r->error,
                      "the spectrum must lie between %" PRId64 " and %" PRId64
                      " MHz",
                      bottom, top);
        return false;
    }

    double spacing = (double) network->spacing_mhz;
    int below = (int) floor((band[0] - (double) bottom) / spacing);
    int last = (int) ceil((band[1] - (double) bottom) / spacing);
    reading_set(r, "allowed_colours",
                json_pack("[o]", json_sprintf("%d-%d", below + 1, last)));
    reading_set(r, "colours", json_integer(last - below));
    return true;
}

/* Returns false if the service asks for none. */
static bool
read_capacity(struct reading *r, struct capacity *capacity)
{
    const json_t *asked =
        member_object(r->service, "requested-capacity", &r->error);
    if (!asked) {
        asked = member_object(r->ends[0], "capacity", &r->error);
    }
    refuse_members(r, asked, (const char *[]){"bandwidth-profile", NULL});

    const json_t *size = member_object(asked, "total-size", &r->error);
    const char *unit = member_text(size, "unit", &r->error);
    double value = 0;
    bool given = member_number(size, "value", &value, &r->error) || unit;
    if (given && !r->error) {
        r->error = error_wrap(capacity_read(value, unit ? unit : "", capacity),
                              "requested-capacity");
    }
    return given && !r->error;
}

static void
read_size(struct reading *r, unsigned max_regenerators)
{
    const struct network *network = r->ids->network;
    const struct graph *graph = network->graph;
    struct capacity capacity = {.amount = DEFAULT_WIDTH_MHZ};
    if (read_capacity(r, &capacity)) {
        json_object_set_new(r->labels, LABEL_CAPACITY,
                            json_string(capacity.label));
    }
    if (read_fixed_band(r) || r->error) {
        return;
    }

    /* With modes, only the daemon knows how wide a rate is. */
    int64_t per_colour =
        capacity.is_rate ? network->mbps_per_colour : network->spacing_mhz;
    int64_t colours = (capacity.amount + per_colour - 1) / per_colour;
    if (colours > graph->n_colours && !(capacity.is_rate && graph->modes)) {
        r->error = error_new(REASON_BLOCKED,
                             "the capacity takes %" PRId64 " colours, and the "
                             "grid has %" PRIu32,
                             colours, graph->n_colours);
    } else if (!capacity.is_rate) {
        reading_set(r, "colours", json_integer(colours));
    } else {
        reading_set(r, "gbps", json_real((double) capacity.amount / 1000));
        if (graph->modes && graph->regenerators && max_regenerators) {
            reading_set(r, "max_regenerators", json_integer(max_regenerators));
        }
    }
}

/* Returns a copy of the body's one service, or NULL.  TeraFlowSDN, like earlier
 * versions of the model, puts the constraints in containers of their own; their
 * members are lifted into the service. */
static json_t *
find_service(const json_t *body, struct error **error)
{
    static const char *const containers[] = {
        "connectivity-constraint", "routing-constraint", "topology-constraint",
        "resilience-constraint"};

    const json_t *list = member_list(body, "connectivity-service", error);
    json_t *service = json_array_get(list, 0);
    if (json_array_size(list) != 1 || !json_is_object(service)) {
        member_refuse(error, "tapi-connectivity:connectivity-service must be a "
                             "list of one object");
        return NULL;
    }

    json_t *copy = xcheck(json_copy(service));
    for (size_t i = 0; i < ARRAY_SIZE(containers); i++) {
        json_object_update_missing(
            copy, (json_t *) member_object(service, containers[i], error));
    }
    return copy;
}

struct error *
input_service(const json_t *body, const struct uuids *ids,
              unsigned max_regenerators, json_t **params)
{
    struct reading r = {.ids = ids,
                        .params = xcheck(json_object()),
                        .labels = xcheck(json_object())};
    json_t *service = find_service(body, &r.error);
    r.service = service;

    const char *name = member_text(service, "uuid", &r.error);
    if (name) {
        reading_set(&r, "name", json_string(name));
    } else {
        member_refuse(&r.error, "the service needs a uuid");
    }
    reading_set(&r, "contiguous", json_true());
    read_ends(&r);
    if (!r.error) {
        refuse_unsupported(&r);
        reading_add_constraints(&r);
        read_size(&r, max_regenerators);
    }
    if (json_object_size(r.labels)) {
        json_object_set(r.params, "labels", r.labels);
    }

    json_decref(service);
    json_decref(r.labels);
    if (r.error) {
        json_decref(r.params);
    }
    *params = r.error ? NULL : r.params;
    return r.error;
}

struct error *
input_deletion(const json_t *body, const char **name)
{
    /* OSM sends a uuid, which the model does not have here. */
    struct error *error = NULL;
    const json_t *input = member_object(body, "input", &error);
    *name = member_text(input, "service-id-or-name", &error);
    if (!*name) {
        *name = member_text(input, "uuid", &error);
    }
    if (!*name) {
        member_refuse(&error,
                      "tapi-connectivity:input needs a service-id-or-name");
    }
    return error;
}
