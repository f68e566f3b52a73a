/* The hottest point of a whole transient. */
#include "host/solve/integrator.h"
#include "kernels/memory.h"

#include <string.h>

void peak_init(integrator *m) {
    const traits *kind = &m->system->traits;
    backend *be = m->system->be;
    m->peak = (peak_so_far){
        .temperature = -INFINITY,
        .ceiling = kind->may_pass_most ? INFINITY : fmax(kind->most, m->state->solver.known.max),
        .field = be->ops->vectors_new(be, 1)};
    watch_for_peak(m, m->start, 0);
}

void watch_for_peak(integrator *m, vector u, double time) {
    peak_so_far *peak = &m->peak;
    if (peak->temperature >= peak->ceiling)
        return;
    const double hottest = fmin(extent_of_vector(m->system->be, u).greatest, peak->ceiling);
    peak->is_rising = hottest > peak->latest;
    peak->latest = hottest;
    if (!(hottest > peak->temperature))
        return;
    peak->temperature = hottest;
    peak->time = time;
    vec_copy(space_of(m), peak->field, u);
}

bool report_peak(integrator *m, fault *f) {
    time_history *h = &m->state->result->history;
    const domain *d = m->system->domain;
    size_t hottest = d->node_runs.item->first;
    m->system->be->ops->fetch(m->system->be, m->peak.field, m->field);
    for (size_t k = 0; k < d->node_runs.count; k++)
        for (size_t p = d->node_runs.item[k].first, end = p + d->node_runs.item[k].count; p < end;
             p++)
            hottest = m->field[p] > m->field[hottest] ? p : hottest;
    h->peak = (hottest_point){m->peak.temperature, m->peak.time, hottest};
    if (!d->problem->wants_error)
        return true;
    if (!(h->peak_field = array_unset(dof_count(d), sizeof(double))))
        return OUT_OF_MEMORY(f);
    memcpy(h->peak_field, m->field, dof_count(d) * sizeof(double));
    return true;
}
