/* What can be checked only once a body's coordinates are known, which a mesh file may decide. */
#include "host/models/model.h"
#include "host/support/text.h"

static bool check_conductivity(const domain *d, const material *m, fault *f) {
    const property *k = m->conductivity;
    reader in = {.f = f, .pointer = "/model/materials"};
    at_key(at_key(&in, m->name), "conductivity");
    if (d->dimension == 3 && !is_given(k[K_Z]))
        return COMPLAIN(at_key(&in, "z"), "is missing: a solid needs the conductivity along z.");
    if (d->axisymmetric && ((is_given(k[K_Z]) && !same_property(k[K_Z], k[K_Y])) ||
                            is_active(k[K_XZ]) || is_active(k[K_YZ])))
        return COMPLAIN(&in, "has entries for z. In a body of revolution, x is along the radius "
                             "and y along the axis.");
    if (!couples_axes(m, d->dimension))
        return true;
    if (d->control_volume)
        return COMPLAIN(
            &in, "couples two axes, which control volumes cannot. Use the fem discretization.");
    return conductivity_varies(m) || check_definite(m, d->dimension, NULL, f);
}

static bool refuse_key(const noted_key *key, const char *cause, fault *f) {
    reader in = {.f = f};
    text_format(in.pointer, sizeof in.pointer, "%s", key->pointer);
    return !*key->pointer || COMPLAIN(&in, "%s", cause);
}

bool check_for_dimension(const domain *d, fault *f) {
    const problem *p = d->problem;
    for (size_t k = 0; k < d->material_count; k++)
        if (!check_conductivity(d, &d->materials[k], f))
            return false;
    const bool probes_in_space =
        d->frame.is_turned && p->probes.count > 0 && p->probes.item->at.count == 3;
    return check_probes(p, probes_in_space ? 3 : d->dimension, f) &&
           ((d->dimension == 2 && !has_own_coordinates(&d->frame)) ||
            refuse_key(&p->plane_only,
                       "has r, which this body has not. Write it out, as sqrt(x^2 + y^2).", f)) &&
           ((d->dimension == 2 && !d->axisymmetric) ||
            refuse_key(&p->planar_only,
                       "is a power per length, but this body is not planar. Give it in W.", f));
}
