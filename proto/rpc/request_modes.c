/* Turns a request's mode, gbps and width_ghz into the solver's choices: for
 * each mode that may serve, how many carriers and colours it would take. */
#include <stdlib.h>

#include "proto/rpc/params.h"
#include "proto/rpc/request.h"
#include "proto/rpc/request_decoder.h"
#include "proto/util/buffer.h"
#include "proto/util/xalloc.h"
#include "solver/modes.h"

#define MODES_IN_MESSAGE 8

/* Adds the names of the network's modes to 'error', since a client has no
 * other short way to learn them. */
static void
name_modes(struct error *error, const struct mode_table *table)
{
    struct buffer text = {0};

    buffer_puts(&text, " (the network has ");
    for (unsigned i = 0; i < table->n_modes && i < MODES_IN_MESSAGE; i++) {
        buffer_printf(&text, "%s\"%s\"", i ? ", " : "", table->modes[i].name);
    }
    if (table->n_modes > MODES_IN_MESSAGE) {
        buffer_printf(&text, " and %u more", table->n_modes - MODES_IN_MESSAGE);
    }
    buffer_puts(&text, ")");
    error_append(error, text.data);
    buffer_free(&text);
}

/* Sets wanted[i] for each mode that 'name' stands for. */
static struct error *
mark_mode(const struct network *network, const char *name, bool *wanted)
{
    if (!strcmp(name, "auto")) {
        memset(wanted, true, network->graph->modes->n_modes);
        return NULL;
    }

    uint32_t mode;
    struct error *error = network_match_mode(network, name, &mode);
    if (error) {
        name_modes(error, network->graph->modes);
    } else {
        wanted[mode] = true;
    }
    return error;
}

static struct error *
mark_wanted(const struct request_decoder *d, bool *wanted)
{
    if (!json_is_array(d->mode)) {
        const char *name = d->mode ? json_string_value(d->mode) : "auto";
        return mark_mode(d->network, name, wanted);
    }

    /* A stored request goes on with the modes that the network still has. */
    size_t n = json_array_size(d->mode);
    size_t n_may_be_gone = request_inherits(d, "mode") ? n - 1 : 0;
    for (size_t i = 0; i < n; i++) {
        const char *name = json_string_value(json_array_get(d->mode, i));
        struct error *error = mark_mode(d->network, name, wanted);
        if (error && !n_may_be_gone--) {
            return error;
        }
        error_destroy(error);
    }
    return NULL;
}

static int64_t
divide_up(int64_t a, int64_t b)
{
    return (a + b - 1) / b;
}

/* Lists a choice for each mode that is 'wanted', or for all if that is NULL.
 * Leaves out those wider than width_ghz, and those past the limit on colours.
 * The caller frees the list. */
static struct mode_choice *
list_choices(const struct request_decoder *d, const struct mode_table *table,
             const bool *wanted, unsigned *n)
{
    struct mode_choice *choices = xcalloc(table->n_modes, sizeof *choices);

    *n = 0;
    for (unsigned i = 0; i < table->n_modes; i++) {
        const struct mode *mode = &table->modes[i];
        int64_t width_mhz = d->width_mhz ? d->width_mhz : mode->width_mhz;
        int64_t each = divide_up(width_mhz, d->network->spacing_mhz);
        int64_t carriers = d->mbps ? divide_up(d->mbps, mode->mbps) : 1;

        if ((!wanted || wanted[i]) && mode->width_mhz <= width_mhz
            && each <= REQUEST_MAX_COLOURS / carriers) {
            choices[(*n)++] = (struct mode_choice){
                .mode = i,
                .carriers = (unsigned) carriers,
                .colours = (unsigned) (carriers * each),
            };
        }
    }
    return choices;
}

/* Says why list_choices() left out every mode that is 'wanted'. */
static struct error *
no_choice(const struct request_decoder *d, const struct mode_table *table,
          const bool *wanted)
{
    const struct mode *narrowest = NULL;
    for (unsigned i = 0; i < table->n_modes; i++) {
        const struct mode *mode = &table->modes[i];
        if (wanted[i]
            && (!narrowest || mode->width_mhz < narrowest->width_mhz)) {
            narrowest = mode;
        }
    }
    if (narrowest && d->width_mhz && d->width_mhz < narrowest->width_mhz) {
        return error_field("width_ghz",
                           "width_ghz is less than the %.15g GHz that mode %s "
                           "needs",
                           (double) narrowest->width_mhz / 1000,
                           narrowest->name);
    }

    const char *field = "mode";
    if (d->mbps || d->width_mhz) {
        field = d->mbps ? "gbps" : "width_ghz";
    }
    return error_field(field, "%s comes to more than %d colours", field,
                       (int) REQUEST_MAX_COLOURS);
}

/* Returns the name of a field that means nothing without a mode, if the request
 * has one. */
static const char *
field_needing_mode(const struct request_decoder *d)
{
    if (d->width_mhz) {
        return "width_ghz";
    }
    if (d->has_margin) {
        return "margin_db";
    }
    return d->problem->max_regenerators ? "max_regenerators" : NULL;
}

/* gbps alone means any mode, on a network that has modes.  But a lightpath goes
 * on meaning what it did when it was reserved, whatever a reload has added or
 * removed since. */
static bool
has_mode(const struct request_decoder *d)
{
    if (d->mode || !d->mbps) {
        return d->mode != NULL;
    }
    if (request_inherits(d, "gbps") && !field_needing_mode(d)) {
        return d->rules->had_mode;
    }
    return d->network->graph->modes != NULL;
}

/* Refuses the fields that a mode excludes. */
static struct error *
check_exclusions(const struct request_decoder *d)
{
    const struct problem *p = d->problem;
    const char *mode = d->mode ? "mode" : "gbps on a network with modes";

    if (d->colours) {
        return error_field(d->mode ? "colours" : "gbps",
                           "give colours or %s, not both",
                           d->mode ? "mode" : "gbps");
    }
    if (d->has_contiguous && !p->contiguous) {
        return error_field("contiguous", "%s needs contiguous colours", mode);
    }
    if (!p->protect && (d->paths > 1 || d->max_paths > 1)) {
        return error_field(d->paths > 1 ? "paths" : "max_paths",
                           "%s takes several paths only with protect", mode);
    }
    return NULL;
}

static bool
any_is_judged_by_gsnr(const struct mode_table *table, const struct problem *p)
{
    for (unsigned i = 0; i < p->n_choices; i++) {
        if (table->modes[p->choices[i].mode].noise) {
            return true;
        }
    }
    return false;
}

struct error *
request_choose_modes(struct request_decoder *d)
{
    const struct mode_table *table = d->network->graph->modes;
    struct problem *p = d->problem;

    if (!has_mode(d)) {
        const char *field = field_needing_mode(d);
        const char *remedy =
            table ? "give mode or gbps" : "the network has none";
        return field ? error_field(field, "%s needs a mode: %s", field, remedy)
                     : NULL;
    }
    if (!table) {
        return error_field("mode", "the network has no modes");
    }

    bool wanted[MODES_MAX] = {false};
    struct error *error = check_exclusions(d);
    if (!error) {
        error = param_set_field("mode", mark_wanted(d, wanted));
    }
    if (error) {
        return error;
    }

    p->choices = list_choices(d, table, wanted, &p->n_choices);
    if (!p->n_choices) {
        return no_choice(d, table, wanted);
    }
    if (p->margin_db > 0 && !any_is_judged_by_gsnr(table, p)
        && !request_inherits(d, "margin_db")) {
        return error_field("margin_db",
                           "margin_db needs a mode that has a required OSNR");
    }
    if (p->explain) {
        p->fallbacks = list_choices(d, table, NULL, &p->n_fallbacks);
    }
    p->contiguous = true;
    p->colours = p->choices[0].colours;
    return NULL;
}
