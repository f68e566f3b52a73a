/* What is kept of each step: the probes, and the field at the times of snapshots. */
#include "host/solve/integrator.h"
#include "kernels/memory.h"

bool record_init(integrator *m, fault *f) {
    const domain *d = m->system->domain;
    for (size_t k = 0; k < d->problem->probes.count; k++)
        m->probe_nodes += (size_t)d->probes[k].count;
    int *dofs = m->probe_dofs = array_new(m->probe_nodes, sizeof(int));
    m->probe_values = array_new(m->probe_nodes, sizeof(double));
    if (!m->probe_dofs || !m->probe_values)
        return OUT_OF_MEMORY(f);
    for (size_t k = 0; k < d->problem->probes.count; k++)
        for (int i = 0; i < d->probes[k].count; i++)
            *dofs++ = d->probes[k].dof[i];
    return record_step(m, f);
}

bool record_probes(integrator *m, fault *f) {
    const domain *d = m->system->domain;
    time_history *h = &m->state->result->history;
    const size_t count = d->problem->probes.count;
    bool ok = LIST_PUSH(&h->time, m->time);
    const double *values = m->probe_values;
    for (size_t k = 0; ok && k < count; values += d->probes[k++].count)
        ok = LIST_PUSH(&h->probes, interpolate_site(&d->probes[k], values));
    if (ok && m->step > 0)
        monitor_tell(&m->state->settings.watcher,
                     (event){.kind = EVENT_STEP,
                             .run = m->state->settings.run,
                             .step = (long)h->time.count - 1,
                             .time = m->time,
                             .probes = count ? h->probes.item + h->probes.count - count : NULL,
                             .probe_count = count});
    return ok || OUT_OF_MEMORY(f);
}

/* Infinite when only the end is left, which is the result's own field. */
static double next_snapshot(const integrator *m) {
    const analysis *a = m->asked;
    const size_t taken = m->state->result->history.snapshots.count;
    const long intervals = snapshot_intervals(m->system->domain);
    const double time = taken < a->snapshot_times.count ? a->snapshot_times.item[taken]
                        : (long)taken < intervals ? a->end_time * (double)taken / (double)intervals
                                                  : INFINITY;
    return time < a->end_time * (1 - 1e-9) ? time : INFINITY;
}

long equal_steps_ahead(const integrator *m) {
    const schedule *s = &m->schedule;
    if (m->asked->steps.count == 0)
        return 0;
    return (long)fmin((double)(m->asked->steps.item[s->run].count - s->done - 1),
                      (next_snapshot(m) - m->time) / m->dt - 0.01);
}

bool record_step(integrator *m, fault *f) {
    const domain *d = m->system->domain;
    time_history *h = &m->state->result->history;
    while (next_snapshot(m) <= m->time * (1 + 1e-12)) { /* between steps, it is interpolated */
        const double time = next_snapshot(m);
        vec_add(space_of(m), m->error, m->start, constant(time - m->time), m->slope);
        if (!system_constrain(m->system, fmin(time, m->end_load_time), m->error, f))
            return false;
        m->system->be->ops->fetch(m->system->be, m->error, m->field);
        if (!LIST_PUSH(&h->snapshots, time) ||
            !LIST_RESERVE(&h->frames, h->frames.count + (size_t)d->nodes))
            return OUT_OF_MEMORY(f);
        gather_nodes(d, m->field, h->frames.item + h->frames.count);
        h->frames.count += (size_t)d->nodes;
    }
    if (m->schedule.is_split && m->time < m->schedule.given_end)
        return true;
    backend *be = space_of(m)->be;
    if (d->problem->probes.count > 0)
        be->ops->pick(be, m->start, m->probe_dofs, (int)m->probe_nodes, m->probe_values);
    return record_probes(m, f);
}
