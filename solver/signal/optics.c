#include "solver/signal/optics.h"

#include <string.h>

const struct fibre_type *
optics_find_fibre(const struct optics *optics, const char *name)
{
    name = name ? name : optics->design.fibre;
    for (unsigned i = 0; i < optics->n_fibres; i++) {
        if (!name || !strcmp(optics->fibres[i].name, name)) {
            return &optics->fibres[i];
        }
    }
    return NULL;
}

const struct amplifier_type *
optics_find_amplifier(const struct optics *optics, const char *name)
{
    for (unsigned i = 0; i < optics->n_amplifiers; i++) {
        if (!strcmp(optics->amplifiers[i].name, name)) {
            return &optics->amplifiers[i];
        }
    }
    return NULL;
}

/* Overrides in 'path' what 'roadm' says of it, in 'own' or of all paths. */
static void
override_path(struct roadm_path_spec *path, const struct roadm_spec *roadm,
              const struct roadm_path_spec *own)
{
    /* Adding and dropping each make half of the noise. */
    double osnr_db = roadm->add_drop_osnr_db + to_db(2);

    path->osnr_db = given_or(own->osnr_db, given_or(osnr_db, path->osnr_db));
    path->pmd_ps = given_or(own->pmd_ps, given_or(roadm->pmd_ps, path->pmd_ps));
    path->pdl_db = given_or(own->pdl_db, given_or(roadm->pdl_db, path->pdl_db));
}

static void
override_roadm(struct roadm_spec *roadm, const struct roadm_spec *by)
{
    if (power_target_given(&by->power)) {
        roadm->power = by->power;
    }
    roadm->express_loss_db =
        given_or(by->express_loss_db, roadm->express_loss_db);
    override_path(&roadm->add, by, &by->add);
    override_path(&roadm->express, by, &by->express);
    override_path(&roadm->drop, by, &by->drop);
    if (by->boosters.names) {
        roadm->boosters = by->boosters;
    }
    if (by->preamplifiers.names) {
        roadm->preamplifiers = by->preamplifiers;
    }
}

struct roadm_spec
optics_roadm(const struct optics *optics, const struct roadm_spec *own)
{
    struct roadm_spec roadm = {
        .absent = own && own->absent,
        .power = {optics->design.power_dbm, NAN, NAN},
        .add.osnr_db = INFINITY,
        .drop.osnr_db = INFINITY,
    };
    if (!roadm.absent) {
        override_roadm(&roadm, &optics->roadm);
        if (own) {
            override_roadm(&roadm, own);
        }
    }
    roadm.express.osnr_db = INFINITY;
    return roadm;
}

bool
power_target_given(const struct power_target *target)
{
    return !isnan(target->dbm) || !isnan(target->mw_per_gbaud)
           || !isnan(target->mw_per_ghz);
}

double
power_target_dbm(const struct power_target *target, double gbaud,
                 double width_ghz)
{
    if (!isnan(target->dbm)) {
        return target->dbm;
    }
    return to_db(
        given_or(target->mw_per_gbaud * gbaud, target->mw_per_ghz * width_ghz));
}

double
line_km(const struct line *line)
{
    double km = 0;
    for (size_t i = 0; i < line->n_elements; i++) {
        if (line->elements[i].kind == ELEMENT_FIBRE) {
            km += line->elements[i].fibre.km;
        }
    }
    return km;
}
