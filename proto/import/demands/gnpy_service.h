/* Turns GNPy's services into requests, whether they come from its JSON or from
 * the Service sheet of its workbook. */
#ifndef PROTO_IMPORT_DEMANDS_GNPY_SERVICE_H
#define PROTO_IMPORT_DEMANDS_GNPY_SERVICE_H

#include "proto/import/demands/list.h"

/* Strings are "" and numbers NaN where the file gives none. */
struct gnpy_service {
    size_t line;
    const char *id, *source, *target;
    const char *type, *mode; /* Of the transceiver. */
    double spacing_ghz, gbps;
    bool bidirectional;
    bool sets_power; /* Or the number of channels, neither of which is used. */

    /* Lists of the names of elements, or NULL.  'strict' are those among
     * 'include' that GNPy may not leave out. */
    const json_t *include, *strict, *exclude;

    double low_thz, high_thz; /* The slot that it must take. */
};

/* Start with 'list' set and the rest zero. */
struct gnpy_services {
    struct demand_list *list;
    struct name_table ids; /* The index of each demand, by its name. */

    /* What finish() has to tell. */
    size_t n_without_modes, n_with_power, n_loose, n_disjoint;
    size_t n_skipped_hops, skipped_line;
};

struct error *gnpy_services_add(struct gnpy_services *,
                                const struct gnpy_service *) MUST_CHECK;

/* Keeps apart the services whose ids are the strings in 'ids'.  Call it when
 * all are added.  'disjointness' is GNPy's, such as "node link". */
struct error *gnpy_services_separate(struct gnpy_services *, const json_t *ids,
                                     const char *disjointness, size_t line)
    MUST_CHECK;

/* Notes what was assumed, and frees what the struct holds. */
void gnpy_services_finish(struct gnpy_services *);

#endif
