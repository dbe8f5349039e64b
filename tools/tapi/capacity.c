#include "tools/tapi/capacity.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "proto/util/text.h"

#define MAX_VALUE 1e12

static const struct unit {
    const char *name;
    bool is_rate;
    double scale; /* To MHz or Mb/s. */
} units[] = {
    {"GHz", false, 1e3}, {"MHz", false, 1}, {"TBPS", true, 1e6},
    {"GBPS", true, 1e3}, {"MBPS", true, 1}, {"KBPS", true, 1e-3},
};

static const struct unit *
find_unit(const char *name)
{
    for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
        if (strcmp(units[i].name, name) == 0) {
            return &units[i];
        }
    }
    return NULL;
}

struct error *
capacity_read(double value, const char *unit_name, struct capacity *capacity)
{
    const struct unit *unit = find_unit(unit_name);
    if (!unit) {
        return error_new(REASON_INVALID_PARAMS,
                         "the unit is GHz, MHz, TBPS, GBPS, MBPS or KBPS, not "
                         "\"%s\"",
                         TEXT_BRIEF(unit_name));
    }
    if (!(value > 0 && value <= MAX_VALUE)) {
        return error_new(REASON_INVALID_PARAMS,
                         "the value must be above 0 and at most 10^12");
    }

    /* The allowance keeps 0.1 * 3 from rounding up to a further unit. */
    capacity->is_rate = unit->is_rate;
    capacity->amount = (int64_t) fmax(1, ceil(value * unit->scale - 1e-6));

    /* The model has whole numbers only, so a fraction needs a smaller unit. */
    if (value == floor(value)) {
        snprintf(capacity->label, sizeof capacity->label, "%" PRId64 " %s",
                 (int64_t) value, unit->name);
    } else {
        snprintf(capacity->label, sizeof capacity->label, "%" PRId64 " %s",
                 capacity->amount, unit->is_rate ? "MBPS" : "MHz");
    }
    return NULL;
}

const char *
capacity_from_label(const char *label, int64_t *value)
{
    char *end;
    *value = strtoll(label, &end, 10);
    const struct unit *unit = *end == ' ' ? find_unit(end + 1) : NULL;
    return unit && *value > 0 ? unit->name : NULL;
}
