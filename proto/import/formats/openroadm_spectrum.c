#include "proto/import/formats/openroadm_spectrum.h"

#include <math.h>

#include "proto/import/number.h"
#include "proto/util/text.h"

/* The C band, as the model has it by default. */
#define EDGE_THZ 191.325
#define SLOT_GHZ 6.25
#define N_SLOTS 768

/* Channel 1 is the highest, at 196.1 THz. */
#define SLOTS_PER_CHANNEL 8
#define N_CHANNELS 96

static struct grid
make_grid(double edge_thz, double slot_ghz, size_t n_slots)
{
    int64_t spacing_mhz = llround(slot_ghz * 1e3);
    return (struct grid){(uint32_t) n_slots,
                         llround(edge_thz * 1e6) + spacing_mhz / 2,
                         spacing_mhz};
}

/* The lowest bit of the first byte is the lowest slot.  Returns the number of
 * bits, or 0 if 'text' is not base64.  Keeps only as many as a set holds. */
static size_t
decode_map(const char *text, uint64_t *set)
{
    static const char digits[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint32_t pending = 0;
    unsigned n_pending = 0;
    size_t n_bits = 0;

    memset(set, 0, COLOURS_MAX / 8);
    for (; *text; text++) {
        const char *digit = strchr(digits, *text);
        if (!digit && !strchr("= \t\n\r", *text)) {
            return 0;
        }
        if (digit) {
            pending = (pending << 6 | (uint32_t) (digit - digits)) & 0xffff;
            n_pending += 6;
        }
        if (n_pending >= 8) {
            n_pending -= 8;
            uint64_t byte = pending >> n_pending & 0xff;
            if (n_bits < COLOURS_MAX) {
                set[n_bits / 64] |= byte << n_bits % 64;
            }
            n_bits += 8;
        }
    }
    return n_bits;
}

/* Of several maps, that of the C band is kept, or else the first. */
static struct error *
end_map(struct draft *draft, struct spectrum *s, size_t line)
{
    if (!s->base64.length || (s->from_map && !s->is_c_band)) {
        return NULL;
    }
    size_t n_bits = decode_map(s->base64.data, s->free);
    double n_slots = s->n_bits > 0 ? s->n_bits : (double) n_bits;
    double edge_thz = s->edge_thz > 0 ? s->edge_thz : EDGE_THZ;
    double slot_ghz = s->slot_ghz > 0 ? s->slot_ghz : SLOT_GHZ;

    if (!n_bits) {
        return draft_error(draft, line, "the freq-map \"%s\" is not base64",
                           TEXT_BRIEF(s->base64.data));
    }
    if (n_slots > (double) n_bits) {
        return draft_error(draft, line,
                           "the freq-map has %zu bits, fewer than its "
                           "effective-bits, %g",
                           n_bits, n_slots);
    }
    if (n_slots + 8 <= (double) n_bits && !draft->grid.n_colours) {
        draft_warn(draft,
                   "the freq-map on line %zu has %zu bits, of which only its "
                   "%g effective-bits are read",
                   line, n_bits, n_slots);
    }
    if (n_slots < 1 || n_slots > COLOURS_MAX || edge_thz < 1 || edge_thz > 900
        || slot_ghz < 0.001 || slot_ghz > 10000) {
        return draft_error(draft, line,
                           "a freq-map of %g slots of %g GHz from %g THz is "
                           "past the limits of a network's grid, such as %d "
                           "colours",
                           n_slots, slot_ghz, edge_thz, COLOURS_MAX);
    }
    s->grid = make_grid(edge_thz, slot_ghz, (size_t) n_slots);
    s->from_map = true;
    return NULL;
}

static struct error *
get_number(const struct draft *draft, const struct xml_element *e,
           double *number)
{
    if (!number_parse(e->text, '.', number, NULL) || *number <= 0) {
        return draft_error(draft, e->line,
                           "%s must be a number above 0, not \"%s\"", e->name,
                           TEXT_BRIEF(e->text));
    }
    return NULL;
}

static struct error *
add_channel(const struct draft *draft, struct spectrum *s,
            const struct xml_element *e)
{
    double channel;
    struct error *error = get_number(draft, e, &channel);
    if (error || s->from_map) {
        return error;
    }
    if (channel < 1 || channel > N_CHANNELS) {
        return draft_error(draft, e->line,
                           "wavelength %g is not one of the %d of the C band",
                           channel, N_CHANNELS);
    }
    s->grid = make_grid(EDGE_THZ, SLOT_GHZ, N_SLOTS);
    for (size_t i = 0; i < SLOTS_PER_CHANNEL; i++) {
        colours_add(s->free,
                    N_SLOTS - SLOTS_PER_CHANNEL * (size_t) channel + i);
    }
    return NULL;
}

struct error *
spectrum_read(struct draft *draft, struct spectrum *s,
              const struct xml_element *e)
{
    struct error *error = NULL;
    if (xml_is(e, "available-wavelengths", "index")) {
        error = add_channel(draft, s, e);
    } else if (xml_is(e, "avail-freq-maps", "start-edge-freq")) {
        error = get_number(draft, e, &s->edge_thz);
    } else if (xml_is(e, "avail-freq-maps", "freq-map-granularity")) {
        error = get_number(draft, e, &s->slot_ghz);
    } else if (xml_is(e, "avail-freq-maps", "effective-bits")) {
        error = get_number(draft, e, &s->n_bits);
    } else if (xml_is(e, "avail-freq-maps", "map-name")) {
        s->is_c_band = field_names_is(e->text, "cband");
    } else if (xml_is(e, "avail-freq-maps", "freq-map")) {
        s->base64.length = 0;
        buffer_puts(&s->base64, e->text);
    } else if (xml_is(e, NULL, "avail-freq-maps")) {
        error = end_map(draft, s, e->line);
        s->edge_thz = s->slot_ghz = s->n_bits = 0;
        s->is_c_band = false;
        s->base64.length = 0;
    }
    return error;
}

struct error *
spectrum_finish(struct draft *draft, struct spectrum *s, size_t line,
                const uint64_t **slots)
{
    struct error *error = NULL;
    *slots = NULL;
    if (s->grid.n_colours && !draft->grid.n_colours) {
        draft->grid = s->grid;
    }

    if (s->grid.n_colours == draft->grid.n_colours
        && s->grid.first_mhz == draft->grid.first_mhz
        && s->grid.spacing_mhz == draft->grid.spacing_mhz
        && s->grid.n_colours) {
        uint64_t *set = draft_new_slots(draft);
        colours_fill(set, s->grid.n_colours);
        colours_and(set, set, s->free, colours_words(s->grid.n_colours));
        *slots = set;
    } else if (s->grid.n_colours) {
        error = draft_error(draft, line,
                            "this degree's freq-map has other slots than those "
                            "before it, and a network has one grid");
    }
    buffer_free(&s->base64);
    *s = (struct spectrum){0};
    return error;
}
