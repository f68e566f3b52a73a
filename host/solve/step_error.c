/* The size of a time step's error.
 *
 * It is usually the largest error in temperature, as a share of the temperature span. At a melting
 * front the temperature has kinks and the energy a jump, so either would have the steps follow the
 * front through every cell. There the error is taken in energy, let spread as it would within a
 * stage (Hosea and Shampine, 1996), and set against the span of energy, latent heat and all. */
#include "host/krylov/pass.h"
#include "host/solve/integrator.h"
#include "kernels/memory.h"

/* Latent heat is taken to be there when it is at least half of the span of some node's energy. */
static const double most_sensible = 0.5;
/* Of the span: how far it may move before that is looked at again; and a short stretch of it. */
static const double range_slack = 0.05, sliver = 1e-3;

/* Of a uniform field, on the host. A formula may have no value there, which leaves NaN. */
static bool energy_at(integrator *m, double temperature, double *energy, fault *f) {
    backend *be = m->system->be;
    for (size_t p = 0; p < be->length; p++)
        energy[p] = temperature;
    be->ops->store(be, energy, m->load);
    const bool ok = m->system->ops->energy(m->system, m->load, m->time, space_of(m)->x, f);
    be->ops->fetch(be, space_of(m)->x, energy);
    return ok || f->kind == FAULT_BAD_PROBLEM;
}

/* The share of each node's span of energy that it would have at the lesser of its capacities at the
 * two ends of the range. */
static bool find_sensible_shares(integrator *m, temperature_range range, fault *f) {
    const size_t length = m->system->be->length;
    const double step = sliver * (range.max - range.min);
    const double at[4] = {range.min, range.min + step, range.max - step, range.max};
    double *e = array_unset(length, 4 * sizeof(double));
    bool ok = (e || OUT_OF_MEMORY(f)) && scaling_prepare(m, &m->sensible_share, f);
    for (size_t k = 0; ok && k < 4; k++)
        ok = energy_at(m, at[k], e + k * length, f);
    m->energy_range = range;
    for (size_t p = 0; ok && p < length; p++) {
        const double *own = e + p, whole = own[3 * length] - own[0];
        const double share =
            fmin(own[length] - own[0], own[3 * length] - own[2 * length]) / (sliver * whole);
        m->sensible_share.entry[p] = share > 0 && share < 1 ? share : 1;
        m->has_latent_heat |= m->sensible_share.entry[p] < most_sensible;
    }
    array_free(e);
    return ok && scaling_present(m, &m->sensible_share, f);
}

/* One application of a preconditioner stands for the inverse of the stage's matrix. */
static bool spread_energy_error(integrator *m, fault *f) {
    const krylov *k = space_of(m);
    linear_map *near_inverse = NULL;
    if (!operators_strong(&m->state->solver.operators, &near_inverse, f))
        return false;
    vec_scale(k, m->error, constant(m->newton.eq.shift), m->error);
    map_apply(k, near_inverse, m->error, k->x, no_dots());
    map_apply(k, m->sensible_share.map, k->x, m->error, no_dots());
    return true;
}

bool measure_step_error(integrator *m, double *error, fault *f) {
    const linear_solver *s = &m->state->solver;
    const value_range now = extent_of_vector(m->system->be, m->newton.u);
    const double least = fmin(now.least, s->known.min), most = fmax(now.greatest, s->known.max);
    const double span = fmax(most - least, 1e-4 * fabs(most) + 1e-9);
    const double accuracy = isnan(m->asked->accuracy) ? default_step_accuracy : m->asked->accuracy;
    system_zero_constrained(m->system, m->error);
    if (m->has_latent_heat && !spread_energy_error(m, f))
        return false;
    *error = largest_entry(space_of(m), m->error) / (accuracy * span);
    const bool has_moved =
        fabs(least - m->energy_range.min) + fabs(least + span - m->energy_range.max) >
        range_slack * span;
    return !m->system->traits.capacity_varies || m->scheme.gamma == 0 || !has_moved ||
           find_sensible_shares(m, (temperature_range){least, least + span}, f);
}
