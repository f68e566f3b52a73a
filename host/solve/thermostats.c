/* Heaters that a node's temperature switches. A step that passes a switch is taken again, shorter.
 */
#include "host/solve/integrator.h"

#include "kernels/memory.h"

#include <stdlib.h>

/* Of the band between the two temperatures. */
static const double near_enough = 1e-4;

/* How far past its next switch a heater is at a temperature, as a share of its band. */
static double overshoot(const integrator *m, size_t k, double temperature) {
    const thermostat *t =
        m->system->domain->lumped_nodes.item[m->thermostats.dofs.item[k]].thermostat;
    return (m->thermostats.is_on[k] ? temperature - t->off_above : t->on_below - temperature) /
           (t->off_above - t->on_below);
}

double share_to_switch(integrator *m) {
    const thermostat_set *set = &m->thermostats;
    double share = 1;
    if (set->dofs.count > 0)
        m->system->be->ops->pick(m->system->be, m->newton.u, set->dofs.item, (int)set->dofs.count,
                                 set->now);
    for (size_t k = 0; k < set->dofs.count; k++) {
        const double before = overshoot(m, k, set->before[k]), now = overshoot(m, k, set->now[k]);
        share = now > near_enough ? fmin(share, before / (before - now)) : share;
    }
    return share;
}

bool switch_thermostats(integrator *m) {
    const thermostat_set *set = &m->thermostats;
    bool any = false;
    for (size_t k = 0; k < set->dofs.count; k++) {
        set->before[k] = set->now[k];
        if (overshoot(m, k, set->now[k]) < -near_enough)
            continue;
        set->is_on[k] = !set->is_on[k];
        m->system->ops->switch_heater(m->system, set->dofs.item[k], set->is_on[k]);
        any = true;
    }
    return any;
}

bool thermostats_init(integrator *m, fault *f) {
    const domain *d = m->system->domain;
    thermostat_set *set = &m->thermostats;
    for (int p = 0; p < (int)d->lumped_nodes.count; p++)
        if (d->lumped_nodes.item[p].thermostat && !LIST_PUSH(&set->dofs, p))
            return OUT_OF_MEMORY(f);
    if (set->dofs.count == 0)
        return true;
    if (!(set->before = array_new(set->dofs.count, 2 * sizeof(double))) ||
        !(set->is_on = array_new(set->dofs.count, sizeof(bool))))
        return OUT_OF_MEMORY(f);
    set->now = set->before + set->dofs.count;
    (void)share_to_switch(m);
    (void)switch_thermostats(m);
    return true;
}

void thermostats_free(thermostat_set *set) {
    free(set->dofs.item);
    array_free(set->before);
    array_free(set->is_on);
}
